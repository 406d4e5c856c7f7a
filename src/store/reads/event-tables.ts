import sql, { type Sql } from 'sql-template-tag';
import type { DateRange } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { inRanges, isWithin } from '../days.js';
import { anyOf } from '../dialect.js';
import { eventFields } from '../events/fields.js';
import type { Schema } from './backend.js';
import { ownColumn, type Rows } from './columns.js';
import type { EventSelection } from './selection.js';

/** Returns the tables that hold some events, each aliased as `e` and joined to nothing. */
export function eventTables(
  schema: Schema,
  game: Game,
  { events, playerIds }: Pick<EventSelection, 'events' | 'playerIds'>,
): Rows[] {
  return schema.activity(events ?? null).map((table) => {
    const fields = eventFields(game, schema, table);
    return {
      schema,
      from: () => table.from,
      where: sql`e.game_id = ${game.id} AND ${playerIds ? schema.isAmongPlayers(sql`e.player_id`, playerIds) : sql`true`}`,
      fields,
      own: {
        time: ownColumn(schema, schema.epochMs(sql`e.occurred_at`), 'decimal'),
        day: ownColumn(schema, sql`${fields.builtIn!.$day!.sql} - DATE '1970-01-01'`, 'integer'),
      },
      event: table.event,
      playerId: sql`e.player_id`,
      time: sql`e.occurred_at`,
      isOnDays: (ranges) => isOnDays(schema, game, ranges),
    };
  });
}

/** Tests whether the event or battle aliased as `e` is in any of the date ranges, in the game's time zone. */
export function isOnDays(schema: Schema, { timezone }: Game, ranges: readonly DateRange[]): Sql {
  return schema.precomputed(
    anyOf(ranges.map((range) => isWithin(sql`e.day`, range))),
    inRanges(sql`e.occurred_at`, ranges, timezone),
  );
}
