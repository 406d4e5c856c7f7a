import sql, { raw } from 'sql-template-tag';
import type { Game } from '../entities/game.js';
import { query, type Db } from './database.js';
import { typesOfProperty } from './events/catalogue.js';
import { staleRanges } from './events/stale-days.js';

const SAMPLED_ROWS = 1000;

/** Whether a game's events, players or clans have a property, and only as text. Players and clans are only sampled. */
export async function isStoredAsText(db: Db, game: Game, table: string, property: string): Promise<boolean> {
  if (table === 'events') {
    const types = await typesOfProperty(db, game, null, property, await staleRanges(db, game.id, null));
    return types.length > 0 && types.every((type) => type === 'string' || type === 'numeral');
  }
  const types = await query<{ type: string }>(
    db,
    sql`SELECT DISTINCT jsonb_typeof(properties -> ${property}::text) AS type
        FROM (SELECT properties FROM ${raw(table)} WHERE game_id = ${game.id} AND properties ? ${property} LIMIT ${SAMPLED_ROWS}) sample`,
  );
  return types.length === 1 && types[0]!.type === 'string';
}
