import type { ComponentChildren, VNode } from 'preact';
import { formatNumber } from '../format.js';

export type Value = string | number | null | undefined;

/**
 * A table column. On the page, `format` writes its numbers, and `render` replaces a whole cell, such as with a link or
 * buttons. The CSV download gets raw values.
 */
export type Column<Row> = [
  label: string,
  value: (row: Row) => Value,
  format?: (value: number) => string,
  render?: (row: Row) => ComponentChildren,
];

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
            <tr key={(row as { id?: string } | null)?.id}>
              {columns.map(([, value, format = formatNumber, render], at) => {
                const cell = value(row);
                return (
                  <td class={typeof cell === 'string' && cell.length > 30 ? 'long' : classes[at]}>
                    {render ? render(row) : typeof cell === 'number' ? format(cell) : (cell ?? '–')}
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
