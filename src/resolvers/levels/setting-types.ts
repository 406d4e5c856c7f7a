import { Field, InputType, ObjectType } from 'type-graphql';
import type { FunnelStep } from '../../entities/condition.js';
import type { LevelSetting } from '../../entities/level-setting.js';
import { FunnelStepInput } from '../common/funnel-definition.js';

@ObjectType('LevelSetting', {
  description:
    "The events and properties of a game's levels. In a game's setting, a null is left to the usual names. In a report, a null was not found.",
})
@InputType('LevelSettingInput', {
  description:
    "Names the events and properties of a game's levels. What is left out is found by its usual names.",
})
export class LevelSettingType implements LevelSetting {
  @Field(() => String, {
    nullable: true,
    description:
      'The event property that holds the level, such as `level` or `level_name`. Null if none is named.',
  })
  levelProperty?: string | null;

  @Field(() => [String], {
    nullable: true,
    description:
      "Up to 4 properties that hold the lower tiers of a level's name, such as a stage within the world that `levelProperty` holds. Tiers are joined by colons. Null or empty if there are none.",
  })
  sublevelProperties?: string[] | null;

  @Field(() => FunnelStepInput, {
    nullable: true,
    description: 'The event that begins an attempt, such as `level_start`. Null if none is named.',
  })
  start?: FunnelStep | null;

  @Field(() => FunnelStepInput, {
    nullable: true,
    description: 'The event that ends an attempt as a win, such as `level_complete`. Null if none is named.',
  })
  complete?: FunnelStep | null;

  @Field(() => FunnelStepInput, {
    nullable: true,
    description: 'The event that ends an attempt as a loss, such as `level_fail`. Null if none is named.',
  })
  fail?: FunnelStep | null;
}

export { LevelSettingType as LevelSettingInput };
