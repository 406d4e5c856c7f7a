import { backtest, driftVariance, ownBacktests, type Backtest } from './backtests.js';
import type { CohortTotals, Measure } from './cohort-totals.js';
import type { CurveModel } from './curves.js';
import { cumulativeEstimator, retentionEstimator, type Estimate } from './estimates.js';
import { historyOf, sumOver, type History } from './history.js';
import { averageModels, type ModelAverage } from './model-average.js';
import { project, projectOneOff, type Projection } from './projection.js';

/** The least from which a forecast extrapolates: players, observed days after day 0, and players who came or paid again. */
export const MINIMUM = { players: 20, days: 7, repeatPlayers: 10 };

/** Which of the minimums was not met. */
export type Shortage = keyof typeof MINIMUM;

/** For each measure, why it can't be extrapolated, or null if it can. */
export type Shortages = Record<Measure, Shortage | null>;

/** How one measure was extrapolated. It describes the curve with the most weight. */
export interface ForecastFit {
  model: CurveModel;
  weight: number;
  parameters: { name: string; value: number }[];
  backtests: number;
  olderCohortBacktests: number;
}

export interface SeriesForecast {
  size: number;
  /** The last offset that is observed and not extrapolated. Null if there are no players. */
  observedDays: number | null;
  retentionFit: ForecastFit | null;
  revenueFit: ForecastFit | null;
  points: {
    offset: number;
    retention: Estimate | null;
    activeDays: Estimate | null;
    revenuePerPlayer: Estimate | null;
  }[];
}

interface Extrapolation {
  shortage: Shortage | null;
  projection: Projection | null;
  fit: ForecastFit | null;
  dayVariance: number;
}

const NOT_EXTRAPOLATED: Extrapolation = { shortage: null, projection: null, fit: null, dayVariance: 0 };

/** A measure with too few repeats for a curve is a one-off if day 0 counted this many times as many players. */
const ONE_OFF_RATIO = 20;

/** Forecasts the series of one report, which share the backtests on the game's older cohorts. */
export class Forecaster {
  private readonly gameHistories: Record<Measure, History[]>;
  /** The backtests on the game's cohorts, by the measure and the number of days that they fit. */
  private readonly backtestsByCut = new Map<string, Backtest[]>();
  private readonly horizon: number;

  constructor(
    gameCohorts: Record<Measure, readonly CohortTotals[]>,
    private readonly offsets: readonly number[],
  ) {
    const historiesOf = (measure: Measure): History[] =>
      gameCohorts[measure]
        .map((cohorts) => historyOf(cohorts, measure))
        .filter((history) => !shortageOf(history));
    this.gameHistories = { activity: historiesOf('activity'), revenue: historiesOf('revenue') };
    this.horizon = Math.max(0, ...offsets);
  }

  /** Forecasts one pool of cohorts. Without `hasRevenue`, revenue is null. */
  forecast(cohorts: CohortTotals, hasRevenue: boolean): { forecast: SeriesForecast; shortages: Shortages } {
    const [activity, revenue] = [historyOf(cohorts, 'activity'), historyOf(cohorts, 'revenue')];
    const returns = this.extrapolate(activity, 'activity');
    const payments = hasRevenue ? this.extrapolate(revenue, 'revenue') : NOT_EXTRAPOLATED;
    const retentionAt = retentionEstimator(activity, returns.projection, returns.dayVariance);
    const activeDaysAt = cumulativeEstimator(activity, returns.projection, 1);
    const revenueAt = cumulativeEstimator(revenue, payments.projection, Infinity);
    const forecast = {
      size: cohorts.size,
      observedDays: cohorts.size === 0 ? null : activity.lastDay,
      retentionFit: returns.fit,
      revenueFit: payments.fit,
      points: this.offsets.map((offset) => ({
        offset,
        retention: retentionAt(offset),
        activeDays: activeDaysAt(offset),
        revenuePerPlayer: hasRevenue ? revenueAt(offset) : null,
      })),
    };
    return { forecast, shortages: { activity: returns.shortage, revenue: payments.shortage } };
  }

  private extrapolate(history: History, measure: Measure): Extrapolation {
    const shortage = shortageOf(history);
    if (shortage === 'repeatPlayers' && isOneOff(history))
      return { ...NOT_EXTRAPOLATED, projection: projectOneOff(history, this.horizon) };
    if (shortage) return { ...NOT_EXTRAPOLATED, shortage };

    const models = averageModels(history, history.lastDay);
    const older = this.olderCohortBacktests(measure, history.lastDay);
    const backtests = [...ownBacktests(history), ...older];
    return {
      shortage: null,
      projection: project(history, models, driftVariance(backtests), this.horizon),
      fit: { ...heaviestModel(models), backtests: backtests.length, olderCohortBacktests: older.length },
      dayVariance: models.weekly.dayVariance,
    };
  }

  /** Makes the forecast from `cut` days for each group of the game's cohorts that has lived well beyond them. */
  private olderCohortBacktests(measure: Measure, cut: number): Backtest[] {
    const key = `${measure} ${cut}`;
    if (!this.backtestsByCut.has(key))
      this.backtestsByCut.set(
        key,
        this.gameHistories[measure].flatMap((history) => backtest(history, cut) ?? []),
      );
    return this.backtestsByCut.get(key)!;
  }
}

function shortageOf({ size, lastDay, totals }: History): Shortage | null {
  if (size < MINIMUM.players) return 'players';
  if (lastDay < MINIMUM.days) return 'days';
  const repeatPlayers = Math.min(totals.repeats.players, sumOver(totals.count, 1, lastDay));
  return repeatPlayers < MINIMUM.repeatPlayers ? 'repeatPlayers' : null;
}

function isOneOff({ totals: { count }, lastDay }: History): boolean {
  return count[0]! >= ONE_OFF_RATIO * Math.max(1, sumOver(count, 1, lastDay));
}

/** Finds the model whose curves together have the most weight, and the parameters of the best of those curves. */
function heaviestModel({ curves }: ModelAverage): Pick<ForecastFit, 'model' | 'weight' | 'parameters'> {
  const weights = curves.map(({ model }) =>
    curves.reduce((sum, curve) => sum + (curve.model === model ? curve.weight : 0), 0),
  );
  const weight = Math.max(...weights);
  const { model, parameters } = curves[weights.indexOf(weight)]!;
  return {
    model,
    weight: Math.min(1, weight),
    parameters: Object.entries(parameters).map(([name, value]) => ({ name, value })),
  };
}
