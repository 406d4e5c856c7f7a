import sql, { empty, join, raw, type Sql } from 'sql-template-tag';
import { dateOf, dayOf, MS_PER_DAY } from '../../analytics/calendar.js';
import type { Path } from '../../analytics/funnel.js';
import type { Condition, DateRange } from '../../entities/condition.js';
import { allOf, during, fieldText } from '../conditions.js';
import { eachRow, query, queryOne, type Db } from '../database.js';
import { isDistributed } from '../distribution.js';
import { NEEDS_RANGE, requireRawRows } from '../expiry/refusal.js';
import { viewOf } from '../summaries/activity-source.js';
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
  question: FunnelPlan,
  take: (series: string | null, paths: Path[]) => void,
): Promise<void> {
  const battles = await query(db, sql`SELECT 1 FROM battles WHERE game_id = ${question.game.id} LIMIT 1`);
  const plan = { ...question, hasNoBattles: battles.length === 0 };
  const { from, to } = plan.during;
  await requireRawRows(db, plan.game.id, from, NEEDS_RANGE);
  const reach = {
    from,
    to: to && to < '2100' ? dateOf(dayOf(to) + Math.ceil(plan.windowMs / MS_PER_DAY) + 1) : null,
  };
  // Citus refuses such lookups together with a join to segments' labels.
  const players =
    !(await isDistributed(db)) && (await hasFewEntrants(db, plan, reach))
      ? lookUpEntrants(plan)
      : gather(stepEvents(plan, reach), ['player_id', 'series'], plan.holding);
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

/** Finds who entered and when, and then reads each one's events from their first entry until their last window closes. */
function lookUpEntrants(plan: FunnelPlan): Sql {
  const { event, conditions } = plan.steps[0]!;
  const entries = selectActivity({ ...plan, events: [event], ranges: [plan.during] }, (fields, series) => ({
    columns: [sql`e.player_id`, series, sql`e.occurred_at`],
    where: allOf(fields, conditions),
  }));
  const theirs = stepEvents(
    { ...plan, playerFilter: null, breakdown: null, player: sql`entrant.player_id` },
    {},
    sql`e.occurred_at BETWEEN entrant.opens AND entrant.closes`,
  );
  return sql`
    SELECT series, path
    FROM (
      SELECT player_id, series, min(at) AS opens, max(at) + ${plan.windowMs}::float8 * interval '1 ms' AS closes
      FROM (${entries}) entries (player_id, series, at) GROUP BY 1, 2 ORDER BY 1
    ) entrant, LATERAL (${gather(theirs, [], plan.holding)}) paths
    WHERE path IS NOT NULL`;
}

/** For each value of `keys`, the packed paths of `events` that have an entry. */
function gather(events: Sql, keys: string[], holding: string[]): Sql {
  const held = holding.map((_, place) => `h${place}`);
  const groupBy = (columns: string[]): Sql =>
    columns.length > 0 ? raw(`GROUP BY ${columns.join()}`) : empty;
  const kept = raw(keys.map((key) => `${key}, `).join(''));
  const paths = sql`
    SELECT ${kept} int4send(count(*)::integer) || string_agg(timestamptz_send(at), '') || string_agg(steps, '') AS path
    FROM (${events}) events (${raw(['player_id', 'series', 'at', 'steps', 'is_entry', ...held].join())})
    ${groupBy([...keys, ...held])} HAVING bool_or(is_entry)`;
  return held.length === 0
    ? paths
    : sql`SELECT ${kept} string_agg(path, '') AS path FROM (${paths}) paths ${groupBy(keys)}`;
}

function stepEvents(plan: FunnelPlan, reach: DateRange, isWanted = sql`true`): Sql {
  const { game, steps, holding } = plan;
  const events = [...new Set(steps.map(({ event }) => event))];

  return selectActivity({ ...plan, events, ranges: [reach] }, (fields, series) => {
    const fits = steps.map(({ conditions }, place) => {
      const isInTime =
        place === 0 ? during(sql`e.occurred_at`, { to: plan.during.to }, game.timezone) : sql`true`;
      return sql`${isInTime} AND ${allOf(fields, conditions)}`;
    });
    const tests = steps.map(({ event }, place) => sql`(e.name = ${event} AND ${fits[place]})`);
    // Taken by name, the bits of steps without conditions are a constant to Postgres.
    const bitsByName = events.map((name) => {
      const bits = steps.flatMap(({ event }, place) =>
        event === name ? sql`CASE WHEN ${fits[place]} THEN ${raw(String(1 << place))} ELSE 0 END` : [],
      );
      return sql`WHEN ${name} THEN int4send(${join(bits, ' + ')})`;
    });
    const bits = sql`CASE e.name ${join(bitsByName, ' ')} END`;
    const held = holding.map((field) => fieldText(fields, field));
    const isAnyStep = steps.some(({ conditions }) => conditions?.length)
      ? join(tests, ' OR ', '(', ')')
      : sql`true`;
    return {
      columns: [sql`e.player_id`, series, sql`e.occurred_at`, bits, tests[0]!, ...held],
      where: join([isWanted, isAnyStep, ...held.map((value) => sql`${value} IS NOT NULL`)], ' AND '),
    };
  });
}

/** Paths end to end, each as its length (4 bytes), its times (8 each) and its steps (4 each). */
function unpack(packed: Buffer): Path[] {
  const bytes = viewOf(packed);
  const paths: Path[] = [];
  for (let at = 0; at < packed.length;) {
    const length = bytes.getInt32(at);
    const path: Path = { times: new Array<number>(length), steps: new Array<number>(length) };
    for (let event = 0, time = at + 4; event < length; event++, time += 8) {
      path.times[event] = EPOCH_MS + (bytes.getInt32(time) * 0x100000000 + bytes.getUint32(time + 4)) / 1000;
      path.steps[event] = bytes.getInt32(at + 4 + 8 * length + 4 * event);
    }
    at += 4 + 12 * length;
    paths.push(path);
  }
  return paths;
}
