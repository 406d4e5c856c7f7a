import sql, { join, raw, type Sql } from 'sql-template-tag';
import { BOOLEAN_WORDS, casesOf } from '../analytics/boolean-words.js';
import { dateOf, dayOf, firstDayOf, periodOf, type Period } from '../analytics/calendar.js';
import { currenciesWritten, currencyPropertyOf, spellingsOfCurrency } from '../analytics/currencies.js';
import { readingsOfAmount, splitAmount } from '../analytics/written-amounts.js';
import type { Condition, DateRange } from '../entities/condition.js';
import type { Json } from '../entities/json.js';
import { asTagIfOne } from '../entities/tag.js';
import { InputError, LimitError } from '../errors.js';
import { storableJson } from './write/copy-text.js';
import { amountIn, bitIn, currencyIn } from './written-values.js';

const MAX_CONDITIONS = 50;
/** Text that counts as a number, for both JavaScript and Postgres. */
const DECIMAL = '^-?[0-9]{1,30}(?:[.][0-9]{1,30})?$';
/** The names of every kind of row's built-in fields. Any other, such as the `$os` that some SDKs send, is a property. */
export const BUILT_IN =
  /^\$(?:(?:event|player|name|clan|clanMembership|activeDays|installDay|preferredMode|segment|day|week|month)$|(?:propensity|percentile):)/;
/** The built-in fields that are days, each with the period that it is the first day of. */
const DATE_FIELDS = new Map<string, Period>([
  ['$day', 'DAY'],
  ['$installDay', 'DAY'],
  ['$week', 'WEEK'],
  ['$month', 'MONTH'],
]);
/** The events' properties that Comeback gives a meaning to. */
const MEANINGFUL = /^(?:currency|mode|format|won|result|experiment|variant)$/i;
const COMPARISONS = { LT: '<', LTE: '<=', GT: '>', GTE: '>=' } as const;

/** What a condition's `field` can name on one kind of row. */
export interface Fields {
  /** Columns and built-in fields by name, as expressions of any type. */
  builtIn: Readonly<Record<string, Sql>>;
  /** The jsonb object that holds every other field. */
  properties: Sql;
  /** The built-in fields that are numbers, and so need no reading. */
  numbers?: ReadonlySet<string>;
  /** The built-in field that holds a clan's tag, which is stored in the API's spelling however it was typed. */
  clanTag?: string;
  /** The names under which a property may be stored, if not only its own. */
  spellingsOf?: (name: string) => string[];
}

/** An event's property with a meaning is found in any case: `currency` is also `Currency`. The name itself comes first. */
export function eventSpellings(name: string): string[] {
  return MEANINGFUL.test(name) ? [...new Set([name, ...casesOf(name)])] : [name];
}

function property({ properties, spellingsOf }: Fields, name: string, operator: '->' | '->>'): Sql {
  const values = (spellingsOf?.(name) ?? [name]).map(
    (key) => sql`(${properties} ${raw(operator)} ${key}::text)`,
  );
  return values.length === 1 ? values[0]! : sql`coalesce(${join(values)})`;
}

/** A field as jsonb. Where it is not set that is NULL, or JSON's null. */
function fieldValue(fields: Fields, name: string): Sql {
  checkField(fields, name);
  if (Object.hasOwn(fields.builtIn, name)) return sql`to_jsonb(${fields.builtIn[name]})`;
  return property(fields, name, '->');
}

/** A field as text, which is quicker to compare and to group by. 5 and "5" come out the same. */
export function fieldText(fields: Fields, name: string): Sql {
  checkField(fields, name);
  const text = Object.hasOwn(fields.builtIn, name)
    ? sql`(${fields.builtIn[name]})::text`
    : property(fields, name, '->>');
  return sql`(${text} COLLATE "C")`;
}

/** A field as a number, or NULL. `read` says what counts as one. */
export function fieldNumber(fields: Fields, name: string, read = numberIn): Sql {
  return fields.numbers?.has(name) ? fields.builtIn[name]! : read(fieldValue(fields, name));
}

function checkField(fields: Fields, name: string): void {
  if (Object.hasOwn(fields.builtIn, name) || isProperty(name)) return;
  const known = Object.keys(fields.builtIn).filter((field) => field.startsWith('$'));
  const choice = known.length > 0 ? ` The built-in fields here are ${known.join(', ')}.` : '';
  throw new InputError(`There is no built-in field ${JSON.stringify(name)}.${choice}`);
}

export function isProperty(field: string): boolean {
  return !BUILT_IN.test(field);
}

/** Compiles conditions, all of which must hold, into a boolean. It may be NULL for a row that fails. */
export function allOf(fields: Fields, conditions: readonly Condition[] | null | undefined): Sql {
  if (!conditions?.length) return sql`true`;
  if (conditions.length > MAX_CONDITIONS) {
    throw new LimitError(
      `A filter may have ${MAX_CONDITIONS} conditions; this one has ${conditions.length}.`,
    );
  }
  const tests = conditions.map((each) => sql`(${test(fields, each)})`);
  return join(tests, ' AND ', '(', ')');
}

function test(fields: Fields, condition: Condition): Sql {
  const { op, value } = condition;
  const [field, text] = [fieldValue(fields, condition.field), fieldText(fields, condition.field)];
  const misuse = (expected: string): InputError =>
    new InputError(
      `${op} on ${JSON.stringify(condition.field)} needs ${expected} as its value, but got ${JSON.stringify(value ?? null)}.`,
    );

  // Days are compared as text, where any other spelling would quietly match the wrong ones.
  const period = DATE_FIELDS.get(condition.field);
  if (period && value != null && op !== 'CONTAINS' && op !== 'ENDS_WITH') {
    const needed = op in COMPARISONS ? 'DAY' : period;
    if (![value].flat().every((each) => isFirstDay(needed, each)))
      throw misuse(
        `${needed === 'DAY' ? 'a day' : `a ${needed.toLowerCase()}'s first day`}, like "2024-01-01",`,
      );
  }

  const isBuiltIn = Object.hasOwn(fields.builtIn, condition.field);
  const currency = property(fields, currencyPropertyOf(condition.field), '->>');
  const isOneOf = (values: Json[]): Sql =>
    isBuiltIn
      ? isAmong(field, text, condition.field === fields.clanTag ? values.flatMap(withTag) : values)
      : isAmongInAnyForm(field, text, currency, values);

  switch (op) {
    case 'IS_SET':
      return sql`${text} IS NOT NULL`;
    case 'IS_NOT_SET':
      return sql`${text} IS NULL`;
    case 'EQ':
    case 'NE':
      if (value == null) throw misuse('something other than null (see IS_SET and IS_NOT_SET)');
      return op === 'EQ' ? isOneOf([value]) : sql`(${isOneOf([value])}) IS NOT TRUE`;
    case 'IN':
      if (!Array.isArray(value)) throw misuse('a list');
      return isOneOf(value);
    case 'CONTAINS':
    case 'ENDS_WITH': {
      if (typeof value !== 'string') throw misuse('text');
      const tests = [
        op === 'CONTAINS'
          ? sql`strpos(${text}, ${value}::text) > 0`
          : sql`right(${text}, length(${value}::text)) = ${value}::text`,
      ];
      if (isBuiltIn) return tests[0]!;
      // What an import has converted is still found by its currency, or by the whole of its text.
      const part = value.trim();
      const currencies =
        part === ''
          ? []
          : currenciesWritten((each) => (op === 'CONTAINS' ? each.includes(part) : each.endsWith(part)));
      if (currencies.length > 0) tests.push(sql`${currency} = ANY(${currencies}::text[])`);
      if (BOOLEAN_WORDS.has(value) || splitAmount(value)) tests.push(isOneOf([value]));
      return join(tests, ' OR ');
    }
    default: {
      if (typeof value !== 'string' && typeof value !== 'number') throw misuse('a number or text');
      const sign = raw(COMPARISONS[op]);
      const number =
        typeof value === 'number' || new RegExp(DECIMAL).test(value) ? value : readingsOfAmount(value)[0];
      const asNumbers =
        number === undefined
          ? sql`NULL`
          : sql`${fieldNumber(fields, condition.field, isBuiltIn ? numberIn : numberOrAmountIn)} ${sign} ${number}::numeric`;
      const asTexts =
        typeof value === 'string'
          ? sql`jsonb_typeof(${field}) = 'string' AND ${text} ${sign} ${value}::text`
          : false;
      const wanted = typeof value === 'string' && !isBuiltIn ? splitAmount(value)?.currency : undefined;
      const holds = sql`coalesce(${asNumbers}, ${asTexts})`;
      return wanted === undefined
        ? holds
        : sql`${holds} AND ${mayBeIn(sql`coalesce(${currency}, ${currencyIn(field)})`, wanted)}`;
    }
  }
}

function withTag(value: Json): Json[] {
  return typeof value === 'string' || typeof value === 'number'
    ? [value, asTagIfOne(String(value))]
    : [value];
}

function isFirstDay(period: Period, value: Json): boolean {
  const day = typeof value === 'string' && /^\d{4}-\d\d-\d\d$/.test(value) ? dayOf(value) : NaN;
  return !Number.isNaN(day) && dateOf(firstDayOf(period, periodOf(period, day))) === value;
}

/** A jsonb value as `numeric`, also where a source sent it in quotes; NULL if it is no number. */
export function numberIn(value: Sql): Sql {
  return sql`CASE jsonb_typeof(${value})
    WHEN 'number' THEN (${value})::numeric
    WHEN 'string' THEN substring(${value} #>> '{}' FROM ${DECIMAL}::text)::numeric
  END`;
}

/** `numberIn`, and also text such as "$4.99". A sum of these has to keep their currencies apart. */
export function numberOrAmountIn(value: Sql): Sql {
  return sql`coalesce(${numberIn(value)}, ${amountIn(value)})`;
}

/** Beyond 10³⁰ a number is NULL: its square would overflow, and single precision can barely hold it. */
export function ordinary(number: Sql): Sql {
  return sql`nullif(nullif(least(greatest(coalesce(${number}, 1e30), -1e30), 1e30), 1e30), -1e30)`;
}

/** As a double, which is 0 if it is next to it: Postgres fails on a square that underflows. Above 10⁻²³ nothing changes. */
export function squarable(number: Sql): Sql {
  return sql`(${number}::double precision + 1e-40 - 1e-40)`;
}

/** What a value counts as in a sum: `numberIn`, with true and "Yes" as 1, and false and "No" as 0. */
export function figureIn(value: Sql): Sql {
  return sql`coalesce(${numberIn(value)}, ${bitIn(value)})`;
}

/** An import turns "Yes" into true and "$4.99" into 4.99, where another source leaves them. Either form finds the other. */
function isAmongInAnyForm(field: Sql, text: Sql, currency: Sql, values: readonly Json[]): Sql {
  const amounts = new Map<string, number[]>();
  const forms = values.flatMap((value): Json[] => {
    if (typeof value === 'boolean') return [value, ...wordsFor(value)];
    if (typeof value !== 'string') return [value];
    const wanted = splitAmount(value)?.currency;
    if (wanted === undefined) return [value, BOOLEAN_WORDS.get(value) ?? value, ...readingsOfAmount(value)];
    if (!amounts.has(wanted)) amounts.set(wanted, []);
    amounts.get(wanted)!.push(...readingsOfAmount(value));
    return [value];
  });
  const tests = [isAmong(field, text, [...new Set(forms)])];
  for (const [wanted, readings] of amounts)
    tests.push(sql`(${isAmong(field, text, readings)} AND ${mayBeIn(currency, wanted)})`);
  const numbers = values.filter((value) => typeof value === 'number');
  if (numbers.length > 0) tests.push(sql`${amountIn(field)} = ANY(${numbers}::numeric[])`);
  return join(tests, ' OR ');
}

/** Whether an amount's currency is the one wanted, or is not known. */
function mayBeIn(currency: Sql, wanted: string): Sql {
  return sql`(${currency} = ANY(${spellingsOfCurrency(wanted)}::text[])) IS NOT FALSE`;
}

function wordsFor(boolean: boolean): string[] {
  return [...BOOLEAN_WORDS].flatMap(([word, meaning]) => (meaning === boolean ? word : []));
}

function isAmong(field: Sql, text: Sql, values: readonly Json[]): Sql {
  // Postgres and JavaScript write these alike. Text is quicker to compare, and an index can answer for it.
  const texts = values.map((value) => (typeof value === 'object' ? '\0' : String(value)));
  if (!texts.some((each) => /^-?[\d.]+e|^[[{]|\0/.test(each))) return sql`${text} = ANY(${texts}::text[])`;
  const spellings = values.flatMap((value) => [value, twinOf(value) ?? value]);
  return sql`nullif(${field}, 'null') = ANY(${[...new Set(spellings.map(storableJson))]}::jsonb[])`;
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
  const from = range?.from && isOnSide(instant, 'from', sql`${range.from}::date`, timezone);
  const to = range?.to && isOnSide(instant, 'before', sql`(${range.to}::date + 1)`, timezone);
  return sql`(${from || sql`true`} AND ${to || sql`true`})`;
}

function isOnSide(instant: Sql, side: 'from' | 'before', date: Sql, timezone: string): Sql {
  const [sign, hours] = side === 'from' ? [raw('>='), 2] : [raw('<'), -2];
  // By way of UTC, a bound is a constant to the planner, and so is the choice between the two tests.
  const midnight = (shift: number): Sql =>
    sql`((${date}::timestamp AT TIME ZONE ${timezone}::text AT TIME ZONE 'UTC' + ${raw(`interval '${shift} hours'`)}) AT TIME ZONE 'UTC')`;
  const clockAt = (shift: number): Sql => sql`(${midnight(shift)} AT TIME ZONE ${timezone}::text)`;
  // Where clocks change at midnight, the day's first instant is only near this one. There the day itself decides.
  return sql`CASE WHEN ${clockAt(2)} - ${clockAt(-2)} = interval '4 hours' THEN ${instant} ${sign} ${midnight(0)}
    ELSE ${instant} ${sign} ${midnight(-hours)} AND (${instant} ${sign} ${midnight(hours)} OR ${localDay(instant, timezone)} ${sign} ${date})
  END`;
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

/** Days of 24 hours, whatever the clocks do. */
export function elapsedDays(count: number): Sql {
  return sql`make_interval(hours => ${24 * count})`;
}
