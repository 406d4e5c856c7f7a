import sql, { join, raw, type Sql } from 'sql-template-tag';
import type { Condition, DateRange } from '../entities/condition.js';
import type { Json } from '../entities/json.js';
import { InputError, LimitError } from '../errors.js';
import { storableJson } from './write/copy-text.js';

const MAX_CONDITIONS = 50;
/** Text that counts as a number, for both JavaScript and Postgres. */
const DECIMAL = '^-?(?:0|[1-9][0-9]{0,29})(?:[.][0-9]{1,30})?$';
const COMPARISONS = { LT: '<', LTE: '<=', GT: '>', GTE: '>=' } as const;

/** What a condition's `field` can name on one kind of row. */
export interface Fields {
  /** Columns and built-in fields by name, as expressions of any type. */
  builtIn: Readonly<Record<string, Sql>>;
  /** The jsonb object that holds every other field. */
  properties: Sql;
}

/** A field as jsonb, and NULL where it is not set. */
export function fieldValue(fields: Fields, name: string): Sql {
  if (Object.hasOwn(fields.builtIn, name)) return sql`to_jsonb(${fields.builtIn[name]})`;
  if (/^\$[a-z]/i.test(name)) {
    const known = Object.keys(fields.builtIn).filter((field) => field.startsWith('$'));
    const choice = known.length > 0 ? ` The built-in fields here are ${known.join(', ')}.` : '';
    throw new InputError(`There is no built-in field ${JSON.stringify(name)}.${choice}`);
  }
  return sql`nullif(${fields.properties} -> ${name}::text, 'null')`;
}

/** Compiles conditions, all of which must hold, into a boolean that is never NULL. */
export function allOf(fields: Fields, conditions: readonly Condition[] | null | undefined): Sql {
  if (!conditions?.length) return sql`true`;
  if (conditions.length > MAX_CONDITIONS) {
    throw new LimitError(
      `A filter may have ${MAX_CONDITIONS} conditions; this one has ${conditions.length}.`,
    );
  }
  const tests = conditions.map((each) => sql`coalesce(${test(fieldValue(fields, each.field), each)}, false)`);
  return join(tests, ' AND ', '(', ')');
}

function test(field: Sql, condition: Condition): Sql {
  const { op, value } = condition;
  const text = sql`(${field} #>> '{}') COLLATE "C"`;
  const misuse = (expected: string): InputError =>
    new InputError(
      `${op} on ${JSON.stringify(condition.field)} needs ${expected} as its value, but got ${JSON.stringify(value ?? null)}.`,
    );

  switch (op) {
    case 'IS_SET':
      return sql`${field} IS NOT NULL`;
    case 'IS_NOT_SET':
      return sql`${field} IS NULL`;
    case 'EQ':
    case 'NE':
      if (value == null) throw misuse('something other than null (see IS_SET and IS_NOT_SET)');
      return sql`(${isAmong(field, [value])}) IS ${raw(op === 'EQ' ? 'TRUE' : 'NOT TRUE')}`;
    case 'IN':
      if (!Array.isArray(value)) throw misuse('a list');
      return isAmong(field, value);
    case 'CONTAINS':
      if (typeof value !== 'string') throw misuse('text');
      return sql`strpos(${text}, ${value}::text) > 0`;
    case 'ENDS_WITH':
      if (typeof value !== 'string') throw misuse('text');
      return sql`right(${text}, length(${value}::text)) = ${value}::text`;
    default: {
      if (typeof value !== 'string' && typeof value !== 'number') throw misuse('a number or text');
      const sign = raw(COMPARISONS[op]);
      const isNumber = typeof value === 'number' || new RegExp(DECIMAL).test(value);
      const asNumbers = isNumber ? sql`${numberIn(field)} ${sign} ${value}::numeric` : sql`NULL`;
      const asTexts =
        typeof value === 'string'
          ? sql`jsonb_typeof(${field}) = 'string' AND ${text} ${sign} ${value}::text`
          : false;
      return sql`coalesce(${asNumbers}, ${asTexts})`;
    }
  }
}

/** A jsonb value as `numeric`, also where a source sent it in quotes; NULL if it is no number. */
export function numberIn(value: Sql): Sql {
  return sql`CASE jsonb_typeof(${value})
    WHEN 'number' THEN (${value})::numeric
    WHEN 'string' THEN substring(${value} #>> '{}' FROM ${DECIMAL}::text)::numeric
  END`;
}

function isAmong(field: Sql, values: readonly Json[]): Sql {
  const spellings = values.flatMap((value) => [value, twinOf(value) ?? value]);
  return sql`${field} = ANY(${[...new Set(spellings.map(storableJson))]}::jsonb[])`;
}

/** 5 and "5" are one value, as are true and "true": sources rarely agree on which they send. "05" is not 5. */
function twinOf(value: Json): Json | undefined {
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (value === 'true' || value === 'false') return value === 'true';
  const number = typeof value === 'string' ? Number(value) : NaN;
  return Number.isFinite(number) && String(number) === value ? number : undefined;
}

export function checkRange(name: string, range: DateRange | null | undefined): void {
  if (range?.from && range.to && range.from > range.to) {
    throw new InputError(`${name} ends on ${range.to}, before it begins on ${range.from}.`);
  }
}

/** Whether an instant is within a range of a zone's days, in a form that an index on it can answer. */
export function during(instant: Sql, range: DateRange | null | undefined, timezone: string): Sql {
  checkRange('during', range);
  // Where clocks go back over midnight a day has two beginnings, so the bounds are wide and the day decides.
  const day = localDay(instant, timezone);
  const from =
    range?.from &&
    sql`${instant} >= (${range.from}::date - 1)::timestamp AT TIME ZONE 'UTC' AND ${day} >= ${range.from}::date`;
  const to =
    range?.to &&
    sql`${instant} < (${range.to}::date + 2)::timestamp AT TIME ZONE 'UTC' AND ${day} <= ${range.to}::date`;
  return sql`(${from || sql`true`} AND ${to || sql`true`})`;
}

/** The one definition of the day on which something happened. */
export function localDay(instant: Sql, timezone: string): Sql {
  return sql`(${instant} AT TIME ZONE ${timezone}::text)::date`;
}

/** `$day`, and `$week` and `$month` as their first days. */
export function periodFields(day: Sql): Record<string, Sql> {
  return {
    $day: day,
    $week: sql`date_trunc('week', ${day}::timestamp)::date`,
    $month: sql`date_trunc('month', ${day}::timestamp)::date`,
  };
}
