/** One variant's players, summed. The second value of a player is a ratio's denominator, or their value before exposure. */
export interface Sums {
  count: number;
  sum: number;
  squares: number;
  secondSum: number;
  secondSquares: number;
  products: number;
}

export const NO_SUMS: Sums = { count: 0, sum: 0, squares: 0, secondSum: 0, secondSquares: 0, products: 0 };

export function addSums(a: Sums, b: Sums): Sums {
  const total = { ...a };
  for (const name of Object.keys(NO_SUMS) as (keyof Sums)[]) total[name] += b[name];
  return total;
}

export interface Method {
  kind: 'MEAN' | 'PROPORTION' | 'RATIO';
  /** Whether to adjust by the second values, as CUPED does. */
  isAdjusted: boolean;
}

export interface Estimate {
  value: number;
  standardError: number;
}

/** A treatment against its control. */
export interface Difference {
  absolute: Estimate;
  /** Null if the control's mean is 0. */
  relative: Estimate | null;
  controlMean: number;
  /** Welch's. */
  degrees: number;
  players: number;
}

const NOT_ENOUGH_DATA = 'Not enough data: a comparison takes at least two players in each variant.';

/** Null without players, or for a ratio with nothing to divide by. */
export function meanOf({ count, sum, secondSum }: Sums, { kind }: Method): number | null {
  const divisor = kind === 'RATIO' ? secondSum : count;
  return divisor === 0 ? null : sum / divisor;
}

/** Returns the reason if there is none to give. */
export function differenceOf(control: Sums, treatment: Sums, method: Method): Difference | string {
  if (control.count < 2 || treatment.count < 2) return NOT_ENOUGH_DATA;
  const [meanA, meanB] = [meanOf(control, method), meanOf(treatment, method)];
  if (meanA === null || meanB === null) return "Not enough data: a variant's denominator is 0.";

  const [a, b] = [momentsOf(control, method), momentsOf(treatment, method)];
  const theta = method.isAdjusted ? slopeOf(control, treatment) : 0;
  const adjusted = ({ variance, covariance, secondVariance }: Moments, scale = 1): number =>
    Math.max(0, scale ** 2 * variance - 2 * theta * scale * covariance + theta ** 2 * secondVariance);
  const [errorA, errorB] = [adjusted(a) / control.count, adjusted(b) / treatment.count];
  if (errorA + errorB === 0) return 'Not enough data: within each variant, every player has the same value.';

  const value = meanB - meanA - theta * (b.secondMean - a.secondMean);
  // By the delta method. It divides by the control's own mean, which adjustment would have shifted.
  const relativeError = Math.sqrt(errorB + adjusted(a, meanB / meanA) / control.count) / Math.abs(meanA);
  return {
    absolute: { value, standardError: Math.sqrt(errorA + errorB) },
    relative:
      meanA !== 0 && relativeError > 0
        ? { value: value / Math.abs(meanA), standardError: relativeError }
        : null,
    controlMean: meanA,
    degrees:
      (errorA + errorB) ** 2 / (errorA ** 2 / (control.count - 1) + errorB ** 2 / (treatment.count - 1)),
    players: control.count + treatment.count,
  };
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
