import { Field, Float, ID, Int, ObjectType } from 'type-graphql';
import { EXACT_SILHOUETTE_ROWS, SAMPLED_SILHOUETTE_ROWS } from '../../analytics/clustering/silhouette.js';
import type { Initialisation } from '../../analytics/clustering/options.js';
import { enumType } from '../common/enums.js';
import { Needs } from '../common/permissions.js';
import { ModelInterface } from '../models/types.js';
import { InitialisationEnum } from './inputs.js';

@ObjectType({
  description:
    'How well clusters fit the players that they were trained on, measured on the scaled features.',
})
class ClusterMetrics {
  @Field(() => Float, {
    description:
      "The sum of squared distances from each player to their cluster's mean. It always falls with more clusters.",
  })
  inertia!: number;

  @Field(() => Float, {
    description:
      'The mean silhouette, from -1 to 1: how much nearer players are to their own cluster than to the next nearest. Higher is better.',
  })
  silhouette!: number;

  @Field(() => Boolean, {
    description: `Whether \`silhouette\` was estimated from a sample of ${SAMPLED_SILHOUETTE_ROWS} players, as it is above ${EXACT_SILHOUETTE_ROWS} players.`,
  })
  silhouetteIsSampled!: boolean;

  @Field(() => Float, {
    description:
      "The Davies-Bouldin index, 0 or more: the clusters' spread relative to their distance from the most similar other cluster. Lower is better.",
  })
  daviesBouldin!: number;

  @Field(() => Float, {
    description:
      'The Calinski-Harabasz index: the variance between clusters divided by the variance within them. Higher is better.',
  })
  calinskiHarabasz!: number;
}

@ObjectType({
  description:
    'One combination of k-means settings that training tried, with the metrics of its fit on all the training players.',
})
export class ClusterCandidate extends ClusterMetrics {
  @Field(() => Int, { description: 'The number of clusters: the k of k-means.' })
  clusters!: number;

  @Field(() => InitialisationEnum, { description: "How the candidate's initial centroids were chosen." })
  initialisation!: Initialisation;

  @Field(() => Int, { description: "The candidate's limit on the iterations of one k-means run." })
  maxIterations!: number;

  @Field(() => Float, {
    description: "The candidate's convergence tolerance, as in `TrainSegmentsInput.tolerances`.",
  })
  tolerance!: number;

  @Field(() => Float, {
    description:
      'The inertia of a held-out fold under centroids that were fitted on the other folds, averaged over the folds. Lower is better.',
  })
  heldOutInertia!: number;

  @Field(() => Boolean, { description: 'Whether this candidate was chosen as the model.' })
  isChosen!: boolean;
}

@ObjectType('Segmentation', {
  implements: ModelInterface,
  description: 'One version of a k-means model that divides players into segments of similar players.',
})
export class SegmentationType {
  @Field(() => ClusterMetrics, { description: 'The clustering metrics of the candidate that was chosen.' })
  metrics!: ClusterMetrics;
}

@ObjectType('Segment', { description: 'A cluster of similar players, in one version of a segmentation.' })
export class SegmentType {
  @Needs('LABELS')
  @Field(() => String, {
    description:
      "The segment's stable identifier, for use in code. After retraining, a segment with largely the same players keeps the key.",
  })
  key!: string;

  @Needs('LABELS')
  @Field(() => String, {
    description:
      "The segment's display name. It is generated from the segment's traits, until `renameSegment` sets one.",
  })
  name!: string;
}

@ObjectType({
  description: "A segment's mean of one feature at training, compared with that of all players.",
})
export class SegmentFeature {
  @Field(() => String, { description: "The feature's name." })
  feature!: string;

  @Field(() => String, { description: "The feature's display name." })
  label!: string;

  @Field(() => Float, {
    nullable: true,
    description:
      "The mean among the segment's members who had the feature, in the feature's own units. Null if none had it.",
  })
  mean!: number | null;

  @Field(() => Float, {
    description: "The mean among all the training players who had the feature, in the feature's own units.",
  })
  overallMean!: number;

  @Field(() => Float, {
    description:
      '`mean` minus `overallMean`, in standard deviations of the feature among all players. It is 0 if `mean` is null.',
  })
  standardDifference!: number;
}

const FeatureOutcomeEnum = enumType(
  'FeatureOutcome',
  'Whether training kept a feature, or why it dropped it.',
  {
    KEPT: 'The model uses the feature.',
    CONSTANT: 'The feature was dropped because it is the same for every player.',
    TOO_LARGE: 'The feature was dropped because its values are too large to square.',
    NOT_SELECTED: 'The feature was dropped by feature selection.',
  },
);

@ObjectType({ description: 'A feature that training considered.' })
export class ConsideredFeature {
  @Field(() => String, { description: "The feature's name." })
  feature!: string;

  @Field(() => FeatureOutcomeEnum, { description: 'Whether the feature was kept, or why not.' })
  outcome!: string;

  @Field(() => Float, {
    nullable: true,
    description:
      "The feature's score in feature selection: its variance or its ANOVA F statistic. Null if there was no selection, or the feature was dropped before it.",
  })
  score!: number | null;

  @Field(() => Int, { description: 'How many of the training players had no value for the feature.' })
  missing!: number;
}

@ObjectType({ description: "How far one feature's distribution has moved since training." })
export class FeatureDrift {
  @Field(() => String, { description: "The feature's name." })
  feature!: string;

  @Field(() => Float, {
    nullable: true,
    description:
      "The population stability index, over the training deciles and a bin for missing values. 0 is no change, and above 0.25 is usually a reason to retrain. Null if no sampled player has any of the model's features.",
  })
  psi!: number | null;
}

@ObjectType({
  description:
    'A flow of players from a segment of one version of a segmentation to a segment of another version.',
})
export class SegmentMove {
  @Field(() => SegmentType, {
    nullable: true,
    description: "The players' segment in `fromVersion`. Null for players whom that version hasn't labelled.",
  })
  from!: SegmentType | null;

  @Field(() => SegmentType, {
    nullable: true,
    description:
      "The players' segment in the version that `movement` was asked of. Null for players whom that version hasn't labelled.",
  })
  to!: SegmentType | null;

  @Field(() => Int, { description: 'How many players are in both `from` and `to`.' })
  players!: number;
}

@ObjectType({ simpleResolvers: true, description: 'A player or a centroid on a scatter plot.' })
class ScatterPoint {
  @Field(() => Float, { description: 'The value of the `x` feature, in its own units.' })
  x!: number;

  @Field(() => Float, { description: 'The value of the `y` feature, in its own units.' })
  y!: number;

  @Field(() => String, { description: 'The key of the segment that the player or centroid belongs to.' })
  segment!: string;

  @Field(() => ID, { nullable: true, description: "The game's own id for the player. Null for a centroid." })
  playerId?: string;
}

@ObjectType('Scatter', { description: 'The data of a scatter plot.' })
export class ScatterType {
  @Field(() => [ScatterPoint], {
    description: 'A repeatable sample of current players, leaving out those who lack either feature.',
  })
  points!: ScatterPoint[];

  @Field(() => [ScatterPoint], {
    description:
      "Each segment's centroid at training. A segment in which nobody had one of the two features is left out.",
  })
  centroids!: ScatterPoint[];
}
