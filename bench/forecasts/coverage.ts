import {
  ForecastCounter,
  type BlockPayment,
  type ForecastScope,
} from '../../src/analytics/forecasts/counter.js';
import { Forecaster, type SeriesForecast } from '../../src/analytics/forecasts/forecaster.js';
import { Random } from '../../src/analytics/random.js';
import { ActivityBlockBuilder } from '../../src/analytics/retention/activity-block.js';
import { simulateLives, type GameShape, type Life } from './games.js';

export const FIGURES = ['retention', 'activeDays', 'revenuePerPlayer'] as const;
export type Figure = (typeof FIGURES)[number];

/** One forecast figure, beside what its players went on to do. */
export interface Trial {
  figure: Figure;
  situation: string;
  offset: number;
  truth: number;
  estimate: SeriesForecast['points'][number][Figure];
}

const OFFSETS = [30, 60, 90, 180, 365];
const FIRST_DAY = 20_000;

/** Forecasts the players who started from day 0 on, as the report does. Those with a negative start are older cohorts. */
export function forecastLives(
  lives: readonly Life[],
  { through, observedDays }: Omit<ForecastScope, 'started'>,
  offsets: readonly number[],
): SeriesForecast {
  const builder = new ActivityBlockBuilder(
    lives.length,
    lives.reduce((sum, { days }) => sum + days.length, 0),
  );
  const payments: BlockPayment[] = [];
  lives.forEach(({ start, days }, player) => {
    builder.beginPlayer(player, FIRST_DAY + start, false, false);
    for (const { age, paid } of days) {
      builder.addActivity(player, FIRST_DAY + start + age, 1, 1);
      if (paid !== 0) payments.push({ player, day: FIRST_DAY + start + age, amount: paid });
    }
  });
  const scope = { started: { from: FIRST_DAY, to: Infinity }, through: FIRST_DAY + through, observedDays };
  const counter = new ForecastCounter(scope, lives.length);
  Array.from(
    counter.addActivity(builder.build(), { codes: new Uint16Array(lives.length), seriesByCode: [0] }),
  );
  counter.addPayments(payments);
  const { gameCohorts } = counter;
  return new Forecaster({ activity: gameCohorts, revenue: gameCohorts }, offsets).forecast(
    counter.series.get(0)!,
    true,
  ).forecast;
}

/** Returns what some players really did at an offset, or through it. */
export function truthOf(lives: readonly Life[], offset: number): Record<Figure, number> {
  const truth = { retention: 0, activeDays: 0, revenuePerPlayer: 0 };
  for (const { days } of lives) {
    for (const { age, paid } of days) {
      if (age > offset) break;
      truth.retention += Number(age === offset) / lives.length;
      truth.activeDays += 1 / lives.length;
      truth.revenuePerPlayer += paid / lives.length;
    }
  }
  return truth;
}

/** Simulates one game, and forecasts it from several amounts of data. Offsets that were observed are left out. */
export function trialsOf(shape: GameShape, players: number, seed: number): Trial[] {
  const random = new Random(seed, players);
  const lives = simulateLives(shape, players, random);
  const older = simulateLives(shape, players, random).map(({ days }) => ({
    start: -1 - random.below(360),
    days,
  }));
  const truths = OFFSETS.map((offset) => truthOf(lives, offset));
  const fourWeeks = { through: 28, observedDays: Infinity };
  const forecasts = [
    ...[7, 14, 30, 60, 90].map(
      (observedDays) =>
        [
          `${observedDays} observed days`,
          forecastLives(lives, { through: 1000, observedDays }, OFFSETS),
        ] as const,
    ),
    ['4 weeks after launch', forecastLives(lives, fourWeeks, OFFSETS)] as const,
    ['the same, with older cohorts', forecastLives([...lives, ...older], fourWeeks, OFFSETS)] as const,
  ];
  return forecasts.flatMap(([situation, { observedDays, points }]) =>
    points.flatMap((point, index) =>
      point.offset <= observedDays!
        ? []
        : FIGURES.map((figure) => ({
            figure,
            situation,
            offset: point.offset,
            truth: truths[index]![figure],
            estimate: point[figure],
          })),
    ),
  );
}

/** Returns the share of the answered trials whose interval holds the truth. */
export function coverageOf(trials: readonly Trial[]): number {
  const held = trials.flatMap(({ truth, estimate }) =>
    estimate ? [estimate.interval.low <= truth + 1e-9 && truth - 1e-9 <= estimate.interval.high] : [],
  );
  return held.filter(Boolean).length / held.length;
}
