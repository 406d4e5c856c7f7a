import { fitBetaGeometric, logSurvival, type Transition } from './beta-geometric.js';
import type { Bin } from './bins.js';
import type { History } from './history.js';
import { poissonRegression } from './poisson-regression.js';

export type CurveModel =
  | 'SHIFTED_BETA_GEOMETRIC'
  | 'POWER'
  | 'SHIFTED_POWER'
  | 'WEIBULL'
  | 'EXPONENTIAL'
  | 'PLATEAU'
  | 'MOVER_STAYER';

/** A fitted curve of the share of players who are active, or who pay, at each age from 1 on. */
export interface Curve {
  model: CurveModel;
  parameters: Record<string, number>;
  /** Its weight among the curves, before their fit is compared. */
  prior: number;
  logRateAt: (age: number) => number;
  /** The sampling variance of `logRateAt`. */
  varianceAt: (age: number) => number;
}

/** A curve whose logarithm is `intercept + slope * basis(age)`, so that a Poisson regression can fit it. */
interface Shape {
  model: CurveModel;
  prior: number;
  basis: (age: number) => number;
  parameters: (scale: number, slope: number) => Record<string, number>;
}

/** Makes a model's shape for each value of its third parameter. The values share the model's prior weight. */
function shapes(
  model: CurveModel,
  prior: number,
  values: number[],
  shapeOf: (value: number) => Pick<Shape, 'basis' | 'parameters'>,
): Shape[] {
  return values.map((value) => ({ model, prior: prior / values.length, ...shapeOf(value) }));
}

/** The priors favour long tails, which a population has whenever its players leave at different rates. */
const SHAPES: Shape[] = [
  {
    model: 'POWER',
    prior: 0.4,
    basis: Math.log,
    parameters: (scale, slope) => ({ scale, exponent: -slope }),
  },
  ...shapes('SHIFTED_POWER', 0.4, [0.5, 1, 2, 4, 8, 16, 32], (shift) => ({
    basis: (age) => Math.log(age + shift),
    parameters: (scale, slope) => ({ scale, exponent: -slope, shift }),
  })),
  ...shapes('WEIBULL', 0.1, [0.2, 0.4, 0.7], (shape) => ({
    basis: (age) => age ** shape,
    parameters: (scale, slope) => ({ scale, rate: -slope, shape }),
  })),
  {
    model: 'EXPONENTIAL',
    prior: 0.07,
    basis: (age) => age,
    parameters: (scale, slope) => ({ scale, rate: -slope }),
  },
  ...shapes('PLATEAU', 0.2, [0.15, 0.3, 0.6, 1], (shape) => ({
    basis: (age) => age ** -shape,
    parameters: (floor, excess) => ({ floor, excess, shape }),
  })),
];

/** A weak prior on a curve's elasticity (its slope on log-log axes) at the last observed age. */
const ELASTICITY = { mean: -0.6, deviation: 1.5 };

/** Fits each shape to the counts of some bins, which end at `lastDay`. */
export function fitShapes(bins: readonly Bin[], lastDay: number): Curve[] {
  return SHAPES.map(({ model, prior, basis, parameters }) => {
    // On this scale every shape's slope is its elasticity at `lastDay`, so one prior suits them all.
    const origin = basis(lastDay);
    const unit = (basis(lastDay * 1.001) - origin) / Math.log(1.001);
    const xOf = (age: number): number => (basis(age) - origin) / unit;
    const { intercept, slope, levelVariance, slopeVarianceAt } = poissonRegression(
      bins.map(({ age, count, exposure, weight }) => ({ x: xOf(age), count, exposure, weight })),
      ELASTICITY,
    );
    return {
      model,
      prior,
      parameters: parameters(Math.exp(intercept - (slope * origin) / unit), slope / unit),
      logRateAt: (age) => intercept + slope * xOf(age),
      varianceAt: (age) => levelVariance + slopeVarianceAt(xOf(age)),
    };
  });
}

/** The survival curve passes through day 0 with one parameter fewer, so it is preferred where it fits as well. */
const SURVIVAL_PRIOR = 2;

/**
 * Fits the shifted beta-geometric model, which takes the counts for survivors. Returns null unless they could be: they
 * fall from day 0, and never rise. `varianceAt` stands in for the curve's own sampling variance.
 */
export function fitSurvival(
  { totals: { count }, eligible }: History,
  lastDay: number,
  varianceAt: Curve['varianceAt'],
): Curve | null {
  const transitions: Transition[] = [];
  for (let age = 1; age <= lastDay; age++) {
    const left = (count[age - 1]! * eligible[age]!) / eligible[age - 1]! - count[age]!;
    if (left < 0 || (age === 1 && left === 0)) return null;
    transitions.push({ stayed: count[age]!, left });
  }
  const fit = fitBetaGeometric(transitions);
  const [logStart, logShareAt] = [Math.log(count[0]! / eligible[0]!), logSurvival(fit)];
  return {
    model: 'SHIFTED_BETA_GEOMETRIC',
    prior: SURVIVAL_PRIOR,
    parameters: { ...fit },
    logRateAt: (age) => logStart + logShareAt(age),
    varianceAt,
  };
}
