import sql from 'sql-template-tag';
import { MS_PER_DAY } from '../../analytics/calendar.js';
import {
  historyRows,
  joinTimelines,
  widthOf,
  type Layout,
  type Timelines,
} from '../../analytics/propensity/timelines.js';
import type { Game } from '../../entities/game.js';
import type { Properties } from '../../entities/json.js';
import { query, type Db } from '../database.js';
import { firstExpiredActivities } from '../expiry/expired-days.js';
import { groupsOf, type Reads } from '../reads/reads.js';
import type { NumberColumn } from '../reads/selection.js';
import { examplesTable, inHistory, type Example } from './examples.js';

/**
 * Reads the timeline of each example (a player at a cut-off): their events in the `historyDays` before the cut-off, with the
 * properties that `layout` lists, and the days since their first activity.
 */
export async function readTimelines(
  reads: Reads,
  layout: Layout,
  historyDays: number,
  examples: readonly Example[],
): Promise<Timelines> {
  const byPlayer = new Map<string, number[]>();
  examples.forEach(({ playerId }, index) =>
    byPlayer.set(playerId, [...(byPlayer.get(playerId) ?? []), index]),
  );
  const playerIds = [...byPlayer.keys()];
  const cutOffs = Float64Array.from(examples, ({ cutOff }) => cutOff).sort();
  const instants = { from: (cutOffs[0] ?? 0) - historyDays * MS_PER_DAY, before: cutOffs.at(-1) ?? 0 };

  const histories: Float32Array[] = examples.map(() => new Float32Array(0));
  const columns: NumberColumn[] = [
    { index: '$event', among: layout.events },
    ...layout.categories.map(({ property, values }) => ({ index: property, among: values })),
    ...layout.measures.map((property) => ({ double: property })),
  ];
  await reads.scan({ rows: 'events', playerIds, instants }, columns, (events) => {
    for (const index of byPlayer.get(events.playerId!)!)
      histories[index] = historyRows(events, examples[index]!.cutOff, historyDays);
  });

  // Raw rows are read before expired days, so that a row which expires in between is found twice, and not missed.
  const firstRaw = await firstEventTimes(reads, playerIds);
  const firstExpired = await firstExpiredActivities(reads.db, reads.game.id, playerIds);
  const tenure = Float32Array.from(examples, ({ playerId, cutOff }) => {
    const first = firstRaw.get(playerId) ?? Infinity;
    const start = Math.min(first < cutOff ? first : Infinity, firstExpired.get(playerId) ?? Infinity);
    return start === Infinity ? NaN : (cutOff - start) / MS_PER_DAY;
  });
  return joinTimelines(histories, widthOf(layout), tenure);
}

/** The time of each player's first event that has not expired, in milliseconds. */
async function firstEventTimes(reads: Reads, playerIds: string[]): Promise<Map<string, number>> {
  const groups = await groupsOf(reads, {
    selection: { rows: 'events', playerIds },
    keys: [{ text: '$player' }],
    measures: [{ aggregate: 'MIN', of: { double: { own: 'time' } } }],
  });
  return new Map(groups.map(({ key, values }) => [key[0] as string, values[0] as number]));
}

/** Samples up to `perPlayer` events from each example's history, to discover which events and properties the game logs. */
export async function sampleEvents(
  db: Db,
  game: Game,
  historyDays: number,
  examples: readonly Example[],
  perPlayer: number,
): Promise<{ playerId: string; name: string; properties: Properties }[]> {
  return query(
    db,
    sql`SELECT example.player_id AS "playerId", name, properties FROM ${examplesTable(game, examples)}, LATERAL (
          SELECT name, properties FROM (SELECT * FROM activity a WHERE a.game_id = ${game.id} AND a.player_id = example.player_id OFFSET 0) a
          WHERE ${inHistory(sql`cut_off`, historyDays)} ORDER BY hashtext(event_id), event_id LIMIT ${perPlayer}
        ) events
        ORDER BY example_index`,
  );
}
