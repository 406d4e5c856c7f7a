import { meanAndDeviation } from '../learning/coding.js';
import { indices } from '../matrix.js';

/** With thousands of candidates, many pass a lower bar by chance. */
const LEAST_Z = 3;
const REDUNDANT = 0.95;
export const MAX_KEPT = 60;

export interface Pruning {
  /** Places among the candidates. */
  kept: number[];
  dropped: Record<'constant' | 'useless' | 'redundant' | 'surplus', number>;
}

/**
 * Keeps the first candidate, and then the others by the strength of their correlation with the outcome, unless that
 * could be chance, or one that is already kept says the same.
 */
export function prune({ columns, outcomes }: { columns: Float32Array[]; outcomes: Float32Array }): Pruning {
  const target = standardise(outcomes);
  const dropped = { constant: 0, useless: 0, redundant: 0, surplus: 0 };
  const candidates = columns.map((column, place) => {
    const scaled = standardise(column);
    return {
      place,
      isConstant: !scaled,
      strength: scaled && target ? Math.abs(meanProduct(scaled, target)) : 0,
    };
  });

  const kept = new Map([[0, standardise(columns[0]!)]]);
  for (const { place, isConstant, strength } of candidates.slice(1).sort((a, b) => b.strength - a.strength)) {
    if (isConstant) dropped.constant++;
    else if (strength * Math.sqrt(outcomes.length) < LEAST_Z) dropped.useless++;
    else if (kept.size === MAX_KEPT) dropped.surplus++;
    else {
      const scaled = standardise(columns[place]!)!;
      if ([...kept.values()].some((other) => other && Math.abs(meanProduct(scaled, other)) > REDUNDANT))
        dropped.redundant++;
      else kept.set(place, scaled);
    }
  }
  return { kept: [...kept.keys()], dropped };
}

/** A missing value becomes the mean. Undefined for a constant. */
function standardise(column: Float32Array): Float32Array | undefined {
  const { mean, deviation } = meanAndDeviation(column, indices(column.length));
  const first = column.find((value) => !Number.isNaN(value));
  if (column.every((value) => value === first || Number.isNaN(value))) return undefined;
  return column.map((value) => (value - mean) / deviation || 0);
}

function meanProduct(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let row = 0; row < a.length; row++) sum += a[row]! * b[row]!;
  return sum / a.length;
}
