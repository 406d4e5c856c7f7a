import { quantileOf } from '../distribution.js';
import { NO_SUMS, type Sums } from './sums.js';

/** One metric's values for groups of players who are alike. A value is NaN for a group that doesn't count. */
export interface MetricValues {
  values: number[];
  /** A ratio's denominators, or the values from before exposure. */
  seconds: number[] | null;
  isRatio: boolean;
  capPercentile: number | null;
}

export interface PlayerGroups {
  sizes: number[];
  /** The variant and segment that each group is in, as an index. */
  cells: number[];
  /** By cell: whether its players help to set a cap. */
  setsCaps: boolean[];
}

/** A metric's sums for each cell. */
export function sumMetric(
  groups: PlayerGroups,
  { values, seconds, isRatio, capPercentile }: MetricValues,
): Sums[] {
  const capOf = (column: number[] | null): number =>
    column && capPercentile !== null ? cap(groups, column, values, capPercentile / 100) : Infinity;
  const [valueCap, secondCap] = [capOf(values), capOf(seconds)];
  const sums = groups.setsCaps.map(() => ({ ...NO_SUMS }));

  values.forEach((value, group) => {
    if (Number.isNaN(value)) return;
    const [total, size] = [sums[groups.cells[group]!]!, groups.sizes[group]!];
    const y = Math.max(-valueCap, Math.min(valueCap, value));
    const x = Math.max(-secondCap, Math.min(secondCap, seconds?.[group] ?? 0));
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

/** A percentile of the sizes of the values that aren't 0. Where few pay, one of all values would be 0. */
function cap(
  { sizes, cells, setsCaps }: PlayerGroups,
  column: number[],
  values: number[],
  share: number,
): number {
  const players = new Map<number, number>();
  column.forEach((value, group) => {
    if (value === 0 || Number.isNaN(values[group]) || !setsCaps[cells[group]!]) return;
    players.set(Math.abs(value), (players.get(Math.abs(value)) ?? 0) + sizes[group]!);
  });
  if (players.size === 0) return Infinity;
  const sorted = Float64Array.from(players.keys()).sort();
  return quantileOf({ values: sorted, counts: sorted.map((value) => players.get(value)!) }, share);
}
