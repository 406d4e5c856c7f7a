import type { Returns } from '../analytics/campaigns/returns.js';
import type { RevenueSetting } from '../entities/game.js';
import type { CampaignReport } from '../reports/money/campaigns.js';
import type { RevenueReport, RevenueTotal } from '../reports/money/revenue.js';
import { formatCount, formatTable, type CsvRows } from './output.js';
import { seriesHeading } from './report-options.js';

const NONE = '–';

/** Rounds an amount to two decimals for reading. `--csv` and `--json` give it exactly. */
function formatAmount(amount: string | number | null): string {
  return amount === null
    ? NONE
    : Number(amount).toLocaleString('en-US', { minimumFractionDigits: 2, maximumFractionDigits: 2 });
}

/** Says which events a report took for revenue. */
export function describeRevenueSettings(settings: readonly RevenueSetting[]): string {
  const described = settings.map(
    ({ event, amountProperty, kind = 'PURCHASE', unit = 'MAJOR', orderIdProperty }) => {
      const notes = [
        kind.toLowerCase(),
        unit !== 'MAJOR' && `in ${unit.toLowerCase()}`,
        orderIdProperty && `once for each ${orderIdProperty}`,
      ];
      return `${event}:${amountProperty} (${notes.filter(Boolean).join(', ')})`;
    },
  );
  return `Revenue: ${described.join(', ') || 'none'}`;
}

/** Joins a report's heading and a table for each series. `breakdown` is as the user typed it. */
function joinTables<Series extends { name: string | null }>(
  heading: string[],
  breakdown: string | undefined,
  series: Series[],
  tableOf: (series: Series) => string,
): string {
  return [heading.join('\n'), ...series.map((each) => seriesHeading(breakdown, each) + tableOf(each))].join(
    '\n\n',
  );
}

export function formatRevenue(
  { revenueSettings, series }: RevenueReport,
  breakdown: string | undefined,
): string {
  // The payers are those of all currencies together, so they stand once.
  const rowsOf = (label: string, { payers, revenue }: RevenueTotal): string[][] =>
    revenue.length === 0
      ? [[label, '', NONE, NONE, NONE, NONE, formatCount(payers)]]
      : revenue.map(({ currency, purchases, ads, refunds, amount }, index) => [
          ...[index === 0 ? label : '', currency ?? NONE],
          ...[purchases, ads, refunds, amount].map(formatAmount),
          index === 0 ? formatCount(payers) : '',
        ]);
  return joinTables([describeRevenueSettings(revenueSettings)], breakdown, series, ({ periods, total }) =>
    formatTable(
      [
        ['From', 'Currency', 'Purchases', 'Ads', 'Refunds', 'Net', 'Payers'],
        ...periods.flatMap((period) => rowsOf(period.from, period)),
        ...rowsOf('Total', total),
      ],
      2,
    ),
  );
}

export function revenueCsvRows({ series }: RevenueReport): CsvRows {
  return [
    ['series', 'from', 'to', 'currency', 'purchases', 'ads', 'refunds', 'amount', 'payers'],
    ...series.flatMap(({ name, periods }) =>
      periods.flatMap(({ from, to, payers, revenue }) =>
        revenue.map(({ currency, purchases, ads, refunds, amount }) => [
          name,
          from,
          to,
          currency,
          purchases,
          ads,
          refunds,
          amount,
          payers,
        ]),
      ),
    ),
  ];
}

export function formatCampaigns(
  report: CampaignReport,
  offsets: readonly number[],
  breakdown: string | undefined,
): string {
  const { attribution, currency, through, filteredSpend } = report;
  const percent = (ratio: number | null): string => (ratio === null ? NONE : `${(100 * ratio).toFixed(0)}%`);
  const cellsOf = ({ installs, spend, costPerInstall, revenue, points, payback }: Returns): string[] => [
    formatCount(installs),
    ...[spend, costPerInstall, revenue].map(formatAmount),
    ...points.map(({ returnOnSpend }) => percent(returnOnSpend)),
    payback ? `day ${payback.offset}, of ${formatCount(payback.eligible)} installs` : NONE,
  ];
  const heading = [
    `Campaigns${currency ? ` in ${currency}` : ''}${through ? `, through ${through}` : ''}. D7 is the return on spend by day 7.`,
    `Players' campaign: ${attribution.campaignProperty ?? 'none'}, source: ${attribution.sourceProperty ?? 'none'}, country: ${attribution.countryProperty ?? 'none'}`,
    describeRevenueSettings(report.revenueSettings),
    ...(filteredSpend === '0' ? [] : [`Spend outside the filter: ${formatAmount(filteredSpend)}`]),
  ];
  return joinTables(heading, breakdown, report.series, ({ campaigns, total }) =>
    formatTable(
      [
        [
          'Campaign',
          'Source',
          'Installs',
          'Spend',
          'CPI',
          'Revenue',
          ...offsets.map((offset) => `D${offset}`),
          'Payback',
        ],
        ...campaigns.map((row) => [row.campaign ?? '(none)', row.source ?? NONE, ...cellsOf(row)]),
        ['Total', '', ...cellsOf(total)],
      ],
      2,
    ),
  );
}

export function campaignCsvRows({ series, currency }: CampaignReport, offsets: readonly number[]): CsvRows {
  return [
    [
      ...[
        'series',
        'campaign',
        'source',
        'match',
        'currency',
        'installs',
        'spend',
        'cost_per_install',
        'revenue',
      ],
      ...offsets.map((offset) => `return_on_spend_d${offset}`),
      'payback_day',
    ],
    ...series.flatMap(({ name, campaigns }) =>
      campaigns.map((row) => [
        ...[
          name,
          row.campaign,
          row.source,
          row.match,
          currency,
          row.installs,
          row.spend,
          row.costPerInstall,
          row.revenue,
        ],
        ...row.points.map(({ returnOnSpend }) => returnOnSpend),
        row.paybackDay,
      ]),
    ),
  ];
}
