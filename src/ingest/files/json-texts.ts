import { TruncatedFileError } from './bytes.js';

/** The longest JSON value that is read, which bounds memory use. In a top-level array, it applies to each item. */
const MAX_VALUE_CHARS = 1 << 25;

/** The text of one JSON value, not yet known to be valid. */
export interface JsonText {
  line: number;
  /** The value's position in the file's top-level array, from 1. The line isn't enough, as an array often has one. */
  item?: number;
  text: string;
  /** Whether the file ends here without a line break, as it would if it were truncated. */
  isUnterminated?: boolean;
  /** The reason why the value can't be read, if it can't. */
  parseError?: string;
}

const TOO_LARGE = `The JSON value is over ${MAX_VALUE_CHARS >> 20} MB. If it holds many records, save them as JSON Lines, or as a plain array.`;

/** Returns a value with more text appended. If that makes it too large, its text is replaced by a parse error. */
function appendText(value: JsonText, more: string): JsonText {
  return value.parseError !== undefined || value.text.length + more.length > MAX_VALUE_CHARS
    ? { ...value, text: '', parseError: TOO_LARGE }
    : { ...value, text: value.text + more };
}

const isNotBlank = ({ text, parseError }: JsonText): boolean =>
  parseError !== undefined || text.trim() !== '';

/** Splits JSON Lines into one text for each non-blank line, so that a broken line can't affect the next. */
export async function* jsonLines(chunks: AsyncIterable<string>): AsyncGenerator<JsonText[]> {
  let pending: JsonText = { line: 1, text: '' };
  for await (const chunk of chunks) {
    const texts = chunk
      .split('\n')
      .map((text, index) => (index === 0 ? appendText(pending, text) : { line: pending.line + index, text }));
    pending = texts.pop()!;
    yield texts.filter(isNotBlank);
  }
  if (isNotBlank(pending)) yield [{ ...pending, isUnterminated: pending.parseError === undefined }];
}

/** Splits consecutive JSON values into one text each, whatever their line breaks. A top-level array gives its items. */
export async function* jsonDocuments(chunks: AsyncIterable<string>): AsyncGenerator<JsonText[]> {
  const state = { line: 1, depth: 0, inString: false, isEscaped: false, inArray: false, items: 0 };
  let value: JsonText | undefined;

  for await (const chunk of chunks) {
    const values: JsonText[] = [];
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      const char = chunk[at]!;
      if (char === '\n') {
        // A line that is too large ends its value, balanced or not: it may be the first of a file of JSON Lines.
        if (value?.parseError !== undefined && value.line === state.line && !state.inArray)
          Object.assign(state, { depth: 0, inString: false });
        state.line++;
      }

      if (state.inString) {
        // A JSON string can't hold a line break, so a line break ends a string whose closing quote is missing.
        if (char === '\n' || (char === '"' && !state.isEscaped)) state.inString = false;
        state.isEscaped = char === '\\' && !state.isEscaped;
        continue;
      }
      if (char === ' ' || char === '\t') continue;

      const isSeparator = state.depth === 0 && (char === ',' || char === '\n' || char === ']');
      if (!value && !isSeparator) {
        if (char === '[' && !state.inArray) {
          state.inArray = true;
          continue;
        }
        value = { line: state.line, item: state.inArray ? ++state.items : undefined, text: '' };
        from = at;
      }

      let end = isSeparator ? at : -1;
      if (isSeparator) state.inArray &&= char !== ']';
      else if (char === '"') state.inString = true;
      else if (char === '{' || char === '[') state.depth++;
      else if ((char === '}' || char === ']') && state.depth > 0 && --state.depth === 0) end = at + 1;

      if (value && end >= 0) {
        values.push(appendText(value, chunk.slice(from, end)));
        value = undefined;
      }
    }
    value &&= appendText(value, chunk.slice(from));
    yield values;
  }

  if (state.depth > 0 || state.inArray) {
    throw new TruncatedFileError(
      `its JSON ends ${value ? `inside the value that begins on line ${value.line}` : 'before its array does'}`,
    );
  }
  if (value) yield [value];
}
