import sql from 'sql-template-tag';
import { queryOne } from '../database.js';
import { ratesInForce } from '../exchange-rates.js';
import type { Writer } from './writer.js';

/** An `ExchangeRate` as a file gives it. */
export interface RateRecord {
  day: string;
  currency: string;
  base: string;
  rate: number;
  isIndirect: boolean;
}

/** Stores an import's rates, apart from those that are in force already. Of two for one day, the later is taken. */
export const rateWriter: Writer<RateRecord> = {
  table: 'exchange_rates',
  fields: { day: 'date', currency: 'text', base: 'text', rate: 'numeric', isIndirect: 'boolean' },

  arrange: sql`
    SELECT DISTINCT ON (currency, base, day) currency, base, day, rate, is_indirect FROM incoming
    ORDER BY currency, base, day, position DESC`,

  async write(db, game, rows) {
    // EXCEPT needs no statistics to be quick, as a join would.
    const { stored } = await queryOne<{ stored: number }>(
      db,
      sql`WITH stored AS (
            INSERT INTO exchange_rates (game_id, import_id, currency, base, day, rate, is_indirect)
            SELECT ${game.id}, ${game.importId}, * FROM (SELECT * FROM ${rows} arranged EXCEPT ${ratesInForce(game.id)}) changed
            ON CONFLICT (game_id, currency, base, day, import_id) DO UPDATE SET rate = excluded.rate, is_indirect = excluded.is_indirect
            RETURNING 1
          )
          SELECT count(*) AS stored FROM stored`,
    );
    return stored;
  },
};
