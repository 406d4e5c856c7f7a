import type { ComponentChildren, VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { urlWith, navigate, urlParams } from '../url.js';
import { RequestContext } from './query.js';
import { downloadCsv, Table, type TableData } from './table.js';

interface Props<Row> extends TableData<Row> {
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
  ...tableData
}: Props<Row>): VNode {
  const request = useContext(RequestContext)!;
  const tables = urlParams().getAll('table');
  const asTable = tables.includes(title);
  const hasRows = tableData.rows.length > 0;
  const fileName = `${urlParams().get('game') ?? ''} ${title}`.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '-');
  return (
    <section class={isWide ? 'card wide' : 'card'} aria-label={title}>
      <header>
        <h2>{title}</h2>
        {hasRows && children && (
          <button
            aria-pressed={asTable}
            onClick={() => {
              navigate(
                urlWith({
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
              downloadCsv(fileName, tableData);
            }}
          >
            CSV
          </button>
        )}
        <a href={`graphiql/#${new URLSearchParams({ ...request }).toString()}`} target="_blank">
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
        <Table label={title} {...tableData} />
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
