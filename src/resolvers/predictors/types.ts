import { Field, Float, ObjectType } from 'type-graphql';
import type { Algorithm } from '../../analytics/learning/pipeline.js';
import type { Verdict } from '../../store/models/predictors.js';
import { enumType } from '../common/enums.js';
import { JsonScalar } from '../common/scalars.js';
import { ModelInterface } from '../models/types.js';
import { AlgorithmEnum } from './inputs.js';

export const VerdictEnum = enumType<Verdict>(
  'Verdict',
  'Whether a predictor is worth using, from how it compares with the baseline on its test rows.',
  {
    USEFUL: "The model's loss is lower than the baseline's by over two standard errors.",
    NO_BETTER_THAN_BASELINE:
      'The model is not clearly better than the baseline, or it predicts one class for every row. Such a version from `trainPredictor` replaces no champion.',
    TOO_GOOD_TO_BE_TRUE:
      'The model makes almost no errors, so its features probably leak the target. It becomes the champion only through `promoteModel`.',
  },
);

@ObjectType({
  description:
    'How well a predictor does. `mae`, `mse`, `rmse` and `r2` are for regression, and the other metrics for classification. With two classes, precision, recall and F1 are those of the second class. With more, they and AUC are means weighted by class size.',
})
export class PredictorMetrics {
  @Field(() => Float, {
    nullable: true,
    description:
      'The fraction of rows whose likeliest class is the true one, from 0 to 1. Null for a regression.',
  })
  accuracy!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      'The fraction of the rows predicted to be in a class that really are, from 0 to 1. It is for the second of two classes, or else weighted by class size. Null for a regression.',
  })
  precision!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      "The fraction of a class's rows that are predicted to be in it, from 0 to 1. It is for the second of two classes, or else weighted by class size. Null for a regression.",
  })
  recall!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      'The harmonic mean of precision and recall, from 0 to 1. It is for the second of two classes, or else weighted by class size. Null for a regression.',
  })
  f1!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      'The area under the ROC curve, from 0 to 1: the probability that a row of a class scores above a row of another. Guessing gives 0.5. Null for a regression, and if all rows have the same class.',
  })
  auc!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      "The mean negative natural logarithm of the true class's predicted probability. Lower is better. Null for a regression.",
  })
  logLoss!: number | null;

  @Field(() => Float, {
    nullable: true,
    description: "The mean absolute error, in the target's units. Null for a classification.",
  })
  mae!: number | null;

  @Field(() => Float, {
    nullable: true,
    description: "The mean squared error, in the target's units squared. Null for a classification.",
  })
  mse!: number | null;

  @Field(() => Float, {
    nullable: true,
    description: "The root mean squared error, in the target's units. Null for a classification.",
  })
  rmse!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      "R²: the fraction of the target's variance that the model explains. 1 is perfect, and below 0 is worse than predicting the mean. Null for a classification, and if the target doesn't vary.",
  })
  r2!: number | null;
}

@ObjectType({ description: 'One combination of algorithm and hyperparameters that the search tried.' })
export class PredictorCandidate {
  @Field(() => AlgorithmEnum, { description: "The candidate's learning algorithm." })
  algorithm!: Algorithm;

  @Field(() => JsonScalar, {
    name: 'parameters',
    description: "The candidate's hyperparameter values, as a JSON object.",
  })
  settings!: object;

  @Field(() => PredictorMetrics, {
    description: "The candidate's cross-validation metrics: the means over the folds of the training rows.",
  })
  metrics!: PredictorMetrics;

  @Field(() => Boolean, {
    description: 'Whether the candidate won the search, by having the lowest log loss or squared error.',
  })
  isChosen!: boolean;
}

@ObjectType({ description: 'How much a model relies on a feature.' })
export class FeatureImportance {
  @Field(() => String, { description: "The feature's name." })
  feature!: string;

  @Field(() => Float, {
    description:
      "The relative rise in the loss on the test rows when the feature's values are shuffled: 0.1 is 10%. Features that can substitute for each other all seem unimportant.",
  })
  importance!: number;
}

@ObjectType('Coefficient', { description: 'One weight of a linear model.' })
export class CoefficientType {
  @Field(() => String, {
    nullable: true,
    description: 'The name of the feature that the weight multiplies. Null for the intercept.',
  })
  feature!: string | null;

  @Field(() => String, {
    nullable: true,
    description:
      'For a categorical feature, the value or hash bucket that the weight applies to. Null for a numeric feature and for the intercept.',
  })
  level!: string | null;

  @Field(() => String, {
    nullable: true,
    description: 'The class whose log odds the weight adds to. Null for a regression.',
  })
  class!: string | null;

  @Field(() => Float, {
    description:
      "The change in the prediction for one unit of the feature: in the target's units for a regression, and in log odds for a classification.",
  })
  value!: number;

  @Field(() => Float, {
    description:
      'The weight with numeric features, and the target of a regression, scaled to a standard deviation of 1. Use it to compare features.',
  })
  standardised!: number;
}

@ObjectType({ description: 'A column that the model was not given.' })
export class LeftOutFeature {
  @Field(() => String, { description: "The column's name." })
  feature!: string;

  @Field(() => String, { description: 'Why the column was left out of training.' })
  reason!: string;
}

@ObjectType({ description: 'The predicted probability of one class.' })
class ClassProbability {
  @Field(() => String, { description: "The class's name." })
  class!: string;

  @Field(() => Float, { description: 'The probability that the row is in this class, from 0 to 1.' })
  probability!: number;
}

@ObjectType('Prediction', { description: "A predictor's output for one player, clan or set of values." })
export class PredictionType {
  @Field(() => Float, {
    nullable: true,
    description: "The predicted number, in the target's units. Null for a classification.",
  })
  value!: number | null;

  @Field(() => String, { nullable: true, description: 'The likeliest class. Null for a regression.' })
  class!: string | null;

  @Field(() => [ClassProbability], {
    description:
      'The probability of each class, in the order of `Predictor.classes`. Empty for a regression.',
  })
  probabilities!: ClassProbability[];

  @Field(() => [String], {
    description: "The features that had no value, and were filled in with the training rows' mean or mode.",
  })
  imputed!: string[];

  @Field(() => [String], {
    description: 'The one-hot encoded features whose value no training row had, such as a misspelt category.',
  })
  unseen!: string[];
}

@ObjectType('Predictor', {
  implements: ModelInterface,
  description: 'One version of a supervised model, from `trainPredictor` or `trainPropensity`.',
})
export class PredictorType {
  @Field(() => PredictorMetrics, {
    description:
      "The model's metrics on the test rows, which were held out from both fitting and the hyperparameter search.",
  })
  metrics!: PredictorMetrics;
}
