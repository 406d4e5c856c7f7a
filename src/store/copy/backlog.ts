import sql from 'sql-template-tag';
import type { Cursor } from '../change-log.js';
import { query, type Db } from '../database.js';

/** The models whose labels and scores are being served. The columnar copy holds no others. */
export interface Served {
  /**
   * The served version of each segmentation. The time of its promotion is included because a version that is promoted
   * a second time has had players labelled again meanwhile.
   */
  champions: [modelId: number, promotedAt: number][];
  scoreSets: number[];
}

/** The entries of the change log that a game's columnar copy has yet to apply, and the models that it should hold. */
export interface Backlog {
  gameId: number;
  /**
   * Whether the copy's cursor is in the change log. It isn't if the copy was made from another database or before a
   * restore, or if it has fallen behind the start of the log.
   */
  isFollowable: boolean;
  /** The number of entries that are waiting. */
  entries: number;
  /** The number of changed rows that those entries list. */
  rows: number;
  /** Whether every one of those entries has been assigned its position in the log. */
  hasAllPositions: boolean;
  /** The age of the oldest of those entries, in seconds. */
  seconds: number;
  served: Served;
}

/** Reads every game's backlog, or only that of the game `onlyGameId`. A game that has no cursor gets an empty backlog. */
export function readBacklogs(
  db: Db,
  cursors: (Cursor & { gameId: number })[],
  onlyGameId?: number,
): Promise<Backlog[]> {
  return query<Backlog>(
    db,
    sql`SELECT id AS "gameId", waiting.*,
               EXISTS (SELECT FROM change_log WHERE game_id = id AND (position, token) = (cursor.position, cursor.token)) AS "isFollowable",
               json_build_object(
                 'champions', ARRAY(
                   SELECT json_build_array(m.id, date_part('epoch', promoted_at)) FROM models m
                   WHERE game_id = games.id AND is_champion AND kind = 'SEGMENTATION' ORDER BY m.id
                 ),
                 'scoreSets', ARRAY(SELECT s.id FROM score_sets s WHERE game_id = games.id AND is_current ORDER BY 1)
               ) AS served
        FROM games
        LEFT JOIN json_to_recordset(${JSON.stringify(cursors)}) AS cursor ("gameId" integer, position bigint, token uuid) ON "gameId" = id,
        LATERAL (
          SELECT count(*) AS entries, coalesce(sum(size), 0) AS rows, count(*) = count(position) AS "hasAllPositions",
                 coalesce(date_part('epoch', now() - min(logged_at)), 0) AS seconds
          FROM (
            SELECT position, size, logged_at FROM change_log WHERE game_id = id AND position > cursor.position
            UNION ALL
            SELECT position, size, logged_at FROM change_log WHERE game_id = id AND position IS NULL AND cursor.position IS NOT NULL
          ) entries
        ) waiting
        WHERE ${onlyGameId === undefined ? sql`true` : sql`id = ${onlyGameId}`} ORDER BY id`,
  );
}
