import { Field, InputType, ObjectType } from 'type-graphql';
import type { Period } from '../../analytics/calendar.js';
import type { Breakdown, Condition, DateRange, PlayerFilter } from '../../entities/condition.js';
import type { EconomyRole } from '../../entities/economy-setting.js';
import type { EconomyEvent } from '../../reports/economy/find-events.js';
import type { EconomyQuestion } from '../../reports/economy/report.js';
import { BreakdownInput } from '../common/breakdown.js';
import { enumType } from '../common/enums.js';
import { ConditionType, DateRangeInput, PeriodEnum } from '../common/filters.js';
import { PlayerFilterType, WHERE } from '../common/player-filter.js';
import { ReportType, SeriesType } from '../common/series.js';
import { LevelSettingType } from '../levels/setting-types.js';
import { VirtualCurrencyType } from './currency-types.js';
import { EconomySettingType } from './setting-types.js';

@InputType({
  description:
    'Which currency events and players to report on. Events and properties that are left out come from `Game.economySetting`, or else are found by their usual names.',
})
export class EconomyInput extends EconomySettingType implements Omit<EconomyQuestion, 'asked'> {
  @Field(() => PeriodEnum, { description: "Whether a currency's `periods` are days, weeks or months." })
  period: Period = 'WEEK';

  @Field(() => DateRangeInput, {
    nullable: true,
    description: 'The days whose events count. If left out, all do.',
  })
  during?: DateRange | null;

  @Field(() => PlayerFilterType, WHERE)
  where?: PlayerFilter | null;

  @Field(() => BreakdownInput, {
    nullable: true,
    description:
      'Gives each of up to 500 groups of players its own series. If left out, there is one series.',
  })
  breakdown?: Breakdown | null;
}

const EconomyRoleEnum = enumType<EconomyRole>('EconomyRole', 'Which way an event moves a currency.', {
  SOURCE: 'The player gains its amount. A negative amount is a sink, and is warned of.',
  SINK: 'The player loses its amount, whatever the sign.',
  TRANSACTION: 'A positive amount is a source, and a negative one a sink.',
});

@ObjectType('EconomyEvent', {
  description: 'An event that a report of the economy read, with its properties.',
})
class EconomyEventType implements EconomyEvent {
  @Field(() => EconomyRoleEnum, { description: 'Which way the event moves a currency.' })
  role!: EconomyRole;

  @Field(() => String, { description: "The event's name." })
  event!: string;

  @Field(() => [ConditionType], {
    nullable: true,
    description: 'What the event must meet. Null if any counts.',
  })
  conditions?: Condition[] | null;

  @Field(() => String, {
    nullable: true,
    description: 'The property with the amount. Null if none was found.',
  })
  amountProperty!: string | null;

  @Field(() => String, {
    nullable: true,
    description: 'The property with the currency. Null if none was found.',
  })
  currencyProperty!: string | null;

  @Field(() => String, {
    nullable: true,
    description:
      "The currency in the event's name, such as `coins` for `coins_earned`. Null if it was not taken from there.",
  })
  currency!: string | null;

  @Field(() => String, {
    nullable: true,
    description: 'The property with the reason. Null if none was found.',
  })
  reasonProperty!: string | null;

  @Field(() => String, {
    nullable: true,
    description: 'The property with the balance. Null if none was found.',
  })
  balanceProperty!: string | null;
}

@ObjectType({ description: 'The economy of all players, or of one value of a breakdown.' })
class EconomySeries extends SeriesType {
  @Field(() => [VirtualCurrencyType], { description: 'The currencies that have events, in order of name.' })
  currencies!: VirtualCurrencyType[];
}

@ObjectType('EconomyReport', {
  description: "Where a game's virtual currencies come from, and where they go.",
})
export class EconomyReportType extends ReportType {
  @Field(() => [EconomyEventType], { description: 'The events that were read.' })
  events!: EconomyEventType[];

  @Field(() => String, {
    nullable: true,
    description: 'The property with the level. Null if none was found.',
  })
  levelProperty!: string | null;

  @Field(() => LevelSettingType, {
    nullable: true,
    description:
      "Without a `levelProperty`, a currency event has the level of the player's latest of these events. Null if there is a `levelProperty`, if the game has no level events, or if the query selects no `levels`.",
  })
  levelEvents!: LevelSettingType | null;

  @Field(() => [EconomySeries], {
    description:
      'One series for all players, or one for each value of the breakdown that has currency events, the one with the most first.',
  })
  series!: EconomySeries[];
}
