import { MAX_CLUSTERS } from '../../analytics/clustering/assign.js';
import type { Criterion } from '../../analytics/clustering/choose.js';
import type { Selection } from '../../analytics/clustering/select-features.js';
import type { Initialisation, SelectionMethod } from '../../analytics/clustering/options.js';
import type { PreparationSettings } from '../../analytics/preparation.js';
import type { FeatureDefinition } from '../../entities/feature.js';
import { DEFAULT_SEGMENTATION } from '../../entities/segment.js';
import { InputError, LimitError } from '../../errors.js';
import { defineBehaviour, defineFeature } from '../models/feature-names.js';
import {
  checkModelName,
  checkFeatureSettings,
  checkBounds,
  type FeatureSettings,
} from '../models/settings.js';

/** How to select features before clustering. VARIANCE takes a `threshold`, and the other methods a `count` to keep. */
export interface SelectionSettings {
  method: SelectionMethod;
  count?: number | null;
  threshold?: number | null;
}

export interface SegmentSettings extends PreparationSettings, FeatureSettings {
  name: string;
  selection?: SelectionSettings | null;
  minClusters: number;
  maxClusters: number;
  initialisations: Initialisation[];
  maxIterations: number[];
  tolerances: number[];
  restarts: number;
  folds: number;
  chooseBy: Criterion;
  seed: number;
  promote: boolean;
}

export const SEGMENT_DEFAULTS: SegmentSettings = {
  name: DEFAULT_SEGMENTATION,
  scaler: 'MAX_ABS',
  logTransform: false,
  minClusters: 2,
  maxClusters: 12,
  initialisations: ['KMEANS_PLUS_PLUS'],
  maxIterations: [300],
  tolerances: [1e-4],
  restarts: 10,
  folds: 5,
  chooseBy: 'ELBOW',
  seed: 42,
  promote: false,
};

export const MAX_FEATURES = 50;
const MAX_CANDIDATES = 200;

/** Validates what can be checked without the data, so that the user gets the error at once and not from a failed job. */
export function checkSegmentSettings(settings: SegmentSettings): SegmentSettings {
  const { minClusters, maxClusters, initialisations, maxIterations, tolerances } = settings;
  checkModelName(settings.name);
  checkBounds('minClusters', minClusters, 2, MAX_CLUSTERS);
  checkBounds('maxClusters', maxClusters, minClusters, MAX_CLUSTERS);
  checkBounds('folds', settings.folds, 2, 20);
  checkBounds('restarts', settings.restarts, 1, 100);
  for (const iterations of maxIterations) checkBounds('maxIterations', iterations, 1, 10_000);
  for (const tolerance of tolerances) checkBounds('A tolerance', tolerance, 0, 1);
  selectionOf(settings);

  const candidates =
    (maxClusters - minClusters + 1) * initialisations.length * maxIterations.length * tolerances.length;
  if (candidates === 0)
    throw new InputError('initialisations, maxIterations and tolerances each need at least one value.');
  if (candidates > MAX_CANDIDATES)
    throw new LimitError(`The grid has ${candidates} candidates, and the limit is ${MAX_CANDIDATES}.`);
  if (checkFeatureSettings(settings).length > MAX_FEATURES)
    throw new LimitError(`A model may have ${MAX_FEATURES} features.`);
  namedFeatures(settings);
  return settings;
}

/** Defines the features that the settings name, followed by their behaviours. */
export function namedFeatures({
  features,
  behaviours,
  firstDays = null,
}: FeatureSettings): FeatureDefinition[] {
  return [
    ...(features ?? []).map((name) => defineFeature(name, firstDays)),
    ...(behaviours ?? []).map((behaviour) => defineBehaviour(behaviour, firstDays)),
  ];
}

/** Validates the feature selection settings and returns them in full, or null if there are none. */
export function selectionOf({ selection }: SegmentSettings): Selection | null {
  if (!selection) return null;
  const { method, count, threshold } = selection;
  if (method === 'VARIANCE') {
    if (count != null) throw new InputError('Selection by VARIANCE takes a threshold, not a count.');
    checkBounds('threshold', threshold ?? 0, 0, Infinity);
    return { method, threshold: threshold ?? 0 };
  }
  if (count == null || threshold != null)
    throw new InputError(`Selection by ${method} takes a count of features to keep, and no threshold.`);
  checkBounds('count', count, 1, MAX_FEATURES);
  return { method, count };
}
