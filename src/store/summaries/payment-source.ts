import sql, { type Sql } from 'sql-template-tag';
import type { Payment } from '../../analytics/kpis/revenue.js';
import { addendOf, MAX_AMOUNT, parseMoney } from '../../analytics/money.js';
import type { Game } from '../../entities/game.js';
import type { DailyPayments } from '../../entities/summaries.js';
import { query } from '../database.js';
import { joinPayment } from '../payments.js';
import { BLOCK_SIZE, isInSelection, type BlockSource } from './blocks.js';

/** An estimate of the memory that one `Payment` object takes. */
const BYTES_PER_PAYMENT = 120;

/**
 * Builds the new value of a player summary's `payments` column, a JSON list of `DailyPayments`. It adds the revenue events
 * in `newEvents` to `earlier`, the stored value. `newEvents` is a JSON list of `[day since 1970, the properties of each
 * revenue event]`, or NULL if there are none.
 */
export function addPayments(newEvents: Sql, earlier: Sql, { revenue }: Game): Sql {
  if (!revenue) return sql`NULL::jsonb`;
  const added = sql`
    SELECT (pair -> 0)::integer AS day, currency,
           CASE WHEN abs(amount) < ${MAX_AMOUNT} THEN amount END AS amount, amount > 0 AND amount < ${MAX_AMOUNT} AS has_paid,
           (amount IS NULL)::integer AS unread, (abs(amount) >= ${MAX_AMOUNT} IS TRUE)::integer AS too_large
    FROM LATERAL jsonb_array_elements(${newEvents}) pair, jsonb_array_elements(pair -> 1) payment ${joinPayment(sql`payment`, revenue)}`;
  return sql`CASE WHEN ${newEvents} IS NULL THEN ${earlier} ELSE (
    SELECT jsonb_agg(jsonb_build_array(day, currency, amount::text, has_paid, unread, too_large) ORDER BY day, currency)
    FROM (
      SELECT day, currency, sum(amount) AS amount, coalesce(bool_or(has_paid), false) AS has_paid, sum(unread) AS unread, sum(too_large) AS too_large
      FROM (
        ${added}
        UNION ALL
        SELECT (kept -> 0)::integer, kept ->> 1, (kept ->> 2)::numeric, (kept -> 3)::boolean, (kept -> 4)::integer, (kept -> 5)::integer
        FROM LATERAL jsonb_array_elements(${earlier}) kept
      ) payments
      GROUP BY 1, 2
    ) days
  ) END`;
}

/** The players who were read, by index in the block, and the payments of those who have any (null if nobody has). */
interface PaymentUpdate {
  players: number[];
  payers: [player: number, payments: DailyPayments[]][] | null;
}

function paymentOf(
  player: number,
  [day, currency, total, hasPaid, unread, tooLarge]: DailyPayments,
): Payment {
  // A summary written before `MAX_AMOUNT` existed has no `tooLarge`, and its total includes such amounts until its
  // next refresh.
  if (tooLarge === undefined && Math.abs(Number(total)) >= MAX_AMOUNT)
    return { player, day, currency, amount: null, hasPaid: false, unread, tooLarge: 1 };
  const amount = total === null ? null : addendOf(parseMoney(total));
  return { player, day, currency, amount, hasPaid, unread, tooLarge: tooLarge ?? 0 };
}

/** Loads every player's revenue, by day and currency, into the player cache. Few players pay, so these are plain objects. */
export const paymentSource: BlockSource<Payment[], PaymentUpdate> = {
  key: 'bounded payments',

  async read(db, selection) {
    const rows = await query<PaymentUpdate & { block: number }>(
      db,
      sql`SELECT ordinal / ${BLOCK_SIZE} AS block, json_agg(ordinal % ${BLOCK_SIZE}) AS players,
                 json_agg(json_build_array(ordinal % ${BLOCK_SIZE}, payments)) FILTER (WHERE payments IS NOT NULL) AS payers
          FROM player_summaries s WHERE ${isInSelection(selection)} GROUP BY 1`,
    );
    return new Map(rows.map((row) => [row.block, row]));
  },

  merge(update, earlier = []) {
    const replaced = new Set(update?.players);
    const added = (update?.payers ?? []).flatMap(([player, payments]) =>
      payments.map((payment) => paymentOf(player, payment)),
    );
    return [...earlier.filter(({ player }) => !replaced.has(player)), ...added];
  },

  bytes: (payments) => payments.length * BYTES_PER_PAYMENT,
};
