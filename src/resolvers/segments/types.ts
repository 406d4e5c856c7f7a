import { Field, Float, ID, Int, ObjectType } from 'type-graphql';
import { EXACT_SILHOUETTE_ROWS, SAMPLED_SILHOUETTE_ROWS } from '../../analytics/clustering/silhouette.js';
import type { Initialisation } from '../../analytics/clustering/options.js';
import { enumType } from '../common/enums.js';
import { Needs } from '../common/permissions.js';
import { ModelInterface } from '../models/types.js';
import { InitialisationEnum } from './inputs.js';

@ObjectType({
  description: 'How well clusters fit the players that they were trained on, in the scaled space.',
})
class ClusterMetrics {
  @Field(() => Float, {
    description:
      "The sum of squared distances from each player to their cluster's mean. It always falls with more clusters.",
  })
  inertia!: number;

  @Field(() => Float, {
    description:
      'From -1 to 1: how much nearer players are to their own cluster than to the next. Higher is better.',
  })
  silhouette!: number;

  @Field(() => Boolean, {
    description: `Above ${EXACT_SILHOUETTE_ROWS} players, the silhouette is that of ${SAMPLED_SILHOUETTE_ROWS} of them.`,
  })
  silhouetteIsSampled!: boolean;

  @Field(() => Float, {
    description: "The clusters' spread over their distance from their nearest rivals. Lower is better.",
  })
  daviesBouldin!: number;

  @Field(() => Float, {
    description: 'The variance between clusters over that within them. Higher is better.',
  })
  calinskiHarabasz!: number;
}

@ObjectType({ description: 'One point of the search, with the scores of its fit on all players.' })
export class ClusterCandidate extends ClusterMetrics {
  @Field(() => Int, { description: 'The k of k-means.' })
  clusters!: number;

  @Field(() => InitialisationEnum, { description: 'How its runs began.' })
  initialisation!: Initialisation;

  @Field(() => Int, { description: 'Its limit on iterations.' })
  maxIterations!: number;

  @Field(() => Float, { description: 'Its tolerance.' })
  tolerance!: number;

  @Field(() => Float, { description: "The mean over the folds of a test fold's inertia." })
  heldOutInertia!: number;

  @Field(() => Boolean, { description: 'Whether it became the model.' })
  isChosen!: boolean;
}

@ObjectType('Segmentation', {
  implements: ModelInterface,
  description: 'A division of players into kinds, by k-means.',
})
export class SegmentationType {
  @Field(() => ClusterMetrics, { description: 'Of the chosen candidate.' })
  metrics!: ClusterMetrics;
}

@ObjectType('Segment', { description: 'One kind of player, in one version of a segmentation.' })
export class SegmentType {
  @Needs('LABELS')
  @Field(() => String, {
    description:
      'Stays with the same kind of player when the segmentation is trained again. Programs should use it.',
  })
  key!: string;

  @Needs('LABELS')
  @Field(() => String, {
    description: 'For people. It is generated from the traits, until `renameSegment` sets it.',
  })
  name!: string;
}

@ObjectType({ description: "A segment's players on one feature at training, in the feature's own units." })
export class SegmentFeature {
  @Field(() => String, { description: "The feature's name." })
  feature!: string;

  @Field(() => String, { description: 'For display.' })
  label!: string;

  @Field(() => Float, {
    nullable: true,
    description: 'Over the members who had the feature. Null if none did.',
  })
  mean!: number | null;

  @Field(() => Float, { description: 'Over all players who had it.' })
  overallMean!: number;

  @Field(() => Float, {
    description: 'The difference between the two, in standard deviations of all players.',
  })
  standardDifference!: number;
}

const FeatureOutcomeEnum = enumType('FeatureOutcome', 'What became of a feature in training.', {
  KEPT: 'The model uses it.',
  CONSTANT: 'It is the same for every player.',
  TOO_LARGE: 'It has values too large to square.',
  NOT_SELECTED: 'The selection dropped it.',
});

@ObjectType({ description: 'A feature that training considered.' })
export class ConsideredFeature {
  @Field(() => String, { description: "The feature's name." })
  feature!: string;

  @Field(() => FeatureOutcomeEnum, { description: 'Whether it was kept, or why not.' })
  outcome!: string;

  @Field(() => Float, { nullable: true, description: 'Its variance or its F, if there was a selection.' })
  score!: number | null;

  @Field(() => Int, { description: 'How many players lacked it.' })
  missing!: number;
}

@ObjectType({ description: "How far one feature's distribution has moved since training." })
export class FeatureDrift {
  @Field(() => String, { description: "The feature's name." })
  feature!: string;

  @Field(() => Float, {
    nullable: true,
    description:
      'The population stability index over deciles and missing values. Above 0.25 is usually reason to retrain. Null without players.',
  })
  psi!: number | null;
}

@ObjectType({ description: 'The players who are in one segment of one version, and in one of another.' })
export class SegmentMove {
  @Field(() => SegmentType, {
    nullable: true,
    description: "Null for players whom that version hasn't labelled.",
  })
  from!: SegmentType | null;

  @Field(() => SegmentType, {
    nullable: true,
    description: "Null for players whom this version hasn't labelled.",
  })
  to!: SegmentType | null;

  @Field(() => Int, { description: 'How many they are.' })
  players!: number;
}

@ObjectType({ simpleResolvers: true, description: 'A player or a centroid on a scatter plot.' })
class ScatterPoint {
  @Field(() => Float, { description: "In the first feature's own units." })
  x!: number;

  @Field(() => Float, { description: "In the second feature's own units." })
  y!: number;

  @Field(() => String, { description: "The segment's key." })
  segment!: string;

  @Field(() => ID, { nullable: true, description: 'Null for a centroid.' })
  playerId?: string;
}

@ObjectType('Scatter', { description: 'The data of a scatter plot.' })
export class ScatterType {
  @Field(() => [ScatterPoint], {
    description: "A fixed sample of today's players, less those who lack either feature.",
  })
  points!: ScatterPoint[];

  @Field(() => [ScatterPoint], { description: 'One for each segment, as at training.' })
  centroids!: ScatterPoint[];
}
