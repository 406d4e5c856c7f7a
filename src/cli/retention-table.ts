import type { Curve } from '../analytics/retention/curve.js';
import type { Game } from '../entities/game.js';
import type { RetentionQuestion } from '../reports/retention/question.js';
import type { RetentionReport } from '../reports/retention/report.js';
import { formatCount, formatTable } from './output.js';

/** Formats a retention report for a terminal: one table of rates, or one for each value of the breakdown. */
export function formatRetentionTables(
  game: Game,
  question: RetentionQuestion,
  report: RetentionReport,
): string {
  if (report.series.every(({ overall }) => overall.size === 0))
    return `No player of ${game.slug} matches these options.`;

  const tables = report.series.map((series) => {
    const { overall } = series;
    const rates = ratesOf(overall);
    const countsRow = (name: string, field: 'retained' | 'eligible'): string[] => [
      ...[name, '', ...rates.map((rate) => formatCount(rate[field]))],
      ...overall.ratios.map(() => ''),
    ];
    const table = formatTable([
      ['Cohort', 'Players', ...[...rates, ...overall.ratios].map(({ label }) => label)],
      ...series
        .cohorts()
        .map(({ from, to, curve }) => ratesRow(from === to ? from : `${from}..${to}`, curve)),
      ratesRow('Overall', overall),
      countsRow('  retained', 'retained'),
      countsRow('  eligible', 'eligible'),
    ]);
    if (!question.breakdown) return table;
    const { by, name } = question.breakdown;
    const dimension = by === 'PROPERTY' ? name : by.toLowerCase().replace('_', ' ');
    const keySuffix = series.key === series.name ? '' : ` (${series.key ?? ''})`;
    return `${dimension ?? ''}: ${series.name ?? '(none)'}${keySuffix}\n${table}`;
  });

  const through = report.through === null ? '' : `, through ${report.through}`;
  const title = `${game.name}: ${question.kind.toLowerCase()} retention in ${game.timezone}${through}`;
  return [title, ...tables].join('\n\n');
}

/** Formats one row of the table. A dash, as opposed to 0%, means that no player is old enough to be counted yet. */
function ratesRow(name: string, curve: Curve): string[] {
  return [
    name,
    formatCount(curve.size),
    ...ratesOf(curve).map(({ rate }) => (rate === null ? '-' : `${(rate * 100).toFixed(1)}%`)),
    ...curve.ratios.map(({ value }) => value?.toFixed(2) ?? '-'),
  ];
}

/** Lists a curve's retention rates: those at single offsets, and then those over brackets (ranges of offsets). */
function ratesOf(curve: Curve): (Curve['points'][number] | Curve['brackets'][number])[] {
  return [...curve.points, ...curve.brackets];
}

/**
 * Flattens a retention report into CSV rows: a header, and a row for each rate or ratio of each cohort and of all
 * cohorts together. For a ratio such as D7/D3, `retained` is D7's count, `eligible` is D3's, and `rate` is their quotient.
 * `actions` counts the events and battles that the retained players logged up to and including that offset.
 */
export function retentionCsvRows(report: RetentionReport): (string | number | null)[][] {
  const rows = report.series.flatMap((series) =>
    [...series.cohorts(), { from: 'overall', to: null, curve: series.overall }].flatMap(
      ({ from, to, curve }) =>
        [
          ...ratesOf(curve).map((measure) => {
            const { label, eligible, retained, rate, interval } = measure;
            return [
              label,
              eligible,
              retained,
              rate,
              interval?.low ?? null,
              interval?.high ?? null,
              'actions' in measure ? measure.actions : null,
            ];
          }),
          ...curve.ratios.map(({ label, baseRetained, retained, value }) => [
            label,
            baseRetained,
            retained,
            value,
            null,
            null,
            null,
          ]),
        ].map((cells) => [series.key, from, to, curve.size, ...cells]),
    ),
  );
  return [
    ['series', 'from', 'to', 'size', 'measure', 'eligible', 'retained', 'rate', 'low', 'high', 'actions'],
    ...rows,
  ];
}
