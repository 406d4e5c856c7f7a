import sql, { join, type Sql } from 'sql-template-tag';
import { widthOf, type Layout, type Timelines } from '../../analytics/propensity/timelines.js';
import type { Game } from '../../entities/game.js';
import type { Properties } from '../../entities/json.js';
import { fieldNumber, fieldText, figureIn, ordinary, type Fields } from '../conditions.js';
import { query, type Db } from '../database.js';
import { activityTables } from '../events/fields.js';
import { firstExpiredActivity } from '../expiry/expired-days.js';
import { inHistory, type Example } from './examples.js';

/** By way of `players`, so that Citus can look up each one's events where they are. An erased player has no row. */
function examplesTable(game: Game, examples: readonly Example[]): Sql {
  const places = new Map<string, number[]>();
  examples.forEach(({ playerId }, place) => places.set(playerId, [...(places.get(playerId) ?? []), place]));
  return sql`(
    SELECT player_id, place, timestamptz 'epoch' + (${examples.map(({ cutOff }) => cutOff)}::bigint[])[place + 1] * interval '1 ms' AS cut_off
    FROM (
      SELECT player_id, jsonb_array_elements(${JSON.stringify(Object.fromEntries(places))}::jsonb -> player_id)::integer AS place
      FROM players WHERE game_id = ${game.id} AND player_id = ANY(${[...places.keys()]})
    ) placed
  ) example`;
}

/** Each example's events before its cut-off, with only what a layout asks for. This is the one source of every feature. */
export async function readTimelines(
  db: Db,
  game: Game,
  layout: Layout,
  historyDays: number,
  examples: readonly Example[],
): Promise<Timelines> {
  const tables = activityTables(game).map(
    ({ table, fields }) => sql`
      SELECT e.occurred_at, CASE WHEN ${inHistory(sql`cut_off`, historyDays)} THEN ${packedRow(layout, fields, historyDays)} END AS packed, e.player_id
      FROM (SELECT * FROM ${table} WHERE game_id = ${game.id} AND player_id = example.player_id OFFSET 0) e WHERE e.occurred_at < cut_off`,
  );
  const rows = await query<{ place: number; tenure: number | null; packed: string | null }>(
    db,
    sql`SELECT place, tenure, packed FROM ${examplesTable(game, examples)}, LATERAL (
          SELECT date_part('epoch', cut_off - least(min(occurred_at), ${firstExpiredActivity(sql`${game.id}`, sql`example.player_id`)})) / 86400 AS tenure, encode(string_agg(packed, ''), 'base64') AS packed
          FROM (${join(tables, ' UNION ALL ')} ORDER BY 1, 2) events
        ) timeline`,
  );
  const byPlace = new Map(rows.map((row) => [row.place, row]));
  const players = examples.map((_, place) => byPlace.get(place) ?? { tenure: null, packed: null });

  const bytes = Buffer.from(
    new ArrayBuffer(players.reduce((sum, { packed }) => sum + (packed?.length ?? 0), 0)),
  );
  const firstRow = new Uint32Array(players.length + 1);
  let length = 0;
  players.forEach(({ packed }, player) => {
    length += bytes.write(packed ?? '', length, 'base64');
    firstRow[player + 1] = length / (4 * widthOf(layout));
  });
  bytes.subarray(0, length).swap32();
  return {
    rows: new Float32Array(bytes.buffer.slice(0, length)),
    firstRow,
    tenure: Float32Array.from(players, ({ tenure }) => tenure ?? NaN),
  };
}

function packedRow({ events, categories, measures }: Layout, fields: Fields, historyDays: number): Sql {
  const placeAmong = (values: string[], value: Sql): Sql =>
    sql`coalesce(array_position(${values}::text[], ${value}), 0)`;
  const single = (number: Sql): Sql => sql`coalesce(round(${ordinary(number)}, 30)::real, 'NaN')`;
  const cells = [
    sql`least(floor(date_part('epoch', cut_off - e.occurred_at)), ${historyDays * 86_400 - 1})`,
    placeAmong(events, sql`e.name`),
    ...categories.map(({ property, values }) => placeAmong(values, fieldText(fields, property))),
    ...measures.map((property) => single(fieldNumber(fields, property, figureIn))),
  ];
  return join(
    cells.map((cell) => sql`float4send(${cell}::real)`),
    ' || ',
  );
}

/** Some events of each example from before its cut-off, by which to see what the game logs. */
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
        ORDER BY place`,
  );
}
