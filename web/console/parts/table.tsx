import { csvFormatRows } from 'd3-dsv';
import type { VNode } from 'preact';
import { figure } from '../format.js';

type Value = string | number | null | undefined;

/** A format is for the page. CSV gets the value as it is. */
export type Column<Row> = [label: string, value: (row: Row) => Value, format?: (value: number) => string];

export interface Sheet<Row> {
  rows: readonly Row[];
  columns: Column<NoInfer<Row>>[];
}

const MAX_ROWS_SHOWN = 500;

export function Table<Row>({ label, rows, columns }: Sheet<Row> & { label: string }): VNode {
  const classes = columns.map(([, value, format]) =>
    format || rows.some((row) => typeof value(row) === 'number') ? 'number' : undefined,
  );
  return (
    <Scroller label={label}>
      <table>
        {rows.length > MAX_ROWS_SHOWN && (
          <caption>
            The first {MAX_ROWS_SHOWN} rows. The CSV has all {figure(rows.length)}.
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
              {columns.map(([, value, format = figure], at) => {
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

/** It takes the focus, so that the arrow keys scroll it. */
export function Scroller({ label, children }: { label: string; children: VNode }): VNode {
  return (
    <div class="scroller" role="group" aria-label={label} tabIndex={0}>
      {children}
    </div>
  );
}

export function downloadCsv<Row>(name: string, { rows, columns }: Sheet<Row>): void {
  const cells = [
    columns.map(([label]) => label),
    ...rows.map((row) => columns.map(([, value]) => value(row))),
  ];
  const text = csvFormatRows(cells.map((line) => line.map(asText)));
  // Without a byte order mark, Excel doesn't read UTF-8.
  const href = URL.createObjectURL(new Blob(['\uFEFF', text, '\n'], { type: 'text/csv' }));
  Object.assign(document.createElement('a'), { href, download: `${name}.csv` }).click();
  URL.revokeObjectURL(href);
}

/** A spreadsheet would run text that begins like a formula. Where it splits at semicolons or tabs, a cell may begin after one. */
function asText(value: Value): string {
  if (typeof value !== 'string' || /^-?\d+(\.\d+)?$/.test(value)) return String(value ?? '');
  return value.replace(/(^|[;\t])(?=\s*[=+\-@])/g, "$1'");
}
