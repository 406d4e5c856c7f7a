import sql, { type Sql } from 'sql-template-tag';
import type { EventField } from '../../entities/built-in-fields.js';
import type { Game } from '../../entities/game.js';
import { localDay, periodFields } from '../days.js';
import { POSTGRES } from '../dialect.js';
import { eventSpellings, type BuiltInField, type Fields } from '../fields.js';
import { EVENTS, POSTGRES_SCHEMA } from '../reads/postgres.js';

/** Returns the fields that conditions and groupings can name on an event, which must be aliased as `e`. */
export function eventFields(game: Game, schema = POSTGRES_SCHEMA, table = EVENTS): Fields {
  return {
    dialect: schema,
    property: (name) => table.property(eventSpellings(name)),
    builtIn: {
      $event: { sql: sql`e.name`, type: 'text' },
      $player: { sql: schema.playerText(sql`e.player_id`), type: 'text' },
      ...periodFields(schema.precomputed(sql`e.day`, localDay(sql`e.occurred_at`, game.timezone))),
    } satisfies Record<EventField, BuiltInField>,
  };
}

/** Tests whether the column `name` is one of some event names. Null allows any name. */
export function isNamed(name: Sql, events: readonly string[] | null): Sql {
  return events ? POSTGRES.isIn(name, events) : sql`true`;
}
