import type { Json, Properties } from '../../entities/json.js';
import { untilTruncated } from '../files/bytes.js';
import type { InputFile } from '../files/input-file.js';
import { isObject } from '../files/parse-json.js';
import { hasColumn } from './nested-values.js';
import { folded, hasForm, VendorRows } from './vendor-rows.js';
import type { Vendor } from './vendor.js';
import { VENDORS } from './vendors.js';

const SAMPLE_ROWS = 20;

const VENDOR_COLUMNS = new Set(
  VENDORS.flatMap(({ forms }) => forms.flatMap(({ columns }) => columns.map(folded))),
);

/** Counts the columns that some vendor needs among a row's cells, which tells an export's header from its data. */
export function countVendorColumns(cells: readonly string[]): number {
  return cells.filter((cell) => VENDOR_COLUMNS.has(folded(cell))).length;
}

/** Returns the vendor whose export a file is, judging by its first rows. */
export async function recogniseVendor(file: InputFile): Promise<Vendor | undefined> {
  if (file.isExport) return undefined;
  const values: Json[] = [];
  for await (const entries of untilTruncated(file.entries())) {
    for (const { value } of entries)
      if (value !== undefined && values.length < SAMPLE_ROWS) values.push(value);
    if (values.length === SAMPLE_ROWS) break;
  }
  return VENDORS.find((vendor) => {
    const rows = new VendorRows(vendor, file.table?.columns);
    const records = values.flatMap((value) => rows.recordsIn(value).slice(0, SAMPLE_ROWS));
    const sample = records.filter((record) => file.table ?? isObject(record)).slice(0, SAMPLE_ROWS);
    return isExportOf(
      vendor,
      sample.map((record) => rows.rowOf(record)),
    );
  });
}

/** Whether at least half of some rows are in one of a vendor's forms, and one of those has a mark of the vendor. */
function isExportOf({ forms }: Vendor, rows: Properties[]): boolean {
  const matches = rows.flatMap((row) => {
    const fitting = forms.filter((form) => hasForm(row, form) && form.confirms?.(row) !== false);
    return fitting.length > 0 ? { row, marks: fitting.flatMap(({ marks }) => marks) } : [];
  });
  return (
    matches.length >= rows.length / 2 &&
    matches.some(({ row, marks }) => marks.some((mark) => hasColumn(row, mark)))
  );
}
