import sql, { join, type Sql } from 'sql-template-tag';
import type { Condition, DateRange } from '../../entities/condition.js';
import { allOf, eventSpellings, isProperty, periodFields, type Fields } from '../conditions.js';
import { query, type Db } from '../database.js';
import { NEEDS_RANGE, requireRawRows } from '../expiry/refusal.js';
import {
  isCount,
  isPeriod,
  keyColumns,
  pageGroups,
  rolledUpFigures,
  rowFigures,
  type Grouping,
  type GroupRow,
} from '../groups.js';
import type { Page, PageRequest } from '../paging.js';
import { MAX_PROPERTY_LENGTH } from './property-survey.js';
import { isNamed, selectActivity, type Selection } from './selection.js';
import { isOutside, isWithin, staleRanges } from './stale-days.js';

export interface EventStatsPlan extends Omit<Selection, 'ranges'>, Grouping {
  during: DateRange;
  conditions: Condition[];
}

/** Groups events, from rollups for the days that have one that can answer, and from raw rows for the rest. `db` must be a snapshot. */
export async function pageEventStats(
  db: Db,
  plan: EventStatsPlan,
  request: PageRequest,
): Promise<Page<GroupRow>> {
  const grouping = { ...plan, keys: plan.groupBy.length + (plan.breakdown ? 1 : 0) };
  const split = rollupSplit(plan);
  if (split === undefined) {
    await requireRawRows(db, plan.game.id, plan.during.from, NEEDS_RANGE);
    // An import lays rows out by player. For some events or days, a bitmap then takes a fifth to a half off the time of an
    // index scan, which jumps about, also among the players that it joins.
    if (plan.events ?? plan.during.from ?? plan.during.to)
      await query(db, sql`SET LOCAL enable_indexscan = off`);
    return pageGroups(db, rawParts(plan, [plan.during]), grouping, request);
  }

  const isFit = plan.measures.every(isCount) ? sql`is_split` : sql`is_summed`;
  // A rollup knows a property by one spelling.
  const otherSpellings = [split, ...plan.measures.map(({ field }) => field)].flatMap((name) =>
    name == null ? [] : eventSpellings(name).slice(1),
  );
  const unfit = sql`SELECT day FROM event_properties
                    WHERE game_id = ${plan.game.id} AND ${isNamed(sql`name`, plan.events)}
                      AND property = ANY(${[split, ...otherSpellings]}::text[]) AND (property = ANY(${otherSpellings}::text[]) OR NOT ${isFit})`;
  const stale = await staleRanges(db, plan.game.id, plan.during, unfit);
  if (stale[0]) await requireRawRows(db, plan.game.id, stale[0].from, NEEDS_RANGE);
  return pageGroups(
    db,
    sql`${rawParts(plan, stale)} UNION ALL ${rolledUpParts(plan, split, stale)}`,
    grouping,
    request,
  );
}

/** The one property by which rollups would have to be split to answer: null for none, and undefined if they can't. */
function rollupSplit({
  playerFilter,
  breakdown,
  groupBy,
  conditions,
  measures,
}: EventStatsPlan): string | null | undefined {
  const isKept = (field: string): boolean => isProperty(field) && field.length <= MAX_PROPERTY_LENGTH;
  const fields = [...groupBy, ...conditions.map(({ field }) => field)];
  const [split = null, ...others] = new Set(fields.filter((field) => field !== '$event' && !isPeriod(field)));
  const addsUp = measures.every(({ aggregate, field }) =>
    aggregate === 'COUNT'
      ? field == null
      : aggregate !== 'PLAYERS' && aggregate !== 'MEDIAN' && isKept(field!),
  );
  return addsUp && !playerFilter && !breakdown && others.length === 0 && (split === null || isKept(split))
    ? split
    : undefined;
}

function rawParts(plan: EventStatsPlan, ranges: DateRange[]): Sql {
  return selectActivity({ ...plan, ranges }, (fields, series) => ({
    columns: [
      ...keyColumns(fields, plan.groupBy),
      ...(plan.breakdown ? [series] : []),
      sql`e.player_id`,
      ...plan.measures.flatMap((measure) => rowFigures(fields, measure)),
    ],
    where: allOf(fields, plan.conditions),
  }));
}

function rolledUpParts(plan: EventStatsPlan, split: string | null, stale: DateRange[]): Sql {
  const { game, events, during } = plan;
  const fields: Fields = {
    properties: sql`jsonb_build_object(${split ?? ''}::text, r.value)`,
    builtIn: { $event: sql`r.name`, ...periodFields(sql`r.day`) },
  };
  const figures = plan.measures.flatMap((measure) => rolledUpFigures(sql`r.events`, measure));
  const select = (which: Sql): Sql => sql`
    SELECT ${join([...keyColumns(fields, plan.groupBy), sql`NULL`, ...figures])} FROM event_rollups r
    WHERE r.game_id = ${game.id} AND ${isNamed(sql`r.name`, events)} AND ${which}
      AND ${isWithin(sql`r.day`, during)} AND ${isOutside(sql`r.day`, stale)} AND ${allOf(fields, plan.conditions)}`;
  if (split === null) return select(sql`r.property IS NULL`);

  // Events that never had the property that day are all in the group of no value.
  const lacksIt = sql`r.property IS NULL AND (
    SELECT true FROM event_properties p WHERE (p.game_id, p.property, p.name, p.day) = (r.game_id, ${split}, r.name, r.day)
  ) IS NULL`;
  return sql`${select(sql`r.property = ${split}`)} UNION ALL ${select(lacksIt)}`;
}
