import sql, { join, raw, type Sql } from 'sql-template-tag';
import { dateOf, dayOf, MS_PER_DAY } from '../../analytics/calendar.js';
import type { Path } from '../../analytics/funnel.js';
import type { Condition, DateRange } from '../../entities/condition.js';
import { allOf, during, fieldText } from '../conditions.js';
import { eachRow, queryOne, type Db } from '../database.js';
import { isNamed, selectActivity, type Selection } from './selection.js';
import { isWithin } from './stale-days.js';

/** An event travels with a bit for each step that it can be. */
export const MAX_STEPS = 20;

/** Postgres counts microseconds from here. */
const EPOCH_MS = Date.UTC(2000, 0, 1);
/** Those who enter a funnel tend to have more events than the mean. */
const ENTRANT_WEIGHT = 2;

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
export async function eachEntrant(
  db: Db,
  plan: FunnelPlan,
  take: (series: string | null, paths: Path[]) => void,
): Promise<void> {
  const { from, to } = plan.during;
  const reach = {
    from,
    to: to && to < '2100' ? dateOf(dayOf(to) + Math.ceil(plan.windowMs / MS_PER_DAY) + 1) : null,
  };
  const lookups = (await hasFewEntrants(db, plan, reach)) ? entrants(plan) : undefined;

  const held = plan.holding.map((_, place) => `h${place}`);
  const paths = sql`
    SELECT player_id, series,
           int4send(count(*)::integer) || string_agg(timestamptz_send(at), '') || string_agg(int4send(steps), '') AS path
    FROM (${stepEvents({ ...plan, lookups }, reach)}) events (${raw(['player_id', 'series', 'at', 'steps', 'is_entry', ...held].join())})
    GROUP BY ${raw(['player_id', 'series', ...held].join())}
    HAVING bool_or(is_entry)`;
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

/** Whether looking up the entrants reads fewer rows than the steps' events of those days are, as far as rollups know. */
async function hasFewEntrants(
  db: Db,
  { game, steps, during }: FunnelPlan,
  reach: DateRange,
): Promise<boolean> {
  const counted = (events: FunnelStep[], days: DateRange): Sql =>
    sql`sum(events) FILTER (WHERE ${isNamed(
      sql`name`,
      events.map(({ event }) => event),
    )} AND ${isWithin(sql`day`, days)})`;
  const { isFew } = await queryOne<{ isFew: boolean | null }>(
    db,
    sql`SELECT ${ENTRANT_WEIGHT} * ${counted(steps.slice(0, 1), during)} * sum(events)
               < ${counted(steps, reach)} * (SELECT ordinals FROM game_summaries WHERE game_id = ${game.id}) AS "isFew"
        FROM event_rollups WHERE game_id = ${game.id} AND property IS NULL`,
  );
  return isFew === true;
}

function entrants(plan: FunnelPlan): Sql {
  const { event, conditions } = plan.steps[0]!;
  const selection = { ...plan, events: [event], ranges: [plan.during], playerFilter: null, breakdown: null };
  const entries = selectActivity(selection, (fields) => ({
    columns: [sql`e.player_id`],
    where: allOf(fields, conditions),
  }));
  return sql`(SELECT DISTINCT player_id FROM (${entries}) entries ORDER BY 1)`;
}

function stepEvents(plan: FunnelPlan, reach: DateRange): Sql {
  const { game, steps, holding } = plan;
  const events = [...new Set(steps.map(({ event }) => event))];

  return selectActivity({ ...plan, events, ranges: [reach] }, (fields, series) => {
    const tests = steps.map(({ event, conditions }, place) => {
      const isInTime =
        place === 0 ? during(sql`e.occurred_at`, { to: plan.during.to }, game.timezone) : sql`true`;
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
      columns: [sql`e.player_id`, series, sql`e.occurred_at`, bits, tests[0]!, ...held],
      where: join([isAnyStep, ...held.map((value) => sql`${value} IS NOT NULL`)], ' AND '),
    };
  });
}

/** Paths end to end, each as its length (4 bytes), its times (8 each) and its steps (4 each). */
function unpack(bytes: Buffer): Path[] {
  const paths: Path[] = [];
  for (let at = 0; at < bytes.length;) {
    const path: Path = { times: [], steps: [] };
    const length = bytes.readInt32BE(at);
    for (let event = 0, time = at + 4; event < length; event++, time += 8) {
      path.times.push(
        EPOCH_MS + (bytes.readInt32BE(time) * 0x100000000 + bytes.readUInt32BE(time + 4)) / 1000,
      );
      path.steps.push(bytes.readInt32BE(at + 4 + 8 * length + 4 * event));
    }
    at += 4 + 12 * length;
    paths.push(path);
  }
  return paths;
}
