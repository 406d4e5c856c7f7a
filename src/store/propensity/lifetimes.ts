import sql, { type Sql } from 'sql-template-tag';
import type { Day } from '../../analytics/calendar.js';
import { totalEvents, type DailyCount, type Lifetime } from '../../analytics/propensity/lifetime.js';
import type { Game } from '../../entities/game.js';
import type { Properties } from '../../entities/json.js';
import type { DailyPayments } from '../../entities/summaries.js';
import { query, type Db } from '../database.js';
import { localDay } from '../days.js';
import { addPayments, listRevenueEvents } from '../payments.js';
import { ENTRY_BYTES } from '../summaries/activity-source.js';
import { readActivityKinds } from '../summaries/read-state.js';
import { examplesTable, type Example } from './examples.js';

/** A player's summary, which covers days after the cut-off too, and what they did on the cut-off's own day before it. */
interface Row {
  index: number;
  cutOffDay: Day;
  properties: Properties;
  activity: Buffer;
  payments: DailyPayments[] | null;
  lastDayEvents: string[] | null;
  lastDayPayments: DailyPayments[] | null;
}

/**
 * Reads each example's life before its cut-off, with the player properties whose names pass `isWanted`. Whole days come
 * from the player's summary, which outlasts raw rows and must have been refreshed. Only the cut-off's own day is read
 * from raw rows, since the summary can't say what part of it came before the cut-off.
 */
export async function readLifetimes(
  db: Db,
  game: Game,
  examples: readonly Example[],
  isWanted: (property: string) => boolean,
): Promise<Lifetime[]> {
  const dayOf = (instant = sql`cut_off`): Sql => localDay(instant, game.timezone);
  const dayNumber = sql`${dayOf()} - DATE '1970-01-01'`;
  const wasActiveOnLastDay = sql`${dayOf(sql`(cut_off - interval '1 microsecond')`)} = ${dayOf()} AND ${dayOf()} = ANY(s.active_days)`;
  const newPayments = sql`CASE WHEN paid IS NOT NULL THEN jsonb_build_array(jsonb_build_array(${dayNumber}, paid)) END`;
  const ofExample = sql`game_id = example.game_id AND player_id = example.player_id`;
  // Each `OFFSET 0` makes Postgres look the rows up by player, whatever its statistics say of the game.
  const rows = await query<Row>(
    db,
    sql`SELECT example_index AS index, ${dayNumber} AS "cutOffDay", p.properties, s.activity || s.open_activity AS activity, s.payments,
               names AS "lastDayEvents", ${addPayments(newPayments, sql`NULL::jsonb`, game.revenueSettings)} AS "lastDayPayments"
        FROM ${examplesTable(game, examples)},
        LATERAL (SELECT properties FROM players WHERE ${ofExample} OFFSET 0) p,
        LATERAL (SELECT active_days, activity, open_activity, payments FROM player_summaries WHERE ${ofExample} OFFSET 0) s,
        LATERAL (
          SELECT json_agg(name) AS names, ${listRevenueEvents(game.revenueSettings)} AS paid
          FROM (SELECT name, occurred_at, properties FROM activity WHERE ${ofExample} AND ${wasActiveOnLastDay} OFFSET 0) a
          WHERE occurred_at < cut_off AND ${dayOf(sql`occurred_at`)} = ${dayOf()}
        ) last_day`,
  );
  // The kinds are read after the summaries, which may refer to one that a refresh has just added.
  const kinds = await readActivityKinds(db, game.id);
  const eventsByKind = new Map(kinds.map(({ id, event }) => [id, event]));

  const names = [...new Set(rows.flatMap(({ properties }) => Object.keys(properties)))].filter(isWanted);
  const lifetimes = examples.map((): Lifetime => ({
    events: new Map(),
    revenue: new Map(),
    properties: new Map(),
  }));
  for (const row of rows) {
    const { revenue, properties } = lifetimes[row.index]!;
    lifetimes[row.index]!.events = totalEvents(dailyCounts(row, eventsByKind), row.cutOffDay);
    for (const [, currency, amount] of paymentsBeforeCutOff(row))
      if (amount !== null) revenue.set(currency, (revenue.get(currency) ?? 0) + Number(amount));
    for (const name of names) {
      const value = row.properties[name];
      if (value !== undefined && typeof value !== 'object') properties.set(name, String(value));
    }
  }
  return lifetimes;
}

/** Lists a player's payments before their cut-off, without those of its own day that repeat an earlier day's order. */
function paymentsBeforeCutOff({ payments, lastDayPayments, cutOffDay }: Row): DailyPayments[] {
  const orderOf = ([, , , , , , , kind, orderId]: DailyPayments): string | undefined =>
    orderId && `${kind!} ${orderId}`;
  const earlier = (payments ?? []).filter(([day]) => day < cutOffDay);
  const orders = new Set(earlier.flatMap((payment) => orderOf(payment) ?? []));
  return [...earlier, ...(lastDayPayments ?? []).filter((payment) => !orders.has(orderOf(payment) ?? ''))];
}

/** Lists a player's activity before their cut-off. `PlayerSummary.activity` gives the layout of the packed entries. */
function dailyCounts(
  { activity, cutOffDay, lastDayEvents }: Row,
  eventsByKind: Map<number, string>,
): DailyCount[] {
  const counts = (lastDayEvents ?? []).map((event): DailyCount => [cutOffDay, event, 1]);
  for (let at = 0; at < activity.length; at += ENTRY_BYTES) {
    const day = activity.readUInt16BE(at);
    if (day < cutOffDay)
      counts.push([day, eventsByKind.get(activity.readInt32BE(at + 2))!, activity.readInt32BE(at + 6)]);
  }
  return counts;
}
