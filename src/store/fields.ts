import sql, { type Sql } from 'sql-template-tag';
import { casesOf } from '../analytics/boolean-words.js';
import { isProperty } from '../entities/built-in-fields.js';
import type { Json } from '../entities/json.js';
import { InputError } from '../errors.js';
import { anyOf, type Dialect, type Typed } from './dialect.js';
import { booleanTextAsNumber, doubleOf, textAsNumber, toSafeDouble } from './numbers.js';
import { storableText } from './write/copy-text.js';

/** The events' properties that Comeback gives a meaning to. */
const MEANINGFUL = /^(?:currency|mode|format|won|result|experiment|variant)$/i;

/** One field of a row, in each of its readings. All are NULL where the field is not set. */
export interface Value {
  /** 5 and "5" come out the same. */
  text: Sql;
  /** Equal wherever `text` is, in the type that is quickest to group by. */
  key: Typed;
  /** The text, where the value is a JSON string. Null if it is known never to be one. */
  string: Sql | null;
  /** Whether the value is a list or an object. */
  isComposite: Sql;
  /** Exact, also where a source sent it in quotes. */
  number: () => Sql;
  /** What the value counts as in a sum: `number`, with true and "Yes" as 1, and false and "No" as 0. */
  addend: () => Sql;
  /** The addend as a double that can be squared. */
  double: () => Sql;
  /** JSON equality, in which 5 is not "5". */
  equalsAny: (values: readonly Json[]) => Sql;
}

export interface BuiltInField extends Typed {
  /** For a double: the exact number that it counts as in a sum. */
  exact?: Sql;
}

/** What a condition's `field` can name on one kind of row. */
export interface Fields {
  dialect: Dialect;
  /** Null where every name is a property's. */
  builtIn: Readonly<Record<string, BuiltInField>> | null;
  property: (name: string) => Value;
  /** The built-in field that holds a clan's tag, which is stored in the API's spelling however it was typed. */
  clanTag?: string;
}

export function isBuiltIn({ builtIn }: Pick<Fields, 'builtIn'>, name: string): boolean {
  return builtIn !== null && Object.hasOwn(builtIn, name);
}

/** An event's property with a meaning is found in any case: `currency` is also `Currency`. The name itself comes first. */
export function eventSpellings(name: string): string[] {
  return MEANINGFUL.test(name) ? [...new Set([name, ...casesOf(name)])] : [name];
}

export function fieldValue(fields: Fields, name: string): Value {
  if (isBuiltIn(fields, name)) return columnValue(fields.dialect, fields.builtIn![name]!);
  if (fields.builtIn === null || isProperty(name)) return fields.property(name);
  const known = Object.keys(fields.builtIn).filter((field) => field.startsWith('$'));
  const choice = known.length > 0 ? ` The built-in fields here are ${known.join(', ')}.` : '';
  throw new InputError(`There is no built-in field ${JSON.stringify(name)}.${choice}`);
}

/** The readings of a column that has one type. */
export function columnValue(dialect: Dialect, column: BuiltInField): Value {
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
      const own = values.filter((each) => typeof each === (type === 'boolean' ? type : 'string'));
      return dialect.isIn(
        text,
        (own as (string | boolean)[]).map((each) => storableText(String(each))),
      );
    },
  };
}
