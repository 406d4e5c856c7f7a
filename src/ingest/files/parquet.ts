import {
  parquetMetadataAsync,
  parquetScan,
  parquetSchema,
  type AsyncBuffer,
  type SchemaElement,
  type SchemaTree,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { isSafeIntegerText } from '../../analytics/numerals.js';
import type { Json, Properties } from '../../entities/json.js';
import { InputError } from '../../errors.js';
import { quoted, RecordError } from '../records.js';
import type { Entry, InputFile } from './input-file.js';
import { parquetValue, textOrHex } from './parquet-values.js';
import { isObject, parseJson } from './parse-json.js';
import { throwUnreadable, type RawFile } from './raw-file.js';

/**
 * The metadata key that identifies a file written by Comeback's export. Its value is the number of columns that come
 * before the property columns.
 */
export const EXPORT_METADATA_KEY = 'comeback.export';

/** How many cells of a row group are decoded at once, which bounds memory use. */
const CELLS_PER_READ = 1_500_000;
const ROWS_PER_BATCH = 1000;

/** Opens a Parquet file, whose rows are read as JSON objects. An entry's `line` is its row number, from 1. */
export async function openParquet(raw: RawFile, path: string): Promise<InputFile> {
  const file: AsyncBuffer = {
    byteLength: raw.size,
    slice: (start, end = raw.size) => raw.read(start, end).buffer,
  };
  const metadata = await parquetMetadataAsync(file).catch((cause: unknown) => {
    throw new InputError("The Parquet file is truncated or damaged: its index, at its end, can't be read.", {
      cause,
    });
  });
  metadata.schema.forEach(addLegacyType);
  const schema = parquetSchema(metadata).children;
  schema.forEach(keepDecimalsUndecoded);
  const exportMarker = metadata.key_value_metadata?.find(({ key }) => key === EXPORT_METADATA_KEY);
  const partition = exportMarker ? [] : partitionValues(path);
  const rowsPerRead = Math.ceil(CELLS_PER_READ / Math.max(1, schema.length));
  const parsers = {
    stringFromBytes: (bytes?: Uint8Array) => bytes && textOrHex(bytes),
    jsonFromBytes: (bytes?: Uint8Array) => bytes && parseJson(Buffer.from(bytes).toString()),
  };

  function entryAt(columns: ArrayLike<unknown>[], index: number, line: number): Entry {
    let parseError: string | undefined;
    const cells = schema.map((column, columnIndex): [string, Json] => {
      try {
        return [column.element.name, parquetValue(columns[columnIndex]![index], column)];
      } catch (error) {
        if (!(error instanceof RecordError)) throw error;
        parseError ??= error.message;
        return [column.element.name, null];
      }
    });
    const value = exportMarker
      ? exportedRow(cells, Number(exportMarker.value))
      : Object.fromEntries([...partition, ...cells]);
    return { line, text: JSON.stringify(value), value: parseError ? undefined : value, parseError };
  }

  return {
    table: undefined,
    isExport: exportMarker !== undefined,
    warning: undefined,
    async *entries(onProgress) {
      const scan = await parquetScan({ file, metadata, compressors, parsers }).catch(throwUnreadable);
      for (const range of scan.ranges) {
        for (let rowStart = range.rowStart; rowStart < range.rowEnd; rowStart += rowsPerRead) {
          const rowEnd = Math.min(range.rowEnd, rowStart + rowsPerRead);
          const columns: ArrayLike<unknown>[] = [];
          for (const { element } of schema)
            columns.push(
              await scan
                .readColumn({ column: element.name, rowStart, rowEnd })
                .catch((cause: unknown) => throwUnreadable(cause, `The column ${quoted(element.name)}`)),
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

/**
 * Rebuilds a row of Comeback's own export, nesting its property columns under `properties`. There, a property such as
 * `message_id` or `user_id` can't be mistaken for one of the row's own fields.
 */
function exportedRow(cells: [string, Json][], ownColumns: number): Properties {
  const { properties: others, ...typed } = Object.fromEntries(cells.slice(ownColumns));
  return {
    ...Object.fromEntries(cells.slice(0, ownColumns)),
    properties: { ...typed, ...(isObject(others) && others) },
  };
}

/** Adds the legacy `converted_type` to a decimal or date column. Without it, the decoder returns bare integers. */
function addLegacyType(element: SchemaElement): void {
  const { logical_type: logical } = element;
  if (logical?.type === 'DECIMAL')
    Object.assign(element, { converted_type: 'DECIMAL', scale: logical.scale });
  if (logical?.type === 'DATE') element.converted_type = 'DATE';
}

/**
 * Removes the legacy annotation from decimal columns, so that the decoder returns their stored integers. Otherwise it
 * would round a long decimal to a double.
 */
function keepDecimalsUndecoded({ element, children }: SchemaTree): void {
  const { converted_type: type, scale = 0, precision = 0 } = element;
  if (element.repetition_type === 'REPEATED') return;
  // A variable-length decimal keeps its annotation, or the decoder would take its bytes for text.
  if (type === 'DECIMAL' && element.type !== 'BYTE_ARRAY')
    Object.assign(element, { converted_type: undefined, logical_type: { type, scale, precision } });
  else if (!type && !element.logical_type) children.forEach(keepDecimalsUndecoded);
}

/**
 * Returns the column values that a file's folder names hold, such as `event=purchase`. Spark and Hive leave partition
 * columns out of the files themselves.
 */
function partitionValues(path: string): [string, Json][] {
  const cells: [string, Json][] = [];
  for (const folder of path.split(/[/\\]/).slice(0, -1).reverse()) {
    if (!/^\w+=/.test(folder)) break;
    // URLSearchParams decodes escapes such as `%3A`. A `+` or `&`, as in `mode=a+b`, is escaped first to stay literal.
    const [[name, text]] = [...new URLSearchParams(folder.replace(/[+&]/g, encodeURIComponent))] as [
      [string, string],
    ];
    if (text !== '__HIVE_DEFAULT_PARTITION__' && text !== 'NULL')
      cells.push([name, isSafeIntegerText(text) && !text.startsWith('-') ? Number(text) : text]);
  }
  return cells;
}
