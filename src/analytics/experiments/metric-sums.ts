import { quantileOf } from '../distribution.js';
import { NO_SUMS, type Sums } from './sums.js';

/** One experiment metric's value for each of the `PlayerGroups`. It is NaN for a group that the metric leaves out. */
export interface MetricValues {
  values: number[];
  /** Each group's denominator for a ratio, or its value before exposure for CUPED. Otherwise null. */
  secondValues: number[] | null;
  isRatio: boolean;
  /** The percentile, from 0 to 100, at which values are capped (winsorised). Null for no cap. */
  capPercentile: number | null;
}

/**
 * An experiment's players, in groups whose members have identical values. Each group lies in one "cell": a combination
 * of a variant and a segment.
 */
export interface PlayerGroups {
  /** For each group, its number of players. */
  sizes: number[];
  /** For each group, the index of its cell. */
  cells: number[];
  /** For each cell, whether its players' values are used to compute the cap. */
  setsCaps: boolean[];
}

/** Caps a metric's values if it has a cap, and returns their `Sums` for each cell. */
export function sumMetric(
  groups: PlayerGroups,
  { values, secondValues, isRatio, capPercentile }: MetricValues,
): Sums[] {
  const capOf = (column: number[] | null): number =>
    column && capPercentile !== null ? winsorisingCap(groups, column, values, capPercentile / 100) : Infinity;
  const [valueCap, secondCap] = [capOf(values), capOf(secondValues)];
  const sums = groups.setsCaps.map(() => ({ ...NO_SUMS }));

  values.forEach((value, group) => {
    if (Number.isNaN(value)) return;
    const [total, size] = [sums[groups.cells[group]!]!, groups.sizes[group]!];
    const y = Math.max(-valueCap, Math.min(valueCap, value));
    const x = Math.max(-secondCap, Math.min(secondCap, secondValues?.[group] ?? 0));
    total.count += size;
    total.sum += size * y;
    total.squares += size * y * y;
    total.fourthPowers += size * y ** 4;
    total.secondSum += size * x;
    total.secondSquares += size * x * x;
    total.products += size * x * y;
    if (y < 0 || (isRatio && x < 0)) total.negatives += size;
    if (isRatio && y === 0 && x === 0) total.zeros += size;
  });
  return sums;
}

/**
 * Returns the cap for `column`: a quantile of its non-zero absolute values. Zeros are left out because, when few
 * players pay, a quantile of all values would be 0. Groups that are NaN in `values` are left out too.
 */
function winsorisingCap(
  { sizes, cells, setsCaps }: PlayerGroups,
  column: number[],
  values: number[],
  fraction: number,
): number {
  const players = new Map<number, number>();
  column.forEach((value, group) => {
    if (value === 0 || Number.isNaN(values[group]) || !setsCaps[cells[group]!]) return;
    players.set(Math.abs(value), (players.get(Math.abs(value)) ?? 0) + sizes[group]!);
  });
  if (players.size === 0) return Infinity;
  const sorted = Float64Array.from(players.keys()).sort();
  return quantileOf({ values: sorted, counts: sorted.map((value) => players.get(value)!) }, fraction);
}
