import sql, { type Sql } from 'sql-template-tag';
import { addendOf, MAX_AMOUNT, parseMoney } from '../../analytics/money.js';
import type { CurrencyConverter } from '../../analytics/revenue/exchange-rates.js';
import {
  bytesOfPayments,
  PaymentBlockBuilder,
  type PaymentBlock,
  type PaymentType,
} from '../../analytics/revenue/payment-block.js';
import type { Game, RevenueSetting } from '../../entities/game.js';
import type { DailyPayments } from '../../entities/summaries.js';
import { query, type Db } from '../database.js';
import { localDay } from '../days.js';
import type { Rates } from '../exchange-rates.js';
import { paymentsOfEvents } from '../payments.js';
import { BLOCK_SIZE, isInSelection, type BlockSource } from './blocks.js';

interface PaymentUpdate {
  /** The players who were read, by index in the block. */
  players: number[];
  /** The payments of those who have any. Null if nobody has. */
  payers: [player: number, payments: DailyPayments[]][] | null;
  /** Set if the game has a reporting currency. */
  converter: CurrencyConverter | undefined;
}

/**
 * Loads every player's payments into the player cache, in the reporting currency if there are `rates` to one. Summaries
 * hold the payments of the game's own `settings`. For a game that has none, they are computed from its raw events.
 */
export function paymentSource(
  game: Game,
  settings: readonly RevenueSetting[],
  rates: Rates | null,
): BlockSource<PaymentBlock, PaymentUpdate> {
  const isSummarised = game.revenueSettings.length > 0;
  return {
    key: JSON.stringify(['payments', isSummarised || settings, rates?.version]),
    // Raw events are not indexed by block, so one statement reads them all.
    blocksPerRead: isSummarised ? 1 : Math.floor(2 ** 30 / BLOCK_SIZE),

    async read(db, selection) {
      const rows = await readBlocks(db, sql`player_summaries s WHERE ${isInSelection(selection)}`);
      if (!isSummarised) {
        const events = sql`events JOIN player_summaries s USING (game_id, player_id) WHERE ${isInSelection(selection)}`;
        const computed = paymentsOfEvents(events, localDay(sql`occurred_at`, game.timezone), settings);
        const found = await readBlocks(
          db,
          sql`(SELECT ordinal, computed.payments FROM (${computed}) computed JOIN player_summaries s USING (player_id) WHERE s.game_id = ${game.id}) payers`,
        );
        for (const row of rows) row.payers = found.find(({ block }) => block === row.block)?.payers ?? null;
      }
      const converter = rows.some(({ payers }) => payers) ? await rates?.load() : undefined;
      return new Map(rows.map((row) => [row.block, { ...row, converter }]));
    },

    merge(update, earlier) {
      const builder = new PaymentBlockBuilder();
      if (earlier) builder.copy(earlier, new Set(update?.players));
      for (const [player, payments] of update?.payers ?? [])
        for (const payment of payments)
          addRows(builder, player, payment, settings[0]!.event, update!.converter);
      return builder.build();
    },

    bytes: bytesOfPayments,
  };
}

/** Groups some players by block. `players` is a FROM clause that has their `ordinal` and `payments`. */
function readBlocks(db: Db, players: Sql): Promise<(Omit<PaymentUpdate, 'converter'> & { block: number })[]> {
  return query(
    db,
    sql`SELECT ordinal / ${BLOCK_SIZE} AS block, json_agg(ordinal % ${BLOCK_SIZE}) AS players,
               json_agg(json_build_array(ordinal % ${BLOCK_SIZE}, payments)) FILTER (WHERE payments IS NOT NULL) AS payers
        FROM ${players} GROUP BY 1`,
  );
}

/** Adds a summary's entry to a block: a row for its amount, and one for each sort of event that has no usable amount. */
function addRows(
  builder: PaymentBlockBuilder,
  player: number,
  payment: DailyPayments,
  firstEvent: string,
  converter: CurrencyConverter | undefined,
): void {
  const [day, currency, total, hasPaid, unread, tooLarge, event = firstEvent, kind = 'PURCHASE'] = payment;
  const type: PaymentType = { event, kind, currency, hasPaid, leftOut: null, staleRateOf: null };
  const addCount = (leftOut: PaymentType['leftOut'], count = 0): void => {
    if (count > 0) builder.add(player, day, { ...type, hasPaid: false, leftOut }, count);
  };
  addCount('unread', unread);
  addCount('tooLarge', tooLarge);
  if (total === null) return;
  // A summary without `tooLarge` has such amounts in its total, until its next refresh.
  if (tooLarge === undefined && Math.abs(Number(total)) >= MAX_AMOUNT) {
    addCount('tooLarge', 1);
    return;
  }

  const amount = parseMoney(total);
  const converted = converter?.convert(amount, currency, day);
  if (converter && converted)
    Object.assign(type, { currency: converter.target, staleRateOf: converted.isStale ? currency : null });
  else if (converter) type.leftOut = 'unconverted';
  builder.add(player, day, type, addendOf(converted?.amount ?? amount));
}
