import sql, { type Sql } from 'sql-template-tag';
import { casesOf } from '../analytics/boolean-words.js';
import { isProperty } from '../entities/built-in-fields.js';
import type { Json } from '../entities/json.js';
import { InputError } from '../errors.js';
import { anyOf, type Dialect, type TypedSql } from './dialect.js';
import { booleanTextAsNumber, doubleOf, textAsNumber, toSafeDouble } from './numbers.js';
import { storableText } from './write/copy-text.js';

/** Matches the names of the event properties that Comeback itself interprets. */
const INTERPRETED_PROPERTY = /^(?:currency|mode|format|won|result|experiment|variant)$/i;

/** SQL expressions that read one field of a row as text, as a number and so on. All are NULL where the field is not set. */
export interface FieldValue {
  /** The value as text, in which 5 and "5" come out the same. */
  text: Sql;
  /** The value for GROUP BY. It groups rows as `text` does, but has the type that is quickest to group by. */
  key: TypedSql;
  /** The value's text where it is a JSON string, and NULL elsewhere. Null instead of SQL if it can never be a string. */
  string: Sql | null;
  /** Whether the value is a list or an object. */
  isComposite: Sql;
  /** The value as an exact number, also where a source sent it in quotes. NULL if it is not a number. */
  number: () => Sql;
  /** What the value counts as in a sum: `number`, with true and "Yes" as 1, and false and "No" as 0. */
  addend: () => Sql;
  /** `addend` as a double whose square won't overflow, for statistics. */
  double: () => Sql;
  /** Tests for JSON equality with any of the values, in which 5 is not "5". */
  equalsAny: (values: readonly Json[]) => Sql;
}

/** The SQL for a field that Comeback supplies, such as `$day`, as opposed to a property that a source sent. */
export interface BuiltInField extends TypedSql {
  /** For a double: the exact number that it counts as in a sum. */
  exact?: Sql;
}

/** The fields that a condition can name on one kind of row, such as events, players or clans. */
export interface Fields {
  dialect: Dialect;
  /** The built-in fields by name. Null if there are none, so that every name is read as a property. */
  builtIn: Readonly<Record<string, BuiltInField>> | null;
  property: (name: string) => FieldValue;
  /** Reads a field that stands for a property of another row, such as a player's `$first:level`. Null for other names. */
  related?: (name: string) => FieldValue | null;
  /** The name of the built-in field that holds a clan's tag. Tags are stored in the game API's spelling, however typed. */
  clanTag?: string;
}

export function isBuiltIn({ builtIn }: Pick<Fields, 'builtIn'>, name: string): boolean {
  return builtIn !== null && Object.hasOwn(builtIn, name);
}

/**
 * Lists the keys under which to look for an event property, starting with `name` itself. A property that Comeback
 * interprets is also found in other letter cases, such as `Currency` for `currency`.
 */
export function eventSpellings(name: string): string[] {
  return INTERPRETED_PROPERTY.test(name) ? [...new Set([name, ...casesOf(name)])] : [name];
}

/** Looks up a built-in field or a property by name. Throws for a built-in field that this kind of row doesn't have. */
export function fieldValue(fields: Fields, name: string): FieldValue {
  if (isBuiltIn(fields, name)) return columnValue(fields.dialect, fields.builtIn![name]!);
  if (fields.builtIn === null || isProperty(name)) return fields.property(name);
  const related = fields.related?.(name);
  if (related) return related;
  const known = Object.keys(fields.builtIn).filter((field) => field.startsWith('$'));
  const hint = known.length > 0 ? ` The built-in fields here are ${known.join(', ')}.` : '';
  throw new InputError(`There is no built-in field ${JSON.stringify(name)}.${hint}`);
}

/** Builds the `FieldValue` of a typed column or expression. */
export function columnValue(dialect: Dialect, column: BuiltInField): FieldValue {
  const { type } = column;
  const value = sql`(${column.sql})`;
  const text = dialect.toText(column);
  const isNumber = type === 'integer' || type === 'decimal' || type === 'double';
  const number = (): Sql =>
    isNumber ? value : type === 'text' ? textAsNumber(dialect, text) : sql`NULL::integer`;
  const addend = (): Sql => {
    if (type === 'boolean') return sql`${value}::integer`;
    return type === 'text'
      ? sql`coalesce(${number()}, ${booleanTextAsNumber(dialect, text)})`
      : (column.exact ?? number());
  };
  return {
    text,
    key: type === 'text' ? { sql: text, type } : { sql: value, type },
    string: type === 'text' || type === 'date' ? text : null,
    isComposite: sql`false`,
    number,
    addend,
    double: () =>
      type === 'double' || type === 'text'
        ? toSafeDouble(type === 'text' ? addend() : value)
        : sql`(${addend()})::double precision`,
    equalsAny(values) {
      const numbers = values.filter((each) => typeof each === 'number');
      if (type === 'double') return anyOf(numbers.map((each) => sql`${value} = ${doubleOf(each)}`));
      if (isNumber) return dialect.isInNumbers(value, numbers);
      const ofSameType = values.filter((each) => typeof each === (type === 'boolean' ? type : 'string'));
      return dialect.isIn(
        text,
        (ofSameType as (string | boolean)[]).map((each) => storableText(String(each))),
      );
    },
  };
}
