/** A frequency table: distinct numbers in ascending order, and how often each occurs. It must not be empty. */
export interface ValueCounts {
  values: ArrayLike<number>;
  counts: ArrayLike<number>;
}

export interface SummaryStatistics {
  min: number;
  max: number;
  mean: number;
  /** The sample standard deviation. Null if there is only one observation. */
  deviation: number | null;
}

export interface HistogramBin {
  from: number;
  to: number;
  count: number;
}

/** Sums `term` over all observations, counting each value as often as it occurs. */
function sumOver({ values, counts }: ValueCounts, term: (value: number) => number): number {
  let sum = 0;
  for (let index = 0; index < values.length; index++) sum += counts[index]! * term(values[index]!);
  return sum;
}

/** Returns the number of observations in a frequency table. */
export function totalCount(counted: ValueCounts): number {
  return sumOver(counted, () => 1);
}

/** Returns the observation at a zero-based rank, in ascending order. */
export function valueAtRank({ values, counts }: ValueCounts, rank: number): number {
  let index = 0;
  for (let cumulativeCount = counts[0]!; cumulativeCount <= rank;) cumulativeCount += counts[++index]!;
  return values[index]!;
}

/**
 * Returns the quantile at a fraction from 0 to 1. It interpolates between the two nearest ranks, as NumPy and SQL's
 * `percentile_cont` do.
 */
export function quantileOf(counted: ValueCounts, fraction: number): number {
  const rank = fraction * (totalCount(counted) - 1);
  const [low, high] = [valueAtRank(counted, Math.floor(rank)), valueAtRank(counted, Math.ceil(rank))];
  return low + (high - low) * (rank - Math.floor(rank));
}

export function summarise(counted: ValueCounts): SummaryStatistics {
  const { values } = counted;
  const size = totalCount(counted);
  const mean = sumOver(counted, (value) => value) / size;
  const deviation =
    size > 1 ? Math.sqrt(sumOver(counted, (value) => (value - mean) ** 2) / (size - 1)) : null;
  return { min: values[0]!, max: values[values.length - 1]!, mean, deviation };
}

/** Builds a histogram of up to `maxBins` equal-width bins. If all values are integers, so is the width. */
export function histogramOf(counted: ValueCounts, maxBins: number): HistogramBin[] {
  const { values, counts } = counted;
  const [min, max] = [values[0]!, values[values.length - 1]!];
  const isWhole = sumOver(counted, (value) => Number(!Number.isInteger(value))) === 0;
  const width = isWhole ? Math.ceil((max - min + 1) / maxBins) : (max - min || 1) / maxBins;
  const binOf = (value: number): number => Math.min(Math.floor((value - min) / width), maxBins - 1);
  const bins = Array.from({ length: binOf(max) + 1 }, (_, bin) => ({
    from: min + bin * width,
    to: min + (bin + 1) * width,
    count: 0,
  }));
  for (let index = 0; index < values.length; index++) bins[binOf(values[index]!)]!.count += counts[index]!;
  return bins;
}

/** Returns up to `limit` values, the most frequent first. Ties are in ascending order of value. */
export function mostFrequent(
  { values, counts }: ValueCounts,
  limit: number,
): { value: number; count: number }[] {
  const top: { value: number; count: number }[] = [];
  for (let index = 0; index < values.length; index++) {
    const count = counts[index]!;
    if (top.length === limit && count <= top.at(-1)!.count) continue;
    top.splice(top.findLastIndex((each) => each.count >= count) + 1, 0, { value: values[index]!, count });
    top.length = Math.min(top.length, limit);
  }
  return top;
}

/** Returns the median of some numbers. It uses quickselect, which reorders `values` in place. */
export function median(values: number[] | Float64Array): number {
  const middle = values.length >> 1;
  for (let [low, high] = [0, values.length - 1]; low < high;) {
    const pivot = values[(low + high) >> 1]!;
    let [left, right] = [low, high];
    while (left <= right) {
      while (values[left]! < pivot) left++;
      while (values[right]! > pivot) right--;
      if (left > right) break;
      const swapped = values[left]!;
      values[left++] = values[right]!;
      values[right--] = swapped;
    }
    if (middle > right) low = left;
    if (middle < left) high = right;
  }
  let below = values.length % 2 === 1 ? values[middle]! : -Infinity;
  for (let index = 0; index < middle; index++) below = Math.max(below, values[index]!);
  return (below + values[middle]!) / 2;
}
