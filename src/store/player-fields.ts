import sql, { type Sql } from 'sql-template-tag';
import type { Game } from '../entities/game.js';
import { localDay, periodFields, type Fields } from './conditions.js';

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
