import sql, { type Sql } from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { query, type Db } from '../database.js';
import { addendIn } from '../jsonb-values.js';
import { MAX_TOP_VALUES, MAX_SPLIT_VALUES, profileProperties } from './property-profile.js';
import { consecutiveRanges, rowsOfDays, rowsOfPendingChanges } from './stale-days.js';

/*
 * Writes rollups, which are daily totals for each event name. `event_rollups` has a row for all of a name's events on
 * a day (`property` is NULL), and a row for each value of each "split" property, meaning one with few values. A row has
 * a count of `events`, and in `figures` the count, sum, minimum and maximum of each "measure", meaning a property with
 * numbers. The rows of a split property have `figures` only if that property is also "summed". `event_properties`
 * profiles each property, and records whether it is split and summed.
 *
 * Rollups are additive, so one statement adds events to them, whether those are a day's newest events or, once its
 * rollups have been deleted, all of them. That statement also deletes the pending changes (rows of `rollup_changes`)
 * that list events. It does both in one snapshot, so each event is counted once.
 */

/**
 * Summing every measure by every split property is quadratic, so an event name keeps at most this many such pairs a
 * day. Text properties are preferred, and then those with the fewest values.
 */
const MAX_SUMMED_PAIRS = 48;

/** Rebuilds some days' rollups from all their raw rows. The days must be in date order. */
export async function rewriteRollups(db: Db, game: Game, days: string[]): Promise<void> {
  const isOnTheseDays = onDays(game, days);
  await query(
    db,
    sql`WITH deleted AS (DELETE FROM event_rollups WHERE ${isOnTheseDays}) DELETE FROM event_properties WHERE ${isOnTheseDays}`,
  );
  await query(
    db,
    sql`WITH ${addRows(game, days, rowsOfDays(game, consecutiveRanges(days)))} SELECT count(*) FROM taken`,
  );
}

/**
 * Adds the events that some days' pending changes list to those days' rollups. Returns the days that must be rebuilt
 * after all: those where a listed event was not found, and those where a property has now become summed, although it
 * was not for the earlier events.
 */
export async function addToRollups(db: Db, game: Game, days: string[]): Promise<string[]> {
  const unfinished = await query<{ day: string }>(
    db,
    sql`WITH ${addRows(game, days, rowsOfPendingChanges(game, sql`taken`))}
        SELECT day FROM (SELECT day, cardinality(event_ids) AS rows FROM taken UNION ALL SELECT day, -events FROM alike) counts
        GROUP BY day HAVING sum(rows) <> 0
        UNION SELECT day FROM planned WHERE is_summed AND NOT was_summed`,
  );
  return unfinished.map(({ day }) => day);
}

function onDays({ id }: Game, days: string[]): Sql {
  return sql`game_id = ${id} AND day = ANY(${days}::date[])`;
}

/**
 * Builds the CTEs that add `rows` to the rollups of their days and event names. They delete the stored rollups and
 * profiles, plan which properties are split and summed, and insert the old and the new totals added together.
 */
function addRows(game: Game, days: string[], rows: Sql): Sql {
  const isTouched = sql`${onDays(game, days)} AND (day, name) IN (SELECT day, name FROM totals)`;
  return sql`
    taken AS (DELETE FROM rollup_changes WHERE ${onDays(game, days)} AND event_ids IS NOT NULL RETURNING *),
    ${profileProperties(rows)},
    totals AS MATERIALIZED (SELECT day, name, sum(events) AS events FROM alike GROUP BY 1, 2),
    old_properties AS (DELETE FROM event_properties WHERE ${isTouched} RETURNING *),
    old_rollups AS (DELETE FROM event_rollups WHERE ${isTouched} RETURNING *),
    planned AS MATERIALIZED (
      SELECT *, is_split AND ${MAX_SUMMED_PAIRS} >= count(*) FILTER (WHERE is_measure) OVER (PARTITION BY day, name)
                  * row_number() OVER (PARTITION BY day, name ORDER BY NOT is_split, NOT types ? 'string', jsonb_array_length(top_values), property) AS is_summed
      FROM (${MERGED_PROPERTIES}) merged
    ),
    described AS (
      INSERT INTO event_properties (game_id, day, name, property, types, top_values, is_split, is_summed)
      SELECT ${game.id}, day, name, property, types, top_values, is_split, is_summed FROM planned
    ),
    plans AS MATERIALIZED (
      SELECT row_number() OVER () AS plan, day, name, array_agg(property) FILTER (WHERE is_split) AS splits, array_agg(property) FILTER (WHERE is_summed) AS summed,
             array_agg(property) FILTER (WHERE is_measure) AS measures, array_agg(property) FILTER (WHERE is_split AND is_new) AS new_splits
      FROM planned GROUP BY day, name
    ),
    written AS (
      INSERT INTO event_rollups (game_id, day, name, property, value, events, figures)
      SELECT ${game.id}, day, name, property, value, sum(events), jsonb_object_agg(measure, figures) FILTER (WHERE measure IS NOT NULL)
      FROM (
        SELECT day, name, property, value, measure, sum(events) FILTER (WHERE measure IS NULL) AS events,
               jsonb_build_array(sum(events), sum(total), min(low), max(high)) AS figures
        FROM (${NEW_PARTS} UNION ALL ${OLD_PARTS}) parts GROUP BY 1, 2, 3, 4, 5
      ) summed
      GROUP BY day, name, property, value ORDER BY property, name, day
    )`;
}

/**
 * Merges the property profile of the new rows with the stored one. A property with many values keeps only its most
 * common ones, so a value that was not among them before is counted only from now on.
 */
const MERGED_PROPERTIES = sql`
  SELECT day, name, property, old.types IS NULL AS is_new, coalesce(old.is_summed, true) AS was_summed,
         coalesce(old.is_split, true) AND coalesce(new.is_split, true) AND merged.values <= ${MAX_SPLIT_VALUES} AS is_split,
         new.number_count IS NOT NULL OR coalesce(old_total.figures ? property, false) AS is_measure,
         (
           SELECT jsonb_object_agg(key, events) FROM (
             SELECT key, sum(value::bigint) AS events FROM LATERAL unnest(ARRAY[old.types, new.types]) counts, LATERAL jsonb_each(counts) GROUP BY 1
           ) by_type
         ) AS types,
         merged.top_values
  FROM profiled new FULL JOIN old_properties old USING (day, name, property)
  LEFT JOIN (SELECT day, name, figures FROM old_rollups WHERE property IS NULL) old_total USING (day, name),
  LATERAL (
    SELECT count(*) AS values,
           coalesce(jsonb_agg(jsonb_build_array(value, events)) FILTER (WHERE values <= ${MAX_SPLIT_VALUES} OR rank <= ${MAX_TOP_VALUES}), '[]') AS top_values
    FROM (
      SELECT pair -> 0 AS value, sum((pair -> 1)::bigint) AS events, count(*) OVER () AS values,
             row_number() OVER (ORDER BY sum((pair -> 1)::bigint) DESC) AS rank
      FROM LATERAL jsonb_array_elements(coalesce(old.top_values, '[]') || coalesce(new.top_values, '[]')) pair GROUP BY 1
    ) ranked
  ) merged`;

/**
 * Aggregates each measure of the new rows by each value of each summed property. This takes most of a roll-up's time,
 * so `OFFSET 0` fences make Postgres compute each value only once, and the group keys are quick to hash.
 */
const SPLIT_SUMS = sql`
  SELECT plan, property, value, measure, sum(events) AS events, sum(total) AS total, min(addend) AS low, max(addend) AS high
  FROM (
    SELECT plan, unnest(summed) AS property, unnest(split_values) AS value, measure, events, addend * events AS total, addend
    FROM (
      SELECT plan, summed, split_values, measure, events, ${addendIn(sql`properties -> measure`)} AS addend
      FROM (
        SELECT plan, summed, measures, properties, events,
               ARRAY(SELECT (properties -> unnest(summed))::text) COLLATE "C" AS split_values
        FROM alike JOIN plans USING (day, name) WHERE summed IS NOT NULL OFFSET 0
      ) keyed, unnest(measures) measure OFFSET 0
    ) measured
    WHERE addend IS NOT NULL
  ) pairs
  GROUP BY 1, 2, 3, 4`;

/**
 * Selects the new rows' contributions to each rollup. A row without a `measure` counts events. A row with one gives the
 * count, sum, minimum and maximum of that property's numbers, which a rollup keeps in `figures`.
 */
const NEW_PARTS = sql`
  SELECT day, name, NULL AS property, NULL::jsonb AS value, NULL AS measure, events, NULL::numeric AS total, NULL::numeric AS low, NULL::numeric AS high
  FROM totals
  UNION ALL
  SELECT day, name, NULL, NULL, property, number_count, total, low, high FROM profiled WHERE number_count > 0
  UNION ALL
  SELECT day, name, property, value, NULL, events, NULL, NULL, NULL
  FROM value_counts JOIN plans USING (day, name) WHERE property = ANY(splits)
  UNION ALL
  SELECT day, name, property, NULL, NULL, events - coalesce(with_value, 0), NULL, NULL, NULL
  FROM planned JOIN totals USING (day, name)
  LEFT JOIN (SELECT day, name, property, sum(events) AS with_value FROM value_counts GROUP BY 1, 2, 3) counted USING (day, name, property)
  WHERE is_split AND events > coalesce(with_value, 0)
  UNION ALL
  SELECT day, name, property, nullif(value::jsonb, 'null'), measure, events, total, low, high FROM (${SPLIT_SUMS}) sums JOIN plans USING (plan)`;

/**
 * Selects the stored rollups' contributions, in the same form as `NEW_PARTS`, for the properties that are still split
 * or summed. For a property that is new, all the earlier events count as having no value.
 */
const OLD_PARTS = sql`
  SELECT day, name, split, value, part.*
  FROM old_rollups LEFT JOIN plans USING (day, name),
       LATERAL unnest(CASE WHEN property IS NULL THEN array_append(new_splits, NULL) ELSE ARRAY[property] END) split,
       LATERAL (
         SELECT NULL, events, NULL, NULL, NULL
         UNION ALL
         SELECT key, (sums -> 0)::numeric, (sums -> 1)::numeric, (sums -> 2)::numeric, (sums -> 3)::numeric
         FROM LATERAL jsonb_each(figures) measures (key, sums) WHERE split IS NULL OR split = ANY(summed)
       ) part
  WHERE split IS NULL OR split = ANY(splits)`;
