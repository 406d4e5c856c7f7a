import sql, { join, raw } from 'sql-template-tag';
import { withoutExponent } from '../../analytics/decimals.js';
import type { Dialect } from '../dialect.js';
import { storableText } from '../write/copy-text.js';
import { CopyDeclined } from './duckdb.js';

/** The type of every exact number that is parsed from text. A value or a sum that doesn't fit is an error, never rounded. */
export const WIDE_DECIMAL = raw('DECIMAL(38, 24)');
const WIDE_SCALE = 24;
const MAX_DIGITS = 38;
/** Up to this many values are written as an `IN` list, which lets DuckDB skip row groups. More are quicker as a join. */
const MAX_IN_LIST = 32;

const matches: Dialect['matches'] = (text, pattern) => sql`regexp_matches(${text}, ${pattern}::text)`;

/** DuckDB's SQL for the operations that it writes differently from Postgres. It fails rather than give a different answer. */
export const DUCKDB: Dialect = {
  isIn(text, values) {
    if (values.length === 0) return sql`false`;
    return values.length <= MAX_IN_LIST
      ? sql`${text} IN (${join(values.map((value) => sql`${value}::text`))})`
      : sql`${text} IN (SELECT unnest(${values}::text[]))`;
  },

  isInNumbers(number, values) {
    const texts = values.map((value) => withoutExponent(String(value)));
    if (texts.some((text) => (text.split('.')[1]?.length ?? 0) > WIDE_SCALE)) throw tooManyDigits();
    return sql`${number} IN (SELECT unnest(${texts}::text[])::${WIDE_DECIMAL})`;
  },

  hasItem(json, values) {
    // DuckDB gives each item as text, and writes some numbers, and any list or object, differently from JavaScript.
    const texts = values.map((value) => storableText(String(value)));
    if (texts.some((text) => /^-?[\d.]+e|^-?\d{16}|^[[{]/.test(text)))
      throw new CopyDeclined('Only Postgres finds such an item.');
    return sql`list_has_any(json_extract_string(${json}, '$[*]'), ${texts}::text[])`;
  },

  matches,
  capture: (text, pattern, group) =>
    sql`nullif(regexp_extract(${text}, ${pattern}::text, ${raw(String(group))}), '')`,

  number(given) {
    const text = withoutExponent(given);
    const [whole = '', fraction = ''] = text.replace('-', '').split('.');
    const digits = whole.length + fraction.length;
    if (digits > MAX_DIGITS) throw tooManyDigits();
    return sql`${text}::text::${raw(fraction === '' && digits <= 18 ? 'BIGINT' : `DECIMAL(${digits}, ${fraction.length})`)}`;
  },

  toNumber: (text) =>
    sql`CASE WHEN ${matches(text, `[.][0-9]{${WIDE_SCALE + 1}}`)} THEN error('A number has too many digits.') ELSE (${text})::${WIDE_DECIMAL} END`,

  toText({ sql: value, type }) {
    const text = sql`(${value})::text`;
    if (type === 'decimal') return sql`rtrim(rtrim(${text}, '0'), '.')`;
    if (type !== 'double') return text;
    // From 1e15 Postgres writes a double with an exponent, a digit sooner than DuckDB, so such values are left to Postgres.
    return sql`CASE WHEN abs(${value}) >= 1e15 THEN error('A number has too many digits.') ELSE regexp_replace(${text}, '[.]0$', '') END`;
  },
};

function tooManyDigits(): CopyDeclined {
  return new CopyDeclined('A number has too many digits.');
}
