import { Field, Float, InputType, Int } from 'type-graphql';
import type { Criterion } from '../../analytics/clustering/choose.js';
import type { Initialisation } from '../../analytics/clustering/options.js';
import type { Scaler } from '../../analytics/preparation.js';
import {
  SEGMENT_DEFAULTS,
  type SegmentSettings,
  type SelectionSettings,
} from '../../jobs/segments/settings.js';
import { enumType } from '../common/enums.js';

const ScalerEnum = enumType<Scaler>('Scaler', 'How features in different units are made comparable.', {
  MAX_ABS: 'Each feature is divided by its largest absolute value.',
  STANDARD: 'Each feature gets a mean of 0 and a standard deviation of 1.',
  UNIT_LENGTH:
    "Each player's row is divided by its length, which keeps their proportions and drops their amount.",
  NONE: 'The features are used as they are.',
});

export const InitialisationEnum = enumType<Initialisation>(
  'Initialisation',
  'Where a run of k-means begins.',
  {
    KMEANS_PLUS_PLUS: 'At players who are far from each other.',
    RANDOM: 'At any players.',
  },
);

const CriterionEnum = enumType<Criterion>('ClusterCriterion', 'How the number of clusters is chosen.', {
  ELBOW: 'Where held-out inertia stops falling steeply, on a logarithmic scale.',
  SILHOUETTE: 'The highest silhouette. Where there are no clear groups, it tends to give two.',
  DAVIES_BOULDIN: 'The lowest Davies-Bouldin index.',
});

const SelectionMethodEnum = enumType<SelectionSettings['method']>(
  'SelectionMethod',
  'How features are thinned before clustering.',
  {
    VARIANCE: 'Keeps those whose variance, after scaling, is above `threshold`.',
    ANOVA: 'Keeps the `count` with the highest ANOVA F against provisional clusters.',
    RECURSIVE:
      'Clusters again and again, dropping the one with the lowest F each time, until `count` are left.',
  },
);

@InputType({ description: 'A way to keep only some of the features.' })
class FeatureSelectionInput implements SelectionSettings {
  @Field(() => SelectionMethodEnum, { description: 'The method.' })
  method!: SelectionSettings['method'];

  @Field(() => Int, { nullable: true, description: 'For `ANOVA` and `RECURSIVE`: how many to keep.' })
  count?: number | null;

  @Field(() => Float, { nullable: true, description: 'For `VARIANCE`; 0 by default.' })
  threshold?: number | null;
}

@InputType({
  description:
    'A k-means search. Every number of clusters is tried with every initialisation, iteration limit and tolerance.',
})
export class TrainSegmentsInput implements SegmentSettings {
  @Field(() => String, { description: 'The run becomes the next version of this name.' })
  name = SEGMENT_DEFAULTS.name;

  @Field(() => [String], {
    nullable: true,
    description:
      'Numeric properties by name, and `$activeDays`, `$battles`, `$winRate`, `$modeShare:<mode>` or `$formatShare:<format>`. ' +
      'By default, sensible ones. A missing value becomes the median.',
  })
  features?: string[] | null;

  @Field(() => Int, {
    nullable: true,
    description:
      "Behaviour counts only each player's first days, so that the segments can explain later retention.",
  })
  firstDays?: number | null;

  @Field(() => ScalerEnum, { description: 'How features are scaled.' })
  scaler = SEGMENT_DEFAULTS.scaler;

  @Field(() => Boolean, {
    description: 'Take log(1 + x) before scaling, so that a few huge values weigh less.',
  })
  logTransform = SEGMENT_DEFAULTS.logTransform;

  @Field(() => FeatureSelectionInput, {
    nullable: true,
    description: 'By default every feature that varies is kept.',
  })
  selection?: SelectionSettings | null;

  @Field(() => Int, { description: 'The fewest clusters to try; at least 2.' })
  minClusters = SEGMENT_DEFAULTS.minClusters;

  @Field(() => Int, { description: 'The most clusters to try; at most 50.' })
  maxClusters = SEGMENT_DEFAULTS.maxClusters;

  @Field(() => [InitialisationEnum], { description: 'The initialisations to try.' })
  initialisations = SEGMENT_DEFAULTS.initialisations;

  @Field(() => [Int], { description: 'The limits on iterations to try.' })
  maxIterations = SEGMENT_DEFAULTS.maxIterations;

  @Field(() => [Float], {
    description:
      "The tolerances to try: the centroids' squared movement, over the features' mean variance, at which a run stops.",
  })
  tolerances = SEGMENT_DEFAULTS.tolerances;

  @Field(() => Int, { description: 'Each fit is the best of this many runs.' })
  restarts = SEGMENT_DEFAULTS.restarts;

  @Field(() => Int, { description: 'The shuffled folds over which held-out inertia is measured.' })
  folds = SEGMENT_DEFAULTS.folds;

  @Field(() => CriterionEnum, {
    description: 'What chooses the number of clusters. Held-out inertia chooses the other settings.',
  })
  chooseBy = SEGMENT_DEFAULTS.chooseBy;

  @Field(() => Int, { description: 'The same seed and data give the same model.' })
  seed = SEGMENT_DEFAULTS.seed;

  @Field(() => Boolean, {
    description: 'Make the run the champion even if there is one. The first run of a name always is.',
  })
  promote = SEGMENT_DEFAULTS.promote;
}

/** The options of an argument that takes the settings. */
export const TRAINING_INPUT = { defaultValue: {}, description: 'What to train.' };
