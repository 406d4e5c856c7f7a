import { Field, Float, InputType, Int } from 'type-graphql';
import type { Criterion } from '../../analytics/clustering/choose.js';
import type { Initialisation } from '../../analytics/clustering/options.js';
import type { Scaler } from '../../analytics/preparation.js';
import type { PlayerFilter } from '../../entities/condition.js';
import { FEATURE_NAMES, type NamedBehaviour } from '../../jobs/models/feature-names.js';
import {
  SEGMENT_DEFAULTS,
  type SegmentSettings,
  type SelectionSettings,
} from '../../jobs/segments/settings.js';
import { enumType } from '../common/enums.js';
import { PlayerFilterType } from '../common/player-filter.js';
import { NamedBehaviourType } from '../models/inputs.js';

const ScalerEnum = enumType<Scaler>('Scaler', 'How features in different units are made comparable.', {
  MAX_ABS: 'Each feature is divided by its largest absolute value.',
  STANDARD: 'Each feature is scaled to a mean of 0 and a standard deviation of 1.',
  UNIT_LENGTH:
    "Each player's feature vector is divided by its Euclidean length, so only the proportions between features matter.",
  NONE: 'The features are used as they are.',
});

export const InitialisationEnum = enumType<Initialisation>(
  'Initialisation',
  'How a run of k-means chooses its initial centroids.',
  {
    KMEANS_PLUS_PLUS: 'k-means++, which favours players who are far from each other.',
    RANDOM: 'Players are chosen at random as the initial centroids.',
  },
);

const CriterionEnum = enumType<Criterion>('ClusterCriterion', 'How the number of clusters is chosen.', {
  ELBOW: 'Picks the number at which the logarithm of held-out inertia stops falling steeply.',
  SILHOUETTE:
    'Picks the number with the highest silhouette. If there are no clear groups, that tends to be 2.',
  DAVIES_BOULDIN: 'Picks the number with the lowest Davies-Bouldin index.',
});

const SelectionMethodEnum = enumType<SelectionSettings['method']>(
  'SelectionMethod',
  'How features are selected before clustering.',
  {
    VARIANCE: 'Keeps the features whose variance, after scaling, is above `threshold`.',
    ANOVA:
      'Fits provisional clusters, and keeps the `count` features with the highest ANOVA F statistic across them.',
    RECURSIVE:
      'Clusters repeatedly, each time dropping the feature with the lowest ANOVA F statistic, until `count` features are left.',
  },
);

@InputType({
  description: 'The settings of feature selection, which keeps only some of the features for clustering.',
})
class FeatureSelectionInput implements SelectionSettings {
  @Field(() => SelectionMethodEnum, { description: 'How the features are selected.' })
  method!: SelectionSettings['method'];

  @Field(() => Int, {
    nullable: true,
    description:
      'How many features to keep, from 1 to 50. `ANOVA` and `RECURSIVE` require it. Leave it out for `VARIANCE`.',
  })
  count?: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      'For `VARIANCE` only: the variance that a scaled feature must exceed to be kept. If left out, it is 0.',
  })
  threshold?: number | null;
}

@InputType({
  description:
    'The settings for training a segmentation by k-means. Every number of clusters is tried with every initialisation, iteration limit and tolerance.',
})
export class TrainSegmentsInput implements SegmentSettings {
  @Field(() => String, {
    description:
      "The segmentation's name. The run becomes the next version of the segmentation with this name.",
  })
  name = SEGMENT_DEFAULTS.name;

  @Field(() => [String], {
    nullable: true,
    description:
      `Up to 50 features to cluster on: numeric player properties, or ${FEATURE_NAMES.map((name) => `\`${name}\``).join(', ')}. ` +
      "If this and `behaviours` are left out, they are chosen from a sample of players. A missing value is replaced by the feature's median.",
  })
  features?: string[] | null;

  @Field(() => [NamedBehaviourType], {
    nullable: true,
    description:
      'More features, each defined by a behaviour. They count towards the 50. Null or left out for none.',
  })
  behaviours?: NamedBehaviour[] | null;

  @Field(() => PlayerFilterType, {
    nullable: true,
    description: 'The players to train on. Every player is still labelled. If left out, all are trained on.',
  })
  where?: PlayerFilter | null;

  @Field(() => Int, {
    nullable: true,
    description:
      "Computes the activity features from only this many days from each player's start, so that the segments can explain later retention. If left out, all of a player's activity counts.",
  })
  firstDays?: number | null;

  @Field(() => ScalerEnum, { description: 'How features are scaled before clustering.' })
  scaler = SEGMENT_DEFAULTS.scaler;

  @Field(() => Boolean, {
    description:
      'Whether to take log(1 + x) of each value, keeping its sign, before scaling, so that a few huge values matter less. It is always done if features of events are chosen by default.',
  })
  logTransform = SEGMENT_DEFAULTS.logTransform;

  @Field(() => FeatureSelectionInput, {
    nullable: true,
    description: 'How to select among the features. If left out, every feature that varies is kept.',
  })
  selection?: SelectionSettings | null;

  @Field(() => Int, { description: 'The smallest number of clusters to try, at least 2.' })
  minClusters = SEGMENT_DEFAULTS.minClusters;

  @Field(() => Int, { description: 'The largest number of clusters to try, at most 50.' })
  maxClusters = SEGMENT_DEFAULTS.maxClusters;

  @Field(() => [InitialisationEnum], { description: 'The methods of choosing initial centroids to try.' })
  initialisations = SEGMENT_DEFAULTS.initialisations;

  @Field(() => [Int], {
    description: 'The limits to try on the iterations of one k-means run, each from 1 to 10,000.',
  })
  maxIterations = SEGMENT_DEFAULTS.maxIterations;

  @Field(() => [Float], {
    description:
      "The convergence tolerances to try, each from 0 to 1. A run stops when the centroids' squared movement, divided by the features' mean variance, falls to the tolerance.",
  })
  tolerances = SEGMENT_DEFAULTS.tolerances;

  @Field(() => Int, {
    description:
      'How many k-means runs each fit makes from different initial centroids, from 1 to 100. The best run is kept.',
  })
  restarts = SEGMENT_DEFAULTS.restarts;

  @Field(() => Int, {
    description:
      'The number of shuffled cross-validation folds over which held-out inertia is measured, from 2 to 20.',
  })
  folds = SEGMENT_DEFAULTS.folds;

  @Field(() => CriterionEnum, {
    description:
      'The criterion that chooses the number of clusters. The other settings are chosen by the lowest held-out inertia.',
  })
  chooseBy = SEGMENT_DEFAULTS.chooseBy;

  @Field(() => Int, { description: 'The random seed. The same seed and data give the same model.' })
  seed = SEGMENT_DEFAULTS.seed;

  @Field(() => Boolean, {
    description:
      "Whether the new version replaces the champion (the served version). A segmentation's first version always becomes the champion.",
  })
  promote = SEGMENT_DEFAULTS.promote;
}

/** The options of an argument that takes a `TrainSegmentsInput`. */
export const TRAINING_INPUT = {
  defaultValue: {},
  description: "The segmentation's name, features and k-means settings.",
};
