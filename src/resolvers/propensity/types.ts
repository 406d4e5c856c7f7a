import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';
import { MAX_KEPT } from '../../analytics/propensity/prune.js';
import { DEFAULT_HISTORY_DAYS, DEFAULT_HORIZON_DAYS } from '../../jobs/propensity/settings.js';
import { connectionType } from '../common/paging.js';
import { Needs } from '../common/permissions.js';
import { DateTime } from '../common/scalars.js';
import { SearchInput } from '../predictors/inputs.js';

@InputType({
  description:
    'Who will leave, or who will do something, from features that are made from whatever the game logs. A day here is 24 hours.',
})
export class TrainPropensityInput extends SearchInput {
  @Field(() => String, {
    nullable: true,
    description: 'The event to predict. Without one, the model predicts churn: no activity in the horizon.',
  })
  event?: string | null;

  @Field(() => Int, { description: 'How far ahead it looks.' })
  horizonDays = DEFAULT_HORIZON_DAYS;

  @Field(() => Int, {
    nullable: true,
    description: "Predict from each player's first days, instead of from a calendar cut-off.",
  })
  firstDays?: number | null;

  @Field(() => Int, {
    nullable: true,
    description: `For a calendar cut-off: how far back features look, and a player counts as active. By default ${DEFAULT_HISTORY_DAYS}.`,
  })
  historyDays?: number | null;

  @Field(() => Boolean, {
    description: "Also train and score again each night, at 03:00 in the game's time zone.",
  })
  daily = true;
}

@ObjectType('Score', { description: "A player's propensity." })
export class ScoreType {
  @Needs('LABELS')
  @Field(() => Float, { description: 'From 0 to 1, calibrated.' })
  probability!: number;

  @Needs('LABELS')
  @Field(() => Float, {
    description: 'From 0 to 100: the share of scored players with this probability or a lower one.',
  })
  percentile!: number;

  @Needs('LABELS')
  @Field(() => DateTime, { description: 'When it was published.' })
  scoredAt!: Date;
}

@ObjectType({
  description:
    'A tenth of the players, by probability. The ten are the calibration, lift and precision-recall curves.',
})
class Decile {
  @Field(() => Int, { description: '1 has the highest probabilities.' })
  decile!: number;

  @Field(() => Int, { description: 'How many it has.' })
  players!: number;

  @Field(() => Float, { description: 'What was foretold. If the model is calibrated, it is near `rate`.' })
  meanProbability!: number;

  @Field(() => Float, { description: 'The share for whom it happened.' })
  rate!: number;

  @Field(() => Float, { nullable: true, description: '`rate` over that of all the players.' })
  lift!: number | null;

  @Field(() => Float, { description: 'The share for whom it happened, in this decile and those above.' })
  precision!: number;

  @Field(() => Float, {
    nullable: true,
    description: 'The share of all those for whom it happened who are in this decile or above.',
  })
  recall!: number | null;
}

@ObjectType('ScoreQuality', { description: 'How well probabilities foretold what happened.' })
export class ScoreQualityType {
  @Field(() => Int, { description: 'How many it is measured on.' })
  players!: number;

  @Field(() => Float, { description: 'The share for whom it happened.' })
  rate!: number;

  @Field(() => Float, { description: 'The share that was foretold.' })
  meanProbability!: number;

  @Field(() => Float, {
    nullable: true,
    description: 'The area under the ROC curve. Null if all had one outcome.',
  })
  auc!: number | null;

  @Field(() => Float, { description: 'Lower is better.' })
  logLoss!: number;

  @Field(() => Float, {
    nullable: true,
    description: 'The area under the precision-recall curve. Chance gives `rate`.',
  })
  averagePrecision!: number | null;

  @Field(() => [Decile], { description: 'The likeliest first.' })
  deciles!: Decile[];
}

@ObjectType({ description: 'What became of the candidate features that were not kept.' })
class Synthesis {
  @Field(() => Int, { description: 'How many were made.' })
  candidates!: number;

  @Field(() => Int, { description: 'The same for everyone.' })
  constant!: number;

  @Field(() => Int, { description: 'No more related to the outcome than chance could make them.' })
  useless!: number;

  @Field(() => Int, { description: 'Nearly the same as a stronger one.' })
  redundant!: number;

  @Field(() => Int, { description: `Weaker than the ${MAX_KEPT} that were kept.` })
  surplus!: number;
}

@ObjectType({ description: 'The champion at the time of a run, on the same test period.' })
class Rival {
  @Field(() => Int, { description: 'Its version.' })
  version!: number;

  @Field(() => Float, { nullable: true, description: 'Its AUC there.' })
  auc!: number | null;

  @Field(() => Float, { description: 'Its log loss on that test period.' })
  logLoss!: number;
}

@ObjectType({
  description: 'What a propensity model predicts, and how it did on a later period than it was fitted on.',
})
export class PropensityReport {
  @Field(() => String, { nullable: true, description: 'Null for churn.' })
  event!: string | null;

  @Field(() => Int, { description: 'How far ahead it looks.' })
  horizonDays!: number;

  @Field(() => Int, { nullable: true, description: 'Null for a calendar cut-off.' })
  firstDays!: number | null;

  @Field(() => Int, { description: 'How far back its features look.' })
  historyDays!: number;

  @Field(() => DateTime, { description: 'The earliest cut-off that it was fitted on.' })
  trainingFrom!: Date;

  @Field(() => DateTime, { description: 'The latest.' })
  trainingTo!: Date;

  @Field(() => DateTime, { description: 'The earliest cut-off that it was judged on.' })
  testFrom!: Date;

  @Field(() => DateTime, { description: 'The latest.' })
  testTo!: Date;

  @Field(() => ScoreQualityType, { description: 'On the test period.' })
  quality!: ScoreQualityType;

  @Field(() => Synthesis, { description: 'How its features were chosen.' })
  synthesis!: Synthesis;

  @Field(() => Rival, { nullable: true, description: 'Null if there was no champion.' })
  rival!: Rival | null;
}

@ObjectType('Scoring', { description: 'One publication of scores.' })
export class ScoringType {
  @Field(() => DateTime, { description: 'The scores knew the events before this.' })
  asOf!: Date;

  @Field(() => DateTime, {
    name: 'scoredAt',
    description: 'When they were published, as in `Score.scoredAt`.',
  })
  publishedAt!: Date;

  @Field(() => Boolean, { description: 'Whether they are served now.' })
  isCurrent!: boolean;

  @Field(() => Int, { description: 'How many were scored.' })
  players!: number;

  @Field(() => DateTime, { description: 'They are judged once the game has had activity on a later day.' })
  horizonEndsAt!: Date;

  @Field(() => ScoreQualityType, {
    name: 'quality',
    nullable: true,
    description: 'How they really did, on up to about 50,000 of the players. Null until then.',
  })
  outcome!: ScoreQualityType | null;
}

export const ScoringConnection = connectionType('Scoring', () => ScoringType, { isCounted: false });
