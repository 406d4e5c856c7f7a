import sql, { type Sql } from 'sql-template-tag';
import { firstExpiredActivity } from './expiry/expired-days.js';

/** A FROM and WHERE clause that selects, as `a`, the events and battles of the player in the outer query's row `s`. */
export const PLAYER_ACTIVITY = sql`activity a WHERE a.game_id = s.game_id AND a.player_id = s.player_id`;

/**
 * Builds a lateral subquery whose `started_at` is the start (install or first activity, whichever is earlier) of the player
 * in the outer query's row `s`.
 */
export function playerStartTime(): Sql {
  const installAndExpiredTimes = sql`(SELECT installed_at FROM players p WHERE p.game_id = s.game_id AND p.player_id = s.player_id),
                     ${firstExpiredActivity(sql`s.game_id`, sql`s.player_id`)}`;
  // `OFFSET 0` is an optimisation fence. Without it, Postgres may find the minimum by walking the whole game's time index.
  return sql`LATERAL (
    SELECT least(min(occurred_at), ${installAndExpiredTimes}) AS started_at
    FROM (SELECT occurred_at FROM ${PLAYER_ACTIVITY} OFFSET 0) times
  ) start`;
}
