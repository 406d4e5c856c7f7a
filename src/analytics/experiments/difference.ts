import type { Quotient } from './fieller.js';
import { addSums, type Sums } from './sums.js';

export interface Method {
  kind: 'MEAN' | 'PROPORTION' | 'RATIO';
  /** Whether to adjust by the second values, as CUPED does. */
  isAdjusted: boolean;
}

/** A treatment against its control. */
export interface Difference {
  /** The difference of their means, over the size of the control's mean, which here may be 0. */
  lift: Quotient;
  /** Whether no player has a value below 0, so that no lift can be below −100%. */
  isNonNegative: boolean;
  /** Welch's. */
  degrees: number;
  players: number;
}

/** Up to this ratio of sizes, a split counts as even. */
const EVEN_SPLIT = 1.25;

const NOT_ENOUGH_DATA = 'Not enough data: a comparison takes at least two players in each variant.';

/** Null without players, or for a ratio with nothing to divide by. */
export function meanOf({ count, sum, secondSum }: Sums, { kind }: Method): number | null {
  const divisor = kind === 'RATIO' ? secondSum : count;
  return divisor === 0 ? null : sum / divisor;
}

/** Returns the reason if there is none to give. */
export function differenceOf(allOfControl: Sums, allOfTreatment: Sums, method: Method): Difference | string {
  if (allOfControl.count < 2 || allOfTreatment.count < 2) return NOT_ENOUGH_DATA;
  const [control, treatment] = [sampleOf(allOfControl, method), sampleOf(allOfTreatment, method)];
  const [meanA, meanB] = [meanOf(control, method), meanOf(treatment, method)];
  if (meanA === null || meanB === null) return "Not enough data: a variant's denominator is 0.";
  if (control.count < 2 || treatment.count < 2)
    return "Not enough data: a variant's ratio comes from one player.";

  const [a, b] = [momentsOf(control, method), momentsOf(treatment, method)];
  const theta = method.isAdjusted ? slopeOf(control, treatment) : 0;
  const [varianceA, varianceB] = [a, b].map(({ variance, covariance, secondVariance }) =>
    Math.max(0, variance - 2 * theta * covariance + theta ** 2 * secondVariance),
  ) as [number, number];
  if (varianceA + varianceB === 0)
    return 'Not enough data: within each variant, every player has the same value.';

  const [errorA, errorB] = squaredErrors([varianceA, varianceB], [control.count, treatment.count]);
  // A treatment whose values are all 0 is not known to lose exactly 100%, so it takes its share of the error.
  const errorOfControl = errorB > 0 ? errorA : (errorA * treatment.count) / (control.count + treatment.count);
  const added = errorOfControl - varianceA / control.count;
  return {
    lift: {
      numerator: meanB - meanA - theta * (b.secondMean - a.secondMean),
      numeratorVariance: errorA + errorB,
      // The control's own mean, which adjustment would have shifted.
      denominator: Math.abs(meanA),
      denominatorVariance: Math.max(0, a.variance / control.count + added),
      covariance: -Math.sign(meanA) * ((a.variance - theta * a.covariance) / control.count + added),
    },
    isNonNegative: control.negatives + treatment.negatives === 0,
    degrees:
      (errorA + errorB) ** 2 / (errorA ** 2 / (control.count - 1) + errorB ** 2 / (treatment.count - 1)),
    players: allOfControl.count + allOfTreatment.count,
  };
}

/** A player who adds to neither side of a ratio says nothing about it: revenue per purchase has a sample of payers. */
function sampleOf(sums: Sums, { kind }: Method): Sums {
  return kind === 'RATIO' ? { ...sums, count: sums.count - sums.zeros } : sums;
}

type Pair = [control: number, treatment: number];

/**
 * The variances of two variants' means. A small variant that happens to have no big spender has both a low mean and a
 * low variance, which Welch's test takes for a sure loss. So in an uneven split, the smaller variant's is raised until
 * their total is at least that of a pooled variance.
 */
function squaredErrors([varianceA, varianceB]: Pair, [countA, countB]: Pair): Pair {
  const [errorA, errorB] = [varianceA / countA, varianceB / countB];
  const pooled = ((countA - 1) * varianceA + (countB - 1) * varianceB) / (countA + countB - 2);
  const shortfall = Math.max(0, pooled / countA + pooled / countB - errorA - errorB);
  return [
    errorA + (countB > EVEN_SPLIT * countA ? shortfall : 0),
    errorB + (countA > EVEN_SPLIT * countB ? shortfall : 0),
  ];
}

interface Moments {
  variance: number;
  secondMean: number;
  secondVariance: number;
  covariance: number;
}

function momentsOf(
  { count, sum, squares, secondSum, secondSquares, products }: Sums,
  { kind }: Pick<Method, 'kind'>,
): Moments {
  const spread = (sumOfProducts: number, one: number, other: number): number => {
    const centred = sumOfProducts - (one * other) / count;
    // What is left of equal values is only rounding.
    return Math.abs(centred) < 1e-12 * Math.abs(sumOfProducts)
      ? 0
      : centred / (kind === 'PROPORTION' ? count : count - 1);
  };
  const [variance, secondVariance, covariance] = [
    spread(squares, sum, sum),
    spread(secondSquares, secondSum, secondSum),
    spread(products, sum, secondSum),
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

/** CUPED's θ, over both variants together. It is 0 if the earlier values are all the same. */
function slopeOf(control: Sums, treatment: Sums): number {
  const { covariance, secondVariance } = momentsOf(addSums(control, treatment), { kind: 'MEAN' });
  return secondVariance > 0 ? covariance / secondVariance : 0;
}
