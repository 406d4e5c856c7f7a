import { distributionOf, type BinnedDistribution } from '../drift.js';
import { nonMissingValues, rowsOf, type Matrix } from '../matrix.js';
import { mean, variance } from '../moments.js';
import { clusterMeans } from './assign.js';

/** A feature's mean, standard deviation and distribution over all of a model's training rows, in its original units. */
export interface FeatureProfile {
  mean: number;
  deviation: number;
  distribution: BinnedDistribution;
}

export interface Profiles {
  features: FeatureProfile[];
  /** For each cluster, its members' mean of each feature; null if none of them has it. */
  means: (number | null)[][];
}

/** Summarises each unscaled feature over all rows, and within each cluster. */
export function profileClusters(raw: Matrix, labels: Uint8Array, clusters: number): Profiles {
  return {
    features: Array.from({ length: raw.columns }, (_, column) => {
      const present = nonMissingValues(raw, column);
      return {
        mean: mean(present),
        deviation: Math.sqrt(variance(present)),
        distribution: distributionOf(present, raw.rows),
      };
    }),
    means: rowsOf(clusterMeans(raw, labels, clusters)).map((row) =>
      row.map((value) => (Number.isNaN(value) ? null : value)),
    ),
  };
}

/** For each feature, returns how many standard deviations a cluster's mean is above (or below) the overall mean. */
export function clusterZScores({ features, means }: Profiles, cluster: number): number[] {
  return features.map(
    (feature, column) => ((means[cluster]![column] ?? feature.mean) - feature.mean) / feature.deviation || 0,
  );
}
