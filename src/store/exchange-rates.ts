import sql, { type Sql } from 'sql-template-tag';
import { CurrencyConverter, type RateHistory } from '../analytics/revenue/exchange-rates.js';
import { PENDING_BASE } from '../entities/exchange-rate.js';
import type { Game } from '../entities/game.js';
import { InputError } from '../errors.js';
import { query, queryOne, type Db } from './database.js';
import { finishedImports } from './imports/in-force.js';

/** A game's exchange rates to its reporting currency. */
export interface Rates {
  /** Changes whenever a conversion may. */
  version: string;
  /** Reads the rates at its first call. */
  load: () => Promise<CurrencyConverter>;
}

/** Selects a game's rates that are in force: of each currency, base and day, that of the latest finished import. */
export function ratesInForce(gameId: number, where = sql`true`): Sql {
  return sql`(
    SELECT DISTINCT ON (currency, base, day) currency, base, day, rate, is_indirect FROM exchange_rates
    WHERE game_id = ${gameId} AND import_id = ANY(${finishedImports(gameId, 'rates')}) AND ${where}
    ORDER BY currency, base, day, import_id DESC
  )`;
}

/** Opens the rates that convert amounts of `firstDay` and later. Null if the game has no reporting currency. */
export async function openRates(db: Db, game: Game, firstDay: string): Promise<Rates | null> {
  const target = game.reportingCurrency;
  if (target === null) return null;
  const { imports } = await queryOne<{ imports: number[] }>(
    db,
    sql`SELECT ${finishedImports(game.id, 'rates')} AS imports`,
  );
  let converter: Promise<CurrencyConverter> | undefined;
  return {
    version: `${target} ${imports.join()}`,
    load: () =>
      (converter ??= readHistories(db, game.id, firstDay).then((all) => new CurrencyConverter(target, all))),
  };
}

/** Reads each pair of currencies' rates, from the one that is in force on `firstDay`. A central bank's table goes back decades. */
function readHistories(db: Db, gameId: number, firstDay: string): Promise<RateHistory[]> {
  return query(
    db,
    sql`SELECT currency, base, history.*
        FROM (
          SELECT currency, base, coalesce(max(day) FILTER (WHERE day <= ${firstDay}), ${firstDay}) AS since FROM exchange_rates
          WHERE game_id = ${gameId} AND import_id = ANY(${finishedImports(gameId, 'rates')}) GROUP BY 1, 2
        ) pair, LATERAL (
          SELECT json_agg(day - DATE '1970-01-01' ORDER BY day) AS days, json_agg(rate::text ORDER BY day) AS rates,
                 json_agg(is_indirect ORDER BY day) AS "isIndirect"
          FROM ${ratesInForce(gameId, sql`currency = pair.currency AND base = pair.base AND day >= since`)} rates
        ) history
        ORDER BY currency, base`,
  );
}

/** Deletes an import's rates, which puts back in force any that they replaced, and returns how many. */
export async function deleteRates(db: Db, gameId: number, importId: number): Promise<number> {
  const deletion = sql`DELETE FROM exchange_rates WHERE game_id = ${gameId} AND import_id = ${importId} RETURNING 1`;
  return (await queryOne<{ count: number }>(db, sql`WITH gone AS (${deletion}) SELECT count(*) FROM gone`))
    .count;
}

/** Validates a currency that the user typed, and returns its code in capitals. */
export function checkCurrency(typed: string): string {
  const code = typed.trim().toUpperCase();
  if (!Intl.supportedValuesOf('currency').includes(code))
    throw new InputError(`${JSON.stringify(typed)} is not a currency. Use an ISO 4217 code, such as USD.`);
  return code;
}

/** Gives the rates that were imported without a base the game's reporting currency as theirs, for good. */
export async function settlePendingBase(db: Db, gameId: number, base: string): Promise<void> {
  await query(
    db,
    sql`WITH pending AS (DELETE FROM exchange_rates WHERE game_id = ${gameId} AND base = ${PENDING_BASE} RETURNING *)
        INSERT INTO exchange_rates (game_id, currency, base, day, import_id, rate, is_indirect)
        SELECT game_id, currency, ${base}, day, import_id, rate, is_indirect FROM pending WHERE currency <> ${base}
        ON CONFLICT DO NOTHING`,
  );
}
