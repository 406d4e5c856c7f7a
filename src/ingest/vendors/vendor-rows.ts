import type { Json, Properties } from '../../entities/json.js';
import { isObject } from '../files/parse-json.js';
import { defineProperty } from '../importers/flat-records.js';
import { recordsIn } from '../importers/json-records.js';
import { quoted, RecordError } from '../records.js';
import { hasColumn, parseNested } from './nested-values.js';
import type { ExportForm, Vendor } from './vendor.js';

/** Bounds the caches of names, since JSON that uses ids as keys can have any number of them. */
export const MAX_CACHED_NAMES = 10_000;

/** A column of a flat record, and where its value goes in the nested row. */
interface Column {
  header: string;
  position: number;
  /** The header as the vendor spells it, and that split at its dots. */
  name: string;
  path: string[];
  isText: boolean;
}

/** A warehouse or a person may have changed a header's letter case, or put spaces for its underscores. */
export const folded = (name: string): string => name.toLowerCase().replaceAll(' ', '_');

/** Gives a vendor's rows as nested objects, as its JSON has them, whether the file is JSON, Parquet or a table. */
export class VendorRows {
  /** The vendor's own spelling of each column that it names, and of the objects that hold them, by folded name. */
  private readonly spellings = new Map<string, string>();
  private readonly keyColumns: string[];
  /** A row that lacks its key column still has another of these, and so isn't taken for a wrapper of its own `items`. */
  private readonly neededColumns: string[];
  /** Whether each key of a JSON record is already as the vendor writes it. */
  private readonly isUsualKey = new Map<string, boolean>();
  private readonly tableColumns: Column[] | undefined;
  private lastColumns = { signature: '', columns: [] as Column[] };

  /** `typed` parses a table's cell that is neither in one of the vendor's `textColumns` nor an object or a list. */
  constructor(
    private readonly vendor: Vendor,
    headers: readonly string[] | undefined,
    private readonly typed: (header: string, cell: string) => Json | undefined = (_, cell) => cell,
  ) {
    const named = vendor.forms.flatMap(({ columns, marks }) => [...columns, ...marks]);
    for (const name of [...named, ...vendor.textColumns, ...vendor.bookkeeping])
      for (const each of [name, name.split('.')[0]!]) this.spellings.set(folded(each), each);
    this.keyColumns = vendor.forms.map(({ columns }) => columns[0]);
    this.neededColumns = vendor.forms.flatMap(({ columns }) => columns);
    this.tableColumns = headers && this.columnsOf(headers);
  }

  /** Returns the records in an entry's value: a table's row, a JSON object, or those of a list that it wraps. */
  recordsIn(value: Json): Json[] {
    const isRecord =
      this.tableColumns !== undefined ||
      (isObject(value) && this.neededColumns.some((column) => typeof value[column] === 'string'));
    if (isRecord) return [value];
    return recordsIn(value, (names) => names.some((name) => this.keyColumns.includes(this.spelling(name))));
  }

  /** Converts a record from `recordsIn` to a row. */
  rowOf(record: Json): Properties {
    if (this.tableColumns) {
      const cells = record as string[];
      return nest(this.tableColumns, (column) => this.cellValue(column, cells[column.position] ?? ''));
    }
    if (!isObject(record)) throw new RecordError(`Expected an object, but found ${quoted(record)}.`);
    if (this.hasUsualKeys(record)) return record;
    const headers = Object.keys(record);
    const signature = headers.join('\0');
    if (signature !== this.lastColumns.signature)
      this.lastColumns = { signature, columns: this.columnsOf(headers) };
    return nest(this.lastColumns.columns, ({ header }) => record[header]);
  }

  /** Returns the table's header for one of the vendor's columns. */
  headerOf(column: string): string {
    return this.tableColumns?.find(({ name }) => name === column)?.header ?? column;
  }

  private cellValue({ header, isText }: Column, cell: string): Json | undefined {
    if (cell === '') return undefined;
    if (isText) return cell;
    const nested = parseNested(cell);
    return nested === cell ? this.typed(header, cell) : nested;
  }

  private hasUsualKeys(record: Properties): boolean {
    if (this.isUsualKey.size > MAX_CACHED_NAMES) this.isUsualKey.clear();
    for (const key in record) {
      let isUsual = this.isUsualKey.get(key);
      if (isUsual === undefined)
        this.isUsualKey.set(key, (isUsual = !key.includes('.') && this.spelling(key) === key));
      if (!isUsual) return false;
    }
    return true;
  }

  private spelling(name: string): string {
    return this.spellings.get(folded(name)) ?? name;
  }

  /** Plans how to nest a record with these headers. Shorter paths come first, so that `a.b` finds `a` in place. */
  private columnsOf(headers: readonly string[]): Column[] {
    const { textColumns, bookkeeping } = this.vendor;
    // A warehouse that has put the key column in capitals has done so to all. Otherwise each header is as it was meant.
    const isKey = (header: string): boolean => this.keyColumns.includes(header);
    const isRecased = !headers.some(isKey) && headers.some((header) => isKey(this.spelling(header)));
    const respelled = (name: string): string =>
      isRecased ? (this.spellings.get(folded(name)) ?? folded(name)) : name;
    return headers
      .map((header, position) => {
        const [root = '', ...rest] = respelled(header).split('.');
        const path = [respelled(root), ...rest];
        const name = path.join('.');
        return {
          header,
          position,
          name,
          path,
          isText: textColumns.includes(name) || bookkeeping.includes(name),
        };
      })
      .filter(({ header }) => header !== '')
      .sort((a, b) => a.path.length - b.path.length);
  }
}

/** Whether a row has every column of a form. */
export function hasForm(row: Properties, { columns }: ExportForm): boolean {
  return columns.every((column) => hasColumn(row, column));
}

/**
 * Builds a nested row from flat columns. An empty nested column is left out, since it belongs to some other kind of row.
 * Where `a` has a value of its own, `a.b` stays a dotted key beside it.
 */
function nest(columns: readonly Column[], valueOf: (column: Column) => Json | undefined): Properties {
  const row: Properties = {};
  for (const column of columns) {
    const { path } = column;
    const value = valueOf(column) ?? null;
    if (value === null && path.length > 1) continue;
    let [parent, depth] = [row, 0];
    for (; depth < path.length - 1; depth++) {
      const key = path[depth]!;
      if (!Object.hasOwn(parent, key) || parent[key] === null) defineProperty(parent, key, {});
      const child = parent[key];
      if (!isObject(child)) break;
      parent = child;
    }
    defineProperty(parent, depth === path.length - 1 ? path[depth]! : path.slice(depth).join('.'), value);
  }
  return row;
}
