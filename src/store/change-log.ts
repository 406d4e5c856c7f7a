import sql, { raw, type Sql } from 'sql-template-tag';
import { query, queryOne, withLiterals, type Db } from './database.js';
import { lockGame, lockStatement } from './locks.js';
import { IS_FULLY_COMMITTED } from './snapshots.js';

/*
 * The change log keeps each server's columnar copy (its DuckDB cache of a game's rows) current. A writer adds an entry,
 * with the keys of the rows that it changed, in the transaction that changes them. Commits land in any order, so an entry
 * has no position at first. A reader first calls `assignLogPositions`, which numbers the visible entries under a lock. So
 * positions appear in order and without gaps, and no clock or sequence is trusted. The reader then fetches the current
 * rows of the entries' keys, which is safe to repeat.
 */

/** How much of a game's log is kept. A copy that is further behind is rebuilt, which by then is about as quick. */
const LOG_LIMITS = { rows: 5_000_000, time: sql`interval '1 day'` };

/** The kind of row that an entry reports as changed. `events` includes battles, and `summaries` includes labels. */
export type RowSubject = 'events' | 'battles' | 'players' | 'summaries' | 'exposures' | 'clans';
/**
 * An entry that lists no rows. `restart` tells a copy that it can't be patched and must be rebuilt. `erasure` tells a
 * copy to rewrite its file, so that the rows that it has deleted also leave the disk.
 */
export type Notice = 'restart' | 'erasure';

/** Identifies a numbered entry. The token is random, so a cursor matches no entry in another database's log. */
export interface Cursor {
  position: number;
  token: string;
}

export interface LogEntry extends Cursor {
  subject: RowSubject | Notice;
  /** The changed rows' player ids, or clan tags. Null for a notice. */
  keys: string[] | null;
  /** For events and battles: the event or match id that goes with each of `keys`. */
  ids: string[] | null;
  /** For events and battles: the earliest time among the changed rows. */
  since: Date | null;
  loggedAt: Date;
}

/** Builds the INSERT that logs changed events or battles. `rows` has `player_id`, `event_id` and `occurred_at`. */
export function logActivity(gameId: number, subject: 'events' | 'battles', rows: Sql): Sql {
  return sql`INSERT INTO change_log (game_id, subject, size, keys, ids, since)
             SELECT ${gameId}, ${subject}, count(*), array_agg(player_id), array_agg(event_id), min(occurred_at)
             FROM ${rows} HAVING count(*) > 0`;
}

/** Builds the INSERT that logs any other kind of changed row. `rows` has `player_id`, or `tag` for clans. */
export function logRows(gameId: number, subject: Exclude<RowSubject, 'events' | 'battles'>, rows: Sql): Sql {
  return sql`INSERT INTO change_log (game_id, subject, size, keys)
             SELECT ${gameId}, ${subject}, count(*), array_agg(${raw(subject === 'clans' ? 'tag' : 'player_id')})
             FROM ${rows} HAVING count(*) > 0`;
}

export async function logNotice(db: Db, gameId: number, notice: Notice): Promise<void> {
  await query(db, sql`INSERT INTO change_log (game_id, subject) VALUES (${gameId}, ${notice})`);
}

/**
 * Removes erased players' ids from the log, as the last step of an erasure. Each entry that names one becomes a `restart`
 * notice, so a copy that has yet to apply it is rebuilt. Every other copy has already deleted the players' rows, and an
 * `erasure` notice tells it to rewrite its file.
 */
export async function logErasure(db: Db, gameId: number, playerIds: string[]): Promise<void> {
  await lockGame(db, gameId, 'changeLog', 'exclusive');
  await query(
    db,
    sql`UPDATE change_log SET subject = 'restart', size = 0, keys = NULL, ids = NULL, since = NULL
        WHERE game_id = ${gameId} AND subject <> 'clans' AND EXISTS (SELECT FROM unnest(keys) key WHERE key = ANY(${playerIds}))`,
  );
  await logNotice(db, gameId, 'erasure');
}

/**
 * Gives a position and a token to every entry whose write has been acknowledged. The commit is asynchronous: if a crash
 * undoes it, the only effect is that cursors with those tokens become invalid.
 */
export async function assignLogPositions(pool: Db, gameId: number): Promise<void> {
  // With their values inlined, these statements run as one transaction in one round trip. A user's query is waiting.
  const statements = sql`
    SET LOCAL synchronous_commit = off;
    ${lockStatement(gameId, 'changeLog', 'exclusive')};
    UPDATE change_log SET position = numbered.position, token = gen_random_uuid()
    FROM (
      SELECT ctid AS row, row_number() OVER () + (SELECT coalesce(max(position), 0) FROM change_log WHERE game_id = ${gameId}) AS position
      FROM change_log WHERE game_id = ${gameId} AND position IS NULL AND ${IS_FULLY_COMMITTED}
    ) numbered
    WHERE change_log.ctid = numbered.row AND game_id = ${gameId} AND change_log.position IS NULL`;
  await query(pool, raw(withLiterals(statements)));
}

/**
 * Returns the cursor of the log's last entry, and first adds an entry if the log has no numbered one. A copy that loads
 * its rows after this call misses no change if it follows the log from this cursor.
 */
export async function endOfLog(pool: Db, gameId: number): Promise<Cursor> {
  await query(
    pool,
    sql`INSERT INTO change_log (game_id, subject) SELECT id, 'restart' FROM games
        WHERE id = ${gameId} AND NOT EXISTS (SELECT FROM change_log WHERE game_id = ${gameId} AND position IS NOT NULL)`,
  );
  await assignLogPositions(pool, gameId);
  return queryOne<Cursor>(
    pool,
    sql`SELECT position, token FROM change_log WHERE game_id = ${gameId} AND position IS NOT NULL ORDER BY position DESC LIMIT 1`,
  );
}

/** Whether a copy can resume from a cursor: the cursor's entry is still in the log, and no notice comes after it. */
export async function canResume(db: Db, gameId: number, { position, token }: Cursor): Promise<boolean> {
  const rest = await query<Pick<LogEntry, 'token'>>(
    db,
    sql`SELECT token FROM change_log WHERE game_id = ${gameId}
          AND (position = ${position} OR (coalesce(position > ${position}, true) AND subject IN ('restart', 'erasure')))`,
  );
  return rest.length === 1 && rest[0]!.token === token;
}

/**
 * Reads the entries after a cursor, until they cover about `maxRows` changed rows. `isLast` says that no numbered entry
 * follows them. Returns null if the cursor is from another log, or its entry has been trimmed.
 */
export async function readEntries(
  db: Db,
  gameId: number,
  cursor: Cursor,
  maxRows: number,
): Promise<{ entries: LogEntry[]; isLast: boolean } | null> {
  const [cursorEntry, ...entries] = await query<LogEntry & { isLast: boolean }>(
    db,
    sql`SELECT position, token, subject, since, logged_at AS "loggedAt", next IS NULL AS "isLast",
               CASE WHEN position > ${cursor.position} THEN to_json(keys) END AS keys,
               CASE WHEN position > ${cursor.position} THEN to_json(ids) END AS ids
        FROM (
          SELECT *, lead(position) OVER (ORDER BY position) AS next,
                 sum(size) FILTER (WHERE position > ${cursor.position}) OVER (ORDER BY position) - size AS before
          FROM change_log WHERE game_id = ${gameId} AND position >= ${cursor.position}
        ) entries
        WHERE coalesce(before, 0) < ${maxRows} ORDER BY position`,
  );
  return cursorEntry?.token === cursor.token
    ? { entries, isLast: (entries.at(-1) ?? cursorEntry).isLast }
    : null;
}

/** Deletes each game's entries that are beyond `LOG_LIMITS`, except the newest of them, which may be a copy's cursor. */
export async function trimChangeLogs(pool: Db): Promise<void> {
  const games = await query<{ id: number }>(pool, sql`SELECT DISTINCT game_id AS id FROM change_log`);
  for (const { id } of games) {
    await assignLogPositions(pool, id);
    await query(
      pool,
      sql`DELETE FROM change_log WHERE game_id = ${id} AND position < (
            SELECT max(position) FROM (
              SELECT position, logged_at, sum(size) OVER (ORDER BY position DESC) AS rows
              FROM change_log WHERE game_id = ${id} AND position IS NOT NULL
            ) entries
            WHERE rows > ${LOG_LIMITS.rows} OR logged_at < now() - ${LOG_LIMITS.time}
          )`,
    );
  }
}
