import { csvFormatRows } from 'd3-dsv';
import type { VNode } from 'preact';
import { formatNumber } from '../format.js';

type Value = string | number | null | undefined;

/** A table column. `format` applies only to numbers on the page: the CSV download gets raw values. */
export type Column<Row> = [label: string, value: (row: Row) => Value, format?: (value: number) => string];

export interface TableData<Row> {
  rows: readonly Row[];
  columns: Column<NoInfer<Row>>[];
}

const MAX_ROWS_SHOWN = 500;

export function Table<Row>({ label, rows, columns }: TableData<Row> & { label: string }): VNode {
  const classes = columns.map(([, value, format]) =>
    format || rows.some((row) => typeof value(row) === 'number') ? 'number' : undefined,
  );
  return (
    <Scroller label={label}>
      <table>
        {rows.length > MAX_ROWS_SHOWN && (
          <caption>
            The first {MAX_ROWS_SHOWN} rows. The CSV has all {formatNumber(rows.length)}.
          </caption>
        )}
        <thead>
          <tr>
            {columns.map(([name], at) => (
              <th scope="col" class={classes[at]}>
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, MAX_ROWS_SHOWN).map((row) => (
            <tr>
              {columns.map(([, value, format = formatNumber], at) => {
                const cell = value(row);
                return (
                  <td class={typeof cell === 'string' && cell.length > 30 ? 'long' : classes[at]}>
                    {typeof cell === 'number' ? format(cell) : (cell ?? '–')}
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}

/** A scrolling container for a table. It can take the focus, so that the arrow keys scroll it. */
export function Scroller({ label, children }: { label: string; children: VNode }): VNode {
  return (
    <div class="scroller" role="group" aria-label={label} tabIndex={0}>
      {children}
    </div>
  );
}

export function downloadCsv<Row>(name: string, { rows, columns }: TableData<Row>): void {
  const cells = [
    columns.map(([label]) => label),
    ...rows.map((row) => columns.map(([, value]) => value(row))),
  ];
  const text = csvFormatRows(cells.map((line) => line.map(toSafeCsvText)));
  // Without a byte order mark, Excel doesn't read UTF-8.
  const href = URL.createObjectURL(new Blob(['\uFEFF', text, '\n'], { type: 'text/csv' }));
  Object.assign(document.createElement('a'), { href, download: `${name}.csv` }).click();
  URL.revokeObjectURL(href);
}

/**
 * Converts a value to CSV text, with an apostrophe before anything that a spreadsheet would run as a formula. That
 * includes text after a semicolon or a tab, where some spreadsheets begin a new cell.
 */
function toSafeCsvText(value: Value): string {
  if (typeof value !== 'string' || /^-?\d+(\.\d+)?$/.test(value)) return String(value ?? '');
  return value.replace(/(^|[;\t])(?=\s*[=+\-@])/g, "$1'");
}
