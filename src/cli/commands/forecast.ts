import { Command } from 'commander';
import type { Estimate } from '../../analytics/forecasts/estimates.js';
import type { ForecastFit } from '../../analytics/forecasts/forecaster.js';
import { inWords } from '../../analytics/words.js';
import type { Game } from '../../entities/game.js';
import { DEFAULT_FORECAST_OFFSETS } from '../../reports/forecasts/question.js';
import { forecastReport, type ForecastReport, type ForecastSeries } from '../../reports/forecasts/report.js';
import { PlayerCache } from '../../reports/player-cache.js';
import { requireGame } from '../../store/games.js';
import { date, examples, gameOption, listOf, throughOption, wholeNumber } from '../arguments.js';
import { describeRevenueSettings } from '../money-tables.js';
import { formatCount, formatTable, type CsvRows } from '../output.js';
import { addReportOptions, audienceOf, printReport, type ReportOptions } from '../report-options.js';
import { withDatabase } from '../with-database.js';

interface Options extends ReportOptions {
  game: string;
  offsets?: number[];
  observedDays?: number;
  from?: string;
  to?: string;
  through?: string;
}

const EXAMPLES = examples(
  'forecast --game demo',
  'forecast --game demo --offsets 90,365 --breakdown country',
  'forecast --game demo --observed-days 14 --offsets 30,60 --csv > forecast.csv',
);

export function forecastCommand(): Command {
  const command = new Command('forecast')
    .addOption(gameOption())
    .option(
      '--offsets <list>',
      `the days after a player's start to forecast (default: ${DEFAULT_FORECAST_OFFSETS.join()})`,
      listOf(wholeNumber),
    )
    .option(
      '--observed-days <number>',
      "use nothing after this many days from each player's start",
      wholeNumber,
    )
    .option('--from <date>', 'forecast the players who started on this day or later', date)
    .option('--to <date>', 'forecast the players who started on this day or earlier', date)
    .addOption(throughOption());
  return addReportOptions(command).addHelpText('after', EXAMPLES).action(printForecast);
}

function printForecast(options: Options): Promise<void> {
  const { offsets = DEFAULT_FORECAST_OFFSETS, observedDays, from, to, through } = options;
  return withDatabase(async ({ db }) => {
    const game = await requireGame(db, options.game);
    const question = {
      offsets,
      observedDays,
      started: { from, to },
      through,
      ...(await audienceOf(options)),
    };
    const report = await forecastReport(db, new PlayerCache(0), game, question);
    printReport(options, report, {
      text: () => formatForecast(game, report, options.breakdown),
      csv: () => csvRows(report),
    });
  });
}

function formatForecast(game: Game, report: ForecastReport, breakdown: string | undefined): string {
  if (report.series.every(({ size }) => size === 0))
    return `No player of ${game.slug} matches these options.`;
  const tables = report.series.map((series) => {
    const label = breakdown === undefined ? '' : `${breakdown}: ${series.name ?? '(none)'}, `;
    return [
      `${label}${formatCount(series.size)} players, observed through day ${series.observedDays ?? '-'}`,
      formatPoints(series, report.currency),
      ...describeFit('Retention', series.retentionFit),
      ...describeFit('Paying', series.revenueFit),
    ].join('\n');
  });
  const title = `${game.name}: forecast with 95% intervals, from data through ${report.through ?? '-'}`;
  return [`${title}\n${describeRevenueSettings(report.revenueSettings)}`, ...tables].join('\n\n');
}

function formatPoints({ points }: ForecastSeries, currency: string | null): string {
  // Two decimals would hide the revenue of a game that earns a fraction of a cent from a player.
  const number = (value: number): string => value.toFixed(value !== 0 && Math.abs(value) < 0.1 ? 4 : 2);
  const cells = (estimate: Estimate | null, format: (value: number) => string): string[] =>
    estimate
      ? [format(estimate.value), `${format(estimate.interval.low)} to ${format(estimate.interval.high)}`]
      : ['-', ''];
  return formatTable([
    ['Day', 'Retention', '', 'Active days', '', `${currency ?? 'Revenue'} per player`, ''],
    ...points.map(({ offset, retention, activeDays, revenuePerPlayer }) => [
      String(offset),
      ...cells(retention, (share) => `${(100 * share).toFixed(2)}%`),
      ...cells(activeDays, number),
      ...cells(revenuePerPlayer, number),
    ]),
  ]);
}

function describeFit(curve: string, fit: ForecastFit | null): string[] {
  if (!fit) return [];
  const parameters = fit.parameters
    .map(({ name, value }) => `${name} ${Number(value.toPrecision(4))}`)
    .join(', ');
  return [
    `${curve} curve: ${Math.round(100 * fit.weight)}% ${inWords(fit.model)} (${parameters}); backtests: ${fit.backtests}`,
  ];
}

/** Flattens a forecast into a row for each figure at each offset. A figure that was refused has empty cells. */
function csvRows({ series, currency }: ForecastReport): CsvRows {
  const rows = series.flatMap(({ key, size, observedDays, points }) =>
    points.flatMap((point) =>
      (['retention', 'activeDays', 'revenuePerPlayer'] as const).map((measure) => {
        const { value = null, interval } = point[measure] ?? {};
        const unit = measure === 'revenuePerPlayer' ? currency : null;
        return [
          key,
          size,
          observedDays,
          point.offset,
          measure,
          value,
          interval?.low ?? null,
          interval?.high ?? null,
          unit,
        ];
      }),
    ),
  );
  return [
    ['series', 'size', 'observedDays', 'offset', 'measure', 'value', 'low', 'high', 'currency'],
    ...rows,
  ];
}
