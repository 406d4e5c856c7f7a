import sql, { type Sql } from 'sql-template-tag';
import { firstExpiredActivity } from './expiry/expired-days.js';

/** The rows `a` of the player `s`. */
export const OWN_ACTIVITY = sql`activity a WHERE a.game_id = s.game_id AND a.player_id = s.player_id`;

/** A lateral relation whose `started_at` is the instant when the player `s` started, or first did something that meets a test. */
export function startOf(test: Sql | null = null): Sql {
  const others = sql`(SELECT installed_at FROM players p WHERE p.game_id = s.game_id AND p.player_id = s.player_id),
                     ${firstExpiredActivity(sql`s.game_id`, sql`s.player_id`)}`;
  // The fence keeps Postgres from finding the least time by walking the whole game's index of times.
  return sql`LATERAL (
    SELECT least(min(occurred_at), ${test ? sql`NULL` : others}) AS started_at
    FROM (SELECT occurred_at FROM ${OWN_ACTIVITY} AND ${test ?? sql`true`} OFFSET 0) times
  ) start`;
}
