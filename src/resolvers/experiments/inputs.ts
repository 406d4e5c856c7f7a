import { ArgsType, Field, Float, InputType, Int } from 'type-graphql';
import type { Analysis } from '../../analytics/experiments/inference.js';
import type { PlayerFilter } from '../../entities/condition.js';
import type { Json } from '../../entities/json.js';
import { TEST_DEFAULTS } from '../../reports/experiments/test-settings.js';
import { DEFAULT_SMALLEST_LIFT } from '../../reports/experiments/verdict.js';
import type { ExperimentStatus } from '../../store/experiments/experiments.js';
import { enumType } from '../common/enums.js';
import { PlayerFilterType } from '../common/player-filter.js';
import { PageArgs } from '../common/paging.js';
import { JsonScalar, SafeInt } from '../common/scalars.js';
import { MessageInput } from '../tracking/types.js';
import { ExperimentMetricType } from './metric-types.js';

export const EXPERIMENT_KEY_OPTIONS = { description: "The experiment's key." };

const AnalysisEnum = enumType<Analysis>(
  'Analysis',
  'The statistical method that compares a variant with the control.',
  {
    FIXED_HORIZON:
      "Welch's t-test. It is valid only if you look at the results once, at a sample size that was fixed beforehand.",
    SEQUENTIAL:
      'A sequential test, whose intervals are wider but stay valid however often you look at the results.',
    BAYESIAN:
      'A Bayesian normal model of the lift, which gives the chance to win and the expected loss instead of p-values.',
  },
);

export const ExperimentStatusEnum = enumType<ExperimentStatus>(
  'ExperimentStatus',
  'Whether an experiment is a draft, running or stopped.',
  {
    DRAFT:
      'The experiment has not started. Nobody is assigned, and its variants and seed can still be changed.',
    RUNNING: 'Players are being assigned. The variants, weights, values and seed can no longer be changed.',
    STOPPED:
      'Nobody is assigned any more, and later exposures are ignored. Players who were already exposed are still measured until the days of each metric are over.',
  },
);

@InputType({ description: 'One arm of an experiment.' })
class VariantInput {
  @Field(() => String, {
    description: "The key that identifies the variant in the game's code. It has 1 to 100 characters.",
  })
  key!: string;

  @Field(() => Float, {
    description:
      "The variant's relative weight, 0 or more. Its fraction of the players is its weight divided by the sum of all weights.",
  })
  weight = 1;

  @Field(() => JsonScalar, {
    nullable: true,
    description:
      "A JSON value of up to 16 KB that the game gets for this variant's players, such as a price or an object of settings. If null or left out, there is none, and the variant's flag gives its key.",
  })
  value?: Json;
}

@InputType({ description: 'The definition of a new A/B test.' })
export class CreateExperimentInput {
  @Field(() => String, {
    description:
      "The key that identifies the experiment in the game's code. It has 1 to 100 characters, and is unique within the game.",
  })
  key!: string;

  @Field(() => String, {
    nullable: true,
    description: 'A free-text note on the experiment. If left out, there is none.',
  })
  description?: string | null;

  @Field(() => [VariantInput], {
    description: 'The variants, from 2 to 20 of them. The first is the control.',
  })
  variants!: VariantInput[];

  @Field(() => [ExperimentMetricType], {
    description: 'The metrics on which to compare the variants, up to 20.',
  })
  metrics!: ExperimentMetricType[];

  @Field(() => String, {
    nullable: true,
    description:
      "The text that is hashed with each player's id to assign a variant. If left out, the experiment's key is used.",
  })
  seed?: string | null;

  @Field(() => Float, {
    description: 'Of the players who match `audience`, the fraction that is assigned a variant, from 0 to 1.',
  })
  coverage = 1;

  @Field(() => PlayerFilterType, {
    nullable: true,
    description: 'Only players who match this filter are assigned a variant. If left out, any player may be.',
  })
  audience?: PlayerFilter | null;

  @Field(() => String, {
    nullable: true,
    description:
      "If another system assigns the variants: the player property that holds each player's variant. If left out, Comeback assigns the variants.",
  })
  variantProperty?: string | null;

  @Field(() => Boolean, {
    description:
      'Whether to start the experiment at once. False creates a draft, for `startExperiment` to start.',
  })
  start = true;
}

@InputType({ description: 'Changes to an experiment. A field that is left out stays as it is.' })
export class UpdateExperimentInput {
  @Field(() => String, {
    nullable: true,
    description: 'The new free-text note. Null clears the note. If left out, it stays.',
  })
  description?: string | null;

  @Field(() => [VariantInput], {
    nullable: true,
    description:
      'The new variants, with the control first. Only a draft can change them. If left out, they stay.',
  })
  variants?: VariantInput[] | null;

  @Field(() => String, {
    nullable: true,
    description:
      "The new text to hash with each player's id. Only a draft can change it. If left out, it stays.",
  })
  seed?: string | null;

  @Field(() => [ExperimentMetricType], {
    nullable: true,
    description:
      'Replaces all the metrics. The new ones are computed over the whole experiment, past exposures included. If left out, the metrics stay.',
  })
  metrics?: ExperimentMetricType[] | null;

  @Field(() => Float, {
    nullable: true,
    description:
      'The new fraction of the audience that is assigned a variant, from 0 to 1. Changing it moves nobody from one variant to another. If left out, it stays.',
  })
  coverage?: number | null;

  @Field(() => PlayerFilterType, {
    nullable: true,
    description:
      'The new filter of the players who may be assigned. Null removes the filter. If left out, it stays.',
  })
  audience?: PlayerFilter | null;
}

@InputType({ description: 'An exposure: a record that a player has been shown a variant of an experiment.' })
export class ExposureInput extends MessageInput {
  @Field(() => String, {
    description: "The experiment's key. If `variant` is given, the experiment need not exist yet.",
  })
  experiment!: string;

  @Field(() => String, {
    nullable: true,
    description:
      'The key of the variant that the player saw. If left out, their current assignment is used, and the exposure is rejected if they have none.',
  })
  variant?: string | null;
}

@InputType({ description: 'A normal prior on the relative lift, for the Bayesian analysis.' })
class LiftPrior {
  @Field(() => Float, { description: "The prior's mean, as a fraction: 0.1 is a lift of 10%." })
  mean = 0;

  @Field(() => Float, {
    description: "The prior's standard deviation, as a fraction: 0.1 is 10 percentage points of lift.",
  })
  deviation!: number;
}

const ANALYSIS_OPTIONS = {
  description: 'The statistical method that compares each variant with the control.',
};
const ALPHA_OPTIONS = {
  description: 'The significance level, from 0.000001 to 0.5. At 0.05, intervals are 95% intervals.',
};
const TUNING_OPTIONS = {
  description:
    'For `SEQUENTIAL`: the number of players, in the control and one variant together, at which intervals are tightest. Choose it before looking at results.',
};

@ArgsType()
export class ResultsArgs {
  @Field(() => AnalysisEnum, ANALYSIS_OPTIONS)
  analysis: Analysis = TEST_DEFAULTS.analysis;

  @Field(() => Float, ALPHA_OPTIONS)
  alpha: number = TEST_DEFAULTS.alpha;

  @Field(() => Int, TUNING_OPTIONS)
  tuning: number = TEST_DEFAULTS.tuning;

  @Field(() => Float, {
    description:
      'The smallest relative lift that is worth finding, from 0.0001 to 100: 0.05 is 5%. `VariantVerdict.morePlayers` plans for it when the observed difference is within one standard error of 0.',
  })
  smallestLift: number = DEFAULT_SMALLEST_LIFT;

  @Field(() => LiftPrior, {
    nullable: true,
    description: 'For `BAYESIAN` only: the prior on the relative lift. If left out, the prior is flat.',
  })
  prior?: LiftPrior | null;

  @Field(() => String, {
    nullable: true,
    description:
      'The name of a trained segmentation, which puts each player in one segment. The results are also split into `segments`, by the segment that each player had at their first exposure. If left out, `segments` is empty.',
  })
  segmentation?: string | null;

  @Field(() => PlayerFilterType, {
    nullable: true,
    description:
      'Only players who match this filter as they are now, not as they were when exposed. That biases the comparison if the experiment can affect who matches. If left out, all players in the experiment count.',
  })
  where?: PlayerFilter | null;
}

@InputType({
  description:
    'The assumptions for calculating the sample size or power of an experiment with an even split.',
})
export class ExperimentPlanInput {
  @Field(() => Float, {
    description: "The control's expected mean. For a rate, it is a fraction between 0 and 1.",
  })
  mean!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      "The metric's standard deviation between players. If left out, `mean` is taken to be a rate.",
  })
  deviation?: number | null;

  @Field(() => Float, { description: 'The relative change to detect, as a fraction: 0.05 is 5%.' })
  lift!: number;

  @Field(() => Float, {
    description:
      'The wanted probability of detecting the lift, between 0 and 1. It is not used if `playersPerVariant` is given.',
  })
  power = 0.8;

  @Field(() => SafeInt, {
    nullable: true,
    description:
      "The sample size of each variant. Give it to calculate the experiment's power. If left out, the sample size that reaches `power` is calculated.",
  })
  playersPerVariant?: number | null;

  @Field(() => Int, {
    description:
      'The number of comparisons that `alpha` is divided among: the metrics times the variants other than the control.',
  })
  comparisons = 1;

  @Field(() => AnalysisEnum, {
    description: 'The test to plan for: `FIXED_HORIZON` or `SEQUENTIAL`. `BAYESIAN` is refused.',
  })
  analysis: Analysis = TEST_DEFAULTS.analysis;

  @Field(() => Float, ALPHA_OPTIONS)
  alpha: number = TEST_DEFAULTS.alpha;

  @Field(() => Int, TUNING_OPTIONS)
  tuning: number = TEST_DEFAULTS.tuning;
}

@ArgsType()
export class ExperimentsArgs extends PageArgs {
  @Field(() => ExperimentStatusEnum, {
    nullable: true,
    description: 'Only experiments with this status. If left out, all are listed.',
  })
  status?: ExperimentStatus | null;
}
