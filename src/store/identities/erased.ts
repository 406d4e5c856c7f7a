import sql, { type Sql } from 'sql-template-tag';

/** Builds the SHA-256 of a game's id and a player's id. This hash is all that is kept of an erased player. */
export function idHash(gameId: number, playerId: Sql): Sql {
  return sql`sha256(convert_to(${`${gameId} `}::text || ${playerId}, 'UTF8'))`;
}

/**
 * Builds the test that a player id has been erased. It is a scalar subquery, which unlike a join is an index lookup even when
 * the planner's statistics are behind.
 */
export function isErased(gameId: number, playerId: Sql): Sql {
  return sql`(SELECT true FROM erased_players WHERE game_id = ${gameId} AND id_hash = ${idHash(gameId, playerId)}) IS TRUE`;
}

/**
 * Builds a battle's `teams` JSON without the tags and names of the members whose tag meets `isErasedTag`. Their brawlers stay,
 * so battle statistics don't change.
 */
export function withoutErased(teams: Sql, isErasedTag: (tag: Sql) => Sql): Sql {
  return sql`(
    SELECT jsonb_agg(jsonb_set(team, '{members}', members) ORDER BY side)
    FROM (
      SELECT side, team, jsonb_agg(CASE WHEN ${isErasedTag(sql`(member ->> 'tag')`)} THEN member - 'tag' - 'name' ELSE member END ORDER BY seat) AS members
      FROM jsonb_array_elements(${teams}) WITH ORDINALITY AS sides (team, side),
           jsonb_array_elements(team -> 'members') WITH ORDINALITY AS seats (member, seat)
      GROUP BY side, team
    ) sides
  )`;
}
