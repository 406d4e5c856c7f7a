import sql, { raw, type Sql } from 'sql-template-tag';
import { MS_PER_DAY } from '../../analytics/calendar.js';
import type { EventTotal, ExperimentMetric } from '../../entities/experiment.js';
import { elapsedDays, figureIn, ordinary, squarable } from '../conditions.js';

/** Up to when there is data. A window that reaches further is still open. */
export interface Horizon {
  lastInstant: Date | null;
  /** The last day that is over. */
  through: string | null;
}

/** A metric's two values for the player `u`, NULL for one who doesn't count. */
export interface MetricValues {
  value: Sql;
  second: Sql | null;
}

export const NO_VALUES: MetricValues = { value: sql`NULL::double precision`, second: null };

/** The totals of events that some metrics need, which are computed together for each player, as `t`. */
export class EventTotals {
  readonly events = new Set<string>();
  readonly properties: string[] = [];
  /** Over the events `e`, whose `m0`, `m1`... are `properties`. */
  readonly aggregates: Sql[] = [];

  /** From so many days after exposure, which may be negative, until so many, or for ever. */
  add({ event, property }: EventTotal, from: number, to: number | null | undefined): Sql {
    this.events.add(event);
    if (property != null && !this.properties.includes(property)) this.properties.push(property);
    const aggregate = property == null ? 'count(*)' : `sum(e.m${this.properties.indexOf(property)})`;
    const name = `t${this.aggregates.length}`;
    const after = (days: number): Sql =>
      days === 0 ? sql`u.exposed_at` : sql`u.exposed_at + ${elapsedDays(days)}`;
    this.aggregates.push(
      sql`${raw(aggregate)} FILTER (WHERE e.name = ${event} AND e.occurred_at >= ${after(from)} AND ${to == null ? sql`true` : sql`e.occurred_at < ${after(to)}`}) AS ${raw(name)}`,
    );
    return squarable(sql`coalesce(t.${raw(name)}, 0)`);
  }
}

/** `day` is that of the player's exposure. A retention metric reads their summary `s`, and a property their row `p`. */
export function valuesOf(
  metric: ExperimentMetric,
  totals: EventTotals,
  day: Sql,
  { lastInstant, through }: Horizon,
): MetricValues {
  const { property, retentionDay, convertedBy, windowDays, cupedDays, ratio } = metric;
  if (property != null)
    return {
      value: squarable(ordinary(figureIn(sql`p.properties -> ${property}::text`))),
      second: null,
    };
  if (retentionDay != null) {
    const target = sql`${day} + ${retentionDay}::integer`;
    const daysBefore = sql`(SELECT count(*) FROM unnest(s.active_days) active WHERE ${day} - active BETWEEN 1 AND ${cupedDays})::double precision`;
    return {
      value: sql`CASE WHEN ${target} <= ${through}::date THEN ((${target} = ANY(s.active_days)) IS TRUE)::integer END::double precision`,
      second: cupedDays == null ? null : daysBefore,
    };
  }

  const total = ratio?.numerator ?? metric.sum ?? { event: convertedBy ?? metric.count! };
  const after = totals.add(total, 0, windowDays);
  const value = convertedBy == null ? after : sql`least(${after}, 1)`;
  const before = cupedDays == null ? null : totals.add(total, -cupedDays, 0);
  return {
    value:
      windowDays == null
        ? value
        : sql`CASE WHEN u.exposed_at <= ${lastInstant && new Date(lastInstant.getTime() - windowDays * MS_PER_DAY)} THEN ${value} END`,
    second: ratio ? totals.add(ratio.denominator, 0, windowDays) : before,
  };
}
