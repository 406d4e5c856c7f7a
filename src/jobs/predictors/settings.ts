import {
  ALGORITHMS,
  candidatesOf,
  type Algorithm,
  type Candidate,
  type Grid,
  type Setting,
} from '../../analytics/learning/pipeline.js';
import type { Behaviour, Condition } from '../../entities/condition.js';
import type { FeatureDefinition } from '../../entities/feature.js';
import type { SubjectKind } from '../../entities/subject.js';
import { InputError, LimitError } from '../../errors.js';
import { defineBehaviour, defineFeature, isActivityFeature } from '../models/feature-names.js';
import {
  checkModelName,
  checkFeatureSettings,
  checkNamedBehaviour,
  checkBounds,
  type FeatureSettings,
} from '../models/settings.js';

export type Task = 'CLASSIFICATION' | 'REGRESSION';

/** The settings of a cross-validated grid search, which predictors and propensity models share. */
export interface SearchSettings {
  name: string;
  algorithms?: Algorithm[] | null;
  grid?: Grid | null;
  folds: number;
  seed: number;
}

export interface PredictorSettings extends SearchSettings, FeatureSettings {
  subject: SubjectKind;
  /** The column to predict, or the name to give `targetBehaviour`. */
  target: string;
  targetBehaviour?: Behaviour | null;
  task?: Task | null;
  conditions?: Condition[] | null;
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
  const { subject, target, targetBehaviour } = settings;
  const forPlayers = (['where', 'behaviours', 'targetBehaviour', 'firstDays'] as const).find(
    (name) => settings[name] != null,
  );
  if (subject === 'CLANS' && forPlayers)
    throw new InputError(`${forPlayers} is only for players, not for clans.`);
  if (checkFeatureSettings(settings).includes(target))
    throw new InputError(`${JSON.stringify(target)} is the target, so it can't be a feature too.`);
  if (targetBehaviour) checkNamedBehaviour({ name: target, behaviour: targetBehaviour });
  const [firstDays, fromDay] = [settings.firstDays ?? 0, targetBehaviour?.fromDay ?? 0];
  if (targetBehaviour && firstDays > fromDay)
    throw new InputError(
      `The first ${firstDays} days overlap the target, which begins on day ${fromDay}. Lower firstDays, or raise fromDay.`,
    );
  targetFeatureOf(settings);
  computedFeatures(settings);
  return settings;
}

/**
 * Defines a target that is computed from events, and returns null for a stored column. A behaviour without bounds means
 * "at least once", unless it is a sum or the task is a regression.
 */
export function targetFeatureOf({
  subject,
  target: name,
  targetBehaviour,
  task,
}: PredictorSettings): FeatureDefinition | null {
  if (!targetBehaviour)
    return subject === 'PLAYERS' && isComputed(name, null) && name !== '$lastActiveDay'
      ? defineFeature(name, null)
      : null;
  const { atLeast, atMost, sumOf } = targetBehaviour;
  const isAtLeastOnce = (atLeast ?? atMost) == null && (task ? task === 'CLASSIFICATION' : sumOf == null);
  const behaviour = isAtLeastOnce ? { ...targetBehaviour, sumOf: null, atLeast: 1 } : targetBehaviour;
  return defineBehaviour({ name, behaviour }, null);
}

/** How many of each player's first days the features count: by default, those before the target's. Null for all days. */
export function featureDaysOf({ firstDays, targetBehaviour }: PredictorSettings): number | null {
  return firstDays ?? (targetBehaviour?.fromDay || null);
}

/** Defines those of the named features that are computed from a player's activity, followed by the behaviours. */
export function computedFeatures(settings: PredictorSettings): FeatureDefinition[] {
  if (settings.subject !== 'PLAYERS') return [];
  const firstDays = featureDaysOf(settings);
  return [
    ...(settings.features ?? [])
      .filter((name) => isComputed(name, firstDays))
      .map((name) => defineFeature(name, firstDays)),
    ...(settings.behaviours ?? []).map((behaviour) => defineBehaviour(behaviour, firstDays)),
  ];
}

/** A lifetime's `$activeDays` is a stored column. So is `$lastActiveDay`, but as text, and a model needs it as a number. */
function isComputed(name: string, firstDays: number | null): boolean {
  return name === '$activeDays' ? firstDays !== null : name === '$lastActiveDay' || isActivityFeature(name);
}
