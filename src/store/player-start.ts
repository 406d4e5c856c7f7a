import sql, { type Sql } from 'sql-template-tag';
import { firstExpiredActivity } from './expiry/expired-days.js';

/** A FROM and WHERE clause that selects, as `a`, the events and battles of the player in the outer query's row `s`. */
export const OWN_ACTIVITY = sql`activity a WHERE a.game_id = s.game_id AND a.player_id = s.player_id`;

/**
 * Builds a lateral subquery whose `started_at` is the start (install or first activity, whichever is earlier) of the player
 * in the outer query's row `s`. With `test`, it is instead the time of their first activity that meets the test.
 */
export function startOf(test: Sql | null = null): Sql {
  const others = sql`(SELECT installed_at FROM players p WHERE p.game_id = s.game_id AND p.player_id = s.player_id),
                     ${firstExpiredActivity(sql`s.game_id`, sql`s.player_id`)}`;
  // `OFFSET 0` is an optimisation fence. Without it, Postgres may find the minimum by walking the whole game's time index.
  return sql`LATERAL (
    SELECT least(min(occurred_at), ${test ? sql`NULL` : others}) AS started_at
    FROM (SELECT occurred_at FROM ${OWN_ACTIVITY} AND ${test ?? sql`true`} OFFSET 0) times
  ) start`;
}
