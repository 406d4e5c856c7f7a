import sql, { empty, join, raw, type Sql } from 'sql-template-tag';
import { InputError, LimitError } from '../errors.js';
import { fieldNumber, fieldText, figureIn, type Fields } from './conditions.js';
import { query, type Db } from './database.js';
import { placePager, type Page, type PageRequest } from './paging.js';

/*
 * A grouping is asked of parts. A part is one raw row, or many that a rollup has put together: its keys `k0`, `k1`...,
 * its player, and for the measure at each place, the `n`, `total`, `low` and `high` of its values.
 */

export type Aggregate = 'COUNT' | 'PLAYERS' | 'SUM' | 'MEAN' | 'MIN' | 'MAX' | 'MEDIAN';

export interface Measure {
  aggregate: Aggregate;
  field?: string | null;
}

export interface Grouping {
  groupBy: string[];
  measures: Measure[];
  orderBy?: { measure: number; ascending: boolean } | null;
}

export interface GroupRow {
  key: (string | null)[];
  exactValues: (string | null)[];
}

const MAX_LENGTHS = { groupBy: 10, measures: 20 };

export const isPeriod = (field: string): boolean => ['$day', '$week', '$month'].includes(field);
export const isCount = ({ aggregate }: Measure): boolean => aggregate === 'COUNT' || aggregate === 'PLAYERS';

export function checkGrouping(grouping: Grouping): void {
  for (const [list, most] of Object.entries(MAX_LENGTHS) as [keyof typeof MAX_LENGTHS, number][]) {
    const { length } = grouping[list];
    if (length > most) throw new LimitError(`${list} may have ${most} entries, but has ${length}.`);
  }
  const { measures, orderBy } = grouping;
  if (measures.length === 0) throw new InputError('Ask for at least one measure.');
  const bare = measures.find((measure) => !isCount(measure) && measure.field == null);
  if (bare) throw new InputError(`${bare.aggregate} needs a field.`);
  if (orderBy && !measures[orderBy.measure])
    throw new InputError(`orderBy.measure is a place in measures, from 0 to ${measures.length - 1}.`);
}

export function keyColumns(fields: Fields, groupBy: string[]): Sql[] {
  // A date is quicker to group by than its text.
  return groupBy.map(
    (field) => (isPeriod(field) ? fields.builtIn[field] : undefined) ?? fieldText(fields, field),
  );
}

/** The `n`, `total`, `low` and `high` of one raw row. A count's field only has to be set. */
export function rowFigures(fields: Fields, measure: Measure): Sql[] {
  const { field } = measure;
  const figure =
    field == null || isCount(measure)
      ? sql`NULL::numeric`
      : sql`${fieldNumber(fields, field, figureIn)}::numeric`;
  const counted = field == null ? sql`1` : isCount(measure) ? fieldText(fields, field) : figure;
  return [sql`(${counted} IS NOT NULL)::integer`, figure, figure, figure];
}

/** The same of a rollup's row `r`, which holds so many rows, and each field's four in `figures`. */
export function rolledUpFigures(rows: Sql, { field }: Measure): Sql[] {
  if (field == null) return [rows, sql`NULL::numeric`, sql`NULL::numeric`, sql`NULL::numeric`];
  return ['bigint', 'numeric', 'numeric', 'numeric'].map(
    (type, place) => sql`(r.figures -> ${field}::text ->> ${raw(String(place))})::${raw(type)}`,
  );
}

/** `parts` selects the keys, `player_id`, and four figures for each measure. There may be more keys than `groupBy` names. */
export async function pageGroups(
  db: Db,
  parts: Sql,
  grouping: Grouping & { keys: number },
  request: PageRequest,
): Promise<Page<GroupRow>> {
  const { groupBy, measures, orderBy } = grouping;
  const keys = Array.from({ length: grouping.keys }, (_, place) => `k${place}`);
  const columns = [
    ...keys,
    'player_id',
    ...measures.flatMap((_, place) => ['n', 'total', 'low', 'high'].map((name) => name + String(place))),
  ];
  const has = (aggregate: Aggregate): boolean => measures.some((measure) => measure.aggregate === aggregate);
  // Counting distinct players sorts every row, on one core. Putting each player's rows together first is quicker.
  const isByPlayer = has('PLAYERS') && !has('MEDIAN');
  const byPlayer = measures.map(
    (_, at) =>
      `sum(n${at}) AS n${at}, sum(total${at}) AS total${at}, min(low${at}) AS low${at}, max(high${at}) AS high${at}`,
  );

  const byValue = `v${orderBy?.measure ?? 0} ${orderBy?.ascending ? 'ASC' : 'DESC'} NULLS LAST`;
  const order = [
    ...(orderBy ? [] : keys.filter((_, place) => isPeriod(groupBy[place] ?? ''))),
    byValue,
    ...keys,
  ];
  const paging = placePager(request);
  const source = sql`(${parts}) parts (${raw(columns.join())})`;
  const rows = await query<GroupRow>(
    db,
    sql`SELECT ${raw(`ARRAY[${keys.map((key) => `${key}::text`).join()}]::text[]`)} AS key,
               ${raw(`ARRAY[${measures.map((_, place) => `trim_scale(v${place})::text`).join()}]`)} AS "exactValues"
        FROM (
          SELECT ${join([...keys, ...measures.map(({ aggregate }, place) => `${aggregateOf(aggregate, place, isByPlayer)} AS v${place}`)].map((text) => raw(text)))}
          FROM ${isByPlayer ? sql`(SELECT ${raw([...keys, 'player_id', ...byPlayer].join())} FROM ${source} GROUP BY ${raw([...keys, 'player_id'].join())}) players` : source}
          ${keys.length > 0 ? raw(`GROUP BY ${keys.join()}`) : empty}
          ORDER BY ${raw(order.join())} ${paging.limit}
        ) groups
        ORDER BY ${raw(order.join())}`,
  );
  return paging.toPage(rows);
}

function aggregateOf(aggregate: Aggregate, at: number, isByPlayer: boolean): string {
  // The two middle values, from one sort and with no floating point.
  const middle = `(percentile_disc(ARRAY[0.5, 0.500000000001]) WITHIN GROUP (ORDER BY total${at}))`;
  return {
    COUNT: `coalesce(sum(n${at}), 0)`,
    PLAYERS: `count(${isByPlayer ? '*' : 'DISTINCT player_id'}) FILTER (WHERE n${at} > 0)`,
    SUM: `sum(total${at})`,
    MEAN: `trim_scale(sum(total${at})) / nullif(sum(n${at}), 0)`,
    MIN: `min(low${at})`,
    MAX: `max(high${at})`,
    MEDIAN: `(${middle}[1] + ${middle}[2]) * 0.5`,
  }[aggregate];
}
