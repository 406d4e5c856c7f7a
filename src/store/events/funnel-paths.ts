import sql, { join, raw, type Sql } from 'sql-template-tag';
import { dateOf, dayOf, MS_PER_DAY } from '../../analytics/calendar.js';
import type { Path } from '../../analytics/funnel.js';
import type { Condition, DateRange } from '../../entities/condition.js';
import { allOf, during, fieldText } from '../conditions.js';
import { eachRow, type Db } from '../database.js';
import { selectActivity, type Selection } from './selection.js';

/** An event travels as one integer: its milliseconds, and below them a bit for each step that it can be. */
export const MAX_STEPS = 20;

const ARRAY_HEADER_BYTES = 20;
const ELEMENT_BYTES = 12;

export interface FunnelStep {
  event: string;
  conditions?: Condition[] | null;
}

export interface FunnelPlan extends Omit<Selection, 'events' | 'ranges'> {
  steps: FunnelStep[];
  /** When the first step may be. */
  during: DateRange;
  windowMs: number;
  holding: string[];
}

/** Hands over each player who took the first step, with a path for each combination of held values. */
export function eachEntrant(
  db: Db,
  plan: FunnelPlan,
  take: (series: string | null, paths: Path[]) => void,
): Promise<void> {
  const held = plan.holding.map((_, place) => `h${place}`);
  const paths = sql`
    SELECT player_id, series, array_send(array_agg(code)) AS path
    FROM (${codedEvents(plan)}) coded (${raw(['player_id', 'series', 'code', ...held].join())})
    GROUP BY ${raw(['player_id', 'series', ...held].join())}
    HAVING bool_or(${raw('code & 1 = 1')})`;
  const players =
    held.length === 0
      ? paths
      : sql`SELECT series, string_agg(path, '') AS path FROM (${paths}) paths GROUP BY player_id, series`;
  return eachRow(
    db,
    sql`SELECT series, encode(path, 'base64') FROM (${players}) players`,
    ([series, packed]) => {
      take(series as string | null, unpack(Buffer.from(packed as string, 'base64')));
    },
  );
}

function codedEvents(plan: FunnelPlan): Sql {
  const { game, steps, holding, windowMs } = plan;
  const { from, to } = plan.during;
  const reach = to && to < '2100' ? dateOf(dayOf(to) + Math.ceil(windowMs / MS_PER_DAY) + 1) : null;
  const events = [...new Set(steps.map(({ event }) => event))];

  return selectActivity({ ...plan, events, ranges: [{ from, to: reach }] }, (fields, series) => {
    const tests = steps.map(({ event, conditions }, place) => {
      const isInTime = place === 0 ? during(sql`e.occurred_at`, { to }, game.timezone) : sql`true`;
      return sql`(e.name = ${event} AND ${isInTime} AND ${allOf(fields, conditions)})`;
    });
    const bits = join(
      tests.map((test, place) => sql`CASE WHEN ${test} THEN ${raw(String(1 << place))} ELSE 0 END`),
      ' + ',
    );
    const held = holding.map((field) => fieldText(fields, field));
    const isAnyStep = steps.some(({ conditions }) => conditions?.length)
      ? join(tests, ' OR ', '(', ')')
      : sql`true`;
    return {
      columns: [
        sql`e.player_id`,
        series,
        sql`((date_part('epoch', e.occurred_at) * 1000)::bigint << ${raw(String(MAX_STEPS))}) + ${bits}`,
        ...held,
      ],
      where: join([isAnyStep, ...held.map((value) => sql`${value} IS NOT NULL`)], ' AND '),
    };
  });
}

/** Arrays of `bigint` in Postgres's binary form, end to end. */
function unpack(bytes: Buffer): Path[] {
  const paths: Path[] = [];
  for (let at = 0; at < bytes.length;) {
    const path: Path = { times: [], steps: [] };
    const end = at + ARRAY_HEADER_BYTES + bytes.readInt32BE(at + 12) * ELEMENT_BYTES;
    for (at += ARRAY_HEADER_BYTES; at < end; at += ELEMENT_BYTES) {
      const low = bytes.readUInt32BE(at + 8);
      path.times.push(bytes.readInt32BE(at + 4) * (1 << (32 - MAX_STEPS)) + (low >>> MAX_STEPS));
      path.steps.push(low & ((1 << MAX_STEPS) - 1));
    }
    paths.push(path);
  }
  return paths;
}
