import {
  ALGORITHMS,
  candidatesOf,
  type Algorithm,
  type Candidate,
  type Grid,
  type Setting,
} from '../../analytics/learning/pipeline.js';
import type { Condition } from '../../entities/condition.js';
import type { SubjectKind } from '../../entities/subject.js';
import { InputError, LimitError } from '../../errors.js';
import { checkModelName, checkNoDuplicateFeatures, checkBounds } from '../models/settings.js';

export type Task = 'CLASSIFICATION' | 'REGRESSION';

/** The settings of a cross-validated grid search, which predictors and propensity models share. */
export interface SearchSettings {
  name: string;
  algorithms?: Algorithm[] | null;
  grid?: Grid | null;
  folds: number;
  seed: number;
}

export interface PredictorSettings extends SearchSettings {
  subject: SubjectKind;
  target: string;
  task?: Task | null;
  conditions?: Condition[] | null;
  features?: string[] | null;
  /** Columns that are exempt from the checks for identifiers and for leaks of the target. */
  trusted?: string[] | null;
  /** The maximum number of training rows that the search uses. Its winner is then fitted on all of them. */
  searchRows: number;
  promote: boolean;
}

export const PREDICTOR_DEFAULTS = { folds: 5, seed: 42, searchRows: 50_000, promote: true };

const MAX_CANDIDATES = 100;

/** The allowed range of each hyperparameter in a grid, inclusive. */
const RANGES: Record<Setting, [min: number, max: number]> = {
  strength: [0, 1e6],
  l1Ratio: [0, 1],
  trees: [1, 500],
  minLeafRows: [1, Infinity],
  featureShare: [0, 1],
  depth: [1, 10],
  learningRate: [1e-4, 1],
  maxRounds: [1, 2000],
};
const INTEGER_SETTINGS: readonly Setting[] = ['trees', 'minLeafRows', 'depth', 'maxRounds'];

/** Lists the combinations of algorithm and hyperparameters to try. The user's grid overrides `defaults`. */
export function candidatesFor({ algorithms, grid }: SearchSettings, defaults: Grid = {}): Candidate[] {
  const given = Object.entries(grid ?? {}).filter(([, values]) => values);
  return candidatesOf(algorithms?.length ? [...new Set(algorithms)] : ALGORITHMS, {
    ...defaults,
    ...Object.fromEntries(given),
  });
}

export function checkSearchSettings(settings: SearchSettings): void {
  checkModelName(settings.name);
  checkBounds('folds', settings.folds, 2, 20);
  for (const [name, values] of Object.entries(settings.grid ?? {}) as [Setting, number[] | null][]) {
    if (!Object.hasOwn(RANGES, name))
      throw new InputError(
        `The grid has no ${JSON.stringify(name)}. It has ${Object.keys(RANGES).join(', ')}.`,
      );
    checkBounds(`The number of values of ${name}`, values?.length ?? 1, 1, 20);
    for (const value of values ?? []) {
      checkBounds(name, value, ...RANGES[name]);
      if (INTEGER_SETTINGS.includes(name) && !Number.isInteger(value))
        throw new InputError(`${name} must be a whole number, but is ${value}.`);
    }
  }
  const { length } = candidatesFor(settings);
  if (length > MAX_CANDIDATES)
    throw new LimitError(`The grid has ${length} candidates, and the limit is ${MAX_CANDIDATES}.`);
}

/** Validates what can be checked without the data, so that the user gets the error at once and not from a failed job. */
export function checkPredictorSettings(settings: PredictorSettings): PredictorSettings {
  checkSearchSettings(settings);
  checkBounds('searchRows', settings.searchRows, 100, Infinity);
  checkNoDuplicateFeatures(settings.features ?? []);
  if (settings.features?.includes(settings.target))
    throw new InputError(`${JSON.stringify(settings.target)} is the target, so it can't be a feature too.`);
  return settings;
}
