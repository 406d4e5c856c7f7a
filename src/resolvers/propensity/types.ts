import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';
import { MAX_KEPT } from '../../analytics/propensity/prune.js';
import type { Condition, PlayerFilter } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import type { Job } from '../../entities/job.js';
import { DEFAULT_HISTORY_DAYS, DEFAULT_HORIZON_DAYS } from '../../jobs/propensity/settings.js';
import { ConditionType } from '../common/filters.js';
import { connectionType } from '../common/paging.js';
import { Needs } from '../common/permissions.js';
import { PlayerFilterType } from '../common/player-filter.js';
import { DateTime } from '../common/scalars.js';
import { GameType } from '../games/types.js';
import { JobType } from '../jobs/types.js';
import { SearchInput } from '../predictors/inputs.js';

@InputType({
  description:
    "The settings for training a model of which players will churn, or will log an event. Its features are generated from each player's events before a cut-off time, and from their properties that are fixed at the start. A day here is 24 hours.",
})
export class TrainPropensityInput extends SearchInput {
  @Field(() => String, {
    nullable: true,
    description:
      'The name of the event to predict. If left out, the model predicts churn: no activity within `horizonDays`.',
  })
  event?: string | null;

  @Field(() => [ConditionType], {
    nullable: true,
    description:
      'Conditions that `event` must all meet to count, such as a minimum price. Null or left out for none.',
  })
  eventConditions?: Condition[] | null;

  @Field(() => PlayerFilterType, {
    nullable: true,
    description:
      'Trains on, and scores, only the players who matched this at their cut-off. It may have `started`, conditions on fields that are fixed at the start, and behaviours, which count the whole days before the cut-off. Other parts would give away the future, and are refused. Null or left out for all players.',
  })
  where?: PlayerFilter | null;

  @Field(() => Int, { description: 'How many days after the cut-off the prediction covers, from 1 to 365.' })
  horizonDays = DEFAULT_HORIZON_DAYS;

  @Field(() => Int, {
    nullable: true,
    description:
      "Predicts from this many days after each player's start, from 1 to 180, so that each player has their own cut-off. If left out, all players share a calendar cut-off. It can't be combined with `historyDays`.",
  })
  firstDays?: number | null;

  @Field(() => Int, {
    nullable: true,
    description: `For a calendar cut-off: how many days before it the features of recent play cover, from 1 to 180. Only players who were active in those days count. If left out, it is ${DEFAULT_HISTORY_DAYS}.`,
  })
  historyDays?: number | null;

  @Field(() => Boolean, {
    description: "Whether to also train and score again each night, at 03:00 in the game's time zone.",
  })
  daily = true;
}

@ObjectType({ description: 'What `trainPropensityForAllGames` did for one game.' })
export class GameTraining {
  @Field(() => GameType, { description: 'The game.' })
  game!: Game;

  @Field(() => JobType, {
    nullable: true,
    description:
      "The game's training job, which fails if the game has too little data. Null if there is an `error`.",
  })
  job?: Job;

  @Field(() => String, {
    nullable: true,
    description:
      'Why nothing was queued or scheduled for the game, as when its model of that name predicts something else. Null if there is a `job`.',
  })
  error?: string;
}

@ObjectType('Score', { description: "A player's score from a propensity model." })
export class ScoreType {
  @Needs('LABELS')
  @Field(() => Float, {
    description:
      "The calibrated probability that the player churns, or logs the predicted event, within the model's horizon, from 0 to 1.",
  })
  probability!: number;

  @Needs('LABELS')
  @Field(() => Float, {
    description:
      "The percentage of scored players whose probability is at or below this player's, from 0 to 100.",
  })
  percentile!: number;

  @Needs('LABELS')
  @Field(() => DateTime, { description: 'When the score was published.' })
  scoredAt!: Date;
}

@ObjectType({
  description:
    'A tenth of the players, ranked by predicted probability. Together the deciles give the calibration, lift and precision-recall curves.',
})
class Decile {
  @Field(() => Int, {
    description: "The decile's number, from 1 for the highest probabilities to 10 for the lowest.",
  })
  decile!: number;

  @Field(() => Int, { description: 'How many players are in the decile.' })
  players!: number;

  @Field(() => Float, {
    description:
      "The mean predicted probability of the decile's players, from 0 to 1. If the model is calibrated, it is near `rate`.",
  })
  meanProbability!: number;

  @Field(() => Float, {
    description:
      "The fraction of the decile's players who had the predicted outcome (churn or the event), from 0 to 1.",
  })
  rate!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      "The decile's `rate` divided by the rate among all players, so 1 is average. Null if no player had the outcome.",
  })
  lift!: number | null;

  @Field(() => Float, {
    description:
      'The fraction of the players in deciles 1 through this one who had the predicted outcome, from 0 to 1.',
  })
  precision!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      'The fraction of all players with the predicted outcome who are in deciles 1 through this one, from 0 to 1. Null if no player had the outcome.',
  })
  recall!: number | null;
}

@ObjectType('ScoreQuality', {
  description: 'How well predicted probabilities matched what the players really did.',
})
export class ScoreQualityType {
  @Field(() => Int, { description: 'How many players the quality is measured on.' })
  players!: number;

  @Field(() => Float, {
    description:
      'The fraction of these players who had the predicted outcome (churn or the event), from 0 to 1.',
  })
  rate!: number;

  @Field(() => Float, {
    description:
      'The mean predicted probability, from 0 to 1. If the model is calibrated, it is near `rate`.',
  })
  meanProbability!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      'The area under the ROC curve, from 0 to 1. Guessing gives 0.5. Null if all players had the same outcome.',
  })
  auc!: number | null;

  @Field(() => Float, {
    description:
      'The mean negative natural logarithm of the probability that was given to the real outcome. Lower is better.',
  })
  logLoss!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      'The area under the precision-recall curve, from 0 to 1. Guessing gives `rate`. Null if no player had the outcome.',
  })
  averagePrecision!: number | null;

  @Field(() => [Decile], {
    description: 'The players in tenths by predicted probability, the highest first.',
  })
  deciles!: Decile[];
}

@ObjectType({
  description:
    'How many candidate features were generated for a propensity model, and how many were dropped for each reason.',
})
class Synthesis {
  @Field(() => Int, { description: 'How many candidate features were generated.' })
  candidates!: number;

  @Field(() => Int, { description: 'How many candidates were dropped for being the same for every player.' })
  constant!: number;

  @Field(() => Int, {
    description:
      'How many candidates were dropped for being no more correlated with the outcome than chance would explain.',
  })
  useless!: number;

  @Field(() => Int, {
    description: 'How many candidates were dropped for being highly correlated with a stronger feature.',
  })
  redundant!: number;

  @Field(() => Int, {
    description: `How many candidates were dropped because ${MAX_KEPT} stronger features, the limit, had been kept.`,
  })
  surplus!: number;
}

@ObjectType({
  description:
    "The version that was the champion when a new version was trained, evaluated on the new version's test period.",
})
class Rival {
  @Field(() => Int, { description: "That champion's version number." })
  version!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      "That champion's area under the ROC curve on the test period, from 0 to 1. Null if all players had the same outcome.",
  })
  auc!: number | null;

  @Field(() => Float, { description: "That champion's log loss on the test period. Lower is better." })
  logLoss!: number;
}

@ObjectType({
  description: 'What a propensity model predicts, and how it did on a later period than it was fitted on.',
})
export class PropensityReport {
  @Field(() => String, {
    nullable: true,
    description: 'The name of the event that the model predicts. Null if it predicts churn.',
  })
  event!: string | null;

  @Field(() => [ConditionType], {
    nullable: true,
    description: 'The conditions that the event must all meet to count. Null if there are none.',
  })
  eventConditions?: Condition[];

  @Field(() => PlayerFilterType, {
    nullable: true,
    description: 'The filter that players must match at their cut-off. Null if the model is for all players.',
  })
  where?: PlayerFilter;

  @Field(() => Int, {
    description:
      'How many 24-hour days after the cut-off the prediction covers. The cut-off is the time at which a prediction is made.',
  })
  horizonDays!: number;

  @Field(() => Int, {
    nullable: true,
    description:
      "How many days after each player's start their cut-off is. Null if all players share a calendar cut-off.",
  })
  firstDays!: number | null;

  @Field(() => Int, {
    description:
      'How many days before the cut-off the features of recent play cover. Lifetime totals have no such limit.',
  })
  historyDays!: number;

  @Field(() => DateTime, { description: 'The earliest cut-off time among the training examples.' })
  trainingFrom!: Date;

  @Field(() => DateTime, { description: 'The latest cut-off time among the training examples.' })
  trainingTo!: Date;

  @Field(() => DateTime, { description: 'The earliest cut-off time among the test examples.' })
  testFrom!: Date;

  @Field(() => DateTime, { description: 'The latest cut-off time among the test examples.' })
  testTo!: Date;

  @Field(() => ScoreQualityType, {
    description: "How well the model's probabilities matched the outcomes in the test period.",
  })
  quality!: ScoreQualityType;

  @Field(() => [String], {
    description:
      'The features of the logistic regression whose metrics are `Predictor.baseline`: recency, frequency and money, or recency alone for a version from an earlier release.',
  })
  baselineFeatures!: string[];

  @Field(() => Synthesis, {
    description: 'How many candidate features were generated, and why some were dropped.',
  })
  synthesis!: Synthesis;

  @Field(() => Rival, {
    nullable: true,
    description:
      'How the champion at the time of training did on the same test period. Null if there was no champion.',
  })
  rival!: Rival | null;
}

@ObjectType('Scoring', {
  description: "One scoring run: a propensity model's scores for all active players, published together.",
})
export class ScoringType {
  @Field(() => DateTime, { description: 'The scores are based only on events before this time.' })
  asOf!: Date;

  @Field(() => DateTime, {
    name: 'scoredAt',
    description: 'When the scores were published, as in `Score.scoredAt`.',
  })
  publishedAt!: Date;

  @Field(() => Boolean, {
    description: 'Whether these are the scores that `Player.propensity` and filters use now.',
  })
  isCurrent!: boolean;

  @Field(() => Int, { description: 'How many players were scored.' })
  players!: number;

  @Field(() => DateTime, {
    description:
      'When the period that the scores predict ends. They are evaluated once the game has had activity on a later day.',
  })
  horizonEndsAt!: Date;

  @Field(() => ScoreQualityType, {
    name: 'quality',
    nullable: true,
    description:
      'How well the scores matched what the players then did, measured on up to about 50,000 of them. Null until the scores are evaluated, after `horizonEndsAt`, and if no player could be evaluated.',
  })
  outcome!: ScoreQualityType | null;
}

export const ScoringConnection = connectionType('Scoring', () => ScoringType, { isCounted: false });
