import sql, { empty, join, raw, type Sql } from 'sql-template-tag';
import { divide, midpoint, trimZeros } from '../../analytics/decimals.js';
import type { Game } from '../../entities/game.js';
import type { TypedSql } from '../dialect.js';
import type { Backend, Cell, Schema } from './backend.js';
import { compileColumn, compileFilter, isText, selectFrom, type Rows } from './columns.js';
import { eventRows } from './event-rows.js';
import { matchRows } from './match-rows.js';
import { participantRows } from './participant-rows.js';
import type { Column, Filter, NumberColumn, Selection, TextColumn } from './selection.js';
import { propertyRows, subjectRows } from './subject-rows.js';

/**
 * One measure to compute for each group. `COUNT` counts rows, or only those with a value in `of` if that is given.
 * `DISTINCT` counts the distinct values of `of`. `PLAYERS` counts the distinct players among the rows that `COUNT`
 * would count. `GROUPS` is the total number of groups, before any limit. `LIST` gives the whole numbers in `of`, in
 * any order, as comma-separated text, which is far quicker to fetch than a group for each.
 */
export interface Aggregation {
  aggregate:
    | 'COUNT'
    | 'DISTINCT'
    | 'PLAYERS'
    | 'GROUPS'
    | 'SUM'
    | 'MEAN'
    | 'MIN'
    | 'MAX'
    | 'MEDIAN'
    | 'VARIANCE'
    | 'LIST';
  /** The column to aggregate. */
  of?: Column;
  /** Limits this measure to the group's rows that pass the filter. */
  where?: Filter;
}

/** Sorts groups by a key (ascending) or by a measure, each given by its index. Nulls come last in either direction. */
export type SortKey = { key: number } | { measure: number; ascending: boolean };

/** A `GROUP BY` query as plain data: the rows to read, the columns to group by, and the measures to compute. */
export interface AggregateQuery {
  selection: Selection;
  keys: readonly (TextColumn | NumberColumn)[];
  measures: readonly Aggregation[];
  order?: readonly SortKey[];
  /** The offset and limit to apply to the sorted groups. */
  slice?: { offset: number; limit: number };
}

/**
 * One group of a result, with a cell for each of the query's keys and a value for each of its measures. Counts and
 * measures of doubles are numbers. A measure of an `exact` column is a string of decimal digits.
 */
export interface Group {
  key: Cell[];
  values: Cell[];
}

/** How one measure is computed: SQL aggregates compute its `parts`, and `finish` combines them in JavaScript. */
export interface MeasurePlan {
  parts: Sql[];
  /** Whether the parts are returned as decimal text, rather than as doubles. */
  isExact: boolean;
  /** Gives the expressions by which to sort on this measure. By default they are the parts themselves. */
  order?: (parts: Sql[]) => Sql[];
  finish: (parts: Cell[]) => Cell;
}

/** Compiles a query to SQL, runs it on a back end, and calls `onGroup` for each group. */
export function aggregate(
  backend: Backend,
  game: Game,
  query: AggregateQuery,
  onGroup: (group: Group) => void,
): Promise<void> {
  const { selection, keys, measures } = query;
  const { schema } = backend;
  let keyTypes: (TypedSql['type'] | null)[] = [];
  const rows = selectFrom(rowsOf(schema, game, selection), selection, (table) => {
    const compiled = keys.map((column) => compileColumn(table, column));
    keyTypes = compiled.map(({ type }, index) => (isText(keys[index]!) ? type : null));
    return [
      sql`${table.playerId ?? sql`NULL`} AS player_id`,
      ...compiled.map((key, index) => sql`${key.sql} AS ${raw(`k${index}`)}`),
      ...measures.map((measure, index) => sql`${measureInput(table, measure)} AS ${raw(`v${index}`)}`),
    ];
  });
  if (schema.sortsToCountDistinct && countsPlayers(measures) && measures.every(isDecomposable)) {
    const plans = measures.map((measure, index) => planFromPlayerPartials(schema, measure, index));
    return groupRows(backend, groupByPlayer(rows, query), { ...query, keyTypes, plans }, onGroup);
  }
  const plans = measures.map((measure, index) => planMeasure(schema, measure, raw(`v${index}`)));
  return groupRows(backend, rows, { ...query, keyTypes, plans }, onGroup);
}

function rowsOf(schema: Schema, game: Game, selection: Selection): Rows[] {
  switch (selection.rows) {
    case 'events':
      return eventRows(schema, game, selection);
    case 'players':
    case 'clans':
      return [subjectRows(schema, game, selection)];
    case 'properties':
      return propertyRows(schema, game, selection);
    case 'participants':
      return [participantRows(schema, game, selection)];
    default:
      return [matchRows(schema, game, selection)];
  }
}

/** Compiles the value that a row contributes to a measure. It is NULL for a row that the measure's filter excludes. */
function measureInput(rows: Rows, { of, where }: Aggregation): Sql {
  const value = of ? compileColumn(rows, of).sql : sql`1`;
  return where ? sql`CASE WHEN ${compileFilter(rows, where)} THEN ${value} END` : value;
}

/** Plans how to compute a measure from `value`, the column that holds each row's contribution. */
function planMeasure(schema: Schema, { aggregate, of, where }: Aggregation, value: Sql): MeasurePlan {
  const isExact = of !== undefined && 'exact' in of;
  const countsEveryRow = !of && !where;
  switch (aggregate) {
    case 'COUNT':
      return simplePlan(countsEveryRow ? sql`count(*)` : sql`count(${value})`, false);
    case 'DISTINCT':
      return simplePlan(sql`count(DISTINCT ${value})`, false);
    case 'PLAYERS':
      return simplePlan(
        sql`count(DISTINCT player_id) ${countsEveryRow ? empty : sql`FILTER (WHERE ${value} IS NOT NULL)`}`,
        false,
      );
    case 'GROUPS':
      return simplePlan(sql`count(*) OVER ()`, false);
    case 'LIST':
      return {
        parts: [sql`string_agg(${value}::integer::text, ',')`],
        isExact: true,
        finish: ([list]) => list ?? '',
      };
    case 'VARIANCE':
      return simplePlan(sql`var_samp(${value})`, false);
    case 'MEAN':
      return isExact
        ? exactMean(schema, sql`sum(${value})`, sql`count(${value})`)
        : simplePlan(sql`avg(${value})`, false);
    case 'MEDIAN': {
      // Selects the two middle values, with a single sort and no floating point.
      const middle = sql`(percentile_disc(ARRAY[0.5, 0.500000000001]) WITHIN GROUP (ORDER BY ${value}))`;
      return {
        parts: [sql`${middle}[1]`, sql`${middle}[2]`],
        isExact: true,
        order: ([low, high]) => [sql`${schema.widen(low!)} + ${high}`],
        finish: ([low, high]) => (low == null ? null : midpoint(low as string, high as string)),
      };
    }
    default:
      return simplePlan(sql`${raw(aggregate)}(${value})`, isExact);
  }
}

function countsPlayers(measures: readonly Aggregation[]): boolean {
  return measures.some(({ aggregate }) => aggregate === 'PLAYERS');
}

/** Whether a group's measure can be computed from partial aggregates of each of its players. */
function isDecomposable({ aggregate, of }: Aggregation): boolean {
  if (aggregate === 'MEAN') return of !== undefined && 'exact' in of;
  return ['COUNT', 'PLAYERS', 'SUM', 'MIN', 'MAX'].includes(aggregate);
}

/**
 * Pre-aggregates `rows` to one row for each player in each group. For measure 0, `n0` is the count of its values and
 * `v0` is their sum, minimum or maximum, and so on.
 */
function groupByPlayer(rows: Sql, { keys, measures }: AggregateQuery): Sql {
  const by = raw([...keys.map((_, index) => `k${index}`), 'player_id'].join());
  const parts = measures.map(({ aggregate }, index) => {
    const count = `count(v${index}) AS n${index}`;
    if (aggregate === 'COUNT' || aggregate === 'PLAYERS') return count;
    return `${count}, ${aggregate === 'MEAN' ? 'SUM' : aggregate}(v${index}) AS v${index}`;
  });
  return sql`SELECT ${by}, ${raw(parts.join())} FROM (${rows}) ungrouped GROUP BY ${by}`;
}

/** Plans how to compute a measure from the partial aggregates that `groupByPlayer` selects. */
function planFromPlayerPartials(schema: Schema, measure: Aggregation, index: number): MeasurePlan {
  const [count, value] = [raw(`n${index}`), raw(`v${index}`)];
  switch (measure.aggregate) {
    case 'COUNT':
      return simplePlan(sql`coalesce(sum(${count}), 0)`, false);
    case 'PLAYERS':
      return simplePlan(sql`count(player_id) FILTER (WHERE ${count} > 0)`, false);
    case 'MEAN':
      return exactMean(schema, sql`sum(${value})`, sql`sum(${count})`);
    default:
      return planMeasure(schema, measure, value);
  }
}

/** Plans a measure that is a single SQL aggregate. */
export function simplePlan(part: Sql, isExact: boolean): MeasurePlan {
  return {
    parts: [part],
    isExact,
    finish: ([cell]) => (isExact && cell != null ? trimZeros(cell as string) : (cell ?? null)),
  };
}

/** Plans a mean whose sum and count are divided in JavaScript, in decimal, so that every back end gives the same digits. */
export function exactMean(schema: Schema, sum: Sql, count: Sql): MeasurePlan {
  return {
    parts: [sum, count],
    isExact: true,
    order: ([total, rows]) => schema.meanOrder(total!, sql`nullif(${rows}, 0)`),
    finish: ([total, rows]) => (total == null ? null : divide(total as string, BigInt(rows!))),
  };
}

/**
 * Groups `rows` by their columns `k0`, `k1`..., computes the planned measures, and calls `onGroup` for each group.
 * `keyTypes` has the SQL type of each key that is to be returned as text, and null for one to be returned as a number.
 */
export function groupRows(
  { schema, eachRow }: Pick<Backend, 'schema' | 'eachRow'>,
  rows: Sql,
  grouping: Pick<AggregateQuery, 'order' | 'slice'> & {
    keyTypes: readonly (TypedSql['type'] | null)[];
    plans: readonly MeasurePlan[];
  },
  onGroup: (group: Group) => void,
): Promise<void> {
  const { keyTypes, plans, order = [], slice } = grouping;
  const keyNames = keyTypes.map((_, index) => raw(`k${index}`));
  const partNames = plans.map(({ parts }, measure) => parts.map((_, part) => raw(`m${measure}_${part}`)));
  const parts = plans.flatMap((plan, measure) =>
    plan.parts.map((part, index) => sql`${part} AS ${partNames[measure]![index]}`),
  );
  const keys = keyTypes.map((type, index) =>
    type ? schema.toText({ sql: keyNames[index]!, type }) : sql`${keyNames[index]}::double precision`,
  );
  const cells = plans.flatMap(({ isExact }, measure) =>
    partNames[measure]!.map((name) => sql`${name}::${raw(isExact ? 'text' : 'double precision')}`),
  );
  const sorting = order.flatMap((by) => {
    if ('key' in by) return sql`${keys[by.key]} NULLS LAST`;
    const names = partNames[by.measure]!;
    const direction = raw(by.ascending ? 'ASC' : 'DESC');
    return (plans[by.measure]!.order?.(names) ?? names).map((value) => sql`${value} ${direction} NULLS LAST`);
  });

  const statement = sql`
    SELECT ${join([...keys, ...cells].map((cell, index) => sql`${cell} AS ${raw(`cell${index}`)}`))}
    FROM (
      SELECT ${join([...keyNames, ...parts])} FROM (${rows}) selected
      ${keyNames.length > 0 ? sql`GROUP BY ${join(keyNames)}` : empty}
    ) grouped
    ${sorting.length > 0 ? sql`ORDER BY ${join(sorting)}` : empty}
    ${slice ? raw(`LIMIT ${slice.limit} OFFSET ${slice.offset}`) : empty}`;
  return eachRow(statement, (row) => {
    let next = keys.length;
    const values = plans.map((plan) => plan.finish(row.slice(next, (next += plan.parts.length))));
    onGroup({ key: row.slice(0, keys.length), values });
  });
}
