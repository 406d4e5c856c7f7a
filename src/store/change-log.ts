import sql, { raw, type Sql } from 'sql-template-tag';
import { query, queryOne, withLiterals, type Db } from './database.js';
import { lockGame, lockStatement } from './locks.js';
import { IS_SETTLED } from './snapshots.js';

/*
 * The feed of the columnar copies. A writer adds an entry, with the keys of the rows that it changed, in the transaction
 * that changes them. Commits land in any order, so an entry has no position at first. Whoever wants to read the log
 * first seals it: under a lock, it numbers the entries that it can see. So positions appear in order and without gaps,
 * and no clock or sequence is trusted. A reader then fetches those keys' rows as they are now, which it may do twice.
 */

/** A copy that is further behind than either of these is made again, which by then is about as quick. */
const KEPT = { rows: 5_000_000, time: sql`interval '1 day'` };

/** The rows that an entry is about. `events` includes battles, and `summaries` includes players' labels. */
export type RowSubject = 'events' | 'battles' | 'players' | 'summaries' | 'exposures' | 'clans';
/** `restart` says that a copy can't be patched, and `erasure` that what it has deleted must also leave its disk. */
export type Notice = 'restart' | 'erasure';

/** A sealed entry. Its token is random, so it also tells this database's history from any other's. */
export interface Cursor {
  position: number;
  token: string;
}

export interface LogEntry extends Cursor {
  subject: RowSubject | Notice;
  /** Players' ids or clans' tags. */
  keys: string[] | null;
  /** For events and battles: each key's event or match id, and the earliest of their times. */
  ids: string[] | null;
  since: Date | null;
  loggedAt: Date;
}

/** The statement that logs a relation of `player_id`, `event_id` and `occurred_at`. */
export function logActivity(gameId: number, subject: 'events' | 'battles', rows: Sql): Sql {
  return sql`INSERT INTO change_log (game_id, subject, size, keys, ids, since)
             SELECT ${gameId}, ${subject}, count(*), array_agg(player_id), array_agg(event_id), min(occurred_at)
             FROM ${rows} HAVING count(*) > 0`;
}

/** The statement that logs a relation of `player_id`, or for clans of `tag`. */
export function logRows(gameId: number, subject: Exclude<RowSubject, 'events' | 'battles'>, rows: Sql): Sql {
  return sql`INSERT INTO change_log (game_id, subject, size, keys)
             SELECT ${gameId}, ${subject}, count(*), array_agg(${raw(subject === 'clans' ? 'tag' : 'player_id')})
             FROM ${rows} HAVING count(*) > 0`;
}

export async function logNotice(db: Db, gameId: number, notice: Notice): Promise<void> {
  await query(db, sql`INSERT INTO change_log (game_id, subject) VALUES (${gameId}, ${notice})`);
}

/**
 * The last step of an erasure. Entries that name the players lose their keys, so a copy that has yet to apply one starts
 * again. Every other copy has deleted their rows, and is told to write its file anew.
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

/** Gives a position to every entry whose write has been acknowledged. A seal that a crash undoes only voids its tokens. */
export async function sealLog(pool: Db, gameId: number): Promise<void> {
  // Without parameters these go as one transaction in one round trip, and a question is waiting for it.
  const statements = sql`
    SET LOCAL synchronous_commit = off;
    ${lockStatement(gameId, 'changeLog', 'exclusive')};
    UPDATE change_log SET position = numbered.position, token = gen_random_uuid()
    FROM (
      SELECT ctid AS row, row_number() OVER () + (SELECT coalesce(max(position), 0) FROM change_log WHERE game_id = ${gameId}) AS position
      FROM change_log WHERE game_id = ${gameId} AND position IS NULL AND ${IS_SETTLED}
    ) numbered
    WHERE change_log.ctid = numbered.row AND game_id = ${gameId} AND change_log.position IS NULL`;
  await query(pool, raw(withLiterals(statements)));
}

/** The cursor from which to follow rows that are read after this call. */
export async function endOfLog(pool: Db, gameId: number): Promise<Cursor> {
  await query(
    pool,
    sql`INSERT INTO change_log (game_id, subject) SELECT id, 'restart' FROM games
        WHERE id = ${gameId} AND NOT EXISTS (SELECT FROM change_log WHERE game_id = ${gameId} AND position IS NOT NULL)`,
  );
  await sealLog(pool, gameId);
  return queryOne<Cursor>(
    pool,
    sql`SELECT position, token FROM change_log WHERE game_id = ${gameId} AND position IS NOT NULL ORDER BY position DESC LIMIT 1`,
  );
}

/** Whether a copy can go on from a cursor, with no notice to come. */
export async function canResume(db: Db, gameId: number, { position, token }: Cursor): Promise<boolean> {
  const rest = await query<Pick<LogEntry, 'token'>>(
    db,
    sql`SELECT token FROM change_log WHERE game_id = ${gameId}
          AND (position = ${position} OR (coalesce(position > ${position}, true) AND subject IN ('restart', 'erasure')))`,
  );
  return rest.length === 1 && rest[0]!.token === token;
}

/** The next entries, of about `rows` rows. Null if the cursor is not in this log, or no longer. */
export async function readEntries(
  db: Db,
  gameId: number,
  cursor: Cursor,
  rows: number,
): Promise<{ entries: LogEntry[]; isLast: boolean } | null> {
  const [own, ...entries] = await query<LogEntry & { isLast: boolean }>(
    db,
    sql`SELECT position, token, subject, since, logged_at AS "loggedAt", next IS NULL AS "isLast",
               CASE WHEN position > ${cursor.position} THEN to_json(keys) END AS keys,
               CASE WHEN position > ${cursor.position} THEN to_json(ids) END AS ids
        FROM (
          SELECT *, lead(position) OVER (ORDER BY position) AS next,
                 sum(size) FILTER (WHERE position > ${cursor.position}) OVER (ORDER BY position) - size AS before
          FROM change_log WHERE game_id = ${gameId} AND position >= ${cursor.position}
        ) entries
        WHERE coalesce(before, 0) < ${rows} ORDER BY position`,
  );
  return own?.token === cursor.token ? { entries, isLast: (entries.at(-1) ?? own).isLast } : null;
}

/** Deletes every game's old entries but the newest of them, which may be a copy's cursor. */
export async function trimChangeLogs(pool: Db): Promise<void> {
  const games = await query<{ id: number }>(pool, sql`SELECT DISTINCT game_id AS id FROM change_log`);
  for (const { id } of games) {
    await sealLog(pool, id);
    await query(
      pool,
      sql`DELETE FROM change_log WHERE game_id = ${id} AND position < (
            SELECT max(position) FROM (
              SELECT position, logged_at, sum(size) OVER (ORDER BY position DESC) AS rows
              FROM change_log WHERE game_id = ${id} AND position IS NOT NULL
            ) entries
            WHERE rows > ${KEPT.rows} OR logged_at < now() - ${KEPT.time}
          )`,
    );
  }
}
