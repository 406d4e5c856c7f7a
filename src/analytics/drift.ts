/** How a feature's values were spread, in bins of about a tenth each. */
export interface Distribution {
  /** Ascending. A value is in the first bin whose edge it doesn't pass, or else in the one after the last edge. */
  edges: number[];
  /** One for each bin, then one for missing values. */
  shares: number[];
}

const BINS = 10;
/** An empty bin counts as this share, since the logarithm of none is infinite. */
const LEAST_SHARE = 1e-4;

/** `present` are the values of `total` rows that aren't missing. */
export function distributionOf(present: Float64Array, total: number): Distribution {
  const sorted = present.toSorted();
  const deciles = Array.from(
    { length: BINS - 1 },
    (_, bin) => sorted[Math.ceil(((bin + 1) * sorted.length) / BINS) - 1]!,
  );
  const edges = [...new Set(deciles)];
  return { edges, shares: sharesIn(edges, present, total) };
}

/** The population stability index of new values against a distribution. 0 is no change. */
export function stabilityIndex(expected: Distribution, present: Float64Array, total: number): number {
  return sharesIn(expected.edges, present, total).reduce((sum, share, bin) => {
    const [now, before] = [Math.max(share, LEAST_SHARE), Math.max(expected.shares[bin]!, LEAST_SHARE)];
    return sum + (now - before) * Math.log(now / before);
  }, 0);
}

function sharesIn(edges: readonly number[], present: Float64Array, total: number): number[] {
  const counts = new Array<number>(edges.length + 1).fill(0);
  for (const value of present) {
    let bin = 0;
    while (bin < edges.length && value > edges[bin]!) bin++;
    counts[bin]!++;
  }
  return [...counts, total - present.length].map((count) => count / total);
}
