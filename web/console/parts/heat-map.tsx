import type { VNode } from 'preact';
import { Scroller } from './table.js';

export interface HeatCell {
  text: string;
  /** From -1 to 1. A cell without one is plain, and one with null is hatched, as not known yet. */
  level?: number | null;
  title?: string;
}

interface Props {
  label: string;
  /** The first is that of the rows' names. */
  headers: string[];
  rows: { name: string; cells: HeatCell[] }[];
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
          {rows.map(({ name, cells }) => (
            <tr>
              <th scope="row">{name}</th>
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
