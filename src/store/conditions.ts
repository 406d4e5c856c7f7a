import sql, { raw, type Sql } from 'sql-template-tag';
import { BOOLEAN_WORDS } from '../analytics/boolean-words.js';
import { dateOf, dayOf, firstDayOf, periodOf, type Period } from '../analytics/calendar.js';
import { currenciesMatching, currencyPropertyOf, spellingsOfCurrency } from '../analytics/currencies.js';
import { isNumeral } from '../analytics/numerals.js';
import { VERSION, versionParts } from '../analytics/versions.js';
import { possibleAmountValues, splitAmount } from '../analytics/written-amounts.js';
import { periodOfDateField } from '../entities/built-in-fields.js';
import type { Condition } from '../entities/condition.js';
import type { Json } from '../entities/json.js';
import { canonicalIfTag } from '../entities/tag.js';
import { InputError, LimitError } from '../errors.js';
import { amountIn, currencyIn } from './amounts.js';
import { anyOf, every, firstOf, type Dialect } from './dialect.js';
import { fieldValue, isBuiltIn, type Fields, type FieldValue } from './fields.js';
import { doubleOf, booleanSpellings } from './numbers.js';

/*
 * Compiles a filter's conditions, such as `{ field: "price", op: GT, value: 5 }`, to SQL for Postgres or DuckDB. Sources
 * store the same value in different forms: a file import turns "Yes" into true, and "$4.99" into 4.99 with its currency in
 * a second property, while other sources leave the text as it is. A condition on a property matches either form.
 */

const MAX_CONDITIONS = 50;
const COMPARISONS = { LT: '<', LTE: '<=', GT: '>', GTE: '>=' } as const;

/** The field that a condition tests, with what is needed to read it as an amount of money. */
interface Operand {
  dialect: Dialect;
  value: FieldValue;
  /** False for a built-in field, which has one form. A property may hold anything that a source sent. */
  isProperty: boolean;
  /** Builds SQL for the companion property in which an import stored the currency of this field's amount. */
  currency: () => Sql;
}

/** Compiles conditions, all of which must hold, to an SQL boolean. It may be NULL instead of false for a row that fails. */
export function compileConditions(fields: Fields, conditions: readonly Condition[] | null | undefined): Sql {
  if (conditions && conditions.length > MAX_CONDITIONS) {
    throw new LimitError(
      `A filter may have ${MAX_CONDITIONS} conditions; this one has ${conditions.length}.`,
    );
  }
  return every((conditions ?? []).map((each) => compileCondition(fields, each)));
}

function compileCondition(fields: Fields, condition: Condition): Sql {
  const { field, op, value } = condition;
  const operand: Operand = {
    dialect: fields.dialect,
    value: fieldValue(fields, field),
    isProperty: !isBuiltIn(fields, field),
    currency: () => fieldValue(fields, currencyPropertyOf(field)).text,
  };
  const wrongValueError = (expected: string): InputError =>
    new InputError(
      `${op} on ${JSON.stringify(field)} needs ${expected} as its value, but got ${JSON.stringify(value ?? null)}.`,
    );

  // Dates are compared as text, so a value that is not written as YYYY-MM-DD would silently match the wrong days.
  const period = periodOfDateField(field);
  if (period && value != null && op !== 'CONTAINS' && op !== 'ENDS_WITH') {
    const needed = op in COMPARISONS ? 'DAY' : period;
    if (![value].flat().every((each) => isFirstDay(needed, each)))
      throw wrongValueError(
        `${needed === 'DAY' ? 'a day' : `a ${needed.toLowerCase()}'s first day`}, like "2024-01-01",`,
      );
  }

  const isOneOf = (values: Json[]): Sql =>
    operand.isProperty
      ? isAmongInAnyForm(operand, values)
      : isAmong(operand, field === fields.clanTag ? values.flatMap(withClanTagSpelling) : values);

  switch (op) {
    case 'IS_SET':
      return sql`${operand.value.key.sql} IS NOT NULL`;
    case 'IS_NOT_SET':
      return sql`${operand.value.key.sql} IS NULL`;
    case 'EQ':
    case 'NE':
      if (value == null) throw wrongValueError('something other than null (see IS_SET and IS_NOT_SET)');
      return op === 'EQ' ? isOneOf([value]) : sql`(${isOneOf([value])}) IS NOT TRUE`;
    case 'IN':
      if (!Array.isArray(value)) throw wrongValueError('a list');
      return isOneOf(value);
    case 'CONTAINS':
    case 'ENDS_WITH':
      if (typeof value !== 'string') throw wrongValueError('text');
      return hasSubstring(operand, op, value);
    case 'HAS_ITEM':
      if (value == null || typeof value === 'object') throw wrongValueError('text, a number or a boolean');
      return hasItem(operand, value);
    case 'VERSION_GTE':
    case 'VERSION_LT': {
      // A number with a fraction is refused because 1.10 would arrive as 1.1.
      const parts =
        typeof value === 'string' || (typeof value === 'number' && Number.isInteger(value))
          ? versionParts(String(value))
          : null;
      if (!parts) throw wrongValueError('a version in quotes, like "1.10.0",');
      return compareVersion(operand, op, parts);
    }
    default:
      if (typeof value !== 'string' && typeof value !== 'number') throw wrongValueError('a number or text');
      return compare(operand, raw(COMPARISONS[op]), value);
  }
}

/** Compiles CONTAINS or ENDS_WITH. */
function hasSubstring(operand: Operand, op: 'CONTAINS' | 'ENDS_WITH', substring: string): Sql {
  const { text } = operand.value;
  const tests = [
    op === 'CONTAINS'
      ? sql`strpos(${text}, ${substring}::text) > 0`
      : sql`right(${text}, length(${substring}::text)) = ${substring}::text`,
  ];
  if (!operand.isProperty) return tests[0]!;
  // An amount or a boolean that an import converted has lost its text. It still matches by its currency, or by its
  // whole original text.
  const trimmed = substring.trim();
  const currencies =
    trimmed === ''
      ? []
      : currenciesMatching((each) => (op === 'CONTAINS' ? each.includes(trimmed) : each.endsWith(trimmed)));
  if (currencies.length > 0) tests.push(operand.dialect.isIn(operand.currency(), currencies));
  if (BOOLEAN_WORDS.has(substring) || splitAmount(substring))
    tests.push(isAmongInAnyForm(operand, [substring]));
  return anyOf(tests);
}

/** Compiles HAS_ITEM. As with EQ, 5 equals "5" and true equals "true". */
function hasItem({ dialect, value }: Operand, item: string | number | boolean): Sql {
  const forms = new Set([item, equivalentOf(item) ?? item]);
  return dialect.hasItem(sql`CASE WHEN ${value.isComposite} THEN ${value.text} END`, [...forms]);
}

/** Compiles VERSION_GTE or VERSION_LT. Both databases compare lists item by item. A value that is no version fails both. */
function compareVersion({ dialect, value }: Operand, op: 'VERSION_GTE' | 'VERSION_LT', parts: string[]): Sql {
  const stored = sql`string_to_array(${dialect.capture(value.text, VERSION, 1)}, '.')::bigint[]`;
  return sql`${stored} ${raw(op === 'VERSION_GTE' ? '>=' : '<')} ${parts}::text[]::bigint[]`;
}

/**
 * Compiles LT, LTE, GT or GTE. It compares as numbers where both sides parse as one, and otherwise as text where both are
 * text. If `wanted` has a currency, as "$5" does, amounts that are known to be in another currency don't match.
 */
function compare(operand: Operand, operator: Sql, wanted: string | number): Sql {
  const { dialect, value, isProperty } = operand;
  const number = typeof wanted === 'number' || isNumeral(wanted) ? wanted : possibleAmountValues(wanted)[0];
  const comparisons: Sql[] = [];
  if (number !== undefined) {
    const bound = value.key.type === 'double' ? doubleOf(number) : dialect.number(String(number));
    comparisons.push(sql`${value.number()} ${operator} ${bound}`);
    if (isProperty && value.string)
      comparisons.push(sql`${amountIn(dialect, value.string)} ${operator} ${bound}`);
  }
  if (typeof wanted === 'number') return firstOf(comparisons);

  comparisons.push(value.string ? sql`${value.string} ${operator} ${wanted}::text` : sql`false`);
  const currency = isProperty ? splitAmount(wanted)?.currency : undefined;
  if (currency === undefined) return firstOf(comparisons);
  const storedCurrency = firstOf([
    operand.currency(),
    ...(value.string ? [currencyIn(dialect, value.string)] : []),
  ]);
  return sql`${firstOf(comparisons)} AND ${currencyMayMatch(dialect, storedCurrency, currency)}`;
}

/** Returns a value both as it was typed and, if it looks like a clan tag, in the spelling in which tags are stored. */
function withClanTagSpelling(value: Json): Json[] {
  return typeof value === 'string' || typeof value === 'number'
    ? [value, canonicalIfTag(String(value))]
    : [value];
}

/** Whether a value is a valid YYYY-MM-DD date that is the first day of a day, week or month. */
function isFirstDay(period: Period, value: Json): boolean {
  const day = typeof value === 'string' && /^\d{4}-\d\d-\d\d$/.test(value) ? dayOf(value) : NaN;
  return !Number.isNaN(day) && dateOf(firstDayOf(period, periodOf(period, day))) === value;
}

/**
 * Builds the test that a property equals one of `values`, in either of its forms. An import turns "Yes" into true and
 * "$4.99" into 4.99, where another source leaves them, and a value in one form matches a property in the other.
 */
function isAmongInAnyForm(operand: Operand, values: readonly Json[]): Sql {
  const { dialect, value: field } = operand;
  const amounts = new Map<string, number[]>();
  const forms = values.flatMap((value): Json[] => {
    if (typeof value === 'boolean') return [value, ...booleanSpellings(value)];
    if (typeof value !== 'string') return [value];
    const wanted = splitAmount(value)?.currency;
    if (wanted === undefined)
      return [value, BOOLEAN_WORDS.get(value) ?? value, ...possibleAmountValues(value)];
    if (!amounts.has(wanted)) amounts.set(wanted, []);
    amounts.get(wanted)!.push(...possibleAmountValues(value));
    return [value];
  });
  const tests = [isAmong(operand, [...new Set(forms)])];
  for (const [wanted, amountValues] of amounts)
    tests.push(
      sql`${isAmong(operand, amountValues)} AND ${currencyMayMatch(dialect, operand.currency(), wanted)}`,
    );
  const numbers = values.filter((value) => typeof value === 'number');
  if (numbers.length > 0 && field.string)
    tests.push(dialect.isInNumbers(amountIn(dialect, field.string), numbers));
  return anyOf(tests);
}

/** Builds the test that an amount's currency is the one wanted, or is unknown. */
function currencyMayMatch(dialect: Dialect, currency: Sql, wanted: string): Sql {
  return sql`(${dialect.isIn(currency, spellingsOfCurrency(wanted))}) IS NOT FALSE`;
}

/** Builds the test that a field equals one of `values`, where 5 equals "5" and true equals "true". */
function isAmong({ dialect, value: field }: Operand, values: readonly Json[]): Sql {
  // Postgres and JavaScript give a value the same text, unless it has an exponent, is a list, an object or null, or holds
  // U+0000. Comparing as text is quicker, and can use an index.
  const texts = values.map((value) => (typeof value === 'object' ? '\0' : String(value)));
  if (!texts.some((each) => /^-?[\d.]+e|^[[{]|\0/.test(each))) return dialect.isIn(field.text, texts);
  return field.equalsAny(values.flatMap((value) => [value, equivalentOf(value) ?? value]));
}

/**
 * Returns the equal value of the other JSON type, if there is one: "5" for 5, or true for "true", and the reverse.
 * Sources rarely agree on which they send. "05" is not 5.
 */
function equivalentOf(value: Json): string | number | boolean | undefined {
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (value === 'true' || value === 'false') return value === 'true';
  const number = typeof value === 'string' ? Number(value) : NaN;
  return Number.isFinite(number) && String(number) === value ? number : undefined;
}
