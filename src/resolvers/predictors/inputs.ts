import { Field, Float, InputType, Int } from 'type-graphql';
import type { Algorithm, Grid } from '../../analytics/learning/pipeline.js';
import type { Behaviour, Condition, PlayerFilter } from '../../entities/condition.js';
import type { SubjectKind } from '../../entities/subject.js';
import type { NamedBehaviour } from '../../jobs/models/feature-names.js';
import { MAX_CLASSES, MAX_NUMBERED_CLASSES } from '../../jobs/predictors/load-table.js';
import { PREDICTOR_DEFAULTS, type Task } from '../../jobs/predictors/settings.js';
import { BehaviourType } from '../common/behaviour.js';
import { enumType } from '../common/enums.js';
import { ConditionType } from '../common/filters.js';
import { PlayerFilterType } from '../common/player-filter.js';
import { NamedBehaviourType } from '../models/inputs.js';
import { SubjectEnum } from '../subjects/types.js';

export const AlgorithmEnum = enumType<Algorithm>('Algorithm', 'A supervised learning algorithm.', {
  LINEAR: 'Linear or logistic regression, with an L1, L2 or elastic net penalty.',
  RANDOM_FOREST: 'A random forest: the mean of deep trees, each fitted on a bootstrap sample.',
  GRADIENT_BOOSTING:
    'Gradient-boosted trees: shallow trees that each correct the earlier ones, until the loss on held-out rows stops improving.',
});

export const TaskEnum = enumType<Task>('Task', 'Whether a predictor predicts a class or a number.', {
  CLASSIFICATION: `Predicts the probability of each of up to ${MAX_CLASSES} classes.`,
  REGRESSION: 'Predicts a number.',
});

@InputType({
  description:
    'The hyperparameter values to search. Each algorithm tries every combination of the values of its own hyperparameters.',
})
class ParameterGrid {
  @Field(() => [Float], {
    nullable: true,
    description:
      'For `LINEAR`: the regularisation strengths to try, as the weight of the penalty relative to the mean loss. If left out, default values are tried.',
  })
  strength?: number[] | null;

  @Field(() => [Float], {
    nullable: true,
    description:
      'For `LINEAR`: the mixes of penalty to try, where 0 is L2, 1 is L1, and a value between is an elastic net. If left out, default values are tried.',
  })
  l1Ratio?: number[] | null;

  @Field(() => [Int], {
    nullable: true,
    description:
      'For `RANDOM_FOREST`: the numbers of trees to try, from 1 to 500. If left out, a default is used.',
  })
  trees?: number[] | null;

  @Field(() => [Int], {
    nullable: true,
    description:
      "For `RANDOM_FOREST`: the minimum numbers of rows in a leaf to try. A large table raises the minimum, to limit the model's size. If left out, default values are tried.",
  })
  minLeafRows?: number[] | null;

  @Field(() => [Float], {
    nullable: true,
    description:
      'For `RANDOM_FOREST`: the fractions of the features that each split chooses from, from 0 to 1. If left out, default values are tried.',
  })
  featureShare?: number[] | null;

  @Field(() => [Int], {
    nullable: true,
    description:
      'For `GRADIENT_BOOSTING`: the tree depths to try, from 1 to 10. If left out, default values are tried.',
  })
  depth?: number[] | null;

  @Field(() => [Float], {
    nullable: true,
    description:
      "For `GRADIENT_BOOSTING`: the learning rates to try, from 0.0001 to 1, which scale each tree's correction. If left out, a default is used.",
  })
  learningRate?: number[] | null;

  @Field(() => [Int], {
    nullable: true,
    description:
      'For `GRADIENT_BOOSTING`: the limits on boosting rounds to try, from 1 to 2,000. Early stopping may end a fit sooner. If left out, a default is used.',
  })
  maxRounds?: number[] | null;
}

/** The settings of the hyperparameter search, which the inputs of `trainPredictor` and `trainPropensity` share. */
@InputType()
export abstract class SearchInput {
  @Field(() => String, {
    description: "The model's name. The run becomes the next version of the model with this name.",
  })
  name!: string;

  @Field(() => [AlgorithmEnum], {
    nullable: true,
    description: 'The algorithms to try. If left out, all are tried.',
  })
  algorithms?: Algorithm[] | null;

  @Field(() => ParameterGrid, {
    nullable: true,
    description: 'The hyperparameter values to search. If left out, a default grid is searched.',
  })
  grid?: Grid | null;

  @Field(() => Int, {
    description: 'The number of folds for cross-validation on the training rows, from 2 to 20.',
  })
  folds = PREDICTOR_DEFAULTS.folds;

  @Field(() => Int, { description: 'The random seed. The same seed and data give the same model.' })
  seed = PREDICTOR_DEFAULTS.seed;
}

@InputType({
  description:
    'The settings for training a model that predicts one column from the others. The model is chosen and fitted on 80% of the rows, and evaluated once on the other 20%.',
})
export class TrainPredictorInput extends SearchInput {
  @Field(() => SubjectEnum, { description: 'Whether the model predicts for players or for clans.' })
  subject!: SubjectKind;

  @Field(() => String, {
    description: 'The column to predict, or a name for `targetBehaviour`. Rows without a value are left out.',
  })
  target!: string;

  @Field(() => BehaviourType, {
    nullable: true,
    description:
      'Predicts whether a player has this behaviour. Without bounds, a behaviour with `sumOf`, or a `REGRESSION`, predicts its total. Players whose `toDay` is not over are left out. If left out, `target` is a column.',
  })
  targetBehaviour?: Behaviour | null;

  @Field(() => TaskEnum, {
    nullable: true,
    description: `Whether to predict a class or a number. If left out, a numeric target with over ${MAX_NUMBERED_CLASSES} distinct values makes a regression, and any other a classification.`,
  })
  task?: Task | null;

  @Field(() => [ConditionType], {
    nullable: true,
    description: 'Only the players or clans that meet all of these conditions. If left out, all are used.',
  })
  conditions?: Condition[] | null;

  @Field(() => PlayerFilterType, {
    nullable: true,
    description:
      'The players to train on, who must also meet `conditions`. Not for clans. If left out, all are used.',
  })
  where?: PlayerFilter | null;

  @Field(() => [String], {
    nullable: true,
    description:
      "The columns to predict from, which for players include a segmentation's features, such as `$count:<event>`. If this and `behaviours` are left out, every column is used except the target, identifiers and times, and features of events are added if no property is useful. With `firstDays` or `targetBehaviour`, only what is known by then is used.",
  })
  features?: string[] | null;

  @Field(() => [NamedBehaviourType], {
    nullable: true,
    description: 'Up to 50 more features of players, each defined by a behaviour. Null or left out for none.',
  })
  behaviours?: NamedBehaviour[] | null;

  @Field(() => Int, {
    nullable: true,
    description:
      "Computes the activity features from only this many days from each player's start. If left out, they count the days before the `fromDay` of `targetBehaviour`, or else all days.",
  })
  firstDays?: number | null;

  @Field(() => [String], {
    nullable: true,
    description:
      'Features to keep even if they look like identifiers, or seem to leak the target. If left out, every feature is checked.',
  })
  trusted?: string[] | null;

  @Field(() => Int, {
    description:
      'The maximum number of training rows that the hyperparameter search uses. The winner is then fitted on all training rows.',
  })
  searchRows = PREDICTOR_DEFAULTS.searchRows;

  @Field(() => Boolean, {
    description:
      'Whether the new version replaces the champion (the served version), if its verdict is `USEFUL`.',
  })
  promote = PREDICTOR_DEFAULTS.promote;
}
