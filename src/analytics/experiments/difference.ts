import type { Quotient } from './fieller.js';
import { addSums, type Sums } from './sums.js';

/** How an experiment's metric is estimated. A `RATIO` divides the sum of players' values by that of their denominators. */
export interface Method {
  kind: 'MEAN' | 'PROPORTION' | 'RATIO';
  /** Whether to reduce variance by CUPED, with each player's value before exposure as the covariate. */
  isAdjusted: boolean;
}

/** The estimated difference between a treatment and the control on one metric, ready for a significance test. */
export interface Difference {
  /** The relative lift: the difference of the means, over the absolute value of the control's mean, which may be 0. */
  lift: Quotient;
  /** Whether no player has a value below 0, so that no lift can be below −100%. */
  isNonNegative: boolean;
  /** The Welch–Satterthwaite degrees of freedom. */
  degrees: number;
  /** The number of players in both variants together. */
  players: number;
}

/** A split counts as even if the larger variant is at most this many times the size of the smaller. */
const MAX_EVEN_SIZE_RATIO = 1.25;

const NOT_ENOUGH_DATA = 'Not enough data: a comparison takes at least two players in each variant.';

/** Returns a variant's value of a metric. Null if it has no players, or if a ratio's denominator is 0. */
export function meanOf({ count, sum, secondSum }: Sums, { kind }: Method): number | null {
  const divisor = kind === 'RATIO' ? secondSum : count;
  return divisor === 0 ? null : sum / divisor;
}

/** Estimates a treatment's difference from the control. If the data is too thin, it returns a message that says why. */
export function differenceOf(allOfControl: Sums, allOfTreatment: Sums, method: Method): Difference | string {
  if (allOfControl.count < 2 || allOfTreatment.count < 2) return NOT_ENOUGH_DATA;
  const [control, treatment] = [
    informativeSums(allOfControl, method),
    informativeSums(allOfTreatment, method),
  ];
  const [meanA, meanB] = [meanOf(control, method), meanOf(treatment, method)];
  if (meanA === null || meanB === null) return "Not enough data: a variant's denominator is 0.";
  if (control.count < 2 || treatment.count < 2)
    return "Not enough data: a variant's ratio comes from one player.";

  const [a, b] = [momentsOf(control, method), momentsOf(treatment, method)];
  const theta = method.isAdjusted ? cupedTheta(control, treatment) : 0;
  const [varianceA, varianceB] = [a, b].map(({ variance, covariance, secondVariance }) =>
    Math.max(0, variance - 2 * theta * covariance + theta ** 2 * secondVariance),
  ) as [number, number];
  if (varianceA + varianceB === 0)
    return 'Not enough data: within each variant, every player has the same value.';

  const [errorA, errorB] = squaredErrors([varianceA, varianceB], [control.count, treatment.count]);
  // A treatment whose values are all 0 is not known to lose exactly 100%. So only part of the control's squared error,
  // in proportion to the treatment's size, is then attributed to the lift's denominator.
  const errorOfControl = errorB > 0 ? errorA : (errorA * treatment.count) / (control.count + treatment.count);
  const varianceCorrection = errorOfControl - varianceA / control.count;
  return {
    lift: {
      numerator: meanB - meanA - theta * (b.secondMean - a.secondMean),
      numeratorVariance: errorA + errorB,
      // Lift is relative to the control's unadjusted mean, since CUPED would have shifted it.
      denominator: Math.abs(meanA),
      denominatorVariance: Math.max(0, a.variance / control.count + varianceCorrection),
      covariance:
        -Math.sign(meanA) * ((a.variance - theta * a.covariance) / control.count + varianceCorrection),
    },
    isNonNegative: control.negatives + treatment.negatives === 0,
    degrees:
      (errorA + errorB) ** 2 / (errorA ** 2 / (control.count - 1) + errorB ** 2 / (treatment.count - 1)),
    players: allOfControl.count + allOfTreatment.count,
  };
}

/**
 * For a ratio, leaves out of the count the players whose numerator and denominator are both 0. They say nothing about
 * the ratio: the sample for revenue per purchase is the payers.
 */
function informativeSums(sums: Sums, { kind }: Method): Sums {
  return kind === 'RATIO' ? { ...sums, count: sums.count - sums.zeros } : sums;
}

type Pair = [control: number, treatment: number];

/**
 * Returns the squared standard errors of two variants' means. A small variant that happens to have no big spender has
 * both a low mean and a low variance, which Welch's test mistakes for a sure loss. So in an uneven split, the smaller
 * variant's squared error is raised until the total is at least what a pooled variance would give.
 */
function squaredErrors([varianceA, varianceB]: Pair, [countA, countB]: Pair): Pair {
  const [errorA, errorB] = [varianceA / countA, varianceB / countB];
  const pooled = ((countA - 1) * varianceA + (countB - 1) * varianceB) / (countA + countB - 2);
  const shortfall = Math.max(0, pooled / countA + pooled / countB - errorA - errorB);
  return [
    errorA + (countB > MAX_EVEN_SIZE_RATIO * countA ? shortfall : 0),
    errorB + (countA > MAX_EVEN_SIZE_RATIO * countB ? shortfall : 0),
  ];
}

/** Moments of players' values and second values. A second value is a ratio's denominator, or CUPED's covariate. */
interface Moments {
  variance: number;
  secondMean: number;
  secondVariance: number;
  covariance: number;
}

/** Computes moments from sums. For a ratio, `variance` is the per-player variance of the ratio, by the delta method. */
function momentsOf(
  { count, sum, squares, secondSum, secondSquares, products }: Sums,
  { kind }: Pick<Method, 'kind'>,
): Moments {
  const covarianceOf = (sumOfProducts: number, one: number, other: number): number => {
    const centred = sumOfProducts - (one * other) / count;
    // When all values are equal, the subtraction leaves only rounding error, which must count as 0.
    return Math.abs(centred) < 1e-12 * Math.abs(sumOfProducts)
      ? 0
      : centred / (kind === 'PROPORTION' ? count : count - 1);
  };
  const [variance, secondVariance, covariance] = [
    covarianceOf(squares, sum, sum),
    covarianceOf(secondSquares, secondSum, secondSum),
    covarianceOf(products, sum, secondSum),
  ];
  const secondMean = secondSum / count;
  const ratio = sum / secondSum;
  return {
    variance:
      kind === 'RATIO'
        ? (variance - 2 * ratio * covariance + ratio ** 2 * secondVariance) / secondMean ** 2
        : variance,
    secondMean,
    secondVariance,
    covariance,
  };
}

/**
 * Returns CUPED's θ: the regression slope of players' values on their values before exposure, over both variants. It
 * is 0 if the values before exposure are all the same.
 */
function cupedTheta(control: Sums, treatment: Sums): number {
  const { covariance, secondVariance } = momentsOf(addSums(control, treatment), { kind: 'MEAN' });
  return secondVariance > 0 ? covariance / secondVariance : 0;
}
