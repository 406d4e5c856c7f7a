import type { Balance } from '../analytics/economy/balances.js';
import type { Flow } from '../analytics/economy/flow.js';
import type { Game } from '../entities/game.js';
import type { VirtualCurrency } from '../reports/economy/currencies.js';
import type { EconomyEvent } from '../reports/economy/find-events.js';
import type { EconomyReport } from '../reports/economy/report.js';
import { describeStep } from './event-reports.js';
import { formatCount, formatTable, type CsvRows } from './output.js';
import { seriesHeading } from './report-options.js';

export const ECONOMY_TABLES = ['reason', 'period', 'level'] as const;
export type EconomyTable = (typeof ECONOMY_TABLES)[number];

type Row = Flow & { by: EconomyTable | 'total'; key: string | null; balance?: Balance | null };

const FLOW_COLUMNS = [
  ...(['sources', 'sinks', 'net', 'sourceEvents', 'sinkEvents', 'activePlayers'] as const),
  ...(['sourcesPerPlayer', 'sinksPerPlayer', 'netPerPlayer'] as const),
];
const BALANCE_COLUMNS = ['players', 'mean', 'p10', 'p25', 'median', 'p75', 'p90', 'p99'] as const;

/** Lists a currency's total, and then the rows of each of its `tables`. */
function rowsOf(currency: VirtualCurrency, tables: readonly EconomyTable[]): Row[] {
  const rows = {
    reason: currency.reasons.map((row) => ({ ...row, key: row.reason })),
    period: currency.periods.map((row) => ({ ...row, key: row.from })),
    level: currency.levels.map((row) => ({ ...row, key: row.level })),
  };
  return [
    { ...currency, by: 'total', key: null },
    ...tables.flatMap((by) => rows[by].map((row) => ({ ...row, by }))),
  ];
}

/** Formats a report for a terminal: the events that were read, and a table for each currency of each series. */
export function formatEconomy(
  game: Game,
  { events, levelProperty, levelEvents, series }: EconomyReport,
  tables: readonly EconomyTable[],
  breakdown: string | undefined,
): string {
  if (series.every(({ currencies }) => currencies.length === 0))
    return `No currency event of ${game.slug} matches these options.`;
  const taken = formatTable(
    [
      ['  Role', 'Event', 'Amount', 'Currency', 'Reason', 'Balance', 'Level'],
      ...events.map((event) => [
        ...eventRow(event),
        levelProperty ?? (levelEvents ? '(latest level event)' : '-'),
      ]),
    ],
    Infinity,
  );
  const texts = series.flatMap((each) =>
    each.currencies.map((currency) => seriesHeading(breakdown, each) + formatCurrency(currency, tables)),
  );
  return [`${game.name}: virtual currencies\n${taken}`, ...texts].join('\n\n');
}

function eventRow(event: EconomyEvent): string[] {
  const currency = event.currencyProperty ?? (event.currency && `(${event.currency})`);
  const properties = [event.amountProperty, currency, event.reasonProperty, event.balanceProperty];
  return [`  ${event.role.toLowerCase()}`, describeStep(event), ...properties.map((name) => name ?? '-')];
}

function formatCurrency(currency: VirtualCurrency, tables: readonly EconomyTable[]): string {
  const headings = [
    ...[currency.currency ?? '(no currency)', '', 'Sources', 'Sinks', 'Net', 'Active players'],
    ...['Sources each', 'Sinks each', 'Net each'],
    ...(currency.balance ? ['Median balance', '90th percentile'] : []),
  ];
  const rounded = (value: number | null | undefined): string =>
    value?.toLocaleString('en-US', { minimumFractionDigits: 1, maximumFractionDigits: 1 }) ?? '';
  const rows = rowsOf(currency, tables).map((row, index, all) => [
    row.by === all[index - 1]?.by ? '' : row.by,
    row.by === 'total' ? '' : (row.key ?? '(none)'),
    ...[row.sources, row.sinks, row.net].map(withThousands),
    formatCount(row.activePlayers),
    ...[row.sourcesPerPlayer, row.sinksPerPlayer, row.netPerPlayer].map(rounded),
    ...(currency.balance ? [row.balance?.median, row.balance?.p90].map(rounded) : []),
  ]);
  return formatTable([headings, ...rows], 2);
}

/** Groups the whole digits of an exact decimal, which may be too long for a double. */
function withThousands(decimal: string): string {
  return decimal.replace(/\d+/, (whole) => BigInt(whole).toLocaleString('en-US'));
}

/** Flattens a report into CSV rows: a header, and a row for each currency's total and each row of its `tables`. */
export function economyCsvRows({ series }: EconomyReport, tables: readonly EconomyTable[]): CsvRows {
  const rows = series.flatMap(({ key, currencies }) =>
    currencies.flatMap((currency) =>
      rowsOf(currency, tables).map((row) => [
        ...[key, currency.currency, row.by, row.key],
        ...FLOW_COLUMNS.map((name) => row[name]),
        ...BALANCE_COLUMNS.map((name) => row.balance?.[name] ?? null),
      ]),
    ),
  );
  return [
    ['series', 'currency', 'by', 'key', ...FLOW_COLUMNS, ...BALANCE_COLUMNS.map((name) => `balance.${name}`)],
    ...rows,
  ];
}
