import { Field, Float, ID, Int, ObjectType } from 'type-graphql';
import type { FeatureKind } from '../../entities/feature.js';
import { enumType } from '../common/enums.js';
import { connectionType } from '../common/paging.js';
import { DateTime, JsonScalar } from '../common/scalars.js';

const FeatureKindEnum = enumType<FeatureKind>('FeatureKind', 'How a feature is computed.', {
  PROPERTY: 'A property or column, as a number. True is 1 and false 0.',
  CATEGORY: 'A property or column, as one of some values.',
  SYNTHESISED: "A statistic of a player's events before a cut-off, for a propensity model.",
  ACTIVE_DAYS: '`$activeDays`: the days with a battle or an event.',
  BATTLES: '`$battles`: the number of battles.',
  WIN_RATE: '`$winRate`: the share won of the battles with an outcome.',
  MODE_SHARE: "`$modeShare:<mode>`: one mode's share of the activity that has a mode.",
  FORMAT_SHARE: "`$formatShare:<format>`: one format's share of the activity that has a format.",
});

@ObjectType('FeatureDefinition', { description: 'One value about a player or a clan.' })
export class FeatureDefinitionType {
  @Field(() => String, { description: 'What queries call it.' })
  name!: string;

  @Field(() => String, { description: 'For display.' })
  label!: string;

  @Field(() => FeatureKindEnum, { description: 'How it is computed.' })
  kind!: FeatureKind;

  @Field(() => Int, {
    nullable: true,
    description: "It counts only this many days from the player's start. Null for a lifetime figure.",
  })
  firstDays!: number | null;

  @Field(() => JsonScalar, { nullable: true, description: 'The recipe of a synthesised feature.' })
  descriptor?: object;
}

@ObjectType('FeatureSet', {
  description: 'One version of the feature store: the values that a model was fitted on. It never changes.',
})
export class FeatureSetType {
  @Field(() => [FeatureDefinitionType], {
    description: 'Every feature that was considered, before any selection.',
  })
  definitions!: FeatureDefinitionType[];

  @Field(() => Int, { description: 'How many players have values in it.' })
  players!: number;

  @Field(() => DateTime, { description: 'When the values were taken.' })
  computedAt!: Date;
}

@ObjectType('FeatureValues', { description: "One player's row of a feature set." })
class FeatureValuesType {
  @Field(() => ID, { description: "The game's own id for the player." })
  playerId!: string;

  @Field(() => [Float], {
    nullable: 'items',
    description: "In the order of the set's definitions, unscaled. Null is a missing value.",
  })
  vector!: (number | null)[];
}

export const FeatureValuesConnection = connectionType('FeatureValues', () => FeatureValuesType, {
  isCounted: false,
});
