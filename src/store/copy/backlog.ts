import sql from 'sql-template-tag';
import type { Cursor } from '../change-log.js';
import { query, type Db } from '../database.js';

/** The models whose labels and scores are served. The copy holds no others. */
export interface Served {
  /** Segmentations, each with the time of its promotion: one that comes back has been labelled again meanwhile. */
  champions: [modelId: number, promotedAt: number][];
  scoreSets: number[];
}

/** What Postgres has that a game's copy has yet to apply. */
export interface Backlog {
  gameId: number;
  slug: string;
  /** False if the copy is of another database or history, or has fallen behind the start of the log. */
  isFollowable: boolean;
  entries: number;
  rows: number;
  isSealed: boolean;
  /** The age of the oldest of those entries. */
  seconds: number;
  served: Served;
}

/** The backlog of one game, or of all. A game without a cursor has none. */
export function readBacklogs(
  db: Db,
  cursors: (Cursor & { gameId: number })[],
  only?: number,
): Promise<Backlog[]> {
  return query<Backlog>(
    db,
    sql`SELECT id AS "gameId", slug, waiting.*,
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
          SELECT count(*) AS entries, coalesce(sum(size), 0) AS rows, count(*) = count(position) AS "isSealed",
                 coalesce(date_part('epoch', now() - min(logged_at)), 0) AS seconds
          FROM (
            SELECT position, size, logged_at FROM change_log WHERE game_id = id AND position > cursor.position
            UNION ALL
            SELECT position, size, logged_at FROM change_log WHERE game_id = id AND position IS NULL AND cursor.position IS NOT NULL
          ) entries
        ) waiting
        WHERE ${only === undefined ? sql`true` : sql`id = ${only}`} ORDER BY id`,
  );
}
