import { NOTABLE_Z_SCORE } from '../../analytics/clustering/names.js';
import { clusterZScores } from '../../analytics/clustering/profiles.js';
import type { Segmentation } from '../../store/models/segments.js';

export interface SegmentFeature {
  feature: string;
  label: string;
  mean: number | null;
  overallMean: number;
  /** How many standard deviations the segment's mean is from the overall mean. */
  standardDifference: number;
}

/** Returns a segment's mean of each feature, in the feature's own units, beside the mean of all players. */
export function centroidOf(
  { features, details: { profiles } }: Segmentation,
  cluster: number,
): SegmentFeature[] {
  const differences = clusterZScores(profiles, cluster);
  return features.map(({ name, label }, index) => ({
    feature: name,
    label,
    mean: profiles.means[cluster]![index] ?? null,
    overallMean: profiles.features[index]!.mean,
    standardDifference: differences[index]!,
  }));
}

/** The features that set a segment apart, the strongest first. */
export function traitsOf(model: Segmentation, cluster: number): SegmentFeature[] {
  const strength = ({ standardDifference }: SegmentFeature): number => Math.abs(standardDifference);
  return centroidOf(model, cluster)
    .filter((feature) => strength(feature) >= NOTABLE_Z_SCORE)
    .sort((a, b) => strength(b) - strength(a));
}
