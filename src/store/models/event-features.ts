import sql, { empty, join, raw, type Sql } from 'sql-template-tag';
import { dateOf, dayOf, laterDate } from '../../analytics/calendar.js';
import { eventValueOf } from '../../entities/built-in-fields.js';
import type { Behaviour } from '../../entities/condition.js';
import type { FeatureDefinition, ResolvedFeatures } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import { isWithin } from '../days.js';
import { every } from '../dialect.js';
import { toSafeDouble } from '../numbers.js';
import { behaviourTotal } from '../player-sets/behaviour.js';
import type { PlayerTable } from '../player-sets/player-table.js';
import { activityEntryRows } from '../summaries/activity-source.js';

/* Builds the SQL for features that count or sum the events of the player `p`, whose summary is `s`. */

export type EventFeature = FeatureDefinition & { behaviour: Behaviour };

export function isEventFeature(feature: FeatureDefinition): feature is EventFeature {
  return feature.behaviour !== undefined;
}

/** Whether a feature reads events' properties. Summaries have only the counts of each event name on each day. */
export function needsRawRows({ kind, argument, behaviour }: FeatureDefinition): boolean {
  if (kind === 'PROPERTY') return eventValueOf(argument ?? '') !== null;
  return behaviour?.sumOf != null || Boolean(behaviour?.conditions?.length);
}

/**
 * Builds the join of `counts`: one row, in which the column `c<index>` counts the events of the feature with that index.
 * It has those that don't need raw rows, and reads the summary once for them all.
 */
export function joinEventCounts({ definitions, kinds }: ResolvedFeatures): Sql {
  const counts = definitions.flatMap((feature, index) => {
    if (!isEventFeature(feature) || needsRawRows(feature)) return [];
    const { event } = feature.behaviour;
    const ids = kinds.filter((kind) => kind.event === event).map(({ id }) => id);
    const tests = dayTests(sql`entry.day`, feature.behaviour);
    if (event != null) tests.push(sql`entry.kind = ANY(${ids}::integer[])`);
    return sql`coalesce(sum(entry.actions) FILTER (WHERE ${every(tests)}), 0) AS ${raw(`c${index}`)}`;
  });
  if (counts.length === 0) return empty;
  return sql`CROSS JOIN LATERAL (
    SELECT ${join(counts)} FROM (${activityEntryRows(sql`s.activity || s.open_activity`)}) entry
  ) counts`;
}

/** Builds the value of the feature with this index, in a query that uses `joinEventCounts`. */
export function eventFeatureValue(players: PlayerTable, feature: EventFeature, index: number): Sql {
  const { kind, behaviour } = feature;
  const totalOf = (counted: Behaviour): Sql => behaviourTotal(players, counted);
  const total = needsRawRows(feature) ? totalOf(behaviour) : raw(`counts.c${index}`);
  if (kind === 'FLAG') return sql`(${isWithinBounds(total, behaviour)})::integer`;
  if (kind === 'TOTAL') return toSafeDouble(total);
  const { sumOf, conditions } = behaviour;
  const divisor =
    kind === 'DAILY_RATE'
      ? activeDaysOf(behaviour)
      : totalOf({
          ...behaviour,
          sumOf: null,
          conditions: [...(conditions ?? []), { field: sumOf!, op: 'IS_SET' }],
        });
  return sql`${toSafeDouble(total)} / nullif(${divisor}, 0)`;
}

/** The earliest day whose rows a feature reads, for players who started on `startedFrom` or later. Null for no limit. */
export function earliestDayOf({ behaviour }: FeatureDefinition, startedFrom: string | null): string | null {
  return laterDate(
    behaviour?.during?.from,
    startedFrom && dateOf(dayOf(startedFrom) + (behaviour?.fromDay ?? 0)),
  );
}

/** Builds the test that a feature needs raw rows of a day that has expired. Null if that is so for no player. */
export function needsExpiredRows({ firstKeptDay }: Game, feature: FeatureDefinition): Sql | null {
  if (firstKeptDay === null || !needsRawRows(feature)) return null;
  const { fromDay, during } = feature.behaviour ?? {};
  return sql`greatest(s.start_day + ${fromDay ?? 0}::integer, ${during?.from ?? null}::date) < ${firstKeptDay}::date`;
}

/** Builds the number of days, among those that a behaviour covers, on which the player did anything. */
export function activeDaysOf(behaviour: Behaviour): Sql {
  const tests = dayTests(sql`day`, behaviour);
  if (tests.length === 0) return sql`cardinality(s.active_days)`;
  return sql`(SELECT count(*) FROM unnest(s.active_days) day WHERE ${every(tests)})`;
}

function dayTests(day: Sql, { fromDay, toDay, during }: Behaviour): Sql[] {
  return [
    ...(fromDay == null ? [] : [sql`${day} >= s.start_day + ${fromDay}::integer`]),
    ...(toDay == null ? [] : [sql`${day} <= s.start_day + ${toDay}::integer`]),
    ...(during ? [isWithin(day, during)] : []),
  ];
}

function isWithinBounds(total: Sql, { atLeast, atMost }: Behaviour): Sql {
  return sql`${total} BETWEEN ${atLeast ?? '-infinity'}::numeric AND ${atMost ?? 'infinity'}::numeric`;
}
