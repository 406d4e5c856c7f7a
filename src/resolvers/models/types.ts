import { Field, Int, InterfaceType, ObjectType } from 'type-graphql';
import type { Model, ModelKind } from '../../entities/model.js';
import { connectionType } from '../common/paging.js';
import { DateScalar, DateTime, JsonScalar } from '../common/scalars.js';

const TYPE_NAMES: Record<ModelKind, string> = {
  SEGMENTATION: 'Segmentation',
  PREDICTOR: 'Predictor',
  PROPENSITY: 'Predictor',
};

@InterfaceType('Model', {
  description:
    'One training run, kept as a version of its name. Of each name one version, the champion, is served.',
  resolveType: (model: Model) => TYPE_NAMES[model.kind],
})
export class ModelInterface {
  @Field(() => String, { description: 'What its versions have in common.' })
  name!: string;

  @Field(() => Int, { description: 'From 1, for each name.' })
  version!: number;

  @Field(() => Boolean, { description: 'Whether this is the version that labels, filters and reports use.' })
  isChampion!: boolean;

  @Field(() => JsonScalar, { description: 'What was asked for, with the values that were searched.' })
  parameters!: object;

  @Field(() => JsonScalar, { description: 'The values that won the search.' })
  chosenParameters!: object;

  @Field(() => [String], {
    description: 'What to know before trusting it, such as features that were left out.',
  })
  warnings!: string[];

  @Field(() => DateScalar, {
    nullable: true,
    description: "The game's first start when it was trained. Null if it had only undated profiles.",
  })
  dataFrom!: string | null;

  @Field(() => DateScalar, {
    nullable: true,
    description: "The game's latest start or activity when it was trained.",
  })
  dataTo!: string | null;

  @Field(() => DateTime, { description: 'When its training, or its import, began.' })
  createdAt!: Date;
}

export const ModelConnection = connectionType('Model', () => ModelInterface);

@ObjectType({ description: 'One figure of several models.' })
export class ModelComparison {
  @Field(() => String, { description: 'Such as `metrics.silhouette`, `parameters.scaler` or `features`.' })
  name!: string;

  @Field(() => [JsonScalar], { nullable: 'items', description: 'One for each model, in the order asked.' })
  values!: unknown[];

  @Field(() => Boolean, { description: 'Whether the models disagree on it.' })
  differs!: boolean;
}
