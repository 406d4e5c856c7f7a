import { dateOf, type Day } from '../../analytics/calendar.js';
import { CohortTotals } from '../../analytics/forecasts/cohort-totals.js';
import { ForecastCounter } from '../../analytics/forecasts/counter.js';
import { Forecaster, type SeriesForecast } from '../../analytics/forecasts/forecaster.js';
import type { Game, RevenueSetting } from '../../entities/game.js';
import type { Db } from '../../store/database.js';
import { activitySource } from '../../store/summaries/activity-source.js';
import { BLOCK_SIZE } from '../../store/summaries/blocks.js';
import type { SummaryState } from '../../store/summaries/read-state.js';
import { yieldIfDue } from '../../time-slices.js';
import { checkSeriesCount, fixedSeriesKeys, sortSeries } from '../audience.js';
import { openRevenueOrUsual } from '../money/open-revenue.js';
import { modelWarning } from '../outcome-grouping.js';
import { checkCountsSize, eachBlock, type PlayerCache, type PlayerView } from '../player-cache.js';
import { dayRangeOf } from '../retention/question.js';
import { createSeriesAssigner } from '../series.js';
import { throughDay } from '../through-day.js';
import { ForecastPayments } from './payments.js';
import { checkForecastQuestion, type ForecastQuestion } from './question.js';
import { dataWarnings, NO_REVENUE_EVENT, SeriesWarnings } from './warnings.js';

export interface ForecastSeries extends SeriesForecast {
  key: string | null;
  name: string | null;
}

export interface ForecastReport {
  through: string | null;
  refreshedAt: Date | null;
  currency: string | null;
  revenueSettings: readonly RevenueSetting[];
  warnings: string[];
  series: ForecastSeries[];
}

/** Forecasts the retention, active days and revenue of each series' players, at offsets from their start. */
export async function forecastReport(
  db: Db,
  cache: PlayerCache,
  game: Game,
  question: ForecastQuestion,
): Promise<ForecastReport> {
  checkForecastQuestion(question);
  const warnings: string[] = [];
  // The curves are fitted after the read, so that they hold up no other report of the game.
  const { state, through, counter, payments, pools } = await cache.read(db, game, (view) =>
    countPlayers(view, question, warnings),
  );
  warnings.push(...dataWarnings(counter, state));
  if (!payments) warnings.push(NO_REVENUE_EVENT);
  const currency = payments?.currency(game.reportingCurrency, warnings) ?? null;

  const { gameCohorts } = counter;
  const forecaster = new Forecaster(
    { activity: gameCohorts, revenue: payments?.isGameInOneCurrency ? gameCohorts : [] },
    question.offsets,
  );
  const series: ForecastSeries[] = [];
  const seriesWarnings = new SeriesWarnings(question);
  for (const { key, name, totals } of sortSeries(question, pools, ({ totals }) => totals.size)) {
    const { forecast, shortages } = forecaster.forecast(totals, currency !== null);
    series.push({ key, name, ...forecast });
    seriesWarnings.add(name, forecast, shortages);
    await yieldIfDue();
  }
  return {
    through: through === null ? null : dateOf(through),
    refreshedAt: state.refreshedAt,
    currency: currency?.code ?? null,
    revenueSettings: payments?.revenue.settings ?? [],
    warnings: [...warnings, ...seriesWarnings.list()],
    series,
  };
}

interface PlayerCounts {
  state: SummaryState;
  through: Day | null;
  counter: ForecastCounter;
  /** Null if the game has no revenue event. */
  payments: ForecastPayments | null;
  pools: { key: string | null; name: string | null; totals: CohortTotals }[];
}

/** Goes through every player in the player cache, and sums the days that the question may use. */
async function countPlayers(
  view: PlayerView,
  question: ForecastQuestion,
  warnings: string[],
): Promise<PlayerCounts> {
  const { started, observedDays } = question;
  // Players may be grouped by what they did in the observed days. A later day would leak into the forecast.
  const fromDay = (observedDays ?? 0) + 1;
  const assigner = await createSeriesAssigner(view, question, warnings, { fromDay, started }, started?.from);
  warnings.push(...new Set(assigner.models.flatMap((model) => modelWarning(model, fromDay))));
  const through = throughDay(view.state, question.through, warnings);
  const counter = new ForecastCounter(
    { started: dayRangeOf(started), through: through ?? -Infinity, observedDays: observedDays ?? Infinity },
    BLOCK_SIZE,
  );

  const activityOf = await view.open(activitySource);
  const revenue = await openRevenueOrUsual(view);
  const payments = revenue && new ForecastPayments(revenue, counter);
  await eachBlock(view, async (block) => {
    const steps = counter.addActivity(await activityOf(block), await assigner.assign(block));
    while (!steps.next().done) {
      checkCountsSize(counter.bytes, 'Ask for fewer series, or set observedDays or started.');
      await yieldIfDue();
    }
    await payments?.addBlock(block);
  });
  if (payments) warnings.push(...(await payments.revenue.warningsOf(payments.gaps)));

  const pools = assigner.keys.flatMap((key, number) => {
    const totals = counter.series.get(number);
    if (!totals && !fixedSeriesKeys(question).includes(key)) return [];
    return { key, name: assigner.nameOf(key), totals: totals ?? new CohortTotals() };
  });
  checkSeriesCount(
    question,
    pools.map(({ key }) => key),
  );
  return { state: view.state, through, counter, payments, pools };
}
