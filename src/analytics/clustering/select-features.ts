import { indices, nonMissingValues, sampleRows, select, type Matrix } from '../matrix.js';
import { mean, variance } from '../moments.js';
import { Random } from '../random.js';
import { assign, clusterMeans, clusterSizes } from './assign.js';
import { fitAllRows } from './kmeans.js';

export type Selection =
  { method: 'VARIANCE'; threshold: number } | { method: 'ANOVA' | 'RECURSIVE'; count: number };

export interface FeatureScore {
  /** The feature's variance, or its ANOVA F statistic in the last round that included it. */
  score: number;
  isKept: boolean;
}

const SAMPLED_ROWS = 10_000;
/** Caps the F statistic, which would be infinite for a feature that doesn't vary within the clusters. */
const MAX_F = 1e15;

/**
 * Scores each column of scaled points, and decides which to keep for clustering. `VARIANCE` keeps those whose variance
 * is above a threshold. `ANOVA` fits `clusters` provisional clusters, and keeps the `count` columns with the highest F
 * statistic. `RECURSIVE` drops the column with the lowest F and refits, until `count` are left.
 */
export function selectFeatures(
  points: Matrix,
  selection: Selection,
  clusters: number,
  seed: number,
): FeatureScore[] {
  let kept = [...indices(points.columns)];
  if (selection.method === 'VARIANCE') {
    return kept
      .map((column) => variance(nonMissingValues(points, column)))
      .map((score) => ({ score, isKept: score > selection.threshold }));
  }

  const sample = sampleRows(points, SAMPLED_ROWS, new Random(seed));
  const settings = {
    clusters,
    initialisation: 'KMEANS_PLUS_PLUS',
    maxIterations: 100,
    tolerance: 1e-4,
    restarts: 5,
  } as const;
  const scores: number[] = [];
  do {
    const narrowed = select(sample, indices(sample.rows), kept);
    const centroids = fitAllRows({ points: narrowed, settings, seed, stream: kept.length });
    anovaF(narrowed, assign(narrowed, centroids).labels, centroids.rows).forEach(
      (f, index) => (scores[kept[index]!] = f),
    );
    const next = selection.method === 'ANOVA' ? selection.count : Math.max(selection.count, kept.length - 1);
    kept = kept.sort((a, b) => scores[b]! - scores[a]!).slice(0, next);
  } while (kept.length > selection.count);
  return scores.map((score, column) => ({ score, isKept: kept.includes(column) }));
}

/** Returns each column's one-way ANOVA F statistic: its variance between clusters over that within. None may be empty. */
export function anovaF(points: Matrix, labels: Uint8Array, clusters: number): number[] {
  const sizes = clusterSizes(labels, clusters);
  const means = clusterMeans(points, labels, clusters).values;
  return Array.from({ length: points.columns }, (_, column) => {
    const values = nonMissingValues(points, column);
    const centre = mean(values);
    const meanOf = (cluster: number): number => means[cluster * points.columns + column]!;
    const between = sizes.reduce((sum, size, cluster) => sum + size * (meanOf(cluster) - centre) ** 2, 0);
    const within = values.reduce((sum, value, row) => sum + (value - meanOf(labels[row]!)) ** 2, 0);
    return Math.min(MAX_F, between / (clusters - 1) / (within / (points.rows - clusters))) || 0;
  });
}
