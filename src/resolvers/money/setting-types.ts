import { Field, InputType, ObjectType } from 'type-graphql';
import type { AttributionSetting, MoneyUnit, RevenueKind, RevenueSetting } from '../../entities/game.js';
import { enumType } from '../common/enums.js';

const MoneyUnitEnum = enumType<MoneyUnit>('MoneyUnit', 'What an amount of 1 in an event stands for.', {
  MAJOR: 'One whole unit of the currency: 4.99 is 4.99 dollars.',
  HUNDREDTHS: 'A hundredth, in every currency: 499 is 4.99 dollars, or 4.99 yen.',
  THOUSANDTHS: "A thousandth, as an ad's eCPM is: 12 is 0.012.",
  MILLIONTHS: 'A millionth, as Google Play and Firebase write prices: 4990000 is 4.99.',
  MINOR:
    "The currency's own smallest unit in ISO 4217: 499 is 4.99 dollars, 499 yen or 0.499 Kuwaiti dinars. An unknown currency is taken to have cents.",
});

const RevenueKindEnum = enumType<RevenueKind>('RevenueKind', 'What a revenue event is.', {
  PURCHASE: 'A payment, which makes its player a payer. A negative amount is a refund.',
  AD: "What an ad earned. It makes nobody a payer. An amount of -1 means that the network didn't say.",
  REFUND: 'Money paid back. It is taken from revenue, whichever sign its amount has.',
});

@ObjectType('RevenueSetting', {
  description:
    'Says which event records revenue, and which of its properties hold the amount and the currency.',
})
@InputType('RevenueSettingInput', {
  description:
    'Says which event records revenue, and which of its properties hold the amount and the currency.',
})
export class RevenueSettingType implements RevenueSetting {
  @Field(() => String, { description: 'The name of the revenue event, such as `purchase`.' })
  event!: string;

  @Field(() => String, {
    description: 'The event property that holds the amount. A refund is a negative amount.',
  })
  amountProperty!: string;

  @Field(() => String, { description: 'The event property that holds the currency.' })
  currencyProperty = 'currency';

  @Field(() => String, {
    nullable: true,
    description:
      'The currency to assume for an event that names none. If null or left out, such revenue is reported under a null currency.',
  })
  defaultCurrency?: string | null;

  @Field(() => MoneyUnitEnum, {
    description: 'The unit in which events write the amount. Revenue is always reported in whole units.',
  })
  unit: MoneyUnit = 'MAJOR';

  @Field(() => RevenueKindEnum, { description: 'Whether the event is a purchase, an ad or a refund.' })
  kind: RevenueKind = 'PURCHASE';

  @Field(() => String, {
    nullable: true,
    description:
      "The event property that holds the order's id. Of a player's events of one kind with the same id, only the earliest counts. If null or left out, every event counts.",
  })
  orderIdProperty?: string | null;
}

const ATTRIBUTION = {
  description:
    'The fields of players that say where they came from: properties, or fields such as `$first:utm_campaign`. In a setting, one that is null is found by its usual names.',
};

@ObjectType('Attribution', ATTRIBUTION)
@InputType('AttributionInput', ATTRIBUTION)
export class AttributionType implements AttributionSetting {
  @Field(() => String, {
    nullable: true,
    description: "The field with the campaign's name or id. Null if there is none.",
  })
  campaignProperty?: string | null;

  @Field(() => String, {
    nullable: true,
    description: 'The field with the ad network. Null if there is none.',
  })
  sourceProperty?: string | null;

  @Field(() => String, {
    nullable: true,
    description: "The field with the country's code or English name. Null if there is none.",
  })
  countryProperty?: string | null;
}
