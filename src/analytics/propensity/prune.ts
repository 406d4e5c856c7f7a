import { meanAndDeviation } from '../learning/encoding.js';
import { indices } from '../matrix.js';
import { BASELINE_FEATURES } from './synthesise.js';

/**
 * The minimum z-score of a feature's correlation with the outcome. With thousands of candidates, many would pass a lower
 * threshold by chance.
 */
const MIN_Z_SCORE = 3;
/** A feature is redundant if its absolute correlation with a kept feature is above this. */
const MAX_CORRELATION = 0.95;
export const MAX_KEPT = 60;

export interface Pruning {
  /** The indexes of the candidate features that were kept. */
  kept: number[];
  /** The number dropped for each reason: `useless` is uncorrelated with the outcome, and `surplus` is over `MAX_KEPT`. */
  dropped: Record<'constant' | 'useless' | 'redundant' | 'surplus', number>;
}

/**
 * Selects features by their correlation with the outcome. It always keeps the baseline's, which come first. It takes the others from
 * the strongest down, and skips one whose correlation could be chance, or that nearly duplicates a kept feature.
 */
export function prune({ columns, outcomes }: { columns: Float32Array[]; outcomes: Float32Array }): Pruning {
  const target = standardise(outcomes);
  const dropped = { constant: 0, useless: 0, redundant: 0, surplus: 0 };
  const candidates = columns.map((column, index) => {
    const scaled = standardise(column);
    return {
      index,
      isConstant: !scaled,
      strength: scaled && target ? Math.abs(meanProduct(scaled, target)) : 0,
    };
  });

  const kept = new Map(
    columns.slice(0, BASELINE_FEATURES).map((column, index) => [index, standardise(column)]),
  );
  for (const { index, isConstant, strength } of candidates
    .slice(BASELINE_FEATURES)
    .sort((a, b) => b.strength - a.strength)) {
    if (isConstant) dropped.constant++;
    else if (strength * Math.sqrt(outcomes.length) < MIN_Z_SCORE) dropped.useless++;
    else if (kept.size === MAX_KEPT) dropped.surplus++;
    else {
      const scaled = standardise(columns[index]!)!;
      if ([...kept.values()].some((other) => other && Math.abs(meanProduct(scaled, other)) > MAX_CORRELATION))
        dropped.redundant++;
      else kept.set(index, scaled);
    }
  }
  return { kept: [...kept.keys()], dropped };
}

/** Whether a column's correlation with the outcomes is more than chance would explain. */
export function isCorrelated(column: Float32Array, outcomes: Float32Array): boolean {
  const [scaled, target] = [standardise(column), standardise(outcomes)];
  return (
    !!scaled && !!target && Math.abs(meanProduct(scaled, target)) * Math.sqrt(outcomes.length) >= MIN_Z_SCORE
  );
}

/** Converts a column to z-scores, with 0 for a missing value. Returns undefined if the column is constant. */
function standardise(column: Float32Array): Float32Array | undefined {
  const { mean, deviation } = meanAndDeviation(column, indices(column.length));
  const first = column.find((value) => !Number.isNaN(value));
  if (column.every((value) => value === first || Number.isNaN(value))) return undefined;
  return column.map((value) => (value - mean) / deviation || 0);
}

/** Returns the mean of the element-wise products, which for standardised columns is their correlation. */
function meanProduct(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let row = 0; row < a.length; row++) sum += a[row]! * b[row]!;
  return sum / a.length;
}
