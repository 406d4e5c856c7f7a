import { Field, InputType, ObjectType } from 'type-graphql';
import type { LevelSetting } from '../../entities/level-setting.js';

@ObjectType('LevelSetting', { description: 'The events and properties that a game has named.' })
export class LevelSettingType implements LevelSetting {
  @Field(() => String, { nullable: true, description: 'The property. Null if it is found by name.' })
  levelProperty?: string | null;
}

@InputType({ description: 'Names events and properties for a game.' })
export class LevelSettingInput implements LevelSetting {
  @Field(() => String, { nullable: true, description: 'The property. If left out, it is found by name.' })
  levelProperty?: string | null;
}
