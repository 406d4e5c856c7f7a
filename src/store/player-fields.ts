import sql, { type Sql } from 'sql-template-tag';
import type { Game } from '../entities/game.js';
import { fieldValue, localDay, periodFields, type Fields } from './conditions.js';

/** The rows that `playerFields` speaks of. A player has no summary until the next refresh. */
export const PLAYERS_WITH_SUMMARIES = sql`players p LEFT JOIN player_summaries s USING (game_id, player_id)`;

export function playerFields(game: Game): Fields {
  return {
    properties: sql`p.properties`,
    builtIn: {
      $player: sql`p.player_id`,
      $name: sql`p.name`,
      $clan: sql`p.clan_tag`,
      $installDay: localDay(sql`p.installed_at`, game.timezone),
      $preferredMode: sql`s.preferred_mode`,
      ...periodFields(sql`s.start_day`),
    },
  };
}

/** A field as the key of a group. */
export function playerFieldText(game: Game, name: string): Sql {
  return sql`${fieldValue(playerFields(game), name)} #>> '{}'`;
}
