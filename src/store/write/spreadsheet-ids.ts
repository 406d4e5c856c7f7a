import sql, { type Sql } from 'sql-template-tag';
import { isErased } from '../identities/erased.js';

/** An id as a spreadsheet may save it: `1,066`, `1066.00`, or `="1067"` to keep it from being a number. Both JavaScript and Postgres read it. */
export const FORMATTED_ID = '^(?:=".+"|[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:[.]0+)?|[0-9]+[.]00+)$';

/** For `Staging.revise`: players' ids without a spreadsheet's formatting, but for those that the game knows as they are written. */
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
