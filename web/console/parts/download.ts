import { csvFormatRows } from 'd3-dsv';
import type { TableData, Value } from './table.js';

/** Has the browser save text as a file, whose name is made of the letters and digits of `name`. */
export function download(name: string, extension: 'csv' | 'json', text: string): void {
  const href = URL.createObjectURL(
    new Blob([text], { type: extension === 'csv' ? 'text/csv' : 'application/json' }),
  );
  const fileName = `${name.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '-')}.${extension}`;
  Object.assign(document.createElement('a'), { href, download: fileName }).click();
  URL.revokeObjectURL(href);
}

export function downloadCsv<Row>(name: string, { rows, columns }: TableData<Row>): void {
  const cells = [
    columns.map(([label]) => label),
    ...rows.map((row) => columns.map(([, value]) => value(row))),
  ];
  const text = csvFormatRows(cells.map((line) => line.map(toSafeCsvText)));
  // Without a byte order mark, Excel doesn't read UTF-8.
  download(name, 'csv', `\uFEFF${text}\n`);
}

/**
 * Converts a value to CSV text, with an apostrophe before anything that a spreadsheet would run as a formula. That
 * includes text after a semicolon or a tab, where some spreadsheets begin a new cell.
 */
function toSafeCsvText(value: Value): string {
  if (typeof value !== 'string' || /^-?\d+(\.\d+)?$/.test(value)) return String(value ?? '');
  return value.replace(/(^|[;\t])(?=\s*[=+\-@])/g, "$1'");
}
