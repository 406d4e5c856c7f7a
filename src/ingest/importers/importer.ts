import type { Game } from '../../entities/game.js';
import type { Json } from '../../entities/json.js';
import type { Db } from '../../store/database.js';
import type { Staging } from '../../store/write/staging.js';
import type { Writer } from '../../store/write/writer.js';
import type { ColumnChoices, FieldMapping } from '../field-mapping.js';
import type { Entry } from '../files/input-file.js';
import type { Outcomes } from '../outcomes.js';
import type { Conventions } from '../values/conventions.js';
import type { Conversion } from '../values/conversions.js';
import type { DecimalMark } from '../values/numbers.js';
import type { DateOrder } from '../values/times.js';

/** What the user may say about the files. Each option is named for its flag. */
export interface ReadOptions {
  columns?: ColumnChoices;
  event?: string;
  player?: string;
  encoding?: string;
  /** The zone of the times that name none, if it is not the game's. */
  fileTimezone?: string;
  dateOrder?: DateOrder;
  decimalMark?: DecimalMark;
  skipCustomMaps?: boolean;
}

/** A record's values beside their names. The rows of a table share one list of names. */
export interface NamedValues {
  names: readonly string[];
  values: readonly (Json | undefined)[];
}

/** What has been learned of a file before its records are made. */
export interface FileLayout<Field extends string> {
  /** Undefined for JSON, whose values have their types already. */
  tableColumns: readonly string[] | undefined;
  /** Each column's first value. */
  firstValues: ReadonlyMap<string, Json | undefined>;
  columns: Partial<Record<Field, string>>;
  conventions: Conventions;
  /** By column. Only a file has them, since they go by a whole column. */
  conversions?: ReadonlyMap<string, Conversion>;
  warn: (warning: string) => void;
}

export interface EntryReader {
  read(entry: Entry): void;
  /** Called after the last entry, for records that could only be judged together. */
  finish?(): void;
}

/** Turns the entries of one kind of file into records. */
export interface Importer<Row, Field extends string = string> {
  writer: Writer<Row>;
  mapping: FieldMapping<Field>;
  /** The parts of a JSON value in which fields are to be looked for. */
  namedValues(value: Json): NamedValues[];
  reader(layout: FileLayout<Field>, outcomes: Outcomes<Row>): EntryReader;
  /** A last look at all the records before any is stored. It may warn, or throw to refuse them. */
  review?(db: Db, staging: Staging<Row>, game: Game | null, warn: (warning: string) => void): Promise<void>;
}
