import sql, { type Sql } from 'sql-template-tag';

/**
 * Builds the array of the ids of a game's finished imports of rates or spend. Only their rows are in force, so such an import
 * takes effect all at once, and so does its undo.
 */
export function finishedImports(gameId: number, kind: 'rates' | 'spend'): Sql {
  return sql`ARRAY(SELECT id FROM imports WHERE game_id = ${gameId} AND kind = ${kind} AND status = 'FINISHED' ORDER BY id)`;
}
