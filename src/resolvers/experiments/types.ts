import { Field, Float, Int, ObjectType } from 'type-graphql';
import type { PlayerFilter } from '../../entities/condition.js';
import type { Json } from '../../entities/json.js';
import type { Outcome } from '../../reports/experiments/compare.js';
import { enumType } from '../common/enums.js';
import { PlayerFilterType } from '../common/player-filter.js';
import { connectionType } from '../common/paging.js';
import { DateTime, JsonScalar, SafeInt } from '../common/scalars.js';
import { Interval } from '../retention/types.js';

@ObjectType({
  description:
    "A variant's estimated difference from the control: in the metric's units if absolute, or as a fraction of the control's mean if relative.",
})
class Effect {
  @Field(() => Float, {
    description:
      "The estimated difference: in the metric's units if absolute, or as a fraction if relative (0.1 is 10%). With CUPED it is the adjusted difference, and with a prior the posterior mean.",
  })
  estimate!: number;

  @Field(() => Float, {
    description:
      'The standard error of `estimate`. For a relative effect it is by the delta method, and neither the interval nor the p-value is computed from it.',
  })
  standardError!: number;

  @Field(() => Interval, {
    description:
      "The interval around `estimate` at level 1 - alpha, not corrected for multiple comparisons. For a relative effect it is Fieller's interval, and goes no lower than -1 if no player has a negative value.",
  })
  interval!: Interval;

  @Field(() => Boolean, {
    description:
      "Whether both ends of `interval` are finite. A relative effect may lack one or both, if the control's mean might be 0. An infinite end is given as the largest Float, about ±1.8e308.",
  })
  isBounded!: boolean;

  @Field(() => Float, {
    nullable: true,
    description:
      'The two-sided p-value, not corrected for multiple comparisons. It is the same for the absolute and the relative effect. Null for `BAYESIAN`.',
  })
  pValue!: number | null;

  @Field(() => Float, {
    nullable: true,
    description: "The p-value after Holm's correction across all metrics and variants. Null for `BAYESIAN`.",
  })
  adjustedPValue!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      'The posterior probability that the variant is better than the control, from 0 to 1. Null unless the analysis is `BAYESIAN`.',
  })
  chanceToWin!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      'The expected loss from choosing the variant: how much worse than the control it is on average, counting 0 where it is better, in the units of `estimate`. Null unless the analysis is `BAYESIAN`.',
  })
  expectedLoss!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      'The expected loss from keeping the control: how much worse than the variant it is on average, counting 0 where it is better, in the units of `estimate`. Null unless the analysis is `BAYESIAN`.',
  })
  expectedLossOfControl!: number | null;
}

const OutcomeEnum = enumType<Outcome>(
  'VerdictOutcome',
  'How a variant compares with the control on a metric.',
  {
    BETTER:
      '`adjustedPValue` is below `alpha`, and the difference is in the direction that the metric prefers.',
    WORSE: '`adjustedPValue` is below `alpha`, and the difference is in the other direction.',
    NOT_KNOWN_YET: 'No difference has been shown so far. That is not evidence that there is none.',
    INCONCLUSIVE:
      "No difference was shown, and the experiment has stopped or the metric's events have expired.",
    BROKEN_SPLIT: "The variants' sizes don't fit their weights, so no comparison can be trusted.",
  },
);

@ObjectType({ description: 'What to conclude about one variant on one metric.' })
class VariantVerdict {
  @Field(() => OutcomeEnum, {
    description: 'Whether the variant is better or worse than the control, or neither is known.',
  })
  outcome!: Outcome;

  @Field(() => SafeInt, {
    nullable: true,
    description:
      'Roughly how many more players must count for this metric, in all variants together, for an 80% chance of detecting `assumedLift`. It has two significant digits. Null unless the outcome is `NOT_KNOWN_YET`, and then if there is too little data to plan from, or there are enough players for that lift already.',
  })
  morePlayers!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      'The size of the true lift that `morePlayers` assumes, as a fraction: the observed one, or `smallestLift` if that is within one standard error of 0. Null when `morePlayers` is.',
  })
  assumedLift!: number | null;

  @Field(() => String, {
    description: 'The verdict in plain English, for people to read. Its wording may change.',
  })
  summary!: string;
}

@ObjectType({ description: 'The results of one metric in one variant.' })
class VariantResult {
  @Field(() => String, { description: "The variant's key." })
  key!: string;

  @Field(() => Int, { description: "How many of the variant's players count for this metric." })
  players!: number;

  @Field(() => Int, {
    description:
      "How many of the variant's players don't count for this metric, because their window is still open, or they lack the property or a start. If the metric's events have expired, that is all of them.",
  })
  uncounted!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      "The metric's mean, rate or ratio in this variant, after any cap and without CUPED. Null if no player counts, or a ratio's denominator is 0.",
  })
  mean!: number | null;

  @Field(() => Effect, {
    nullable: true,
    description:
      "The variant's mean minus the control's, in the metric's units. Null for the control, and when the two can't be compared, which `reason` explains.",
  })
  absolute!: Effect | null;

  @Field(() => Effect, {
    nullable: true,
    description:
      "The lift: the absolute effect as a fraction of the control's mean, so 0.1 is 10%. Null when `absolute` is null, or the control's mean is 0.",
  })
  relative!: Effect | null;

  @Field(() => String, {
    nullable: true,
    description:
      "Why `absolute` or `relative` could not be computed. Null if both were, and for the control unless the metric's events have expired.",
  })
  reason!: string | null;

  @Field(() => VariantVerdict, {
    nullable: true,
    description:
      'Whether the variant is better or worse than the control, or how many more players it needs. Null for the control, and for `BAYESIAN`, which has no correction for multiple comparisons.',
  })
  verdict!: VariantVerdict | null;
}

@ObjectType({ description: 'The results of one metric in every variant.' })
class MetricResult {
  @Field(() => String, { description: "The metric's key." })
  key!: string;

  @Field(() => [VariantResult], { description: "The metric's results in each variant, the control first." })
  variants!: VariantResult[];
}

/** The fields that an experiment's overall results and its results within a segment have in common. */
@ObjectType()
abstract class Comparison {
  @Field(() => Int, { description: 'How many players these results cover, in all variants together.' })
  players!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      "The p-value of a chi-square test for sample ratio mismatch, which compares the variants' sizes with their weights. Below 0.001, assignment or logging is probably broken. Null without players, or if only one variant has any weight.",
  })
  sampleRatioPValue!: number | null;

  @Field(() => [MetricResult], {
    description: 'The results of each metric, in the order of `Experiment.metrics`.',
  })
  metrics!: MetricResult[];
}

@ObjectType({
  description:
    "An experiment's results within one segment. P-values are corrected within the segment, and not across segments.",
})
class SegmentResults extends Comparison {
  @Field(() => String, {
    nullable: true,
    description: "The segment's key. Null for the players who had no segment at their first exposure.",
  })
  key!: string | null;

  @Field(() => String, {
    nullable: true,
    description:
      "The segment's current name, or its key if the served version of the segmentation no longer has it. Null when `key` is null.",
  })
  name!: string | null;
}

@ObjectType('ExperimentResults', { description: 'What an experiment has shown so far.' })
export class ExperimentResultsType extends Comparison {
  @Field(() => Int, {
    description: 'How many players saw more than one variant. They are left out of the results.',
  })
  mixedPlayers!: number;

  @Field(() => [SegmentResults], {
    description:
      'The results within each segment, the largest first. Empty unless the `segmentation` argument is given.',
  })
  segments!: SegmentResults[];

  @Field(() => [String], {
    description: 'Caveats to read before trusting the results, such as a sample ratio mismatch.',
  })
  warnings!: string[];
}

@ObjectType({ description: 'One arm of an experiment.' })
class Variant {
  @Field(() => String, { description: "The key that identifies the variant in the game's code." })
  key!: string;

  @Field(() => Float, {
    description:
      "The fraction of the experiment's players that the variant should get, from 0 to 1. The weights add up to 1.",
  })
  weight!: number;

  @Field(() => JsonScalar, {
    nullable: true,
    description: "The JSON value that the game gets for this variant's players. Null if there is none.",
  })
  value?: Json;
}

@ObjectType('Experiment', { description: 'An A/B test.' })
export class ExperimentType {
  @Field(() => String, { description: "The key that identifies the experiment in the game's code." })
  key!: string;

  @Field(() => String, {
    nullable: true,
    description: 'A free-text note on the experiment. Null if there is none.',
  })
  description!: string | null;

  @Field(() => [Variant], { description: "The experiment's variants. The first is the control." })
  variants!: Variant[];

  @Field(() => String, { description: "The text that is hashed with each player's id to assign a variant." })
  seed!: string;

  @Field(() => Float, {
    description: 'The fraction of the audience that is assigned a variant, from 0 to 1.',
  })
  coverage!: number;

  @Field(() => PlayerFilterType, {
    nullable: true,
    description: 'The filter that a player must match to be assigned a variant. Null if any player may be.',
  })
  audience!: PlayerFilter | null;

  @Field(() => String, {
    nullable: true,
    description:
      "For a test that another system assigned: the player property that holds each player's variant. Null if Comeback assigns the variants.",
  })
  variantProperty!: string | null;

  @Field(() => DateTime, { description: 'When the experiment was created.' })
  createdAt!: Date;

  @Field(() => DateTime, {
    nullable: true,
    description: 'When the experiment was started. Null for a draft.',
  })
  startedAt!: Date | null;

  @Field(() => DateTime, {
    nullable: true,
    description: 'When the experiment was stopped. Null if it has not been.',
  })
  stoppedAt!: Date | null;
}

export const ExperimentConnection = connectionType('Experiment', () => ExperimentType, { isCounted: false });

@ObjectType({ description: 'A sample size, with the statistical power that it gives.' })
export class ExperimentPlan {
  @Field(() => SafeInt, { description: 'The number of players in each variant, including the control.' })
  playersPerVariant!: number;

  @Field(() => Float, {
    description: 'The probability of detecting the lift with `playersPerVariant` players, from 0 to 1.',
  })
  power!: number;
}
