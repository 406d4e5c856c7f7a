import { InputError } from '../../errors.js';
import { RecordError } from '../records.js';
import type { DecimalMark } from '../values/numbers.js';
import { untilTruncated, type Content } from './bytes.js';
import { DelimitedSplitter, type DelimitedRow } from './delimited.js';
import { detectEncoding, type Encoding } from './encoding.js';
import { columnNames, findHeader, splitEachWay, type FieldCounter, type Header } from './header.js';
import type { Entry, InputFile } from './input-file.js';
import { jsonDocuments, jsonLines, type JsonText } from './json-texts.js';
import { openParquet } from './parquet.js';
import { parseJson } from './parse-json.js';
import { tableEntries } from './table-entries.js';
import { readText } from './text.js';
import type { FileOptions, SourceFile } from './unpack.js';
import { openSheet } from './workbook/open-sheet.js';

/** How much of a file's start is read to detect its format and find its header. */
const SNIFFED_CHARS = 1 << 18;

export interface OpenOptions extends FileOptions {
  countKnownFields: FieldCounter;
  decimalMark?: DecimalMark | undefined;
}

/** Opens a file that `unpack` gave. Throws an `InputError` if it can't be read. */
export async function openInputFile({ name, body }: SourceFile, options: OpenOptions): Promise<InputFile> {
  switch (body.kind) {
    case 'text':
      return openText(body.content, options);
    case 'parquet':
      return openParquet(body.file, name);
    case 'sheet':
      return openSheet(body.sheet, options.countKnownFields, options.decimalMark);
    case 'unreadable':
      throw body.error;
  }
}

/** Opens JSON, JSON Lines or delimited text, detecting its format and encoding from its content. */
async function openText(content: Content, options: OpenOptions): Promise<InputFile> {
  const encoding = await detectEncoding(content, options.encoding);
  let start = '';
  for await (const text of untilTruncated(readText(content, encoding.name))) {
    start += text;
    if (start.length >= SNIFFED_CHARS) break;
  }
  const splitJson = chooseJsonSplitter(start);
  const header = splitJson ? undefined : findHeader(splitEachWay(start), options.countKnownFields);
  if (!splitJson && !header) throw new InputError('The file is empty, or truncated before its first row.');

  return {
    table: header && { columns: columnNames(header.cells), delimiter: header.delimiter },
    warning: encoding.warning,
    async *entries(onProgress) {
      const text = readText(content, encoding.name, onProgress);
      if (header)
        for await (const rows of tableEntries(splitRows(text, header), header))
          yield flagInvalidBytes(rows, encoding);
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
    return { line: json.line, item: json.item, text: json.text, value: parseJson(json.text) };
  } catch (error) {
    if (!(error instanceof RecordError)) throw error;
    return { ...json, value: undefined, parseError: error.message };
  }
}

async function* splitRows(chunks: AsyncIterable<string>, header: Header): AsyncGenerator<DelimitedRow[]> {
  const splitter = new DelimitedSplitter(header.delimiter);
  splitter.width = header.cells.length;
  for await (const chunk of chunks) yield splitter.push(chunk);
  yield splitter.push('', true);
}

/** Gives a parse error to each entry that had invalid bytes, in a file that is otherwise UTF-8. */
function flagInvalidBytes(entries: Entry[], encoding: Encoding): Entry[] {
  if (!encoding.isDamaged) return entries;
  const parseError = 'The row has bytes that are not UTF-8, unlike the rest of the file.';
  return entries.map((entry) =>
    entry.text.includes('\uFFFD') ? { ...entry, value: undefined, parseError } : entry,
  );
}
