import { Field, Float, ID, Int, ObjectType } from 'type-graphql';
import type { Behaviour } from '../../entities/condition.js';
import type { FeatureKind } from '../../entities/feature.js';
import { BehaviourType } from '../common/behaviour.js';
import { enumType } from '../common/enums.js';
import { connectionType } from '../common/paging.js';
import { DateTime, JsonScalar } from '../common/scalars.js';

const FeatureKindEnum = enumType<FeatureKind>('FeatureKind', 'How a feature is computed.', {
  PROPERTY: 'A property or column, read as a number. True is 1 and false is 0.',
  CATEGORY: 'A property or column, read as a categorical value.',
  SYNTHESISED: "A statistic of a player's events before a cut-off time, generated for a propensity model.",
  TOTAL:
    "`$count`, `$sum` or a behaviour without bounds: the number of the player's matching events, or the sum of a property over them.",
  DAILY_RATE:
    "`$countPerDay`, `$sumPerDay` or a behaviour with `perActiveDay`: a total divided by the player's active days in the same period.",
  MEAN: "`$mean`: the mean of a property over the player's matching events that have it.",
  FLAG: "A behaviour with bounds: whether the player's total is within them.",
  ACTIVE_DAYS: '`$activeDays`: the number of days on which the player had a battle or an event.',
  BATTLES: "`$battles`: the number of the player's battles.",
  WIN_RATE:
    "`$winRate`: the fraction of the player's battles with a known outcome that they won, from 0 to 1.",
  MODE_SHARE:
    "`$modeShare:<mode>`: the fraction of the player's activity that is in one mode, out of all that has a mode, from 0 to 1.",
  FORMAT_SHARE:
    "`$formatShare:<format>`: the fraction of the player's activity that is in one format, out of all that has a format, from 0 to 1.",
});

@ObjectType('FeatureDefinition', {
  description: 'Defines a feature: a value about a player or a clan that a model takes as input.',
})
export class FeatureDefinitionType {
  @Field(() => String, { description: "The feature's name, as queries and training settings use it." })
  name!: string;

  @Field(() => String, { description: "The feature's display name." })
  label!: string;

  @Field(() => FeatureKindEnum, { description: 'How the feature is computed.' })
  kind!: FeatureKind;

  @Field(() => Int, {
    nullable: true,
    description:
      "The feature counts only this many days from the player's start. Null if it is not limited to the player's first days.",
  })
  firstDays!: number | null;

  @Field(() => BehaviourType, {
    nullable: true,
    description:
      'The events that a `TOTAL`, `DAILY_RATE`, `MEAN` or `FLAG` is computed from. Null for other kinds.',
  })
  behaviour?: Behaviour;

  @Field(() => JsonScalar, {
    nullable: true,
    description:
      'How a `SYNTHESISED` feature is computed, as JSON: its events, time window and statistic, or its lifetime total or player property. Null for other kinds.',
  })
  descriptor?: object;
}

@ObjectType('FeatureSet', {
  description:
    'A snapshot of the feature values that a model was fitted on, kept as one version of the feature store.',
})
export class FeatureSetType {
  @Field(() => [FeatureDefinitionType], {
    description:
      "The set's features, in the order of `FeatureValues.vector`. For a segmentation, these are all that were considered, before any selection.",
  })
  definitions!: FeatureDefinitionType[];

  @Field(() => Int, { description: 'How many players have values in the set.' })
  players!: number;

  @Field(() => DateTime, { description: 'When the values were computed.' })
  computedAt!: Date;
}

@ObjectType('FeatureValues', { description: "One player's row of a feature set." })
class FeatureValuesType {
  @Field(() => ID, { description: "The game's own id for the player." })
  playerId!: string;

  @Field(() => [Float], {
    nullable: 'items',
    description:
      "The player's unscaled value of each feature, in the order of `FeatureSet.definitions`. An item is null where the value is missing.",
  })
  vector!: (number | null)[];
}

export const FeatureValuesConnection = connectionType('FeatureValues', () => FeatureValuesType, {
  isCounted: false,
});
