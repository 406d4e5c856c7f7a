import type { Json } from '../../entities/json.js';
import { isObject, parseJson } from '../files/parse-json.js';

const TOKEN = /'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|\b(True|False|None|nan)\b/gs;
const ESCAPE = /\\(?:x(\p{AHex}{2})|u(\p{AHex}{4})|U(00(?:0\p{AHex}|10)\p{AHex}{4})|(.))/gsu;

const WORDS: Record<string, string> = { True: 'true', False: 'false', None: 'null', nan: 'null' };
const LETTERS: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };

/** Reads a list or a dict as pandas writes one into a cell. JSON is read too. */
export function parsePythonLiteral(text: string): Json {
  return parseJson(
    text.replace(TOKEN, (_token, single?: string, double?: string, word?: string) =>
      word ? WORDS[word]! : JSON.stringify((single ?? double ?? '').replace(ESCAPE, unescape)),
    ),
  );
}

/** A table that was saved without flattening has an API's object in one cell. This gives one of its fields, or any other value as it is. */
export function innerField(value: Json, field: string): Json {
  if (typeof value !== 'string' || !/^\{(?:['"]\w+['"]:.*)?\}$/s.test(value)) return value;
  const object = parsePythonLiteral(value);
  return isObject(object) ? (object[field] ?? null) : value;
}

function unescape(_escape: string, x?: string, u?: string, wide?: string, letter?: string): string {
  return letter
    ? (LETTERS[letter] ?? letter)
    : String.fromCodePoint(Number.parseInt(x ?? u ?? wide ?? '', 16));
}
