import type { Json } from '../../entities/json.js';
import { isObject, parseJson } from '../files/parse-json.js';

/** Matches the tokens that need rewriting as JSON: a string such as `'a'` or `"a"`, or a word such as `True`. */
const TOKEN = /'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|\b(True|False|None|nan)\b/gs;
/** Matches an escape in a Python string, such as `\xe9`, `\u00e9`, `\U0001f600` or `\n`. */
const ESCAPE = /\\(?:x(\p{AHex}{2})|u(\p{AHex}{4})|U(00(?:0\p{AHex}|10)\p{AHex}{4})|(.))/gsu;

const JSON_KEYWORDS: Record<string, string> = { True: 'true', False: 'false', None: 'null', nan: 'null' };
const ESCAPED_LETTERS: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };

/** Parses a Python list or dict, as pandas writes one into a cell. JSON is accepted too. */
export function parsePythonLiteral(text: string): Json {
  return parseJson(
    text.replace(TOKEN, (_token, single?: string, double?: string, word?: string) =>
      word ? JSON_KEYWORDS[word]! : JSON.stringify((single ?? double ?? '').replace(ESCAPE, unescape)),
    ),
  );
}

/**
 * Returns one field of an object that was saved as text in a cell, as happens when a table isn't flattened. Any other
 * value is returned unchanged.
 */
export function innerField(value: Json, field: string): Json {
  // Matches the text of a dict, such as `{'name': 'Finland'}` or `{}`.
  if (typeof value !== 'string' || !/^\{(?:['"]\w+['"]:.*)?\}$/s.test(value)) return value;
  const object = parsePythonLiteral(value);
  return isObject(object) ? (object[field] ?? null) : value;
}

function unescape(_escape: string, x?: string, u?: string, wide?: string, letter?: string): string {
  return letter
    ? (ESCAPED_LETTERS[letter] ?? letter)
    : String.fromCodePoint(Number.parseInt(x ?? u ?? wide ?? '', 16));
}
