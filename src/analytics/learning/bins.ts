import type { Design, Feature } from './estimator.js';

export const MAX_BINS = 256;
const SAMPLED_ROWS = 50_000;

/** A feature with a byte for each row, `stride` bytes apart. */
export interface Binned {
  bytes: Uint8Array;
  stride: number;
  bins: number;
  /** For a number, bin `b` has the values up to `edges[b]`, and the last bin the rest. A category's bins are its levels. */
  edges: Float64Array | null;
}

/** Bins the rows from `from` up to `to`, by edges that come from all rows. */
export function binRows({ rows, features }: Design, from = 0, to = rows): Binned[] {
  return features.map((feature) => {
    const values = feature.values.subarray(from, to);
    if (feature.levels > 0)
      return { bytes: new Uint8Array(values), stride: 1, bins: feature.levels, edges: null };
    const edges = edgesOf(feature);
    return { bytes: binNumbers(values, edges), stride: 1, bins: edges.length + 1, edges };
  });
}

/** Copies the features row by row, so that a row's bins share a cache line. */
export function interleave(features: readonly Binned[], into: Uint8Array): Binned[] {
  const stride = features.length;
  return features.map((feature, place) => {
    const { bytes } = feature;
    for (let row = 0; row < bytes.length; row++) into[row * stride + place] = bytes[row]!;
    return { ...feature, bytes: into.subarray(place), stride };
  });
}

/** Between every two values if they are few, and otherwise so that bins have equal shares of what earlier bins left. */
function edgesOf({ values }: Feature): Float64Array {
  const step = Math.max(1, values.length / SAMPLED_ROWS);
  const sorted = new Float32Array(Math.min(values.length, SAMPLED_ROWS))
    .map((_, place) => values[Math.floor(place * step)]!)
    .sort();
  const changes: number[] = [];
  for (let at = 1; at < sorted.length; at++) if (sorted[at] !== sorted[at - 1]) changes.push(at);

  const edges: number[] = [];
  let binStart = 0;
  changes.forEach((at, place) => {
    const binsLeft = MAX_BINS - edges.length;
    if (
      binsLeft === 1 ||
      (changes.length - place >= binsLeft && at - binStart < (sorted.length - binStart) / binsLeft)
    )
      return;
    edges.push(Number((sorted[at - 1]! / 2 + sorted[at]! / 2).toPrecision(9)));
    binStart = at;
  });
  return Float64Array.from(edges);
}

/** A table over equal cells gives a bin at or just before the right one, which is quicker than a binary search's eight guesses. */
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
