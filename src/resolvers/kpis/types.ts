import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';
import type { Period } from '../../analytics/calendar.js';
import { SESSION_GAP_MINUTES } from '../../analytics/session-gap.js';
import type { DateRange } from '../../entities/condition.js';
import type { KpiQuestion } from '../../reports/kpis/report.js';
import { ActivityFilterInput, DateRangeInput, PeriodEnum } from '../common/filters.js';
import { AudienceInput } from '../common/player-filter.js';
import { DateScalar, SafeInt } from '../common/scalars.js';
import { SeriesType } from '../common/series.js';
import { MoneyReportType, RevenueAmount } from '../money/revenue-types.js';

@InputType({
  description:
    "Which periods and players to report KPIs for. The defaults give every day of the game's data.",
})
export class KpiInput extends AudienceInput implements KpiQuestion {
  @Field(() => PeriodEnum, { description: 'Whether to report by day, week or month.' })
  period: Period = 'DAY';

  @Field(() => DateRangeInput, {
    nullable: true,
    description:
      "The days to report on. Every period that the range touches is reported whole. If left out, the range runs from the game's first day to its latest activity, and never past today.",
  })
  during?: DateRange | null;

  @Field(() => ActivityFilterInput, {
    nullable: true,
    description:
      'Only this activity makes a player active, and payers are counted among the active players. Sessions and `Revenue.amount` still cover all activity. If left out, any event or battle makes a player active.',
  })
  activeBy?: ActivityFilterInput | null;
}

@ObjectType({
  description:
    "A period's revenue in one currency, which is the reporting currency if the game has one. Its sums include players whom `activeBy` does not count as active.",
})
class Revenue extends RevenueAmount {
  @Field(() => Int, { description: "How many of the period's active players paid in this currency." })
  payers!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      "Average revenue per daily active user: the net revenue of the period's active players, ads included, divided by the sum of each day's active players. Null if nobody was active.",
  })
  arpdau!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      "Average revenue per paying user: what the period's active players paid, less refunds and without ads, divided by this currency's `payers`. Null if there are no payers.",
  })
  arppu!: number | null;
}

@ObjectType({ description: 'The KPIs of one day, week or month. Distinct players are counted exactly.' })
class KpiPeriod {
  @Field(() => DateScalar, { description: "The period's first day." })
  from!: string;

  @Field(() => DateScalar, { description: "The period's last day." })
  to!: string;

  @Field(() => Boolean, {
    description: "Whether the period ended before today, and before the day of the game's latest activity.",
  })
  isComplete!: boolean;

  @Field(() => Int, {
    description:
      'How many players were active in the period: the sum of the new, returning and resurrected players.',
  })
  activePlayers!: number;

  @Field(() => Float, {
    description:
      "Daily active users. For a week or a month, the mean over its days so far, leaving out any before the game's first day.",
  })
  dau!: number;

  @Field(() => Int, {
    description:
      "Weekly active users: how many players were active in the 7 days that end on the period's last day, or on its latest day so far.",
  })
  wau!: number;

  @Field(() => Int, {
    description:
      "Monthly active users: how many players were active in the 30 days that end on the period's last day, or on its latest day so far.",
  })
  mau!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      '`dau / mau`, from 0 to 1. For a month it is `dau / activePlayers`, so that both cover the same days. Null if the divisor is 0.',
  })
  stickiness!: number | null;

  @Field(() => Int, {
    description:
      'How many active players had their start (install or first activity, whichever is earlier) in this period.',
  })
  newPlayers!: number;

  @Field(() => Int, { description: 'How many players were active in both this period and the previous one.' })
  returningPlayers!: number;

  @Field(() => Int, {
    description:
      'How many active players started before this period, and were not active in the previous one.',
  })
  resurrectedPlayers!: number;

  @Field(() => Int, {
    description: 'How many players were active in the previous period, and not in this one.',
  })
  dormantPlayers!: number;

  @Field(() => SafeInt, {
    description: `The number of sessions that began in the period. More than ${SESSION_GAP_MINUTES} minutes without activity ends a session.`,
  })
  sessions!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      'The mean length in seconds of the sessions that began in the period, from first activity to last. A session of one event has length 0. Null if there were no sessions.',
  })
  meanSessionSeconds!: number | null;

  @Field(() => Int, {
    nullable: true,
    description:
      'How many active players paid an amount above zero in the period. Null if the game has no revenue setting.',
  })
  payers!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      '`payers / activePlayers`, from 0 to 1. Null if nobody was active, or the game has no revenue setting.',
  })
  conversion!: number | null;

  @Field(() => [Revenue], {
    description:
      "The period's revenue, with one entry for each currency. Empty if there was none, or the game has no revenue setting.",
  })
  revenue!: Revenue[];
}

@ObjectType({ description: 'The KPIs of all players, or of one value of a breakdown.' })
class KpiSeries extends SeriesType {
  @Field(() => [KpiPeriod], {
    simple: true,
    description: 'The KPIs of every period, oldest first, including periods without activity.',
  })
  periods!: KpiPeriod[];
}

@ObjectType('KpiReport', { description: 'Active players, lifecycle, sessions and revenue for each period.' })
export class KpiReportType extends MoneyReportType {
  @Field(() => [KpiSeries], {
    description:
      'One series for all players, or one for each value of the breakdown, those with the highest total of daily active players first.',
  })
  series!: KpiSeries[];
}
