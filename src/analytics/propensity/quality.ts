import { binaryPredictions } from '../learning/estimator.js';
import { metricsOf } from '../learning/metrics.js';
import { indices } from '../matrix.js';
import { mean } from '../moments.js';
import { ratioOrNull } from '../ratio-or-null.js';

/** A tenth of the players, ranked by predicted probability. Decile 1 has the highest probabilities. */
export interface Decile {
  decile: number;
  players: number;
  meanProbability: number;
  /** The fraction of these players who had the predicted outcome. */
  rate: number;
  /** This decile's rate over the rate of all players. Null if nobody had the outcome. */
  lift: number | null;
  /** `precision` and `recall` are those of predicting the outcome for this decile and all higher-ranked ones. */
  precision: number;
  recall: number | null;
}

/** How well a propensity model's probabilities predicted the actual outcomes. */
export interface ScoreQuality {
  players: number;
  rate: number;
  meanProbability: number;
  auc: number | null;
  logLoss: number;
  averagePrecision: number | null;
  deciles: Decile[];
}

/** A model whose AUC is higher by more than this is better, whatever its log loss. */
const CLEAR_AUC_GAIN = 0.01;
/** Smaller differences are ignored, because the same model's metrics can differ by rounding. */
const ROUNDING_TOLERANCE = 1e-6;

/**
 * Whether one model's scores are better than another's for the same rows. Scores mostly serve to rank players, so a
 * lower log loss counts only where the AUC is no lower.
 */
export function isBetter(one: Pick<ScoreQuality, 'auc' | 'logLoss'>, other: typeof one): boolean {
  const gain = (one.auc ?? 0.5) - (other.auc ?? 0.5);
  return (
    gain > CLEAR_AUC_GAIN ||
    (gain > -ROUNDING_TOLERANCE && one.logLoss < other.logLoss * (1 - ROUNDING_TOLERANCE))
  );
}

/**
 * Evaluates probabilities against outcomes of 0 or 1. There must be at least one row. Rows with equal probabilities
 * share their positive outcomes evenly, so that their order doesn't affect the result.
 */
export function qualityOf(probabilities: Float64Array, outcomes: Float64Array): ScoreQuality {
  const players = outcomes.length;
  const order = indices(players).sort((a, b) => probabilities[b]! - probabilities[a]!);
  /** Element `n` is the number of positive outcomes among the `n` highest-ranked rows. */
  const cumulativePositives = new Float64Array(players + 1);
  let precisionSum = 0;
  for (let from = 0, to = 0; from < players; from = to) {
    let positives = 0;
    for (; to < players && probabilities[order[to]!] === probabilities[order[from]!]; to++)
      positives += outcomes[order[to]!]!;
    for (let index = from + 1; index <= to; index++)
      cumulativePositives[index] = cumulativePositives[from]! + (positives * (index - from)) / (to - from);
    precisionSum += (positives * cumulativePositives[to]!) / to;
  }
  const totalPositives = cumulativePositives[players]!;

  const deciles = Array.from({ length: 10 }, (_, index): Decile[] => {
    const [from, to] = [Math.ceil((players * index) / 10), Math.ceil((players * (index + 1)) / 10)];
    if (from === to) return [];
    const rate = (cumulativePositives[to]! - cumulativePositives[from]!) / (to - from);
    const meanProbability = mean(Float64Array.from(order.subarray(from, to), (row) => probabilities[row]!));
    return [
      {
        decile: index + 1,
        players: to - from,
        meanProbability,
        rate,
        lift: ratioOrNull(rate, totalPositives / players),
        precision: cumulativePositives[to]! / to,
        recall: ratioOrNull(cumulativePositives[to]!, totalPositives),
      },
    ];
  });
  const { auc, logLoss } = metricsOf({ classes: 2, values: outcomes }, binaryPredictions(probabilities));
  return {
    players,
    rate: totalPositives / players,
    meanProbability: mean(probabilities),
    auc,
    logLoss: logLoss!,
    averagePrecision: ratioOrNull(precisionSum, totalPositives),
    deciles: deciles.flat(),
  };
}
