import sql, { type Sql } from 'sql-template-tag';
import { isErased } from '../identities/erased.js';

/**
 * Matches an id as a spreadsheet may save it: `1,066`, `1066.00`, or `="1067"` to keep it from being a number. The pattern
 * is used in both JavaScript and Postgres.
 */
export const FORMATTED_ID = '^(?:=".+"|[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:[.]0+)?|[0-9]+[.]00+)$';

/**
 * Builds the SELECT, for `Staging.revise`, of the staged player ids with a spreadsheet's formatting removed. An id is left as
 * it is if the game has, or has erased, a player with exactly that id.
 */
export function unformattedIds(incoming: Sql, gameId: number | null): Sql {
  return sql`
    WITH formatted AS MATERIALIZED (SELECT position, player_id FROM ${incoming} incoming WHERE player_id ~ ${FORMATTED_ID}),
    known AS MATERIALIZED (
      SELECT player_id FROM players WHERE game_id = ${gameId} AND player_id IN (SELECT player_id FROM formatted)
    )
    SELECT position, coalesce(substring(player_id FROM '^="(.+)"$'), replace(split_part(player_id, '.', 1), ',', ''))
    FROM formatted
    WHERE NOT EXISTS (SELECT FROM known WHERE known.player_id = formatted.player_id) AND NOT ${isErased(gameId ?? 0, sql`formatted.player_id`)}`;
}
