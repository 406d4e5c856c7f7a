import sql, { type Sql } from 'sql-template-tag';
import type { Game } from '../entities/game.js';
import { localDay, periodFields, type Fields } from './conditions.js';
import { query, type Db } from './database.js';
import { refuseMisspelledFields } from './misspelled-fields.js';

/** The rows that `playerFields` speaks of. A player has no summary until the next refresh. */
export const PLAYERS_WITH_SUMMARIES = sql`players p LEFT JOIN player_summaries s USING (game_id, player_id)`;

/** `ofModels` are `$segment` and any scores, for a caller that has looked up the champions. */
export function playerFields(game: Game, ofModels: Record<string, Sql> = {}): Fields {
  return {
    properties: sql`p.properties`,
    builtIn: {
      $player: sql`p.player_id`,
      $name: sql`p.name`,
      $clan: sql`p.clan_tag`,
      $clanMembership: sql`CASE WHEN p.clan_tag IS NOT NULL THEN 'member' ELSE 'none' END`,
      $activeDays: sql`cardinality(s.active_days)`,
      $installDay: localDay(sql`p.installed_at`, game.timezone),
      $preferredMode: sql`s.preferred_mode`,
      $segment: sql`NULL::text`,
      ...ofModels,
      ...periodFields(sql`s.start_day`),
    },
    clanTag: '$clan',
  };
}

/** Quick when some player has the property, and a scan when none does. */
export async function anyPlayerHas(db: Db, game: Game, property: string): Promise<boolean> {
  const rows = await query(
    db,
    sql`SELECT FROM players WHERE game_id = ${game.id} AND properties ? ${property} LIMIT 1`,
  );
  return rows.length > 0;
}

export function refuseMisspelledPlayerFields(db: Db, game: Game, names: readonly string[]): Promise<void> {
  return refuseMisspelledFields(playerFields(game), names, (name) => anyPlayerHas(db, game, name));
}
