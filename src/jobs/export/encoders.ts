import { ByteWriter, ParquetWriter } from 'hyparquet-writer';
import { dayOf } from '../../analytics/calendar.js';
import { EXPORT_METADATA_KEY } from '../../ingest/files/parquet.js';
import { csvLine, type Cell } from '../../reports/csv.js';
import type { ExportType } from '../../store/exports/tables.js';
import type { Column, Value } from './columns.js';

/** A Parquet row group is held in memory, so it is written out once it has this many cells. */
const CELLS_PER_GROUP = 500_000;
/** A row group is also written out at about this much text, which limits large rows such as profiles and battles. */
const BYTES_PER_GROUP = 32 << 20;

/** Turns rows into a file's bytes. The file is the concatenation of what each `add` and then `finish` return. */
export interface Encoder {
  add(rows: Value[][]): Uint8Array;
  finish(): Uint8Array;
}

export const ENCODERS = { parquet: parquetEncoder, csv: csvEncoder };
export type ExportFormat = keyof typeof ENCODERS;

const NO_BYTES = new Uint8Array();

function csvEncoder(columns: Column[]): Encoder {
  let header = csvLine(columns.map(([name]) => name));
  const cell = (value: Value): Cell =>
    value instanceof Date
      ? value.toISOString()
      : value !== null && typeof value === 'object'
        ? JSON.stringify(value)
        : value;
  function add(rows: Value[][]): Uint8Array {
    const text = header + rows.map((row) => csvLine(row.map(cell))).join('');
    header = '';
    return Buffer.from(text);
  }
  return { add, finish: () => add([]) };
}

type SchemaElement = ParquetWriter['schema'][number];

const PARQUET_TYPES: Record<ExportType, Omit<SchemaElement, 'name'>> = {
  text: { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } },
  jsonb: { type: 'BYTE_ARRAY', converted_type: 'JSON' },
  bigint: { type: 'INT64' },
  'double precision': { type: 'DOUBLE' },
  boolean: { type: 'BOOLEAN' },
  date: { type: 'INT32', converted_type: 'DATE' },
  timestamptz: {
    type: 'INT64',
    converted_type: 'TIMESTAMP_MILLIS',
    logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MILLIS' },
  },
};

/** Encodes rows as Parquet. `fixedColumnCount` is how many columns precede the properties, and is saved for imports. */
function parquetEncoder(columns: Column[], fixedColumnCount: number): Encoder {
  const bytes = new ByteWriter();
  const schema: SchemaElement[] = [
    { name: 'root', num_children: columns.length },
    ...columns.map(([name, type]): SchemaElement => ({
      name,
      repetition_type: 'OPTIONAL',
      ...PARQUET_TYPES[type],
    })),
  ];
  const file = new ParquetWriter({
    writer: bytes,
    schema,
    kvMetadata: [{ key: EXPORT_METADATA_KEY, value: String(fixedColumnCount) }],
  });
  let group: Value[][] = [];
  let groupBytes = 0;

  function writeGroup(): void {
    const columnData = columns.map(([name, type], index) => ({
      name,
      data: group.map((row) => toParquetValue(row[index]!, type)),
    }));
    if (group.length > 0) void file.write({ columnData, rowGroupSize: group.length });
    [group, groupBytes] = [[], 0];
  }
  /** Returns the bytes that have been encoded since the last call, and empties the buffer. */
  function drainBytes(): Uint8Array {
    const taken = bytes.getBytes().slice();
    // Only the buffer is rewound. The writer's `offset`, from which Parquet's file positions come, goes on counting.
    bytes.index = 0;
    return taken;
  }
  return {
    add(rows) {
      group = group.concat(rows);
      groupBytes += rows.length * JSON.stringify(rows[0]).length;
      if (group.length * columns.length < CELLS_PER_GROUP && groupBytes < BYTES_PER_GROUP) return NO_BYTES;
      writeGroup();
      return drainBytes();
    },
    finish() {
      writeGroup();
      void file.finish();
      return drainBytes();
    },
  };
}

/** Converts a value to the form that Parquet stores: a BigInt for an integer, and days since 1970 for a date. */
function toParquetValue(value: Value, type: ExportType): Value | bigint {
  if (value === null) return null;
  return type === 'bigint' ? BigInt(value as number) : type === 'date' ? dayOf(value as string) : value;
}
