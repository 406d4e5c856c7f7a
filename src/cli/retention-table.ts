import type { Curve } from '../analytics/retention/curve.js';
import type { Game } from '../entities/game.js';
import type { RetentionQuestion } from '../reports/retention/question.js';
import type { RetentionReport } from '../reports/retention/report.js';
import { formatCount, formatTable } from './output.js';

/** Formats a retention report for a terminal: a table of rates for each series, with the pooled counts under it. */
export function retentionTable(game: Game, question: RetentionQuestion, report: RetentionReport): string {
  if (report.series.every(({ overall }) => overall.size === 0))
    return `No player of ${game.slug} matches these options.`;

  const tables = report.series.map((series) => {
    const { overall } = series;
    const measures = measuresOf(overall);
    const countsRow = (name: string, field: 'retained' | 'eligible'): string[] => [
      ...[name, '', ...measures.map((measure) => formatCount(measure[field]))],
      ...overall.ratios.map(() => ''),
    ];
    const table = formatTable([
      ['Cohort', 'Players', ...[...measures, ...overall.ratios].map(({ label }) => label)],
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
    const key = series.key === series.name ? '' : ` (${series.key ?? ''})`;
    return `${dimension ?? ''}: ${series.name ?? '(none)'}${key}\n${table}`;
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
    ...measuresOf(curve).map(({ rate }) => (rate === null ? '-' : `${(rate * 100).toFixed(1)}%`)),
    ...curve.ratios.map(({ value }) => value?.toFixed(2) ?? '-'),
  ];
}

/** Lists a curve's retention rates: those at single offsets, and then those over brackets (ranges of offsets). */
function measuresOf(curve: Curve): (Curve['points'][number] | Curve['brackets'][number])[] {
  return [...curve.points, ...curve.brackets];
}

/**
 * Flattens a retention report into CSV rows: a header, and a row for each rate or ratio of each cohort. In a ratio's
 * row, the `eligible` column holds the denominator.
 */
export function retentionRows(report: RetentionReport): (string | number | null)[][] {
  const rows = report.series.flatMap((series) =>
    [...series.cohorts(), { from: 'overall', to: null, curve: series.overall }].flatMap(
      ({ from, to, curve }) =>
        [
          ...measuresOf(curve).map((measure) => {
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
