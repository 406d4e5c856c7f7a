import { Field, Float, InputType, Int } from 'type-graphql';
import type { Algorithm, Grid } from '../../analytics/learning/pipeline.js';
import type { Condition } from '../../entities/condition.js';
import type { SubjectKind } from '../../entities/subject.js';
import { MAX_CLASSES, MAX_NUMBERED_CLASSES } from '../../jobs/predictors/load-table.js';
import { PREDICTOR_DEFAULTS, type Task } from '../../jobs/predictors/settings.js';
import { enumType } from '../common/enums.js';
import { ConditionType } from '../common/filters.js';
import { SubjectEnum } from '../subjects/types.js';

export const AlgorithmEnum = enumType<Algorithm>('Algorithm', 'A way to learn.', {
  LINEAR: 'Linear or logistic regression, with an L1, L2 or elastic net penalty.',
  RANDOM_FOREST: 'The mean of deep trees, each on a bootstrap sample.',
  GRADIENT_BOOSTING: 'Shallow trees that each correct those before, until held-out rows stop improving.',
});

export const TaskEnum = enumType<Task>('Task', 'What a predictor gives.', {
  CLASSIFICATION: `The probability of each of up to ${MAX_CLASSES} classes.`,
  REGRESSION: 'A number.',
});

@InputType({
  description:
    'The values to search. Each algorithm tries every combination of its own; one that is left out has the usual values.',
})
class ParameterGrid {
  @Field(() => [Float], {
    nullable: true,
    description: 'Linear: the weight of the penalty beside the mean loss.',
  })
  strength?: number[] | null;

  @Field(() => [Float], {
    nullable: true,
    description: 'Linear: 0 is L2, 1 is L1, and between them an elastic net.',
  })
  l1Ratio?: number[] | null;

  @Field(() => [Int], { nullable: true, description: 'Forest: how many.' })
  trees?: number[] | null;

  @Field(() => [Int], {
    nullable: true,
    description: 'Forest: the fewest rows in a leaf. A large table raises it, to bound the model.',
  })
  minLeafRows?: number[] | null;

  @Field(() => [Float], {
    nullable: true,
    description: 'Forest: the share of the features that each split chooses from.',
  })
  featureShare?: number[] | null;

  @Field(() => [Int], { nullable: true, description: 'Boosting: the levels of splits in a tree.' })
  depth?: number[] | null;

  @Field(() => [Float], {
    nullable: true,
    description: 'Boosting: the share of each correction that is taken.',
  })
  learningRate?: number[] | null;

  @Field(() => [Int], {
    nullable: true,
    description: 'Boosting: where it stops, if it has not stopped early.',
  })
  maxRounds?: number[] | null;
}

@InputType()
export abstract class SearchInput {
  @Field(() => String, { description: 'The run becomes the next version of this name.' })
  name!: string;

  @Field(() => [AlgorithmEnum], { nullable: true, description: 'By default, all.' })
  algorithms?: Algorithm[] | null;

  @Field(() => ParameterGrid, { nullable: true, description: 'The parameters to search.' })
  grid?: Grid | null;

  @Field(() => Int, { description: 'For cross-validation on the training rows.' })
  folds = PREDICTOR_DEFAULTS.folds;

  @Field(() => Int, { description: 'The same seed and data give the same model.' })
  seed = PREDICTOR_DEFAULTS.seed;
}

@InputType({
  description:
    'A model of one column from the others. It is chosen on 80% of the rows, and judged once on the rest.',
})
export class TrainPredictorInput extends SearchInput {
  @Field(() => SubjectEnum, { description: 'Players or clans.' })
  subject!: SubjectKind;

  @Field(() => String, { description: 'The column to predict. Rows without it are left out.' })
  target!: string;

  @Field(() => TaskEnum, {
    nullable: true,
    description: `By default, a number with over ${MAX_NUMBERED_CLASSES} values is a regression, and anything else a classification.`,
  })
  task?: Task | null;

  @Field(() => [ConditionType], { nullable: true, description: 'Only the rows that meet all of these.' })
  conditions?: Condition[] | null;

  @Field(() => [String], {
    nullable: true,
    description: 'By default, every other column but identifiers and times.',
  })
  features?: string[] | null;

  @Field(() => [String], {
    nullable: true,
    description: 'Features to keep even if they look like identifiers, or seem to give the target away.',
  })
  trusted?: string[] | null;

  @Field(() => Int, {
    description: 'The search uses up to this many training rows. Its winner is fitted on them all.',
  })
  searchRows = PREDICTOR_DEFAULTS.searchRows;

  @Field(() => Boolean, { description: 'Replace the champion, if the verdict is `USEFUL`.' })
  promote = PREDICTOR_DEFAULTS.promote;
}
