import { playersForPower, powerAt, type PowerPlan } from '../../analytics/experiments/power.js';
import { InputError } from '../../errors.js';
import { checkTestSettings } from './test-settings.js';

export interface PlanQuestion extends Omit<PowerPlan, 'deviation'> {
  deviation?: number | null;
  power: number;
  playersPerVariant?: number | null;
}

/** Power analysis: returns the players per variant that a power needs or, if `playersPerVariant` is given, their power. */
export function planExperiment(question: PlanQuestion): { playersPerVariant: number; power: number } {
  const { mean, lift, deviation = null, power, comparisons, playersPerVariant } = question;
  checkTestSettings(question);
  if (question.analysis === 'BAYESIAN')
    throw new InputError('Power is not defined for the BAYESIAN analysis. Use FIXED_HORIZON or SEQUENTIAL.');
  if (
    deviation === null &&
    ![mean, mean * (1 + lift)].every((proportion) => proportion > 0 && proportion < 1)
  )
    throw new InputError(
      'Without a deviation the mean is a proportion, which must be between 0 and 1, also after the lift.',
    );
  if (mean * lift === 0 || (deviation ?? 1) <= 0)
    throw new InputError('The mean and the lift may not be 0, and the deviation must be above 0.');
  if (![mean, lift, deviation ?? 1].every((number) => Math.abs(Math.log10(Math.abs(number))) <= 30))
    throw new InputError(
      'The mean, the lift and the deviation must each be from 1e-30 to 1e30 in magnitude.',
    );
  if (!(power > 0 && power < 1) || comparisons < 1 || (playersPerVariant ?? 2) < 2)
    throw new InputError(
      'power must be between 0 and 1, comparisons at least 1, and playersPerVariant at least 2.',
    );

  const plan = { ...question, deviation };
  const players = playersPerVariant ?? playersForPower(power, plan);
  if (players === null) throw new InputError('No number of players could detect so small a lift.');
  return { playersPerVariant: players, power: powerAt(players, plan) };
}
