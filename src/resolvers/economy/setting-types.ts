import { Field, InputType, ObjectType } from 'type-graphql';
import type { EconomySetting } from '../../entities/economy-setting.js';

@ObjectType('EconomySetting', { description: 'The events and properties that a game has named.' })
export class EconomySettingType implements EconomySetting {
  @Field(() => String, { nullable: true, description: 'The property. Null if it is found by name.' })
  amountProperty?: string | null;
}

@InputType({ description: 'Names events and properties for a game.' })
export class EconomySettingInput implements EconomySetting {
  @Field(() => String, { nullable: true, description: 'The property. If left out, it is found by name.' })
  amountProperty?: string | null;
}
