import sql, { empty, join, raw, type Sql } from 'sql-template-tag';
import { divide, midpoint, trimZeros } from '../../analytics/decimals.js';
import type { Game } from '../../entities/game.js';
import type { Typed } from '../dialect.js';
import type { Backend, Cell, Schema } from './backend.js';
import { compileColumn, compileFilter, isText, selectFrom, type Rows } from './columns.js';
import { eventRows } from './event-rows.js';
import { matchRows } from './match-rows.js';
import { participantRows } from './participant-rows.js';
import type { Column, Filter, NumberColumn, Selection, TextColumn } from './selection.js';
import { propertyRows, subjectRows } from './subject-rows.js';

/**
 * `COUNT` counts rows, or those with a value of `of`, and `DISTINCT` its values. `PLAYERS` counts the players of the rows
 * that `COUNT` counts. `GROUPS` is the number of groups, before any limit.
 */
export interface Aggregation {
  aggregate:
    'COUNT' | 'DISTINCT' | 'PLAYERS' | 'GROUPS' | 'SUM' | 'MEAN' | 'MIN' | 'MAX' | 'MEDIAN' | 'VARIANCE';
  of?: Column;
  /** Only these of the group's rows. */
  where?: Filter;
}

/** Nulls come last in either direction. */
export type SortKey = { key: number } | { measure: number; ascending: boolean };

export interface AggregateQuery {
  selection: Selection;
  keys: readonly (TextColumn | NumberColumn)[];
  measures: readonly Aggregation[];
  order?: readonly SortKey[];
  /** Which groups to return, in that order. */
  slice?: { offset: number; limit: number };
}

/** A count is a number, as is any measure of a double. A measure of an exact column is its digits. */
export interface Group {
  key: Cell[];
  values: Cell[];
}

/** How one measure is computed: `parts` in SQL, and then `finish` in JavaScript. */
export interface MeasurePlan {
  parts: Sql[];
  isExact: boolean;
  order?: (parts: Sql[]) => Sql[];
  finish: (parts: Cell[]) => Cell;
}

export function aggregate(
  backend: Backend,
  game: Game,
  query: AggregateQuery,
  take: (group: Group) => void,
): Promise<void> {
  const { selection, keys, measures } = query;
  const { schema } = backend;
  let keyTypes: (Typed['type'] | null)[] = [];
  const rows = selectFrom(rowsOf(schema, game, selection), selection, (table) => {
    const compiled = keys.map((column) => compileColumn(table, column));
    keyTypes = compiled.map(({ type }, index) => (isText(keys[index]!) ? type : null));
    return [
      sql`${table.playerId ?? sql`NULL`} AS player_id`,
      ...compiled.map((key, index) => sql`${key.sql} AS ${raw(`k${index}`)}`),
      ...measures.map((measure, index) => sql`${inputOf(table, measure)} AS ${raw(`v${index}`)}`),
    ];
  });
  if (schema.sortsToCountDistinct && countsPlayers(measures) && measures.every(addsUp)) {
    const plans = measures.map((measure, index) => planOfPlayers(schema, measure, index));
    return groupRows(backend, groupByPlayer(rows, query), { ...query, keyTypes, plans }, take);
  }
  const plans = measures.map((measure, index) => planOf(schema, measure, raw(`v${index}`)));
  return groupRows(backend, rows, { ...query, keyTypes, plans }, take);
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

/** The value that a row gives to a measure, which is NULL if it doesn't count. */
function inputOf(rows: Rows, { of, where }: Aggregation): Sql {
  const value = of ? compileColumn(rows, of).sql : sql`1`;
  return where ? sql`CASE WHEN ${compileFilter(rows, where)} THEN ${value} END` : value;
}

function planOf(schema: Schema, { aggregate, of, where }: Aggregation, value: Sql): MeasurePlan {
  const isExact = of !== undefined && 'exact' in of;
  const isAll = !of && !where;
  switch (aggregate) {
    case 'COUNT':
      return plainly(isAll ? sql`count(*)` : sql`count(${value})`, false);
    case 'DISTINCT':
      return plainly(sql`count(DISTINCT ${value})`, false);
    case 'PLAYERS':
      return plainly(
        sql`count(DISTINCT player_id) ${isAll ? empty : sql`FILTER (WHERE ${value} IS NOT NULL)`}`,
        false,
      );
    case 'GROUPS':
      return plainly(sql`count(*) OVER ()`, false);
    case 'VARIANCE':
      return plainly(sql`var_samp(${value})`, false);
    case 'MEAN':
      return isExact
        ? exactMean(schema, sql`sum(${value})`, sql`count(${value})`)
        : plainly(sql`avg(${value})`, false);
    case 'MEDIAN': {
      // The two middle values, from one sort and with no floating point.
      const middle = sql`(percentile_disc(ARRAY[0.5, 0.500000000001]) WITHIN GROUP (ORDER BY ${value}))`;
      return {
        parts: [sql`${middle}[1]`, sql`${middle}[2]`],
        isExact: true,
        order: ([low, high]) => [sql`${schema.widen(low!)} + ${high}`],
        finish: ([low, high]) => (low == null ? null : midpoint(low as string, high as string)),
      };
    }
    default:
      return plainly(sql`${raw(aggregate)}(${value})`, isExact);
  }
}

function countsPlayers(measures: readonly Aggregation[]): boolean {
  return measures.some(({ aggregate }) => aggregate === 'PLAYERS');
}

/** Whether a group's measure follows from each player's. */
function addsUp({ aggregate, of }: Aggregation): boolean {
  if (aggregate === 'MEAN') return of !== undefined && 'exact' in of;
  return ['COUNT', 'PLAYERS', 'SUM', 'MIN', 'MAX'].includes(aggregate);
}

/** A row for each player of each group, with the count `n` of a measure's values, and their sum, least or greatest `v`. */
function groupByPlayer(rows: Sql, { keys, measures }: AggregateQuery): Sql {
  const by = raw([...keys.map((_, index) => `k${index}`), 'player_id'].join());
  const parts = measures.map(({ aggregate }, index) => {
    const count = `count(v${index}) AS n${index}`;
    if (aggregate === 'COUNT' || aggregate === 'PLAYERS') return count;
    return `${count}, ${aggregate === 'MEAN' ? 'SUM' : aggregate}(v${index}) AS v${index}`;
  });
  return sql`SELECT ${by}, ${raw(parts.join())} FROM (${rows}) ungrouped GROUP BY ${by}`;
}

/** A measure of the rows of `groupByPlayer`. */
function planOfPlayers(schema: Schema, measure: Aggregation, index: number): MeasurePlan {
  const [count, value] = [raw(`n${index}`), raw(`v${index}`)];
  switch (measure.aggregate) {
    case 'COUNT':
      return plainly(sql`coalesce(sum(${count}), 0)`, false);
    case 'PLAYERS':
      return plainly(sql`count(player_id) FILTER (WHERE ${count} > 0)`, false);
    case 'MEAN':
      return exactMean(schema, sql`sum(${value})`, sql`sum(${count})`);
    default:
      return planOf(schema, measure, value);
  }
}

export function plainly(part: Sql, isExact: boolean): MeasurePlan {
  return {
    parts: [part],
    isExact,
    finish: ([cell]) => (isExact && cell != null ? trimZeros(cell as string) : (cell ?? null)),
  };
}

export function exactMean(schema: Schema, sum: Sql, count: Sql): MeasurePlan {
  return {
    parts: [sum, count],
    isExact: true,
    order: ([total, rows]) => schema.meanOrder(total!, sql`nullif(${rows}, 0)`),
    finish: ([total, rows]) => (total == null ? null : divide(total as string, BigInt(rows!))),
  };
}

/** Groups rows that have the keys `k0`, `k1`... A key that is to come back as text has its type, and a number has null. */
export function groupRows(
  { schema, eachRow }: Pick<Backend, 'schema' | 'eachRow'>,
  rows: Sql,
  grouping: Pick<AggregateQuery, 'order' | 'slice'> & {
    keyTypes: readonly (Typed['type'] | null)[];
    plans: readonly MeasurePlan[];
  },
  take: (group: Group) => void,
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
    take({ key: row.slice(0, keys.length), values });
  });
}
