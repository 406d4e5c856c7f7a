import sql, { empty, raw, type Sql } from 'sql-template-tag';
import type { DateRange } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { elapsedMs, inRanges, isWithin } from '../days.js';
import { anyOf, type TypedSql } from '../dialect.js';
import { eventFields } from '../events/fields.js';
import type { SegmentationWithSegments } from '../models/segments.js';
import { isInSet, playerKey } from '../player-filter.js';
import type { Schema } from './backend.js';
import { ownColumn, selectFrom, type Rows } from './columns.js';
import type { EventSelection } from './selection.js';

/** Compiles a selection of events to the tables that hold them, each with the joins that the selection needs. */
export function eventRows(schema: Schema, game: Game, selection: EventSelection): Rows[] {
  const { players, playerIds, breakdown, segmented, after } = selection;
  const [segment, series] = [
    segmentJoin(schema, 'label', segmented),
    segmentJoin(schema, 'series', breakdown?.segmented),
  ];
  const key = breakdown && !breakdown.segmented ? playerKey(schema, game, breakdown) : null;
  // With `after`, the join to entrants has already applied the player filter.
  const test = players && !after ? isInSet(schema, game, players) : null;
  const joins = sql`
    ${after ? joinEntrants(schema, game, selection, after) : empty}
    ${(test ?? key) ? joinPlayers(schema, game, test, key) : empty} ${segment.join} ${series.join}`;

  return schema.activity(selection.events ?? null).map((table) => {
    const fields = eventFields(game, schema, table);
    return {
      schema,
      from: () => sql`${table.from} ${joins}`,
      where: sql`e.game_id = ${game.id} AND ${playerIds ? schema.isAmongPlayers(sql`e.player_id`, playerIds) : sql`true`}`,
      fields: { ...fields, builtIn: { ...fields.builtIn, $segment: { sql: segment.key, type: 'text' } } },
      own: {
        time: ownColumn(schema, schema.epochMs(sql`e.occurred_at`), 'decimal'),
        series: key ? ownColumn(schema, sql`who.key`, key.type) : ownColumn(schema, series.key, 'text'),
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

/** Joins each event to its player as `who`, keeping the players who pass `test` and selecting their breakdown `key`. */
function joinPlayers(schema: Schema, game: Game, test: Sql | null, key: TypedSql | null): Sql {
  return sql`JOIN (
    SELECT p.player_id, ${key?.sql ?? sql`NULL::text`} AS key FROM ${schema.players().from}
    WHERE p.game_id = ${game.id} AND ${test ?? sql`true`}
  ) who ON who.player_id = e.player_id`;
}

/**
 * Builds a join that keeps only the events of entrants (players with an event that passes `entry`), from their first
 * such event until `windowMs` after their last.
 */
function joinEntrants(
  schema: Schema,
  game: Game,
  { players, segmented }: EventSelection,
  { entry, windowMs }: NonNullable<EventSelection['after']>,
): Sql {
  const entries = selectFrom(
    eventRows(schema, game, { rows: 'events', ...entry, players, segmented }),
    entry,
    () => [sql`e.player_id`, sql`e.occurred_at`],
  );
  return sql`JOIN (
    SELECT player_id, min(occurred_at) AS opens, max(occurred_at) + ${elapsedMs(windowMs)} AS closes
    FROM (${entries}) entries GROUP BY player_id
  ) entrant ON entrant.player_id = e.player_id AND e.occurred_at BETWEEN entrant.opens AND entrant.closes`;
}

/**
 * Returns a join to each player's label in a segmentation, and the expression for their segment's key. It is a join
 * because a subquery would look the label up again for each of a player's events.
 */
function segmentJoin(
  schema: Schema,
  alias: string,
  segmented: SegmentationWithSegments | null | undefined,
): { join: Sql; key: Sql } {
  if (!segmented) return { join: empty, key: sql`NULL::text` };
  schema.requireModels([segmented.model.id], []);
  const label = raw(alias);
  return {
    join: sql`LEFT JOIN segment_labels ${label}
                ON ${label}.game_id = e.game_id AND ${label}.player_id = e.player_id AND ${label}.model_id = ${segmented.model.id}`,
    key: sql`(${segmented.segments.map(({ key }) => key)}::text[])[${label}.cluster + 1]`,
  };
}
