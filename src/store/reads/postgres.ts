import sql, { join, raw, type Sql } from 'sql-template-tag';
import { BATTLE_PROPERTIES } from '../battle-properties.js';
import { eachRow, query, type Db } from '../database.js';
import { POSTGRES } from '../dialect.js';
import { jsonbProperty, jsonbValue } from '../jsonb-values.js';
import {
  FEW_ENTRANTS_FRACTION,
  type Backend,
  type Cell,
  type ScanStatement,
  type Schema,
  type Table,
} from './backend.js';

/** Describes a table whose custom properties are in the jsonb column `properties`. */
function withProperties(from: Sql, properties: Sql): Table {
  return { from, property: (spellings) => jsonbProperty(properties, spellings) };
}

/* Citus runs a union of `EVENTS` and `BATTLES` on its workers only if `player_id` has the same position in both. */
export const EVENTS = withProperties(sql`(SELECT * FROM events) e`, sql`e.properties`);
const BATTLES: Table = {
  from: sql`(SELECT *, 'battle'::text COLLATE "C" AS name, played_at AS occurred_at FROM battles) e`,
  property(spellings) {
    const column = spellings.map((name) => BATTLE_PROPERTIES.get(name)).find(Boolean) ?? sql`NULL::text`;
    return jsonbValue(sql`to_jsonb(${column})`, sql`${column}::text`);
  },
};

/** Players with their summaries. It is a left join because a new player has no summary until the refresh job runs. */
export const PLAYERS_WITH_SUMMARIES = sql`players p LEFT JOIN player_summaries s USING (game_id, player_id)`;

export const POSTGRES_SCHEMA: Schema = {
  ...POSTGRES,
  activity: (events) => (events?.includes('battle') === false ? [EVENTS] : [EVENTS, BATTLES]),
  players: () => withProperties(PLAYERS_WITH_SUMMARIES, sql`p.properties`),
  clans: () => withProperties(sql`clans c`, sql`c.properties`),
  exposedSegment: (segmentation) => sql`x.segments ->> ${segmentation}::text`,
  eachProperty: (_table, names) => [
    {
      join: names
        ? sql`, LATERAL (SELECT key, properties -> key AS value FROM unnest(${names}::text[]) key) property`
        : sql`, LATERAL jsonb_each(properties) property`,
      name: sql`property.key`,
      value: jsonbValue(sql`property.value`),
    },
  ],
  precomputed: (_column, expression) => expression,
  playerText: (playerId) => playerId,
  isAmongPlayers: POSTGRES.isIn,
  requireModels: () => undefined,
  epochMs: (instant) => sql`round(1000 * date_part('epoch', ${instant}))`,
  hash: (values) =>
    sql`(hashtextextended(ROW(${join(values.map(POSTGRES.toText))})::text, 0) >> 11)::double precision`,
  firstBy: (value, order) => sql`(array_agg(${value} ORDER BY ${order}))[1]`,
  countBetween: (days, first, last) =>
    sql`(SELECT count(*) FROM unnest(${days}) listed WHERE listed BETWEEN ${first} AND ${last})`,
  widen: (number) => sql`${number}::numeric`,
  meanOrder: (sum, count) => [sql`round(${sum}, 60) / ${count}`],
  sortsToCountDistinct: true,
};

/** Runs reads on Postgres, which is the source of truth and the reference that the columnar copy is tested against. */
export function postgresBackend(db: Db): Backend {
  return {
    schema: POSTGRES_SCHEMA,
    eachRow: (statement, onRow) =>
      eachRow(db, statement, (row) => {
        onRow(row as Cell[]);
      }),

    async eachPlayer(scan, onPlayer) {
      const { rows, entrantRows, width } = scan;
      const chosen = entrantRows && (await hasFewEntrants(db, scan)) ? entrantRows : rows;
      const values = [
        POSTGRES_SCHEMA.epochMs(sql`time`),
        ...Array.from({ length: width }, (_, index) => raw(`coalesce(c${index}, 'NaN')`)),
      ];
      // Each column comes as one comma-separated string per player. Unlike `json_agg`, `string_agg` can run in parallel.
      const lists = values.map((value) => sql`string_agg(${value}::text, ',')`);
      const statement = sql`SELECT player_id, ${join(lists)} FROM (${chosen}) events GROUP BY player_id`;
      return eachRow(db, statement, ([playerId, ...texts]) => {
        const [times, ...columns] = (texts as string[]).map(
          (text) => new Float64Array(text.split(',').map(Number)),
        );
        onPlayer({ playerId: playerId as string, times: times!, columns, start: 0, end: times!.length });
      });
    },
  };
}

/**
 * Whether the scan has few entry events (such as a funnel's first step) for the game's number of players, so that it
 * pays to read only those players' rows. The query stops as soon as it has found too many.
 */
async function hasFewEntrants(db: Db, { gameId, rows }: ScanStatement): Promise<boolean> {
  const [game] = await query<{ players: number }>(
    db,
    sql`SELECT ordinals AS players FROM game_summaries WHERE game_id = ${gameId}`,
  );
  const maxEntries = Math.ceil(FEW_ENTRANTS_FRACTION * (game?.players ?? 0));
  return (
    (await query(db, sql`SELECT 1 FROM (${rows}) events WHERE is_entry OFFSET ${maxEntries} LIMIT 1`))
      .length === 0
  );
}
