import { Field, Float, ObjectType } from 'type-graphql';
import type { Algorithm } from '../../analytics/learning/pipeline.js';
import type { Verdict } from '../../store/models/predictors.js';
import { enumType } from '../common/enums.js';
import { JsonScalar } from '../common/scalars.js';
import { ModelInterface } from '../models/types.js';
import { AlgorithmEnum } from './inputs.js';

export const VerdictEnum = enumType<Verdict>(
  'Verdict',
  'Whether a predictor is worth using, by its test rows.',
  {
    USEFUL: "Its loss is lower than the baseline's by over two standard errors.",
    NO_BETTER_THAN_BASELINE:
      'It is not, or it predicts one class for every row. From `trainPredictor`, it replaces no champion.',
    TOO_GOOD_TO_BE_TRUE:
      'It makes next to no errors, so its features give the target away. It is champion only if promoted by hand.',
  },
);

@ObjectType({
  description:
    'The first six are for classes, and the rest for a number. With two classes, precision, recall and F1 are of the second. With more, they and AUC are weighted by class size.',
})
export class PredictorMetrics {
  @Field(() => Float, { nullable: true, description: 'The share of rows whose likeliest class is right.' })
  accuracy!: number | null;

  @Field(() => Float, { nullable: true, description: "The share of a class's predictions that are right." })
  precision!: number | null;

  @Field(() => Float, { nullable: true, description: "The share of a class's rows that are found." })
  recall!: number | null;

  @Field(() => Float, { nullable: true, description: 'The harmonic mean of precision and recall.' })
  f1!: number | null;

  @Field(() => Float, {
    nullable: true,
    description: "The chance that a row of a class scores above one of another. 0.5 is a coin's.",
  })
  auc!: number | null;

  @Field(() => Float, {
    nullable: true,
    description: "The mean negative log of the true class's probability. Lower is better.",
  })
  logLoss!: number | null;

  @Field(() => Float, { nullable: true, description: 'The mean absolute error.' })
  mae!: number | null;

  @Field(() => Float, { nullable: true, description: 'The mean squared error.' })
  mse!: number | null;

  @Field(() => Float, { nullable: true, description: 'Its square root.' })
  rmse!: number | null;

  @Field(() => Float, { nullable: true, description: 'The share of the variance that is explained.' })
  r2!: number | null;
}

@ObjectType({ description: 'One point of the search.' })
export class PredictorCandidate {
  @Field(() => AlgorithmEnum, { description: 'How it learns.' })
  algorithm!: Algorithm;

  @Field(() => JsonScalar, { name: 'parameters', description: 'Its values of the grid.' })
  settings!: object;

  @Field(() => PredictorMetrics, { description: 'Means over the folds of the training rows.' })
  metrics!: PredictorMetrics;

  @Field(() => Boolean, {
    description: 'Whether it had the least log loss, or squared error, and became the model.',
  })
  isChosen!: boolean;
}

@ObjectType({ description: 'How much a model relies on a feature.' })
export class FeatureImportance {
  @Field(() => String, { description: 'Its name.' })
  feature!: string;

  @Field(() => Float, {
    description:
      'The share by which the loss on test rows rises when it is shuffled. Features that can stand in for each other all seem small.',
  })
  importance!: number;
}

@ObjectType('Coefficient', { description: 'One weight of a linear model.' })
export class CoefficientType {
  @Field(() => String, { nullable: true, description: 'Null for the intercept.' })
  feature!: string | null;

  @Field(() => String, { nullable: true, description: 'For a category, its value or its hash bucket.' })
  level!: string | null;

  @Field(() => String, { nullable: true, description: 'The class whose log odds it adds to.' })
  class!: string | null;

  @Field(() => Float, { description: "For one unit of the feature, in the target's units or in log odds." })
  value!: number;

  @Field(() => Float, { description: 'The same in standard deviations, by which features can be compared.' })
  standardised!: number;
}

@ObjectType({ description: 'A column that the model was not given.' })
export class LeftOutFeature {
  @Field(() => String, { description: 'Its name.' })
  feature!: string;

  @Field(() => String, { description: 'Why.' })
  reason!: string;
}

@ObjectType({ description: 'The chance of one class.' })
class ClassProbability {
  @Field(() => String, { description: 'The class.' })
  class!: string;

  @Field(() => Float, { description: 'From 0 to 1.' })
  probability!: number;
}

@ObjectType('Prediction', { description: 'What a predictor expects of one row.' })
export class PredictionType {
  @Field(() => Float, { nullable: true, description: 'The number, for a regression.' })
  value!: number | null;

  @Field(() => String, { nullable: true, description: 'The likeliest class, for a classification.' })
  class!: string | null;

  @Field(() => [ClassProbability], { description: 'Of every class, in order.' })
  probabilities!: ClassProbability[];

  @Field(() => [String], { description: 'The features that had no value, and got the mean or the mode.' })
  imputed!: string[];

  @Field(() => [String], {
    description: 'The one-hot categories whose value no training row had, such as a misspelt one.',
  })
  unseen!: string[];
}

@ObjectType('Predictor', { implements: ModelInterface, description: 'A supervised model.' })
export class PredictorType {
  @Field(() => PredictorMetrics, { description: 'On rows that neither fitting nor model choice saw.' })
  metrics!: PredictorMetrics;
}
