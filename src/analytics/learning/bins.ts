import type { DesignMatrix, Feature } from './estimator.js';

export const MAX_BINS = 256;
/** Bin edges are computed from an evenly spaced sample of at most this many rows. */
const SAMPLED_ROWS = 50_000;

/** A feature quantised for histogram-based trees. Row `r`'s bin is `bytes[r * stride]`. */
export interface BinnedFeature {
  bytes: Uint8Array;
  stride: number;
  /** The number of bins. */
  bins: number;
  /**
   * For a numeric feature, bin `b` holds the values up to `edges[b]`, and the last bin holds the rest. Null for a
   * categorical feature, whose bins are its levels.
   */
  edges: Float64Array | null;
}

/** Bins every feature for the rows from `from` up to `to`. The edges come from all rows, so that all threads agree. */
export function binRows({ rows, features }: DesignMatrix, from = 0, to = rows): BinnedFeature[] {
  return features.map((feature) => {
    const values = feature.values.subarray(from, to);
    if (feature.levels > 0)
      return { bytes: new Uint8Array(values), stride: 1, bins: feature.levels, edges: null };
    const edges = edgesOf(feature);
    return { bytes: binNumbers(values, edges), stride: 1, bins: edges.length + 1, edges };
  });
}

/** Copies binned features into `into` in row-major order, so that a row's bins share a cache line. Returns views of it. */
export function interleave(features: readonly BinnedFeature[], into: Uint8Array): BinnedFeature[] {
  const stride = features.length;
  return features.map((feature, index) => {
    const { bytes } = feature;
    for (let row = 0; row < bytes.length; row++) into[row * stride + index] = bytes[row]!;
    return { ...feature, bytes: into.subarray(index), stride };
  });
}

/**
 * Chooses a numeric feature's bin edges. If it has few distinct values, an edge goes between each two. Otherwise each
 * bin gets an equal part of the rows that the earlier bins left.
 */
function edgesOf({ values }: Feature): Float64Array {
  const step = Math.max(1, values.length / SAMPLED_ROWS);
  const sorted = new Float32Array(Math.min(values.length, SAMPLED_ROWS))
    .map((_, index) => values[Math.floor(index * step)]!)
    .sort();
  const changes: number[] = [];
  for (let at = 1; at < sorted.length; at++) if (sorted[at] !== sorted[at - 1]) changes.push(at);

  const edges: number[] = [];
  let binStart = 0;
  changes.forEach((at, index) => {
    const binsLeft = MAX_BINS - edges.length;
    if (
      binsLeft === 1 ||
      (changes.length - index >= binsLeft && at - binStart < (sorted.length - binStart) / binsLeft)
    )
      return;
    edges.push(Number((sorted[at - 1]! / 2 + sorted[at]! / 2).toPrecision(9)));
    binStart = at;
  });
  return Float64Array.from(edges);
}

/**
 * Finds each value's bin. A lookup table over equal-width cells gives the right bin or one just before it, and a short
 * scan does the rest. That is quicker than the eight comparisons of a binary search.
 */
function binNumbers(values: Float32Array, edges: Float64Array): Uint8Array {
  const CELLS = 4096;
  const low = edges[0] ?? 0;
  const scale = (CELLS - 1) / ((edges.at(-1) ?? 0) - low || 1);
  const cellOf = (value: number): number => Math.min(CELLS - 1, Math.max(0, (value - low) * scale)) | 0;
  const firstBin = new Uint8Array(CELLS);
  edges.forEach((edge, bin) => firstBin.fill(bin + 1, cellOf(edge) + 1));
  const bounds = Float64Array.of(...edges, Infinity);

  const bytes = new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row]!;
    let bin = firstBin[cellOf(value)]!;
    while (value > bounds[bin]!) bin++;
    bytes[row] = bin;
  }
  return bytes;
}
