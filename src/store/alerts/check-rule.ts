import type { AlertMetric, AlertRule, MetricRule } from '../../entities/alert-rule.js';
import type { Game } from '../../entities/game.js';
import { JOB_NAMES } from '../../entities/job.js';
import { InputError } from '../../errors.js';
import type { Db } from '../database.js';
import { requireExperiment } from '../experiments/experiments.js';
import { requireModel } from '../models/registry.js';
import { checkPlayerFilter } from '../player-sets/resolve.js';

export const RATE_METRICS: readonly AlertMetric[] = ['STICKINESS', 'CONVERSION', 'RETENTION'];
export const MONEY_METRICS: readonly AlertMetric[] = ['REVENUE', 'ARPDAU'];

/** Validates a rule that is to be saved, and returns it without its null fields. */
export async function checkRule(db: Db, game: Game, rule: AlertRule): Promise<AlertRule> {
  const given = Object.entries(rule).filter(([, part]) => part != null);
  if (given.length !== 1)
    throw new InputError(
      `A rule takes exactly one of metric, silence, jobFailure, drift and sampleRatio, but has ${given.length}.`,
    );
  const { metric, silence, jobFailure, drift, sampleRatio } = rule;
  if (metric) {
    checkMetricRule(game, metric);
    await checkPlayerFilter(db, game, metric.where);
  }
  if (silence) checkBetween('minutes', silence.minutes, 1, 43_200);
  if (jobFailure?.job != null && !(JOB_NAMES as readonly string[]).includes(jobFailure.job))
    throw new InputError(
      `There is no job named ${JSON.stringify(jobFailure.job)}. The jobs are ${JOB_NAMES.join(', ')}.`,
    );
  if (drift) {
    checkBetween('maxPsi', drift.maxPsi, 0.01, 100);
    checkBetween('maxAucDrop', drift.maxAucDrop, 0.001, 1);
    const model = drift.model == null ? null : await requireModel(db, { gameId: game.id, name: drift.model });
    if (model?.kind === 'PREDICTOR')
      throw new InputError(
        `Drift is measured for segmentations and propensity models, but ${JSON.stringify(model.name)} is a predictor.`,
      );
  }
  if (sampleRatio) {
    checkBetween('alpha', sampleRatio.alpha, 0.000001, 0.05);
    if (sampleRatio.experiment != null) await requireExperiment(db, game, sampleRatio.experiment);
  }
  return Object.fromEntries(given);
}

/** Validates a metric rule, also against the game's revenue settings, which may change after it is saved. */
export function checkMetricRule(game: Game, rule: MetricRule): void {
  const { metric, retentionDay, currency, condition, threshold } = rule;
  checkBetween('delayHours', rule.delayHours, 0, 72);
  if ((metric === 'RETENTION') !== (retentionDay != null))
    throw new InputError('Give retentionDay, such as 7 for D7, with the metric RETENTION and with no other.');
  if (retentionDay != null) checkBetween('retentionDay', retentionDay, 1, 365);

  const isMoney = MONEY_METRICS.includes(metric);
  if ((isMoney || metric === 'PAYERS' || metric === 'CONVERSION') && game.revenueSettings.length === 0)
    throw new InputError(`${metric} needs a revenue setting. Name the game's revenue event in its settings.`);
  if (currency != null) {
    if (!isMoney) throw new InputError('currency is only for the metrics REVENUE and ARPDAU.');
    if (currency !== (game.reportingCurrency ?? currency))
      throw new InputError(`The game reports revenue in ${game.reportingCurrency!}, so leave currency out.`);
    if (!/^[A-Z]{3}$/.test(currency))
      throw new InputError(`currency must be a code such as USD, but is ${JSON.stringify(currency)}.`);
  }

  if (condition === 'UNUSUAL') {
    if (threshold != null) throw new InputError('UNUSUAL takes no threshold: it finds its own range.');
  } else if (threshold == null) throw new InputError(`${condition} needs a threshold.`);
  else if (condition === 'FALLS') checkBetween('A fall, such as 0.25 for 25%,', threshold, 0.001, 1);
  else if (condition === 'RISES') checkBetween('A rise, such as 0.25 for 25%,', threshold, 0.001, 1000);
  else if (RATE_METRICS.includes(metric)) checkBetween('A rate, such as 0.25 for 25%,', threshold, 0, 1);
}

function checkBetween(name: string, value: number, min: number, max: number): void {
  if (!(value >= min && value <= max))
    throw new InputError(`${name} must be from ${min} to ${max}, but is ${value}.`);
}
