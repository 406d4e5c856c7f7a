import sql, { join, raw, type Sql } from 'sql-template-tag';
import { isPeriodField, isProperty } from '../../entities/built-in-fields.js';
import type { Condition, DateRange } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { compileConditions } from '../conditions.js';
import { isWithin, periodFields } from '../days.js';
import { POSTGRES } from '../dialect.js';
import { hasRawRows, NEEDS_RANGE, requireRawRows } from '../expiry/require-raw-rows.js';
import { eventSpellings, fieldValue, type Fields } from '../fields.js';
import { groupOrder, isCount, pageGroups, type Grouping, type Measure } from '../groups.js';
import { jsonbValue } from '../jsonb-values.js';
import { offsetPager, type Page, type PageRequest } from '../paging.js';
import {
  exactMean,
  groupRows,
  simplePlan,
  type Aggregation,
  type Group,
  type MeasurePlan,
} from '../reads/aggregate.js';
import { POSTGRES_SCHEMA, postgresBackend } from '../reads/postgres.js';
import { groupsOf, type Reads } from '../reads/reads.js';
import type { EventSelection } from '../reads/selection.js';
import { isNamed } from './fields.js';
import { MAX_PROPERTY_LENGTH } from './property-profile.js';
import { isOutside, staleRanges } from './stale-days.js';

/** If the days without usable rollups have more groups than this, it is quicker to read every day's raw rows. */
const MAX_RECENT_GROUPS = 10_000;
/** The aggregates that a rollup stores for each numeric property, in their stored order. */
const PARTS = ['COUNT', 'SUM', 'MIN', 'MAX'] as const;

/** An event statistics query: the events and days to read, and how to group and measure them. */
export interface EventStatsPlan extends Grouping {
  selection: EventSelection & { events: readonly string[] | null; conditions: Condition[] };
  during: DateRange;
}

/**
 * Returns a page of grouped event statistics. If rollups (daily totals) can answer the query, they are used for the
 * days where they are current, and the other days' raw rows are added to them. `reads.db` must be a snapshot.
 */
export async function pageEventStats(
  reads: Reads,
  plan: EventStatsPlan,
  request: PageRequest,
): Promise<Page<Group>> {
  const { db, game } = reads;
  const { selection, during } = plan;
  const fromRawRows = async (): Promise<Page<Group>> => {
    await requireRawRows(db, game.id, during.from, NEEDS_RANGE);
    return pageGroups(reads, { ...selection, days: [during] }, plan, request);
  };
  const split = rollupSplit(plan);
  if (split === undefined) return fromRawRows();

  const stale = await staleRanges(db, game.id, during, unusableDays(game, plan, split));
  if (stale.length === 0) return pageFromRollups(reads, plan, { split, stale, recent: [] }, request);
  await requireRawRows(db, game.id, stale[0]!.from, NEEDS_RANGE);
  const canReadAll = await hasRawRows(db, game.id, during.from);
  const recent = await groupsOf(reads, {
    selection: { ...selection, days: stale },
    keys: plan.groupBy.map((text) => ({ text })),
    measures: plan.measures.flatMap(({ field }): Aggregation[] =>
      field == null
        ? [{ aggregate: 'COUNT' }]
        : PARTS.map((aggregate) => ({ aggregate, of: { exact: field } })),
    ),
    ...(canReadAll && { slice: { offset: 0, limit: MAX_RECENT_GROUPS + 1 } }),
  });
  if (canReadAll && recent.length > MAX_RECENT_GROUPS) return fromRawRows();
  return pageFromRollups(reads, plan, { split, stale, recent }, request);
}

/**
 * Returns the one property that rollups must be broken down by to answer the query. Returns null if the overall totals
 * are enough, and undefined if rollups can't answer it.
 */
function rollupSplit({ selection, groupBy, measures }: EventStatsPlan): string | null | undefined {
  const isRolledUp = (field: string): boolean => isProperty(field) && field.length <= MAX_PROPERTY_LENGTH;
  const fields = [...groupBy, ...selection.conditions.map(({ field }) => field)];
  const [split = null, ...others] = new Set(
    fields.filter((field) => field !== '$event' && !isPeriodField(field)),
  );
  const hasRolledUpMeasures = measures.every(({ aggregate, field }) =>
    aggregate === 'COUNT'
      ? field == null
      : aggregate !== 'PLAYERS' && aggregate !== 'MEDIAN' && isRolledUp(field!),
  );
  const coversAllPlayers = !selection.players && !selection.breakdown;
  return hasRolledUpMeasures &&
    coversAllPlayers &&
    others.length === 0 &&
    (split === null || isRolledUp(split))
    ? split
    : undefined;
}

/**
 * Selects the days whose rollups can't answer the query, because they are not broken down by `split`, or because they
 * have one of its properties under another spelling.
 */
function unusableDays(game: Game, { selection, measures }: EventStatsPlan, split: string | null): Sql {
  const isUsable = measures.every(isCount) ? sql`is_split` : sql`is_summed`;
  const otherSpellings = [split, ...measures.map(({ field }) => field)].flatMap((name) =>
    name == null ? [] : eventSpellings(name).slice(1),
  );
  return sql`SELECT day FROM event_properties
             WHERE game_id = ${game.id} AND ${isNamed(sql`name`, selection.events)}
               AND property = ANY(${[split, ...otherSpellings]}::text[]) AND (property = ANY(${otherSpellings}::text[]) OR NOT ${isUsable})`;
}

/**
 * Computes a page of groups from the rollups of every day that is not `stale`, plus `recent`. Those are the groups of
 * the stale days, read from raw rows, with the same `PARTS` for each measure as a rollup has.
 */
async function pageFromRollups(
  { db, game }: Reads,
  plan: EventStatsPlan,
  { split, stale, recent }: { split: string | null; stale: DateRange[]; recent: Group[] },
  request: PageRequest,
): Promise<Page<Group>> {
  const { selection, during, groupBy, measures } = plan;
  const fields: Fields = {
    dialect: POSTGRES,
    property: (name) => jsonbValue(name === split ? sql`r.value` : sql`NULL::jsonb`),
    builtIn: { $event: { sql: sql`r.name`, type: 'text' }, ...periodFields(sql`r.day`) },
  };
  const keys = groupBy.map((field) => fieldValue(fields, field).key);
  const columns = [
    ...keys.map((key, index) => ({ name: `k${index}`, ...key })),
    ...measures.flatMap(({ field }, measure) =>
      field == null
        ? { name: `count${measure}`, sql: sql`r.events`, type: 'numeric' }
        : PARTS.map((part, index) => ({
            name: `${part}${measure}`,
            sql: sql`(r.figures -> ${field}::text ->> ${raw(String(index))})::numeric`,
            type: 'numeric',
          })),
    ),
  ];
  const rollups = (which: Sql): Sql => sql`
    SELECT ${join(columns.map((column) => sql`${column.sql} AS ${raw(column.name)}`))} FROM event_rollups r
    WHERE r.game_id = ${game.id} AND ${isNamed(sql`r.name`, selection.events)} AND ${which}
      AND ${isWithin(sql`r.day`, during)} AND ${isOutside(sql`r.day`, stale)} AND ${compileConditions(fields, selection.conditions)}`;
  // If no event of a name had the property on a day, that day's overall total belongs to the group with no value.
  const lacksProperty = sql`r.property IS NULL AND (
    SELECT true FROM event_properties p WHERE (p.game_id, p.property, p.name, p.day) = (r.game_id, ${split}, r.name, r.day)
  ) IS NULL`;
  const parts =
    split === null
      ? [rollups(sql`r.property IS NULL`)]
      : [rollups(sql`r.property = ${split}`), rollups(lacksProperty)];
  if (recent.length > 0)
    parts.push(sql`
      SELECT ${raw(columns.map(({ type }, index) => `(cells ->> ${index})::${type}`).join())}
      FROM jsonb_array_elements(${JSON.stringify(recent.map(({ key, values }) => [...key, ...values]))}::jsonb) cells`);

  const paging = offsetPager(request);
  const groups: Group[] = [];
  await groupRows(
    postgresBackend(db),
    join(parts, ' UNION ALL '),
    {
      keyTypes: keys.map(({ type }) => type),
      plans: measures.map(planFromParts),
      order: groupOrder(plan),
      slice: paging.slice,
    },
    (group) => groups.push(group),
  );
  return paging.toPage(groups);
}

/** Plans how to compute the measure at `index` from the columns that hold its `PARTS`. */
function planFromParts({ aggregate }: Measure, index: number): MeasurePlan {
  const [count, sum] = [raw(`sum(count${index})`), raw(`sum(sum${index})`)];
  if (aggregate === 'COUNT') return simplePlan(sql`coalesce(${count}, 0)`, true);
  if (aggregate === 'MEAN') return exactMean(POSTGRES_SCHEMA, sum, count);
  return simplePlan(raw(`${aggregate}(${aggregate}${index})`), true);
}
