import sql, { type Sql } from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { query, type Db } from '../database.js';
import { localDay } from '../days.js';
import { IS_EXPOSURE } from '../write/exposure-writer.js';
import { beginWrites, withOwners } from '../write/target.js';

/* Compares an import's staged events with the stored ones, to find events that would be stored a second time. */

/** Staged events, with their final ids, and the span of time that they cover. */
export interface StagedEvents {
  rows: Sql;
  earliest: Date;
  latest: Date;
  /** The import that they replace, whose events are as good as gone. */
  replaced: number | undefined;
}

/**
 * Counts the staged events of each file that the game doesn't have. With `trustsIds` an event is known by its player and id
 * alone. Otherwise it must also have its stored name and time.
 */
export async function countNewEvents(
  pool: Db,
  game: Game,
  staged: StagedEvents,
  { trustsIds }: { trustsIds: boolean },
): Promise<Map<number, number>> {
  const isSame = trustsIds
    ? sql`true`
    : sql`(stored.name, stored.occurred_at) = (staged.name, staged.occurred_at)`;
  const rows = await compare<{ file: number; count: number }>(
    pool,
    game,
    staged,
    sql`stored AS MATERIALIZED (SELECT player_id, event_id, name, occurred_at FROM ${eventsNear(game, staged)})
        SELECT file, count(*) FROM staged
        WHERE NOT EXISTS (SELECT FROM stored WHERE (stored.player_id, stored.event_id) = (staged.player_id, staged.event_id) AND ${isSame})
        GROUP BY file`,
  );
  return new Map(rows.map(({ file, count }) => [file, count]));
}

/** Stored events that staged ones repeat. `importId` is null for those of no recorded import. */
export interface Twins {
  importId: number | null;
  /** True if they have the staged events' players and ids, so that nothing would be stored twice. */
  areReplayed: boolean;
  count: number;
  from: string;
  to: string;
}

/**
 * Finds the stored events that a vendor's export holds under another player or id, as when it was once read as a plain table.
 * A stored event that came another way than in this format, and that no staged event replays, is such a twin if
 * - a new event has its name and id, or has its id before a `~`, or
 * - a new event has its name, time and player, or
 * - it has one of the export's `bookkeeping` columns as a property, is no such row as `$identify`, and its player has new
 *   events. It must also be within the export's span of time, or where a new event would be if its UTC time were read
 *   as local.
 * A device counts as the account that `links` give it. The replayed events that have such a column are listed too, last.
 */
export async function findTwins(
  pool: Db,
  game: Game,
  staged: StagedEvents,
  vendor: { format: string; bookkeeping: readonly string[] },
  links: Sql,
): Promise<Twins[]> {
  const isForeign = sql`coalesce(import_id, 0) <> ALL(ARRAY(
    SELECT id FROM imports WHERE game_id = ${game.id} AND files @> ${JSON.stringify([{ format: vendor.format }])}
  ))`;
  const nearby = await query(pool, sql`SELECT 1 FROM ${eventsNear(game, staged)} AND ${isForeign} LIMIT 1`);
  if (nearby.length === 0) return [];

  const readAsLocal = sql`occurred_at AT TIME ZONE 'UTC' AT TIME ZONE ${game.timezone}::text`;
  const withPerson = (events: Sql): Sql =>
    sql`SELECT events.*, coalesce(user_id, player_id) AS person FROM ${events} events LEFT JOIN accounts ON anonymous_id = player_id`;
  return compare(
    pool,
    game,
    staged,
    sql`stored AS MATERIALIZED (
          SELECT player_id, event_id, name, occurred_at, import_id, ${isForeign} AS is_foreign, properties ?| ${vendor.bookkeeping}::text[] AS is_plain
          FROM ${eventsNear(game, staged)}
        ),
        accounts AS MATERIALIZED (
          SELECT DISTINCT ON (anonymous_id) anonymous_id, user_id FROM ${links} links WHERE user_id IS NOT NULL ORDER BY anonymous_id, at
        ),
        fresh AS MATERIALIZED (${withPerson(sql`staged`)} WHERE ${notAmong(sql`stored`)}),
        others AS MATERIALIZED (${withPerson(sql`stored`)} WHERE is_foreign AND ${notAmong(sql`staged`)}),
        twins AS (
          SELECT * FROM others WHERE (event_id, name) IN (SELECT split_part(event_id, '~', 1), name FROM fresh)
          UNION SELECT * FROM others WHERE (person, name, occurred_at) IN (SELECT person, name, occurred_at FROM fresh)
          UNION SELECT * FROM others
                WHERE is_plain AND NOT starts_with(name, '$') AND occurred_at BETWEEN ${staged.earliest} AND ${staged.latest}
                  AND person IN (SELECT person FROM fresh)
          UNION SELECT * FROM others
                WHERE is_plain AND (person, name, occurred_at) IN (SELECT person, name, ${readAsLocal} FROM fresh)
        )
        ${countTwins(game, sql`twins`, false)}
        UNION ALL
        ${countTwins(game, sql`stored WHERE is_foreign AND is_plain AND (player_id, event_id) IN (SELECT player_id, event_id FROM staged)`, true)}
        ORDER BY 2, 1`,
  );
}

/**
 * Finds the events of no recorded import that a plain file would store again. Such an event has a new one's time, and either
 * - has its name, and has its player in the property `playerColumn`, since another column was then taken for the player, or
 * - has its player, and the `defaultName` that events get if nothing names them.
 */
export async function findUnrecordedTwins(
  pool: Db,
  game: Game,
  staged: StagedEvents,
  { playerColumn, defaultName }: Record<'playerColumn' | 'defaultName', string>,
): Promise<Twins[]> {
  const namedId = sql`(properties ->> ${playerColumn}::text) COLLATE "C"`;
  const inSpan = sql`events WHERE game_id = ${game.id} AND occurred_at BETWEEN ${staged.earliest} AND ${staged.latest}`;
  const isCandidate = sql`import_id IS NULL AND (${namedId} <> player_id OR name = ${defaultName})`;
  if ((await query(pool, sql`SELECT 1 FROM ${inSpan} AND ${isCandidate} LIMIT 1`)).length === 0) return [];
  return compare(
    pool,
    game,
    staged,
    sql`stored AS MATERIALIZED (
          SELECT import_id, player_id, event_id, ${namedId} AS named_id, name, occurred_at, ${isCandidate} AS is_candidate FROM ${inSpan}
        ),
        fresh AS MATERIALIZED (SELECT * FROM staged events WHERE ${notAmong(sql`stored`)}),
        others AS MATERIALIZED (SELECT * FROM stored events WHERE is_candidate AND ${notAmong(sql`staged`)}),
        twins AS (
          SELECT * FROM others WHERE (named_id, name, occurred_at) IN (SELECT player_id, name, occurred_at FROM fresh)
          UNION SELECT * FROM others
                WHERE name = ${defaultName} AND (player_id, occurred_at) IN (SELECT player_id, occurred_at FROM fresh WHERE name <> ${defaultName})
        )
        ${countTwins(game, sql`twins`, false)}`,
  );
}

/** Builds the test that no row of the relation `others` has the key of the row `events`. */
function notAmong(others: Sql): Sql {
  return sql`NOT EXISTS (SELECT FROM ${others} other WHERE (other.player_id, other.event_id) = (events.player_id, events.event_id))`;
}

function countTwins({ timezone }: Game, events: Sql, areReplayed: boolean): Sql {
  const day = localDay(sql`occurred_at`, timezone);
  return sql`SELECT import_id AS "importId", ${areReplayed}::boolean AS "areReplayed", count(*), min(${day}) AS from, max(${day}) AS to
             FROM ${events} GROUP BY 1`;
}

/** Builds a FROM and WHERE clause for the game's events around the staged ones. A day either side covers any time zone. */
function eventsNear({ id }: Game, { earliest, latest, replaced }: StagedEvents): Sql {
  return sql`events WHERE game_id = ${id} AND (import_id = ${replaced}) IS NOT TRUE
             AND occurred_at BETWEEN ${earliest}::timestamptz - interval '26 hours' AND ${latest}::timestamptz + interval '26 hours'`;
}

/** Runs the rest of a statement after the CTE `staged`, which has the staged events under the players who would get them. */
function compare<Row>(pool: Db, game: Game, { rows }: StagedEvents, rest: Sql): Promise<Row[]> {
  return pool.transaction(async (db) => {
    const target = await beginWrites(db, game.id);
    // The planner has no statistics on staged rows, and a nested loop over both sides would be quadratic.
    await query(db, sql`SET LOCAL enable_nestloop = off`);
    const found = await query<Row>(
      db,
      sql`WITH staged AS MATERIALIZED (
            SELECT file, owner_id AS player_id, event_id, name, occurred_at FROM ${withOwners(target, rows)} owned WHERE NOT ${IS_EXPOSURE}
          ),
          ${rest}`,
    );
    await query(db, sql`SET LOCAL enable_nestloop TO DEFAULT`);
    return found;
  });
}
