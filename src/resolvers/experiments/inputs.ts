import { ArgsType, Field, Float, InputType, Int } from 'type-graphql';
import type { Analysis } from '../../analytics/experiments/inference.js';
import type { PlayerFilter } from '../../entities/condition.js';
import { TEST_DEFAULTS } from '../../reports/experiments/test-settings.js';
import type { ExperimentStatus } from '../../store/experiments/experiments.js';
import { enumType } from '../common/enums.js';
import { PlayerFilterType } from '../common/filters.js';
import { PageArgs } from '../common/paging.js';
import { SafeInt } from '../common/scalars.js';
import { MessageInput } from '../tracking/types.js';
import { ExperimentMetricType } from './metric-types.js';

export const EXPERIMENT_KEY = { description: "The experiment's key." };

const AnalysisEnum = enumType<Analysis>('Analysis', 'How a difference is judged.', {
  FIXED_HORIZON: "Welch's t-test. It is right only for one look, at a size that was fixed beforehand.",
  SEQUENTIAL: 'Wider intervals that stay right however often you look.',
  BAYESIAN: 'A normal model of the lift, with the chance to win and the expected loss.',
});

export const ExperimentStatusEnum = enumType<ExperimentStatus>(
  'ExperimentStatus',
  'Where an experiment stands.',
  {
    DRAFT: 'Nobody is assigned yet, and everything can be changed.',
    RUNNING: 'Players are assigned. Variants, weights and the seed are frozen.',
    STOPPED:
      'Nobody is assigned, and later exposures are ignored. The windows of those exposed still run to their end.',
  },
);

@InputType({ description: 'One arm of an experiment.' })
class VariantInput {
  @Field(() => String, { description: 'What the game knows it by.' })
  key!: string;

  @Field(() => Float, { description: 'Weights are divided by their sum.' })
  weight = 1;
}

@InputType({ description: 'An A/B test.' })
export class CreateExperimentInput {
  @Field(() => String, { description: 'What the game knows it by.' })
  key!: string;

  @Field(() => String, { nullable: true, description: 'For people.' })
  description?: string | null;

  @Field(() => [VariantInput], { description: 'The first is the control.' })
  variants!: VariantInput[];

  @Field(() => [ExperimentMetricType], { description: 'Up to 20.' })
  metrics!: ExperimentMetricType[];

  @Field(() => String, {
    nullable: true,
    description: "What players' ids are hashed with. By default, the key.",
  })
  seed?: string | null;

  @Field(() => Float, { description: 'The share of the audience that is in the experiment.' })
  coverage = 1;

  @Field(() => PlayerFilterType, {
    nullable: true,
    description: 'Only these players are assigned. By default, all.',
  })
  audience?: PlayerFilter | null;

  @Field(() => String, {
    nullable: true,
    description: 'For a test assigned elsewhere: the player property that holds the variant.',
  })
  variantProperty?: string | null;

  @Field(() => Boolean, { description: 'False makes it a draft.' })
  start = true;
}

@InputType({ description: 'What is left out stays as it is.' })
export class UpdateExperimentInput {
  @Field(() => String, { nullable: true, description: 'Null clears it.' })
  description?: string | null;

  @Field(() => [VariantInput], { nullable: true, description: 'Only in a draft.' })
  variants?: VariantInput[] | null;

  @Field(() => String, { nullable: true, description: 'Only in a draft.' })
  seed?: string | null;

  @Field(() => [ExperimentMetricType], {
    nullable: true,
    description: 'They replace the old ones, and apply to the whole experiment.',
  })
  metrics?: ExperimentMetricType[] | null;

  @Field(() => Float, { nullable: true, description: 'A change moves nobody to another variant.' })
  coverage?: number | null;

  @Field(() => PlayerFilterType, { nullable: true, description: 'Null clears it.' })
  audience?: PlayerFilter | null;
}

@InputType({ description: 'A player has been shown a variant.' })
export class ExposureInput extends MessageInput {
  @Field(() => String, { description: "The experiment's key. Beside a `variant`, it need not exist yet." })
  experiment!: string;

  @Field(() => String, {
    nullable: true,
    description: 'What they saw. By default, what they are assigned now.',
  })
  variant?: string | null;
}

@InputType({ description: 'What is believed of the relative lift beforehand.' })
class LiftPrior {
  @Field(() => Float, { description: '0.1 is a rise of 10%.' })
  mean = 0;

  @Field(() => Float, { description: 'Its standard deviation.' })
  deviation!: number;
}

const ANALYSIS = { description: 'How differences are judged.' };
const ALPHA = { description: 'Intervals miss this share of the time.' };
const TUNING = {
  description:
    'For `SEQUENTIAL`: the players in two variants together at which intervals are tightest. Fix it before looking.',
};

@ArgsType()
export class ResultsArgs {
  @Field(() => AnalysisEnum, ANALYSIS)
  analysis: Analysis = TEST_DEFAULTS.analysis;

  @Field(() => Float, ALPHA)
  alpha: number = TEST_DEFAULTS.alpha;

  @Field(() => Int, TUNING)
  tuning: number = TEST_DEFAULTS.tuning;

  @Field(() => LiftPrior, { nullable: true, description: 'For `BAYESIAN`. By default, flat.' })
  prior?: LiftPrior | null;

  @Field(() => String, {
    nullable: true,
    description: 'Fills `segments`, by the segment that each player had at their first exposure.',
  })
  segmentation?: string | null;

  @Field(() => PlayerFilterType, {
    nullable: true,
    description: 'Only these players, by what they are now.',
  })
  where?: PlayerFilter | null;
}

@InputType({ description: 'An experiment that is planned, with an even split.' })
export class ExperimentPlanInput {
  @Field(() => Float, { description: "The control's mean or rate." })
  mean!: number;

  @Field(() => Float, {
    nullable: true,
    description: 'The standard deviation between players. Leave it out for a rate.',
  })
  deviation?: number | null;

  @Field(() => Float, { description: 'The relative change to detect: 0.05 is 5%.' })
  lift!: number;

  @Field(() => Float, { description: 'The wanted chance of detecting it.' })
  power = 0.8;

  @Field(() => SafeInt, {
    nullable: true,
    description: 'Give it to get the power of that many, instead of the size for a power.',
  })
  playersPerVariant?: number | null;

  @Field(() => Int, { description: 'Metrics times treatments, among which alpha is divided.' })
  comparisons = 1;

  @Field(() => AnalysisEnum, ANALYSIS)
  analysis: Analysis = TEST_DEFAULTS.analysis;

  @Field(() => Float, ALPHA)
  alpha: number = TEST_DEFAULTS.alpha;

  @Field(() => Int, TUNING)
  tuning: number = TEST_DEFAULTS.tuning;
}

@ArgsType()
export class ExperimentsArgs extends PageArgs {
  @Field(() => ExperimentStatusEnum, { nullable: true, description: 'Only those that stand so.' })
  status?: ExperimentStatus | null;
}
