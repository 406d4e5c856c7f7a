import {
  asyncBufferFromFile,
  parquetMetadataAsync,
  parquetScan,
  parquetSchema,
  type SchemaElement,
  type SchemaTree,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { isSafeIntegerText } from '../../analytics/numerals.js';
import type { Json, Properties } from '../../entities/json.js';
import { InputError, messageOf } from '../../errors.js';
import { quoted, RecordError } from '../records.js';
import { leadingBytes } from './bytes.js';
import type { Entry, InputFile } from './input-file.js';
import { parquetValue, textOrHex } from './parquet-values.js';
import { isObject, parseJson } from './parse-json.js';

/** In the metadata of the files that an export writes, with the number of columns that come before the properties. */
export const OWN_FILE_MARK = 'comeback.export';

/** How much of a row group is decoded at once, which is what bounds memory. */
const CELLS_PER_READ = 1_500_000;
const ROWS_PER_BATCH = 1000;

export async function isParquet(path: string): Promise<boolean> {
  // Text can begin with these letters too, but not with a page's header after them.
  const start = await leadingBytes(path, 5).catch(unreadable);
  return start.toString('latin1', 0, 4) === 'PAR1' && (start[4] === 0x15 || path.endsWith('.parquet'));
}

/** A Parquet file, whose rows read as JSON objects do. An entry's `line` is its row, from 1. */
export async function openParquet(path: string): Promise<InputFile> {
  const file = await asyncBufferFromFile(path);
  const metadata = await parquetMetadataAsync(file).catch((cause: unknown) => {
    throw new InputError("The Parquet file is truncated or damaged: its index, at its end, can't be read.", {
      cause,
    });
  });
  metadata.schema.forEach(addLegacyType);
  const schema = parquetSchema(metadata).children;
  schema.forEach(keepDecimalsUndecoded);
  const mark = metadata.key_value_metadata?.find(({ key }) => key === OWN_FILE_MARK);
  const partition = mark ? [] : partitionOf(path);
  const rowsPerRead = Math.ceil(CELLS_PER_READ / Math.max(1, schema.length));
  const parsers = {
    stringFromBytes: (bytes?: Uint8Array) => bytes && textOrHex(bytes),
    jsonFromBytes: (bytes?: Uint8Array) => bytes && parseJson(Buffer.from(bytes).toString()),
  };

  function entryAt(columns: ArrayLike<unknown>[], index: number, line: number): Entry {
    let fault: string | undefined;
    const cells = schema.map((column, place): [string, Json] => {
      try {
        return [column.element.name, parquetValue(columns[place]![index], column)];
      } catch (error) {
        if (!(error instanceof RecordError)) throw error;
        fault ??= error.message;
        return [column.element.name, null];
      }
    });
    const value = mark
      ? exportedRow(cells, Number(mark.value))
      : Object.fromEntries([...partition, ...cells]);
    return { line, text: JSON.stringify(value), value: fault ? undefined : value, fault };
  }

  return {
    table: undefined,
    isExport: mark !== undefined,
    warning: undefined,
    async *entries(onProgress) {
      const scan = await parquetScan({ file, metadata, compressors, parsers }).catch(unreadable);
      for (const range of scan.ranges) {
        for (let rowStart = range.rowStart; rowStart < range.rowEnd; rowStart += rowsPerRead) {
          const rowEnd = Math.min(range.rowEnd, rowStart + rowsPerRead);
          const columns: ArrayLike<unknown>[] = [];
          for (const { element } of schema)
            columns.push(
              await scan
                .readColumn({ column: element.name, rowStart, rowEnd })
                .catch((cause: unknown) => unreadable(cause, `The column ${quoted(element.name)}`)),
            );
          for (let row = rowStart; row < rowEnd; row += ROWS_PER_BATCH) {
            const length = Math.min(ROWS_PER_BATCH, rowEnd - row);
            onProgress?.((file.byteLength * row) / Number(metadata.num_rows));
            yield Array.from({ length }, (_, index) =>
              entryAt(columns, row - rowStart + index, row + index + 1),
            );
          }
        }
      }
    },
  };
}

/** Back in their bag, properties such as `message_id` and `user_id` can't be taken for the row's own fields. */
function exportedRow(cells: [string, Json][], ownColumns: number): Properties {
  const { properties: others, ...typed } = Object.fromEntries(cells.slice(ownColumns));
  return {
    ...Object.fromEntries(cells.slice(0, ownColumns)),
    properties: { ...typed, ...(isObject(others) && others) },
  };
}

function unreadable(cause: unknown, what = 'The file'): never {
  throw new InputError(`${what} can't be read: ${messageOf(cause)}.`, { cause });
}

/** The decoder knows these types only by their older annotation, and would hand over bare integers. */
function addLegacyType(element: SchemaElement): void {
  const { logical_type: logical } = element;
  if (logical?.type === 'DECIMAL')
    Object.assign(element, { converted_type: 'DECIMAL', scale: logical.scale });
  if (logical?.type === 'DATE') element.converted_type = 'DATE';
}

/** The decoder would round a long decimal to a double. Without the older annotation, it hands over the stored integer. */
function keepDecimalsUndecoded({ element, children }: SchemaTree): void {
  const { converted_type: type, scale = 0, precision = 0 } = element;
  if (element.repetition_type === 'REPEATED') return;
  // It would take bytes of varying length for text.
  if (type === 'DECIMAL' && element.type !== 'BYTE_ARRAY')
    Object.assign(element, { converted_type: undefined, logical_type: { type, scale, precision } });
  else if (!type && !element.logical_type) children.forEach(keepDecimalsUndecoded);
}

/** Spark and Hive keep a column out of the files that are partitioned by it, in folders such as `event=purchase`. */
function partitionOf(path: string): [string, Json][] {
  const cells: [string, Json][] = [];
  for (const folder of path.split(/[/\\]/).slice(0, -1).reverse()) {
    if (!/^\w+=/.test(folder)) break;
    const [[name, text]] = [...new URLSearchParams(folder.replace(/[+&]/g, encodeURIComponent))] as [
      [string, string],
    ];
    if (text !== '__HIVE_DEFAULT_PARTITION__' && text !== 'NULL')
      cells.push([name, isSafeIntegerText(text) && !text.startsWith('-') ? Number(text) : text]);
  }
  return cells;
}
