import { z } from 'zod';
import type { FeatureDefinition } from '../../entities/feature.js';
import type { Model } from '../../entities/model.js';
import { InputError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import { readPipeline } from '../../store/models/predictors.js';
import { listSegments, type Segmentation } from '../../store/models/segments.js';
import { isPipelineConsistent, predictorFile } from '../predictors/model-file.js';
import { propensityFile } from '../propensity/model-file.js';
import { segmentationFile, isSegmentationConsistent } from '../segments/model-file.js';
import { baseModelFile, FORMAT } from './file-shapes.js';

const modelFile = z.discriminatedUnion('kind', [segmentationFile, predictorFile, propensityFile]);

/** The fields of a model that are written to its file unchanged. */
const EXPORTED_FIELDS = [
  'kind',
  'name',
  'parameters',
  'chosenParameters',
  'features',
  'metrics',
  'fitted',
  'details',
  'warnings',
  'dataFrom',
  'dataTo',
] as const;

/** An exported model, which another server can import. It holds no player's id or values. */
export type ModelFile = z.infer<typeof modelFile>;

/** Returns the content of a model's file, ready to serialise as JSON. */
export async function exportModel(db: Db, model: Model): Promise<object> {
  const sharedFields = {
    ...FORMAT,
    ...Object.fromEntries(EXPORTED_FIELDS.map((field) => [field, model[field]])),
  };
  if (model.kind !== 'SEGMENTATION') return { ...sharedFields, pipeline: await readPipeline(db, model) };
  const segments = await listSegments(db, model as Segmentation);
  return {
    ...sharedFields,
    segments: segments.map((segment) => ({
      key: segment.key,
      name: segment.name,
      isRenamed: segment.isRenamed,
    })),
  };
}

/** Validates an exported model's structure, and checks that the sizes of its parts agree. */
export function checkModelFile(value: unknown): ModelFile {
  // Check the shared fields first, so that a file of another format or version fails for that, not for an unknown kind.
  parse(baseModelFile, value);
  const file = parse(modelFile, value);
  const unfit = file.features.find((feature) => !hasFittingBehaviour(feature));
  if (unfit)
    throw new InputError(
      `The behaviour of that model's feature ${JSON.stringify(unfit.name)} doesn't fit its kind and days. Export it again.`,
    );
  if (file.kind === 'SEGMENTATION' ? isSegmentationConsistent(file) : isPipelineConsistent(file)) return file;
  const parts = file.kind === 'SEGMENTATION' ? 'centroids and segments' : 'classes and weights';
  throw new InputError(`That model's features, ${parts} don't agree in number. Export it again.`);
}

function hasFittingBehaviour({ kind, firstDays, behaviour }: FeatureDefinition): boolean {
  if (!['TOTAL', 'DAILY_RATE', 'MEAN', 'FLAG'].includes(kind)) return behaviour === undefined;
  if (!behaviour || (kind === 'MEAN' && behaviour.sumOf == null)) return false;
  return firstDays === (behaviour.toDay == null ? null : behaviour.toDay + 1);
}

function parse<Shape>(shape: z.ZodType<Shape>, value: unknown): Shape {
  const result = shape.safeParse(value);
  if (result.success) return result.data;
  const { path, message } = result.error.issues[0]!;
  throw new InputError(
    `That is not an exported model: ${path.join('.') || 'the value'}: ${message.replace('Invalid input: ', '')}.`,
  );
}
