import { Field, Float, Int, ObjectType } from 'type-graphql';
import type { PlayerFilter } from '../../entities/condition.js';
import { PlayerFilterType } from '../common/filters.js';
import { connectionType } from '../common/paging.js';
import { DateTime, SafeInt } from '../common/scalars.js';
import { Interval } from '../retention/types.js';

@ObjectType({ description: "A variant's difference from the control." })
class Effect {
  @Field(() => Float, {
    description: 'With CUPED it is adjusted, and with a prior it is the posterior mean.',
  })
  estimate!: number;

  @Field(() => Float, {
    description:
      'Of the estimate. A relative one is by the delta method, and neither the interval nor the p-value is made from it.',
  })
  standardError!: number;

  @Field(() => Interval, {
    description:
      "At 1 - alpha, for this comparison alone. A relative one is Fieller's, and stops at -1 if no player has a value below 0.",
  })
  interval!: Interval;

  @Field(() => Boolean, {
    description:
      "False for a relative effect whose interval has no upper or no lower limit, because the control's mean might be 0. Such an end is given as the largest Float, about ±1.8e308.",
  })
  isBounded!: boolean;

  @Field(() => Float, {
    nullable: true,
    description: 'Two-sided, and the same for the absolute and the relative effect. Null for `BAYESIAN`.',
  })
  pValue!: number | null;

  @Field(() => Float, {
    nullable: true,
    description: "After Holm's correction across all metrics and variants.",
  })
  adjustedPValue!: number | null;

  @Field(() => Float, {
    nullable: true,
    description: 'For `BAYESIAN`: that the variant is better than the control.',
  })
  chanceToWin!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      'For `BAYESIAN`: how much worse the variant is expected to be, counting 0 where it is better.',
  })
  expectedLoss!: number | null;

  @Field(() => Float, { nullable: true, description: 'The same for keeping the control.' })
  expectedLossOfControl!: number | null;
}

@ObjectType({ description: 'One metric in one variant.' })
class VariantResult {
  @Field(() => String, { description: 'The variant.' })
  key!: string;

  @Field(() => Int, { description: 'Those who count for this metric.' })
  players!: number;

  @Field(() => Int, {
    description:
      'Those whose window is still open or who lack the property or a start, or all if the events have expired.',
  })
  uncounted!: number;

  @Field(() => Float, { nullable: true, description: 'After any cap, and without CUPED.' })
  mean!: number | null;

  @Field(() => Effect, {
    nullable: true,
    description: "Its mean less the control's. Null for the control, and where there is a `reason`.",
  })
  absolute!: Effect | null;

  @Field(() => Effect, {
    nullable: true,
    description:
      "The same as a fraction of the control's mean: 0.1 is a lift of 10%. Also null if that mean is 0.",
  })
  relative!: Effect | null;

  @Field(() => String, { nullable: true, description: 'Why an effect is null.' })
  reason!: string | null;
}

@ObjectType({ description: 'One metric.' })
class MetricResult {
  @Field(() => String, { description: 'The metric.' })
  key!: string;

  @Field(() => [VariantResult], { description: 'The control first.' })
  variants!: VariantResult[];
}

@ObjectType()
abstract class Comparison {
  @Field(() => Int, { description: 'In all variants together.' })
  players!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      'The chance of a split this far from the weights. Below 0.001, assignment or logging is probably broken.',
  })
  sampleRatioPValue!: number | null;

  @Field(() => [MetricResult], { description: 'In the order of their definition.' })
  metrics!: MetricResult[];
}

@ObjectType({ description: 'The results within one segment, corrected as a family of their own.' })
class SegmentResults extends Comparison {
  @Field(() => String, {
    nullable: true,
    description: 'Null for the players who had none at their first exposure.',
  })
  key!: string | null;

  @Field(() => String, { nullable: true, description: "The segment's name now." })
  name!: string | null;
}

@ObjectType('ExperimentResults', { description: 'What an experiment has shown so far.' })
export class ExperimentResultsType extends Comparison {
  @Field(() => Int, { description: 'Those who saw more than one variant, and are left out.' })
  mixedPlayers!: number;

  @Field(() => [SegmentResults], { description: 'The largest first. Empty unless a segmentation is named.' })
  segments!: SegmentResults[];

  @Field(() => [String], { description: 'What to know before trusting the figures.' })
  warnings!: string[];
}

@ObjectType({ description: 'One arm of an experiment.' })
class Variant {
  @Field(() => String, { description: 'What the game knows it by.' })
  key!: string;

  @Field(() => Float, { description: 'Its share. They add up to 1.' })
  weight!: number;
}

@ObjectType('Experiment', { description: 'An A/B test.' })
export class ExperimentType {
  @Field(() => String, { description: 'What the game knows it by.' })
  key!: string;

  @Field(() => String, { nullable: true, description: 'For people.' })
  description!: string | null;

  @Field(() => [Variant], { description: 'The first is the control.' })
  variants!: Variant[];

  @Field(() => String, { description: "What players' ids are hashed with." })
  seed!: string;

  @Field(() => Float, { description: 'The share of the audience that is in it.' })
  coverage!: number;

  @Field(() => PlayerFilterType, {
    nullable: true,
    description: 'The only players who are assigned. Null for all.',
  })
  audience!: PlayerFilter | null;

  @Field(() => String, { nullable: true, description: 'For a test assigned elsewhere.' })
  variantProperty!: string | null;

  @Field(() => DateTime, { description: 'When it was created.' })
  createdAt!: Date;

  @Field(() => DateTime, { nullable: true, description: 'Null for a draft.' })
  startedAt!: Date | null;

  @Field(() => DateTime, { nullable: true, description: 'Null until then.' })
  stoppedAt!: Date | null;
}

export const ExperimentConnection = connectionType('Experiment', () => ExperimentType, { isCounted: false });

@ObjectType({ description: 'A size with its power.' })
export class ExperimentPlan {
  @Field(() => SafeInt, { description: 'In each variant, the control included.' })
  playersPerVariant!: number;

  @Field(() => Float, { description: 'The chance of detecting the lift with that many.' })
  power!: number;
}
