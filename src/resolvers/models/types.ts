import { Field, Int, InterfaceType, ObjectType } from 'type-graphql';
import type { Model, ModelKind } from '../../entities/model.js';
import { connectionType } from '../common/paging.js';
import { DateScalar, DateTime, JsonScalar } from '../common/scalars.js';

/** The GraphQL type of each kind of model. A propensity model is a `Predictor` whose `propensity` field is set. */
const TYPE_NAMES: Record<ModelKind, string> = {
  SEGMENTATION: 'Segmentation',
  PREDICTOR: 'Predictor',
  PROPENSITY: 'Predictor',
};

@InterfaceType('Model', {
  description:
    'One version of a named model, made by a training run or an import. One version of each model, the champion, is served.',
  resolveType: (model: Model) => TYPE_NAMES[model.kind],
})
export class ModelInterface {
  @Field(() => String, { description: "The model's name, which all its versions share." })
  name!: string;

  @Field(() => Int, { description: 'The version number, which counts from 1 for each model name.' })
  version!: number;

  @Field(() => Boolean, { description: 'Whether this is the version that labels, filters and reports use.' })
  isChampion!: boolean;

  @Field(() => JsonScalar, {
    description:
      'The settings that training was given, including the hyperparameter values to search, as a JSON object.',
  })
  parameters!: object;

  @Field(() => JsonScalar, {
    description: 'The hyperparameter values that won the search, as a JSON object.',
  })
  chosenParameters!: object;

  @Field(() => [String], {
    description: 'Caveats to read before trusting the model, such as features that were left out.',
  })
  warnings!: string[];

  @Field(() => DateScalar, {
    nullable: true,
    description:
      'The earliest start day of any player in the game when the model was trained. Null if no player had an install date or any activity.',
  })
  dataFrom!: string | null;

  @Field(() => DateScalar, {
    nullable: true,
    description:
      "The day of the game's latest start or activity when the model was trained. Null if no player had an install date or any activity.",
  })
  dataTo!: string | null;

  @Field(() => DateTime, { description: 'When the training or import of this version began.' })
  createdAt!: Date;
}

export const ModelConnection = connectionType('Model', () => ModelInterface);

@ObjectType({ description: 'One row of a comparison of models: a metric, a parameter or another attribute.' })
export class ModelComparison {
  @Field(() => String, {
    description: 'What the row compares, such as `metrics.silhouette`, `parameters.scaler` or `features`.',
  })
  name!: string;

  @Field(() => [JsonScalar], {
    nullable: 'items',
    description:
      "Each model's value, in the order of `ids`. An item is null if that model has no such value.",
  })
  values!: unknown[];

  @Field(() => Boolean, { description: 'Whether any two of the models have different values.' })
  differs!: boolean;
}
