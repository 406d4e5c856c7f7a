import type { Game } from '../../entities/game.js';
import type { Json } from '../../entities/json.js';
import type { Db } from '../../store/database.js';
import type { Staging } from '../../store/write/staging.js';
import type { Writer } from '../../store/write/writer.js';
import type { ColumnChoices, FieldMapping } from '../field-mapping.js';
import type { Entry, InputFile } from '../files/input-file.js';
import type { FileOptions } from '../files/unpack.js';
import type { Outcomes } from '../outcomes.js';
import type { Conventions } from '../values/conventions.js';
import type { Conversion } from '../values/conversions.js';
import type { DecimalMark } from '../values/numbers.js';
import type { DateOrder } from '../values/times.js';
import type { ZoneClock } from '../values/zone-clock.js';

/** The user's options for reading files, each of which comes from a flag of the import command. */
export interface ReadOptions extends FileOptions {
  /** A vendor's format, or `plain`. By default each file's is recognised. */
  format?: string;
  columns?: ColumnChoices;
  event?: string;
  player?: string;
  /** The time zone of times that don't name one. Defaults to the game's. */
  fileTimezone?: string;
  dateOrder?: DateOrder;
  decimalMark?: DecimalMark;
  skipCustomMaps?: boolean;
  /** The currency that exchange rates are against. */
  base?: string;
  /** A direct rate is the value of one unit in the base currency. An indirect one is the units for one of the base. */
  quotation?: 'direct' | 'indirect';
  /** The ad network of all the spend, whatever its rows say. */
  source?: string;
  /** The currency of costs that name none. */
  currency?: string;
}

/** A record's column names and values, as parallel arrays. The rows of a table share one array of names. */
export interface NamedValues {
  names: readonly string[];
  values: readonly (Json | undefined)[];
}

/** What is known about a file from sampling it, before its records are read. */
export interface FileLayout<Field extends string> {
  /** The column names of a delimited table. Undefined for JSON and Parquet, whose values already have types. */
  tableColumns: readonly string[] | undefined;
  /** Each column's first non-empty value, by column name. */
  firstValues: ReadonlyMap<string, Json | undefined>;
  /** The column that holds each of the importer's fields. */
  columns: Partial<Record<Field, string>>;
  conventions: Conventions;
  /** The zone that `--file-timezone` names, if it was given. */
  fileClock?: ZoneClock | undefined;
  /** The conversion of each column that has one, such as `Yes` to true. Streams have none, as it takes a whole column. */
  conversions?: ReadonlyMap<string, Conversion>;
  warn: (warning: string) => void;
}

/** Reads one file's entries (table rows or JSON values), and reports each record to its `Outcomes`. */
export interface EntryReader {
  read(entry: Entry): void;
  /** Called after the last entry, to handle records that depend on the whole file. */
  finish?(): void;
}

/** The format of a file whose columns are found by their usual names. */
export const PLAIN_FORMAT = 'plain';

/** A format that fixes what each column means, such as a vendor's export. */
export interface FixedFormat<Row> {
  format: string;
  reader(layout: FileLayout<string>, outcomes: Outcomes<Row>): EntryReader;
}

/** Turns the entries of one kind of file into records. */
export interface Importer<Row, Field extends string = string> {
  writer: Writer<Row>;
  mapping: FieldMapping<Field>;
  /** Returns the records in a JSON value as names and values, from which columns are detected and profiled. */
  namedValues(value: Json): NamedValues[];
  reader(layout: FileLayout<Field>, outcomes: Outcomes<Row>): EntryReader;
  /** Counts the columns of fixed formats that a table's row names, which helps to tell its header from its data. */
  countFixedColumns?(names: string[]): number;
  /** Returns the file's fixed format, if it has one. `mapping` and `reader` are then not used for it. */
  recognise?(file: InputFile, warn: (warning: string) => void): Promise<FixedFormat<Row> | undefined>;
  /** Checks all the staged records together before any is stored. It may warn, or throw to refuse the import. */
  review?(db: Db, staging: Staging<Row>, game: Game | null, warn: (warning: string) => void): Promise<void>;
}
