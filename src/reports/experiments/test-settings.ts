import type { TestSettings } from '../../analytics/experiments/inference.js';
import { InputError } from '../../errors.js';

export const TEST_DEFAULTS = { analysis: 'SEQUENTIAL', alpha: 0.05, tuning: 5000 } as const;

/** Validates the settings of an experiment's statistical test. */
export function checkTestSettings({ alpha, tuning, prior, analysis }: TestSettings): void {
  if (!(alpha >= 1e-6 && alpha <= 0.5))
    throw new InputError(`alpha must be from 0.000001 to 0.5, but is ${alpha}.`);
  if (tuning < 1) throw new InputError(`tuning must be a number of players, 1 or more, but is ${tuning}.`);
  if (prior && analysis !== 'BAYESIAN') throw new InputError('A prior is for the BAYESIAN analysis.');
  if (prior && !(prior.deviation >= 1e-6 && prior.deviation <= 1e6))
    throw new InputError("A prior's deviation must be from 0.000001 to 1000000.");
}
