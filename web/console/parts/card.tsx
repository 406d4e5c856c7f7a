import type { ComponentChildren, VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { addressWith, go, params } from '../address.js';
import { Asked } from './answer.js';
import { downloadCsv, Table, type Sheet } from './table.js';

interface Props<Row> extends Sheet<Row> {
  title: string;
  note?: ComponentChildren;
  /** The message to show if there are no rows. */
  empty?: string;
  isWide?: boolean;
  controls?: ComponentChildren;
  /** A chart of the rows. Without one, they are shown as a table. */
  children?: ComponentChildren;
}

/**
 * A titled panel that shows one result. Its header can switch from the chart to a table, download the rows as CSV, and
 * open the query in GraphiQL.
 */
export function Card<Row>({
  title,
  note,
  empty = 'Nothing matches these choices.',
  isWide,
  controls,
  children,
  ...sheet
}: Props<Row>): VNode {
  const asked = useContext(Asked)!;
  const tables = params().getAll('table');
  const asTable = tables.includes(title);
  const hasRows = sheet.rows.length > 0;
  const fileName = `${params().get('game') ?? ''} ${title}`.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '-');
  return (
    <section class={isWide ? 'card wide' : 'card'} aria-label={title}>
      <header>
        <h2>{title}</h2>
        {hasRows && children && (
          <button
            aria-pressed={asTable}
            onClick={() => {
              go(
                addressWith({
                  table: asTable ? tables.filter((each) => each !== title) : [...tables, title],
                }),
              );
            }}
          >
            Table
          </button>
        )}
        {hasRows && (
          <button
            onClick={() => {
              downloadCsv(fileName, sheet);
            }}
          >
            CSV
          </button>
        )}
        <a href={`graphiql/#${new URLSearchParams({ ...asked }).toString()}`} target="_blank">
          GraphiQL
        </a>
      </header>
      {note && hasRows && <p class="note">{note}</p>}
      {controls && <div class="controls">{controls}</div>}
      {!hasRows ? (
        <p class="state">{empty}</p>
      ) : children && !asTable ? (
        children
      ) : (
        <Table label={title} {...sheet} />
      )}
    </section>
  );
}

/** A row of small cards, each with one headline value. */
export function Tiles({ of }: { of: [label: string, value: string, detail?: string][] }): VNode {
  return (
    <dl class="tiles">
      {of.map(([label, value, detail]) => (
        <div class="card">
          <dt>{label}</dt>
          <dd>{value}</dd>
          {detail && <dd class="note">{detail}</dd>}
        </div>
      ))}
    </dl>
  );
}
