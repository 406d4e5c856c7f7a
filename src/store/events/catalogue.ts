import sql, { empty, join, type Sql } from 'sql-template-tag';
import type { DateRange } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import type { Json } from '../../entities/json.js';
import { query, type Db } from '../database.js';
import { inRanges, isWithin } from '../days.js';
import { eventSpellings } from '../fields.js';
import { refuseMisspelledFields } from '../misspelled-fields.js';
import { offsetPager, type Page, type PageRequest } from '../paging.js';
import type { Cell } from '../reads/backend.js';
import type { Reads } from '../reads/reads.js';
import { summarisedEventNames } from '../summaries/event-names.js';
import { eventFields, isNamed } from './fields.js';
import { MAX_PROPERTY_LENGTH, profileProperties, valueType, type ValueType } from './property-profile.js';
import {
  coveringRanges,
  isOutside,
  rowsOfDays,
  rowsOfPendingChanges,
  staleRanges,
  type StaleDays,
} from './stale-days.js';

/*
 * The event catalogue: which events and properties a game has logged. It is read from rollups (daily totals), and from
 * raw rows for the days whose rollups are stale.
 */

export const MAX_LISTED_PROPERTIES = 500;
/** How many of a property's most common values the catalogue lists. */
export const COMMON_VALUES = 10;

/** The date range to describe, and the days in it whose rollups are stale. */
export interface CatalogueDays extends StaleDays {
  during: DateRange | null | undefined;
}

export interface CataloguedEvent {
  name: string;
  count: number;
  firstDay: string;
  lastDay: string;
}

export interface CataloguedProperty {
  event: string;
  name: string;
  /** The number of properties that the event has in all, including any beyond `MAX_LISTED_PROPERTIES`. */
  propertyCount: number;
  /** The number of events that have the property. */
  count: number;
  types: ValueType[];
  commonValues: { value: Json; count: number }[];
  /** False if on some day the property had too many values, or too long a value, for all of them to be counted. */
  valuesAreExact: boolean;
}

/**
 * Divides the days between rollups and raw rows. `hasRollup` tests whether a `day` is in range and has usable rollups,
 * and `rawRows` is a subquery of the events that those rollups don't include.
 */
function sourcesOf(game: Game, { during, whole, added }: CatalogueDays): { hasRollup: Sql; rawRows: Sql } {
  const unusable = coveringRanges(whole);
  const hasRollup = sql`${isWithin(sql`day`, during)} AND ${isOutside(sql`day`, unusable)}`;
  const pendingChanges = sql`rollup_changes WHERE game_id = ${game.id} AND day = ANY(${added}::date[]) AND ${hasRollup}`;
  return {
    hasRollup,
    rawRows: sql`(${rowsOfDays(game, unusable)} ${added.length > 0 ? sql`UNION ALL ${rowsOfPendingChanges(game, pendingChanges)}` : empty}) others`,
  };
}

/** Returns a page of the game's event names, most frequent first, each with its count and its first and last day. */
export async function pageCatalogue(
  db: Db,
  game: Game,
  days: CatalogueDays,
  request: PageRequest,
): Promise<Page<CataloguedEvent>> {
  const paging = offsetPager(request);
  const { hasRollup, rawRows } = sourcesOf(game, days);
  const rows = await query<CataloguedEvent>(
    db,
    sql`SELECT name, sum(events)::bigint AS count, min(day) AS "firstDay", max(day) AS "lastDay"
        FROM (
          SELECT name, day, events FROM event_rollups
          WHERE game_id = ${game.id} AND property IS NULL AND ${hasRollup}
          UNION ALL
          SELECT name, day, count(*) FROM ${rawRows} GROUP BY 1, 2
        ) days
        GROUP BY name ORDER BY count DESC, name ${paging.limit}`,
  );
  return paging.toPage(rows);
}

/** Describes the properties of the given events, with the most common properties first. */
export function catalogueProperties(
  db: Db,
  game: Game,
  days: CatalogueDays,
  events: string[],
): Promise<CataloguedProperty[]> {
  const { hasRollup, rawRows } = sourcesOf(game, days);
  return query<CataloguedProperty>(
    db,
    sql`WITH ${profileProperties(sql`SELECT * FROM ${rawRows} WHERE ${isNamed(sql`name`, events)}`)},
        days AS (
          SELECT name, property, types, top_values, is_split FROM event_properties
          WHERE game_id = ${game.id} AND name = ANY(${events}) AND ${hasRollup}
          UNION ALL
          SELECT name, property, types, top_values, is_split FROM profiled
        ),
        properties AS (
          SELECT name, property, sum(events)::bigint AS count, json_agg(type ORDER BY events DESC, type) AS types, bool_and(is_split) AS is_split,
                 count(*) OVER (PARTITION BY name) AS "propertyCount",
                 row_number() OVER (PARTITION BY name ORDER BY sum(events) DESC, property) AS rank
          FROM (
            SELECT name, property, key AS type, sum(value::bigint) AS events, bool_and(is_split) AS is_split
            FROM days, jsonb_each(types) GROUP BY 1, 2, 3
          ) typed
          GROUP BY 1, 2
        ),
        common_values AS (
          SELECT name, property, json_agg(json_build_object('value', value, 'count', events) ORDER BY rank) AS values
          FROM (
            SELECT name, property, pair -> 0 AS value, sum((pair -> 1)::bigint) AS events,
                   row_number() OVER (PARTITION BY name, property ORDER BY sum((pair -> 1)::bigint) DESC, (pair -> 0)::text COLLATE "C") AS rank
            FROM days, jsonb_array_elements(top_values) pair GROUP BY 1, 2, pair -> 0
          ) ranked
          WHERE rank <= ${COMMON_VALUES} GROUP BY 1, 2
        )
        SELECT name AS event, property AS name, "propertyCount", count, types, coalesce(values, '[]') AS "commonValues", is_split AS "valuesAreExact"
        FROM properties LEFT JOIN common_values USING (name, property)
        WHERE rank <= ${MAX_LISTED_PROPERTIES} ORDER BY rank`,
  );
}

/**
 * Returns the types that a property has among the given events (null for all), or an empty list if none has it. If the
 * rollups don't know the property, it samples the raw rows that they can't cover, such as those of the `stale` days.
 */
export async function typesOfProperty(
  db: Db,
  game: Game,
  events: readonly string[] | null,
  property: string,
  stale: DateRange[],
): Promise<ValueType[]> {
  const spellings = eventSpellings(property);
  const isSelectedEvent = sql`game_id = ${game.id} AND ${isNamed(sql`name`, events)}`;
  const select = async (types: Sql): Promise<ValueType[]> =>
    (await query<{ type: ValueType }>(db, sql`SELECT DISTINCT ${types} ORDER BY type`)).map(
      ({ type }) => type,
    );
  const rolledUpTypes = await select(
    sql`type FROM event_properties, jsonb_object_keys(types) type WHERE ${isSelectedEvent} AND property = ANY(${spellings})`,
  );
  if (rolledUpTypes.length > 0) return rolledUpTypes;

  const rangesToSample = property.length > MAX_PROPERTY_LENGTH ? [{}] : stale;
  const value = sql`coalesce(${join(spellings.map((name) => sql`properties -> ${name}::text`))})`;
  return select(sql`${valueType(sql`value`)} AS type FROM (
    SELECT ${value} AS value FROM activity
    WHERE ${isSelectedEvent} AND ${inRanges(sql`occurred_at`, rangesToSample, game.timezone)} AND ${value} <> 'null' LIMIT 1000
  ) sample`);
}

/** Throws an `InputError` for a name that looks like a typo of a built-in field, unless some event has such a property. */
export function refuseMisspelledEventFields(db: Db, game: Game, names: readonly string[]): Promise<void> {
  return refuseMisspelledFields(
    eventFields(game),
    names,
    async (name) =>
      (await typesOfProperty(db, game, null, name, await staleRanges(db, game.id, null))).length > 0,
  );
}

/** Whether a property has more than one distinct value among the given events. The `stale` days are read from raw rows. */
export async function hasSeveralValues(
  reads: Reads,
  events: readonly string[] | null,
  property: string,
  stale: DateRange[],
): Promise<boolean> {
  const rolledUp = await query<{ value: string }>(
    reads.db,
    sql`SELECT DISTINCT pair ->> 0 AS value FROM event_properties, jsonb_array_elements(top_values) pair
        WHERE game_id = ${reads.game.id} AND ${isNamed(sql`name`, events)} AND property = ${property} LIMIT 2`,
  );
  const values = new Set<Cell | undefined>(rolledUp.map(({ value }) => value));
  if (values.size < 2 && stale.length > 0) {
    const column = { text: property };
    const selection = { rows: 'events', events, days: stale, has: { column } } as const;
    await reads.aggregate(
      { selection, keys: [column], measures: [], slice: { offset: 0, limit: 2 } },
      ({ key }) => values.add(key[0]),
    );
  }
  return values.size > 1;
}

/** Returns a sample of the events' property names, which is enough to suggest a correction for a typo. */
export async function samplePropertyNames(
  db: Db,
  game: Game,
  events: readonly string[] | null,
): Promise<string[]> {
  const isSelectedEvent = sql`game_id = ${game.id} AND ${isNamed(sql`name`, events)}`;
  const rows = await query<{ property: string }>(
    db,
    sql`(SELECT DISTINCT property FROM event_properties WHERE ${isSelectedEvent} LIMIT 5000)
        UNION SELECT jsonb_object_keys(properties) FROM (SELECT properties FROM activity WHERE ${isSelectedEvent} ORDER BY occurred_at DESC LIMIT 2000) newest`,
  );
  return rows.map((row) => row.property);
}

/** Returns those of `names` that no event has. Raw rows are searched only for names that the refresh job has not seen. */
export async function unknownEvents(db: Db, game: Game, names: readonly string[]): Promise<string[]> {
  const summarised = await summarisedEventNames(db, game.id);
  const unknown: string[] = [];
  for (const name of new Set(names)) {
    if (summarised.includes(name)) continue;
    const statement = sql`SELECT 1 FROM activity WHERE game_id = ${game.id} AND name = ${name} ORDER BY occurred_at LIMIT 1`;
    if ((await query(db, statement)).length === 0) unknown.push(name);
  }
  return unknown;
}

/** Returns the event names that the refresh job has seen and those of the newest events, to suggest a correction for a typo. */
export async function eventNames(db: Db, game: Game): Promise<string[]> {
  const newest = await query<{ name: string }>(
    db,
    sql`SELECT name FROM activity WHERE game_id = ${game.id} ORDER BY occurred_at DESC LIMIT 2000`,
  );
  return [...new Set([...(await summarisedEventNames(db, game.id)), ...newest.map((row) => row.name)])];
}
