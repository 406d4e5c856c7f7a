/** A feature's distribution, in bins cut at its deciles. Later values are compared with it to detect drift. */
export interface BinnedDistribution {
  /** The bins' inclusive upper edges, in ascending order. One more bin holds the values above the last edge. */
  edges: number[];
  /** The fraction of rows in each bin, followed by the fraction of rows whose value is missing. */
  shares: number[];
}

const BINS = 10;
/** An empty bin is treated as holding this fraction of the rows, because the logarithm of 0 is infinite. */
const MIN_FRACTION = 1e-4;

/** Bins a feature at its deciles. `present` holds its non-missing values, and `total` is the number of all rows. */
export function distributionOf(present: Float64Array, total: number): BinnedDistribution {
  const sorted = present.toSorted();
  const deciles = Array.from(
    { length: BINS - 1 },
    (_, bin) => sorted[Math.ceil(((bin + 1) * sorted.length) / BINS) - 1]!,
  );
  const edges = [...new Set(deciles)];
  return { edges, shares: binFractions(edges, present, total) };
}

/** Returns the population stability index (PSI) of new values against an earlier distribution. 0 means no change. */
export function stabilityIndex(expected: BinnedDistribution, present: Float64Array, total: number): number {
  return binFractions(expected.edges, present, total).reduce((sum, fraction, bin) => {
    const [now, before] = [Math.max(fraction, MIN_FRACTION), Math.max(expected.shares[bin]!, MIN_FRACTION)];
    return sum + (now - before) * Math.log(now / before);
  }, 0);
}

/** Returns the fraction of `total` rows in each bin, followed by the fraction that is missing. */
function binFractions(edges: readonly number[], present: Float64Array, total: number): number[] {
  const counts = new Array<number>(edges.length + 1).fill(0);
  for (const value of present) {
    let bin = 0;
    while (bin < edges.length && value > edges[bin]!) bin++;
    counts[bin]!++;
  }
  return [...counts, total - present.length].map((count) => count / total);
}
