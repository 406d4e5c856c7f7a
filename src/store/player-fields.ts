import sql, { type Sql } from 'sql-template-tag';
import type { PlayerField } from '../entities/built-in-fields.js';
import type { Game } from '../entities/game.js';
import { query, type Db } from './database.js';
import { localDay, periodFields } from './days.js';
import type { BuiltInField, Fields } from './fields.js';
import { refuseMisspelledFields } from './misspelled-fields.js';
import { POSTGRES_SCHEMA } from './reads/postgres.js';

/**
 * Builds the fields that a condition can name on a player, as SQL on the row `p` of `players` joined to its summary.
 * `modelFields` supplies `$segment` and any scores, once their models have been looked up. Without it `$segment` is NULL.
 */
export function playerFields(
  game: Game,
  schema = POSTGRES_SCHEMA,
  modelFields: Record<string, BuiltInField> = {},
): Fields {
  const text = (value: Sql): BuiltInField => ({ sql: value, type: 'text' });
  return {
    dialect: schema,
    property: (name) => schema.players().property([name]),
    builtIn: {
      $player: text(schema.playerText(sql`p.player_id`)),
      $name: text(sql`p.name`),
      $clan: text(sql`p.clan_tag`),
      $clanMembership: text(sql`CASE WHEN p.clan_tag IS NOT NULL THEN 'member' ELSE 'none' END`),
      $activeDays: {
        sql: schema.precomputed(sql`active_day_count`, sql`cardinality(active_days)`),
        type: 'integer',
      },
      $installDay: {
        sql: schema.precomputed(sql`install_day`, localDay(sql`p.installed_at`, game.timezone)),
        type: 'date',
      },
      $preferredMode: text(sql`preferred_mode`),
      $segment: text(sql`NULL::text`),
      ...modelFields,
      ...periodFields(sql`start_day`),
    } satisfies Record<PlayerField, BuiltInField>,
    clanTag: '$clan',
  };
}

/** Whether any player of the game has a property. It is quick when one does, and scans all the players when none does. */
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
