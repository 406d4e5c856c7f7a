import { Field, InputType, ObjectType } from 'type-graphql';
import type { FunnelStep } from '../../entities/condition.js';
import type { EconomySetting } from '../../entities/economy-setting.js';
import { FunnelStepInput } from '../common/funnel-definition.js';

@ObjectType('EconomySetting', {
  description: 'The events and properties that a game has named for its virtual currencies.',
})
@InputType('EconomySettingInput', {
  description:
    "Names up to 24 events of a game's virtual currencies, and their properties. What is left out is found by its usual names.",
})
export class EconomySettingType implements EconomySetting {
  @Field(() => [FunnelStepInput], {
    nullable: true,
    description: 'The events in which a player gains currency. Null if they are found by their usual names.',
  })
  sources?: FunnelStep[] | null;

  @Field(() => [FunnelStepInput], {
    nullable: true,
    description:
      'The events in which a player spends or loses currency, whatever the sign of the amount. Null if they are found by their usual names.',
  })
  sinks?: FunnelStep[] | null;

  @Field(() => [FunnelStepInput], {
    nullable: true,
    description:
      'The events whose amount is positive for a source and negative for a sink. With any, no other event is looked for. Null if they are found by their usual names.',
  })
  transactions?: FunnelStep[] | null;

  @Field(() => String, {
    nullable: true,
    description: 'The property that holds the amount. Null if it is found by its usual names.',
  })
  amountProperty?: string | null;

  @Field(() => String, {
    nullable: true,
    description:
      "The property that holds the currency's name. With `$event`, each event is a currency. Null if it is found by its usual names.",
  })
  currencyProperty?: string | null;

  @Field(() => String, {
    nullable: true,
    description:
      "The property that says what the currency came from or went to. With `$event`, the event's name does. Null if it is found by its usual names.",
  })
  reasonProperty?: string | null;

  @Field(() => String, {
    nullable: true,
    description:
      "The property that holds the player's balance of the event's currency, after the event. Null if it is found by its usual names.",
  })
  balanceProperty?: string | null;

  @Field(() => String, {
    nullable: true,
    description: 'The property that holds the level. Null if it is found by its usual names.',
  })
  levelProperty?: string | null;
}

export { EconomySettingType as EconomySettingInput };
