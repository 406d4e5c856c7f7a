import sql, { type Sql } from 'sql-template-tag';

/** All that is kept of an erased id. */
export function idHash(gameId: number, playerId: Sql): Sql {
  return sql`sha256(convert_to(${`${gameId} `}::text || ${playerId}, 'UTF8'))`;
}

/** A scalar subquery, unlike a join, is an index lookup even when the planner's statistics are behind. */
export function isErased(gameId: number, playerId: Sql): Sql {
  return sql`(SELECT true FROM erased_players WHERE game_id = ${gameId} AND id_hash = ${idHash(gameId, playerId)}) IS TRUE`;
}

/** A battle's teams without the tags and names of erased players. Their brawlers stay, and so do the statistics. */
export function withoutErased(teams: Sql, isGone: (tag: Sql) => Sql): Sql {
  return sql`(
    SELECT jsonb_agg(jsonb_set(team, '{members}', members) ORDER BY side)
    FROM (
      SELECT side, team, jsonb_agg(CASE WHEN ${isGone(sql`(member ->> 'tag')`)} THEN member - 'tag' - 'name' ELSE member END ORDER BY seat) AS members
      FROM jsonb_array_elements(${teams}) WITH ORDINALITY AS sides (team, side),
           jsonb_array_elements(team -> 'members') WITH ORDINALITY AS seats (member, seat)
      GROUP BY side, team
    ) sides
  )`;
}
