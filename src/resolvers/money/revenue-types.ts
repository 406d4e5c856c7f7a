import { Field, InputType, Int, ObjectType } from 'type-graphql';
import type { Period } from '../../analytics/calendar.js';
import type { DateRange } from '../../entities/condition.js';
import type { RevenueQuestion } from '../../reports/money/revenue.js';
import { DateRangeInput, PeriodEnum } from '../common/filters.js';
import { AudienceInput } from '../common/player-filter.js';
import { DateScalar, DateTime, Decimal } from '../common/scalars.js';
import { ReportType, SeriesType } from '../common/series.js';
import { RevenueSettingType } from './setting-types.js';

@ObjectType({ description: 'An exact amount of money.' })
export class CurrencyAmount {
  @Field(() => String, {
    nullable: true,
    description: 'The currency, in capitals. Null if neither the events nor the revenue setting name one.',
  })
  currency!: string | null;

  @Field(() => Decimal, { description: 'The amount, in whole units of the currency.' })
  amount!: string;
}

@ObjectType({
  description:
    'Revenue in one currency, and its parts. With a reporting currency, all revenue is in that one.',
})
export class RevenueAmount {
  @Field(() => String, {
    nullable: true,
    description: 'The currency, in capitals. Null if neither the events nor the revenue setting name one.',
  })
  currency!: string | null;

  @Field(() => Decimal, { description: 'The exact net revenue: `purchases + ads - refunds`.' })
  amount!: string;

  @Field(() => Decimal, { description: 'What players paid, before refunds.' })
  purchases!: string;

  @Field(() => Decimal, { description: 'What the ads that players saw earned.' })
  ads!: string;

  @Field(() => Decimal, {
    description: 'What was paid back, as a positive amount, on the day of the refund.',
  })
  refunds!: string;
}

/** The base class of a report that sums revenue. */
@ObjectType()
export abstract class MoneyReportType extends ReportType {
  @Field(() => DateTime, {
    nullable: true,
    description:
      'When the last refresh began. Later writes may be missing from the report. Null if the game has never been refreshed.',
  })
  refreshedAt!: Date | null;

  @Field(() => [CurrencyAmount], {
    description:
      "The revenue that the report's sums leave out because it has no exchange rate, in its own currencies.",
  })
  unconverted!: CurrencyAmount[];
}

/** The options of a report's field that lists the revenue events which it took. */
export const TAKEN_REVENUE = {
  description:
    "The revenue events that were taken: the game's own, or if it has none, those with the usual names.",
};

@InputType({ description: 'Which days and players to sum revenue for.' })
export class RevenueInput extends AudienceInput implements RevenueQuestion {
  @Field(() => PeriodEnum, { description: 'Whether to sum each day, week or month.' })
  period: Period = 'MONTH';

  @Field(() => DateRangeInput, {
    nullable: true,
    description: "The days of the payments. If left out, all of the game's days up to today.",
  })
  during?: DateRange | null;
}

@ObjectType({ description: 'The revenue of some days.' })
class RevenueTotal {
  @Field(() => Int, {
    description: 'How many distinct players made a purchase above zero. Seeing an ad makes no payer.',
  })
  payers!: number;

  @Field(() => [RevenueAmount], { description: 'The revenue in each currency. Empty if there was none.' })
  revenue!: RevenueAmount[];
}

@ObjectType({ description: 'The revenue of one day, week or month, or of its part within `during`.' })
class RevenuePeriod extends RevenueTotal {
  @Field(() => DateScalar, { description: 'The first day.' })
  from!: string;

  @Field(() => DateScalar, { description: 'The last day.' })
  to!: string;
}

@ObjectType({ description: 'The revenue of all players, or of one value of a breakdown.' })
class RevenueSeries extends SeriesType {
  @Field(() => RevenueTotal, { description: 'The revenue of all the periods together.' })
  total!: RevenueTotal;

  @Field(() => [RevenuePeriod], {
    simple: true,
    description: 'Every period, oldest first, including those without revenue.',
  })
  periods!: RevenuePeriod[];
}

@ObjectType('RevenueReport', { description: 'Purchases, ads and refunds, apart and together.' })
export class RevenueReportType extends MoneyReportType {
  @Field(() => [RevenueSettingType], TAKEN_REVENUE)
  revenueSettings!: RevenueSettingType[];

  @Field(() => [RevenueSeries], {
    description:
      'One series for all players, or one for each value of the breakdown that has revenue, those with the most payers first.',
  })
  series!: RevenueSeries[];
}
