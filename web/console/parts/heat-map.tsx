import type { VNode } from 'preact';
import { Scroller } from './table.js';

export interface HeatCell {
  text: string;
  /**
   * The cell's shading, from -1 (strongest orange) to 1 (strongest blue). Undefined leaves the cell plain, and null
   * hatches it to show that its value is not known, or not final.
   */
  level?: number | null;
  title?: string;
}

interface Props {
  label: string;
  /** The column headers. The first is for the column of row names. */
  headers: string[];
  /** `flags` are the numbers of the notes on a row's days. */
  rows: { name: string; flags?: number[]; cells: HeatCell[] }[];
}

export function HeatMap({ label, headers, rows }: Props): VNode {
  return (
    <Scroller label={label}>
      <table class="heat">
        <thead>
          <tr>
            {headers.map((header) => (
              <th scope="col">{header}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ name, flags = [], cells }) => (
            <tr>
              <th scope="row">
                {name}
                {flags.map((number) => (
                  <b class="flag">{number}</b>
                ))}
              </th>
              {cells.map(({ text, level, title }) => (
                <td
                  class={
                    level === null ? 'unknown' : level === undefined ? undefined : level < 0 ? 'low' : 'high'
                  }
                  style={{ '--level': String(Math.min(1, Math.abs(level ?? 0))) }}
                  title={title}
                  aria-label={text ? undefined : title}
                >
                  {text}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}
