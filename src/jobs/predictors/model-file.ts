import { z } from 'zod';
import { levelsOf } from '../../analytics/learning/encoding.js';
import { outputCount } from '../../analytics/learning/estimator.js';
import { ALGORITHMS } from '../../analytics/learning/pipeline.js';
import { LEAF, type Tree } from '../../analytics/learning/tree.js';
import { COLUMN_TYPES, SUBJECTS } from '../../entities/subject.js';
import { VERDICTS } from '../../store/models/predictors.js';
import { baseModelFile, count, featureDefinition, number, shortText } from '../models/file-shapes.js';

const numbers = z.array(number);
const text = z.string().nullable();
const metrics = z.record(
  z.enum(['accuracy', 'precision', 'recall', 'f1', 'auc', 'logLoss', 'mae', 'mse', 'rmse', 'r2']),
  number.nullable(),
);
const trees = z.array(
  z.object({ feature: z.array(z.int32()), threshold: numbers, next: z.array(count), values: numbers }),
);
const scaling = { mean: number, deviation: number.positive() };

const preparation = {
  classes: count,
  target: z.object(scaling),
  codings: z.array(
    z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('SCALED'), ...scaling }),
      z.object({ kind: z.literal('ONE_HOT'), mode: count, codes: z.array(count) }),
      z.object({ kind: z.literal('HASHED'), mode: count }),
    ]),
  ),
};

/** The schema of an exported predictor. */
export const predictorFile = baseModelFile.extend({
  kind: z.literal('PREDICTOR'),
  chosenParameters: z.object({ algorithm: z.enum(ALGORITHMS) }).catchall(z.json()),
  metrics,
  fitted: z.object({
    subject: z.enum(SUBJECTS),
    target: shortText,
    targetFeature: featureDefinition.optional(),
    classes: z.array(z.string()).min(2).nullable(),
    columns: z.array(z.object({ name: shortText, type: z.enum(COLUMN_TYPES) })),
  }),
  pipeline: z.discriminatedUnion('algorithm', [
    z.object({
      ...preparation,
      algorithm: z.literal('LINEAR'),
      model: z.object({ weights: z.array(numbers) }),
    }),
    z.object({
      ...preparation,
      algorithm: z.literal('RANDOM_FOREST'),
      model: z.object({ trees: trees.min(1) }),
    }),
    z.object({
      ...preparation,
      algorithm: z.literal('GRADIENT_BOOSTING'),
      model: z.object({ base: numbers, trees }),
    }),
  ]),
  details: z.object({
    verdict: z.enum(VERDICTS),
    baseline: metrics,
    trainingRows: count,
    testRows: count,
    candidates: z.array(
      z.object({
        algorithm: z.enum(ALGORITHMS),
        settings: z.record(z.string(), number),
        metrics,
        isChosen: z.boolean(),
      }),
    ),
    confusionMatrix: z.array(z.array(count)).nullable(),
    importances: z.array(z.object({ feature: shortText, importance: number })),
    coefficients: z
      .array(z.object({ feature: text, level: text, class: text, value: number, standardised: number }))
      .nullable(),
    leftOut: z.array(z.object({ feature: z.string(), reason: z.string() })),
  }),
});

/** Whether a model file's features, encodings, classes and weights agree in number, and its trees are well formed. */
export function isPipelineConsistent({
  features,
  fitted,
  pipeline,
}: Pick<z.infer<typeof predictorFile>, 'features' | 'fitted' | 'pipeline'>): boolean {
  const { codings, classes } = pipeline;
  const outputs = outputCount(classes);
  if (
    codings.length !== features.length ||
    fitted.columns.length !== features.length ||
    classes !== (fitted.classes?.length ?? 0)
  )
    return false;
  switch (pipeline.algorithm) {
    case 'LINEAR': {
      const terms = codings.reduce((sum, encoding) => sum + (levelsOf(encoding) || 1), 1);
      return (
        pipeline.model.weights.length === outputs &&
        pipeline.model.weights.every(({ length }) => length === terms)
      );
    }
    case 'RANDOM_FOREST':
      return pipeline.model.trees.every((tree) => isValidTree(tree, codings.length, outputs));
    case 'GRADIENT_BOOSTING':
      return (
        pipeline.model.base.length === outputs &&
        pipeline.model.trees.every((tree) => isValidTree(tree, codings.length, 1))
      );
  }
}

/**
 * Whether every path down a tree tests only existing features, moves to later nodes, and ends at a leaf that has
 * `valuesPerLeaf` values. This keeps an imported tree from looping or reading out of bounds.
 */
function isValidTree(
  { feature, threshold, next, values }: Tree,
  featureCount: number,
  valuesPerLeaf: number,
): boolean {
  const nodes = feature.length;
  return (
    nodes > 0 &&
    threshold.length === nodes &&
    feature.every((tested, node) =>
      tested === LEAF
        ? next[node]! + valuesPerLeaf <= values.length
        : tested >= 0 && tested < featureCount && next[node]! > node && next[node]! < nodes,
    )
  );
}
