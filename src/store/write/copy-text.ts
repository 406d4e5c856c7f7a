export type ColumnType =
  | 'text'
  | 'integer'
  | 'bigint'
  | 'double precision'
  | 'numeric'
  | 'boolean'
  | 'date'
  | 'timestamptz'
  | 'jsonb';

/** The character that replaces U+0000 and half of a surrogate pair, neither of which Postgres can store. */
const REPLACEMENT = '\uFFFD';

const ESCAPES: Record<string, string> = {
  '\\': '\\\\',
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
  '\0': REPLACEMENT,
};
const NEEDS_ESCAPE = /[\\\n\r\t\0]/;

/** Escapes a string for the text format of `COPY`. */
function escapeText(value: string): string {
  return NEEDS_ESCAPE.test(value)
    ? value.replace(new RegExp(NEEDS_ESCAPE, 'g'), (found) => ESCAPES[found]!)
    : value;
}

/** Serialises a value as JSON, with the characters that Postgres can't store replaced. */
export function storableJson(value: unknown): string {
  const json = JSON.stringify(value);
  if (!json.includes('\\u')) return json;
  // Matching every escape keeps the second half of `\\` from being taken for the start of one.
  return json.replace(/\\(?:(u0000|ud[89a-f]..)|.)/g, (escape, unstorable) =>
    unstorable ? REPLACEMENT : escape,
  );
}

/** Returns text with the characters that Postgres can't store replaced, as they would be in a write. */
export function storableText(value: string): string {
  return JSON.parse(storableJson(value)) as string;
}

/** Formats a value for `COPY`'s text format. A time goes as milliseconds, which are quicker to write and to read. */
export function copyField(type: ColumnType, value: unknown): string {
  if (value === null) return '\\N';
  switch (type) {
    case 'text':
      return escapeText(value as string);
    case 'jsonb':
      return escapeText(storableJson(value));
    case 'timestamptz':
      return String((value as Date).getTime());
    default:
      return (value as number | boolean | string).toString();
  }
}
