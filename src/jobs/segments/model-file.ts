import { z } from 'zod';
import { isDate } from '../../analytics/calendar.js';
import { MAX_CLUSTERS } from '../../analytics/clustering/assign.js';
import { INITIALISATIONS } from '../../analytics/clustering/options.js';
import { SCALERS } from '../../analytics/preparation.js';
import { FEATURE_KINDS } from '../../entities/feature.js';
import type { Model } from '../../entities/model.js';
import { InputError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import { listSegments, type Segmentation } from '../../store/models/segments.js';
import { MAX_FEATURES } from './settings.js';

const FORMAT = { format: 'comeback-model', formatVersion: 1 } as const;

const number = z.number();
const count = z.int32().nonnegative();
const day = z.string().refine(isDate, 'expected a date').nullable();
const words = z.string().min(1).max(500);
const metrics = {
  inertia: number,
  silhouette: number,
  silhouetteIsSampled: z.boolean(),
  daviesBouldin: number,
  calinskiHarabasz: number,
};

const modelFile = z.object({
  format: z.literal(FORMAT.format),
  formatVersion: z.literal(
    FORMAT.formatVersion,
    'this server reads only version 1; the file may be from a newer one',
  ),
  kind: z.literal('SEGMENTATION'),
  name: z.string(),
  parameters: z.record(z.string(), z.json()),
  chosenParameters: z.record(z.string(), z.json()),
  features: z
    .array(
      z.object({
        name: words,
        label: words,
        kind: z.enum(FEATURE_KINDS),
        argument: words.nullable(),
        firstDays: count.max(3650).nullable(),
      }),
    )
    .min(1)
    .max(MAX_FEATURES),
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
        feature: words,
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
  warnings: z.array(z.string()),
  dataFrom: day,
  dataTo: day,
  segments: z.array(z.object({ key: z.string().regex(/^s\d{1,9}$/), name: words, isRenamed: z.boolean() })),
});

/** A model as it travels between servers. It holds no player's id or values. */
export type ModelFile = z.infer<typeof modelFile>;

export async function exportModel(db: Db, model: Model): Promise<object> {
  const { kind, name, parameters, chosenParameters, features, fitted, details, warnings, dataFrom, dataTo } =
    model;
  const segments = (await listSegments(db, model as Segmentation)).map((segment) => ({
    key: segment.key,
    name: segment.name,
    isRenamed: segment.isRenamed,
  }));
  return {
    ...FORMAT,
    kind,
    name,
    parameters,
    chosenParameters,
    features,
    metrics: model.metrics,
    fitted,
    details,
    warnings,
    dataFrom,
    dataTo,
    segments,
  };
}

export function checkModelFile(value: unknown): ModelFile {
  const result = modelFile.safeParse(value);
  if (!result.success) {
    const { path, message } = result.error.issues[0]!;
    throw new InputError(
      `That is not an exported model: ${path.join('.') || 'the value'}: ${message.replace('Invalid input: ', '')}.`,
    );
  }
  const { features, fitted, details, segments } = result.data;
  const byFeature = [
    fitted.preparation.columns,
    details.profiles.features,
    ...fitted.centroids,
    ...details.profiles.means,
  ];
  const bySegment = [fitted.centroids, details.profiles.means, [...new Set(segments.map(({ key }) => key))]];
  if (
    byFeature.some(({ length }) => length !== features.length) ||
    bySegment.some(({ length }) => length !== segments.length)
  ) {
    throw new InputError(
      "That model's features, centroids and segments don't agree in number. Export it again.",
    );
  }
  return result.data;
}
