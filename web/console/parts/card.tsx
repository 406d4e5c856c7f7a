import type { ComponentChildren, VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { SaveChartButton } from '../dashboards/save-chart.js';
import { usePage } from '../page.js';
import { setParams } from '../url.js';
import { downloadCsv } from './download.js';
import { RequestContext, Warnings } from './query.js';
import { Table, type TableData } from './table.js';

interface PanelProps {
  title: string;
  /** Buttons and links for the header. */
  actions?: ComponentChildren;
  note?: ComponentChildren;
  isWide?: boolean;
  children?: ComponentChildren;
}

/** A titled panel for anything but a result, such as a form or a list of things to manage. */
export function Panel({ title, actions, note, isWide, children }: PanelProps): VNode {
  return (
    <section class={isWide ? 'card wide' : 'card'} aria-label={title}>
      <header>
        <h2>{title}</h2>
        {actions && <div class="actions">{actions}</div>}
      </header>
      {note && <p class="note">{note}</p>}
      {children}
    </section>
  );
}

interface CardProps<Row> extends PanelProps, TableData<Row> {
  /** The message to show if there are no rows. */
  empty?: ComponentChildren;
  controls?: ComponentChildren;
  /** Warnings about this card alone. Those about several cards go above them all. */
  warnings?: readonly string[];
  /** A chart of the rows. Without one, they are shown as a table. */
  children?: ComponentChildren;
}

/**
 * A panel that shows one result. Its header can switch from the chart to a table, download the rows as CSV, open the
 * query in GraphiQL, and save the chart. A saved chart finds its card by `title`, and a dashboard shows only the body.
 */
export function Card<Row>({
  title,
  note,
  empty = 'Nothing matches these choices. Widen them above.',
  isWide,
  controls,
  warnings = [],
  actions,
  children,
  ...tableData
}: CardProps<Row>): VNode | null {
  const { game, params, onlyCard, isReport } = usePage();
  const request = useContext(RequestContext)!;
  const tables = params.getAll('table');
  const asTable = tables.includes(title);
  const hasRows = tableData.rows.length > 0;
  const body = !hasRows ? (
    <p class="state">{empty}</p>
  ) : children && !asTable ? (
    children
  ) : (
    <Table label={title} {...tableData} />
  );

  if (onlyCard !== null)
    return onlyCard === title ? (
      <div class="embedded">
        {note && hasRows && <p class="note">{note}</p>}
        {body}
        <Warnings of={warnings} />
      </div>
    ) : null;

  const buttons = (
    <>
      {actions}
      {hasRows && children && (
        <button
          aria-pressed={asTable}
          onClick={() => {
            setParams({ table: asTable ? tables.filter((each) => each !== title) : [...tables, title] });
          }}
        >
          Table
        </button>
      )}
      {hasRows && (
        <button
          onClick={() => {
            downloadCsv(`${game.slug} ${title}`, tableData);
          }}
        >
          CSV
        </button>
      )}
      <a href={`graphiql/#${new URLSearchParams({ ...request }).toString()}`} target="_blank">
        GraphiQL
      </a>
      {isReport && <SaveChartButton card={title} isWide={isWide ?? false} />}
    </>
  );
  return (
    <Panel title={title} isWide={isWide} note={hasRows && note} actions={buttons}>
      {controls && <div class="controls">{controls}</div>}
      <Warnings of={warnings} />
      {body}
    </Panel>
  );
}

/** A row of small cards, each with one headline value. */
export function Tiles({ of }: { of: [label: string, value: string, detail?: ComponentChildren][] }): VNode {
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
