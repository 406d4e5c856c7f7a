import sql, { type Sql } from 'sql-template-tag';
import type { Payment } from '../../analytics/kpis/revenue.js';
import { addendOf, parseMoney } from '../../analytics/money.js';
import type { Game } from '../../entities/game.js';
import type { DailyPayments } from '../../entities/summaries.js';
import { numberIn } from '../conditions.js';
import { query } from '../database.js';
import { BLOCK_SIZE, selected, type BlockSource } from './blocks.js';

const BYTES_PER_PAYMENT = 120;

/** A summary's `payments`, from a JSON list of `[day since 1970, the properties of its revenue events]`. */
export function paymentsIn(list: Sql, { revenue }: Game): Sql {
  return sql`CASE WHEN ${list} IS NOT NULL THEN (
    SELECT jsonb_agg(jsonb_build_array(day, currency, amount::text, has_paid, unread) ORDER BY day, currency)
    FROM (
      SELECT (pair -> 0)::integer AS day,
             upper(coalesce(nullif(trim(payment ->> ${revenue?.currencyProperty}::text), ''), ${revenue?.defaultCurrency})) AS currency,
             sum(amount) AS amount, coalesce(max(amount) > 0, false) AS has_paid, count(*) - count(amount) AS unread
      FROM LATERAL jsonb_array_elements(${list}) pair, jsonb_array_elements(pair -> 1) payment,
           LATERAL (SELECT ${numberIn(sql`payment -> ${revenue?.amountProperty}::text`)} AS amount) paid
      GROUP BY 1, 2
    ) days
  ) END`;
}

interface Update {
  players: number[];
  payers: [player: number, payments: DailyPayments[]][] | null;
}

/** Every player's revenue events, by day and currency. Few players pay, so these are plain objects. */
export const paymentSource: BlockSource<Payment[], Update> = {
  key: 'payments',

  async read(db, selection) {
    const rows = await query<Update & { block: number }>(
      db,
      sql`SELECT ordinal / ${BLOCK_SIZE} AS block, json_agg(ordinal % ${BLOCK_SIZE}) AS players,
                 json_agg(json_build_array(ordinal % ${BLOCK_SIZE}, payments)) FILTER (WHERE payments IS NOT NULL) AS payers
          FROM player_summaries s WHERE ${selected(selection)} GROUP BY 1`,
    );
    return new Map(rows.map((row) => [row.block, row]));
  },

  merge(update, earlier = []) {
    const replaced = new Set(update?.players);
    const added = (update?.payers ?? []).flatMap(([player, payments]) =>
      payments.map(([day, currency, amount, hasPaid, unread]): Payment => ({
        player,
        day,
        currency,
        amount: amount === null ? null : addendOf(parseMoney(amount)),
        hasPaid,
        unread,
      })),
    );
    return [...earlier.filter(({ player }) => !replaced.has(player)), ...added];
  },

  bytes: (payments) => payments.length * BYTES_PER_PAYMENT,
};
