import sql, { empty, raw, type Sql } from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { elapsedMs } from '../days.js';
import type { TypedSql } from '../dialect.js';
import { columnValue, type FieldValue } from '../fields.js';
import type { SegmentationWithSegments } from '../models/segments.js';
import { playerKey } from '../player-sets/breakdown.js';
import { isInSet } from '../player-sets/player-set.js';
import { PlayerTable } from '../player-sets/player-table.js';
import type { Schema } from './backend.js';
import { ownColumn, selectFrom, type Rows } from './columns.js';
import { eventTables } from './event-tables.js';
import type { EventSelection, Filter } from './selection.js';

/** Compiles a selection of events to the tables that hold them, each with the joins that the selection needs. */
export function eventRows(schema: Schema, game: Game, selection: EventSelection): Rows[] {
  const { players, playerIds, breakdown, marked, segmented } = selection;
  const [segment, series] = [
    segmentJoin(schema, 'label', segmented),
    segmentJoin(schema, 'series', breakdown?.segmented),
  ];
  const playerTable = new PlayerTable(schema, game, playerIds);
  const key = breakdown && !breakdown.segmented ? playerKey(playerTable, breakdown) : null;
  const narrowing = entrantsOf(selection);
  const entrants = narrowing ? joinEntrants(schema, game, selection, narrowing) : empty;
  // A join to entrants has already applied the player filter.
  const test = players && !narrowing ? isInSet(playerTable, players) : null;
  const mark = marked ? isInSet(playerTable, marked) : sql`false`;
  let needsPlayers = (test ?? key) !== null;
  const ofPlayer = (column: Sql) => (): FieldValue => {
    needsPlayers = true;
    return columnValue(schema, { sql: column, type: 'integer' });
  };

  return eventTables(schema, game, selection).map((table) => ({
    ...table,
    from: () =>
      sql`${table.from()} ${entrants} ${needsPlayers ? joinPlayers(playerTable, test, key, mark) : empty} ${segment.join} ${series.join}`,
    fields: {
      ...table.fields,
      builtIn: { ...table.fields.builtIn, $segment: { sql: segment.key, type: 'text' } },
    },
    own: {
      ...table.own,
      series: key ? ownColumn(schema, sql`who.key`, key.type) : ownColumn(schema, series.key, 'text'),
      ordinal: ofPlayer(sql`who.ordinal`),
      isMarked: ofPlayer(sql`who.is_marked`),
    },
  }));
}

/**
 * Joins each event to its player as `who`, keeping the players who pass `test`. It selects their breakdown `key`, and
 * whether they pass `mark`.
 */
function joinPlayers(players: PlayerTable, test: Sql | null, key: TypedSql | null, mark: Sql): Sql {
  return sql`JOIN (
    SELECT p.player_id, ordinal, ${key?.sql ?? sql`NULL::text`} AS key, CASE WHEN ${mark} THEN 1 END AS is_marked
    FROM ${players.from()} WHERE ${players.where} AND ${test ?? sql`true`}
  ) who ON who.player_id = e.player_id`;
}

/**
 * Builds the join for `after` or `around`. It keeps only the players with an event that passes `entry`, and those of their
 * events that pass `test`, which may use the times `first_at` and `last_at` of such events.
 */
function joinEntrants(
  schema: Schema,
  game: Game,
  { players, playerIds, segmented }: EventSelection,
  { entry, test }: { entry: Filter; test: Sql },
): Sql {
  const entries = selectFrom(
    eventRows(schema, game, { rows: 'events', ...entry, players, playerIds, segmented }),
    entry,
    () => [sql`e.player_id`, sql`e.occurred_at`],
  );
  return sql`JOIN (
    SELECT player_id, min(occurred_at) AS first_at, max(occurred_at) AS last_at FROM (${entries}) entries GROUP BY player_id
  ) entrant ON entrant.player_id = e.player_id AND ${test}`;
}

/** Returns what `joinEntrants` needs for a selection's `after` or `around`, or null if it has neither. */
function entrantsOf({ after, around }: EventSelection): { entry: Filter; test: Sql } | null {
  if (after)
    return {
      entry: after.entry,
      test: sql`e.occurred_at BETWEEN first_at AND last_at + ${elapsedMs(after.windowMs)}`,
    };
  if (!around) return null;
  return {
    entry: around.anchor,
    test: around.keep === 'from' ? sql`e.occurred_at >= first_at` : sql`e.occurred_at <= first_at`,
  };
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
