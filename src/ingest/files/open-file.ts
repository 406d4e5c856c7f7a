import { InputError } from '../../errors.js';
import { RecordError } from '../records.js';
import { untilTruncated } from './bytes.js';
import { DelimitedSplitter, MAX_LINE_CHARS, type DelimitedRow } from './delimited.js';
import { detectEncoding, type Encoding } from './encoding.js';
import { columnNames, findHeader, type Header } from './header.js';
import type { Entry, InputFile } from './input-file.js';
import { jsonDocuments, jsonLines, type JsonText } from './json-texts.js';
import { isParquet, openParquet } from './parquet.js';
import { parseJson } from './parse-json.js';
import { readText } from './text.js';
import type { FileOptions, SourceFile } from './unpack.js';

/** How much of a file's start is read to detect its format and find its header. */
const SNIFFED_CHARS = 1 << 18;

export interface OpenOptions extends FileOptions {
  /** Counts the importer's fields that a row names, which tells the header row from a title. */
  countKnownFields: (names: string[]) => number;
}

/** Opens a Parquet, JSON, JSON Lines or delimited text file, detecting its format and encoding from its content. */
export async function openInputFile({ path }: SourceFile, options: OpenOptions): Promise<InputFile> {
  if (await isParquet(path)) return openParquet(path);
  const encoding = await detectEncoding(path, options.encoding);
  let start = '';
  for await (const text of untilTruncated(readText(path, encoding.name))) {
    start += text;
    if (start.length >= SNIFFED_CHARS) break;
  }
  const splitJson = chooseJsonSplitter(start);
  const header = splitJson ? undefined : findHeader(start, options.countKnownFields);
  if (!splitJson && !header) throw new InputError('The file is empty, or truncated before its first row.');

  return {
    table: header && { columns: columnNames(header.cells), delimiter: header.delimiter },
    warning: encoding.warning,
    async *entries(onProgress) {
      const text = readText(path, encoding.name, onProgress);
      if (header) for await (const rows of tableRows(text, header)) yield flagInvalidBytes(rows, encoding);
      if (splitJson)
        for await (const texts of splitJson(text)) yield flagInvalidBytes(texts.map(jsonEntry), encoding);
    },
  };
}

/** Chooses the splitter for JSON Lines or for other JSON from a file's start. Returns undefined if it isn't JSON. */
function chooseJsonSplitter(start: string): typeof jsonLines | undefined {
  // Skips leading comments and Markdown code fences, such as `// exported today` or `# players`.
  const content = start.replace(/^(?:\s*(?:```|\/\/|#).*\n)*\s*/, '');
  // Matches the start of an object, or of an array of objects or arrays: `{"`, `{}`, `[{`, `[[` or `[]`.
  if (!/^(?:\{\s*["}]|\[\s*[[{\]])/.test(content)) return undefined;
  // The first line may be the broken one, so the second can also show that each line is a value.
  // The first pattern rules out a first line such as `{` or `{"items": [`. The second matches one such as `{"a": 1},`.
  const isLines =
    /^\{.*[^[\s]\s*$/.test(content.split('\n', 1)[0]!) &&
    content.split('\n', 2).some((line) => /^\{.*\},?\s*$/.test(line));
  return isLines ? jsonLines : jsonDocuments;
}

function jsonEntry(json: JsonText): Entry {
  if (json.parseError !== undefined) return { ...json, value: undefined };
  try {
    return { ...json, isUnterminated: false, value: parseJson(json.text) };
  } catch (error) {
    if (!(error instanceof RecordError)) throw error;
    return { ...json, value: undefined, parseError: error.message };
  }
}

/** Yields the data rows below a table's header as entries. A malformed row gets a parse error. */
async function* tableRows(chunks: AsyncIterable<string>, header: Header): AsyncGenerator<Entry[]> {
  const splitter = new DelimitedSplitter(header.delimiter);
  const width = (splitter.width = header.cells.length);
  const headings = new Set(header.cells);
  const namedWidth = header.cells.findLastIndex(Boolean) + 1;

  // Files that were joined end to end repeat their header.
  const isData = ({ line, cells }: DelimitedRow): boolean =>
    line > header.line &&
    (!cells || (cells.some(Boolean) && cells.some((cell, index) => cell !== header.cells[index])));

  function toEntry({ line, text, cells, isUnterminated, isTooLong }: DelimitedRow): Entry {
    if (
      width > 1 &&
      cells?.length === width &&
      cells.every((cell) => headings.has(cell)) &&
      new Set(cells).size === headings.size
    ) {
      throw new InputError(
        `Line ${line} is the header again, with its columns in another order. Import the parts as separate files.`,
      );
    }
    let parseError: string | undefined;
    if (isTooLong) parseError = `The row is over ${MAX_LINE_CHARS >> 20} MB long.`;
    else if (!cells) parseError = 'A quote is opened and never closed.';
    else if (cells.length < namedWidth || (cells.length > width && cells.slice(width).some(Boolean))) {
      parseError = `The row has ${cells.length} ${cells.length === 1 ? 'field' : 'fields'}, but the header has ${width}.`;
    }
    return { line, text, isUnterminated, parseError, value: parseError ? undefined : cells };
  }

  for await (const chunk of chunks) yield splitter.push(chunk).filter(isData).map(toEntry);
  yield splitter.push('', true).filter(isData).map(toEntry);
}

/** Gives a parse error to each entry that had invalid bytes, in a file that is otherwise UTF-8. */
function flagInvalidBytes(entries: Entry[], encoding: Encoding): Entry[] {
  if (!encoding.isDamaged) return entries;
  const parseError = 'The row has bytes that are not UTF-8, unlike the rest of the file.';
  return entries.map((entry) =>
    entry.text.includes('\uFFFD') ? { ...entry, value: undefined, parseError } : entry,
  );
}
