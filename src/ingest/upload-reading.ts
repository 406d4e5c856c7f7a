import type { ImportKind } from '../entities/import.js';
import { InputError } from '../errors.js';
import { recordedOptions } from './import-request.js';
import type { ReadOptions } from './importers/importer.js';
import { quoted } from './records.js';
import type { DateOrder } from './values/times.js';

type TextOption =
  'format' | 'event' | 'fileTimezone' | 'encoding' | 'sheet' | 'player' | 'base' | 'source' | 'currency';

/** How to read an upload, as the API takes it. A null is the same as no value. */
export interface UploadReading extends Partial<Record<TextOption, string | null>> {
  kind: Uppercase<ImportKind>;
  columns?: { field: string; header: string }[] | null;
  dateOrder?: Uppercase<DateOrder> | null;
  decimal?: 'POINT' | 'COMMA' | null;
  quotation?: 'DIRECT' | 'INDIRECT' | null;
  skipCustomMaps?: boolean | null;
}

/** Translates the API's options into the importer's. */
export function toReadOptions(reading: UploadReading): { kind: ImportKind; options: ReadOptions } {
  const columns = reading.columns ?? [];
  const repeated = columns.find(({ field }, at) => columns.findIndex((each) => each.field === field) < at);
  if (repeated) throw new InputError(`The field ${quoted(repeated.field)} is given two columns.`);
  const given = Object.entries({
    ...reading,
    columns:
      columns.length > 0 ? Object.fromEntries(columns.map(({ field, header }) => [field, header])) : null,
    dateOrder: reading.dateOrder?.toLowerCase(),
    decimalMark: reading.decimal && { POINT: '.', COMMA: ',' }[reading.decimal],
    quotation: reading.quotation?.toLowerCase(),
  }).filter(([, value]) => value != null && value !== false);
  return {
    kind: reading.kind.toLowerCase() as ImportKind,
    options: recordedOptions(Object.fromEntries(given)),
  };
}
