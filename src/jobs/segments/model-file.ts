import { z } from 'zod';
import { MAX_CLUSTERS } from '../../analytics/clustering/assign.js';
import { INITIALISATIONS } from '../../analytics/clustering/options.js';
import { SCALERS } from '../../analytics/preparation.js';
import { baseModelFile, count, number, shortText } from '../models/file-shapes.js';
import { MAX_FEATURES } from './settings.js';

const metrics = {
  inertia: number,
  silhouette: number,
  silhouetteIsSampled: z.boolean(),
  daviesBouldin: number,
  calinskiHarabasz: number,
};

/** The schema of an exported segmentation. */
export const segmentationFile = baseModelFile.extend({
  kind: z.literal('SEGMENTATION'),
  features: baseModelFile.shape.features.max(MAX_FEATURES),
  metrics: z.object(metrics),
  fitted: z.object({
    preparation: z.object({
      scaler: z.enum(SCALERS),
      logTransform: z.boolean(),
      columns: z.array(z.object({ fill: number, centre: number, scale: number.positive() })),
    }),
    centroids: z.array(z.array(number)).min(1).max(MAX_CLUSTERS),
  }),
  details: z.object({
    candidates: z.array(
      z.object({
        ...metrics,
        ...{
          clusters: count,
          initialisation: z.enum(INITIALISATIONS),
          maxIterations: count,
          tolerance: number,
        },
        ...{ heldOutInertia: number, isChosen: z.boolean() },
      }),
    ),
    considered: z.array(
      z.object({
        feature: shortText,
        missing: count,
        score: number.nullable(),
        outcome: z.enum(['kept', 'constant', 'too large', 'not selected']),
      }),
    ),
    profiles: z.object({
      features: z.array(
        z.object({
          mean: number,
          deviation: number,
          distribution: z
            .object({ edges: z.array(number), shares: z.array(number) })
            .refine(
              ({ edges, shares }) => shares.length === edges.length + 2,
              'expected two more shares than edges',
            ),
        }),
      ),
      means: z.array(z.array(number.nullable())),
    }),
  }),
  segments: z.array(
    z.object({ key: z.string().regex(/^s\d{1,9}$/), name: shortText, isRenamed: z.boolean() }),
  ),
});

/** Whether each list in a segmentation's file has one entry for each feature, or for each segment, as it should. */
export function isSegmentationConsistent({
  features,
  fitted,
  details,
  segments,
}: z.infer<typeof segmentationFile>): boolean {
  const byFeature = [
    fitted.preparation.columns,
    details.profiles.features,
    ...fitted.centroids,
    ...details.profiles.means,
  ];
  const bySegment = [fitted.centroids, details.profiles.means, [...new Set(segments.map(({ key }) => key))]];
  return (
    byFeature.every(({ length }) => length === features.length) &&
    bySegment.every(({ length }) => length === segments.length)
  );
}
