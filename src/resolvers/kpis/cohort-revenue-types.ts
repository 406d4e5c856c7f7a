import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';
import type { DateRange } from '../../entities/condition.js';
import type { CohortRevenueQuestion } from '../../reports/kpis/cohort-revenue.js';
import { RETENTION_DEFAULTS } from '../../reports/retention/question.js';
import { DateRangeInput, PeriodEnum } from '../common/filters.js';
import { AudienceInput } from '../common/player-filter.js';
import { DateScalar } from '../common/scalars.js';
import { SeriesType } from '../common/series.js';
import { MoneyReportType, RevenueAmount } from '../money/revenue-types.js';

@InputType({
  description:
    'Which cohorts to report cumulative revenue for, and at which days. Starts, cohorts and eligibility are defined as in `Game.retention`.',
})
export class CohortRevenueInput extends AudienceInput implements CohortRevenueQuestion {
  @Field(() => [Int], {
    description: "The points of each curve, in days since a player's start. The start day is 0.",
  })
  offsets = RETENTION_DEFAULTS.offsets;

  @Field(() => PeriodEnum, {
    description: 'Whether players are grouped into cohorts by the day, week or month of their start.',
  })
  cohortPeriod = RETENTION_DEFAULTS.cohortPeriod;

  @Field(() => DateRangeInput, {
    nullable: true,
    description:
      'Only players whose start (install or first activity, whichever is earlier) is on these days. If left out, all starts count.',
  })
  started?: DateRange | null;

  @Field(() => DateScalar, {
    nullable: true,
    description:
      "The last day that counts as complete, which decides who is eligible at each offset. If left out, the day before the game's latest activity. It is never later than yesterday.",
  })
  through?: string | null;
}

@ObjectType({
  description:
    "The eligible players' revenue in one currency, from each one's start through the day at an offset.",
})
class CumulativeRevenue extends RevenueAmount {
  @Field(() => Float, {
    description: '`amount` divided by the number of eligible players, whether or not they paid.',
  })
  perPlayer!: number;
}

@ObjectType({ description: 'Cumulative revenue at one offset.' })
class RevenuePoint {
  @Field(() => Int, { description: "The number of days since a player's start. The start day is 0." })
  offset!: number;

  @Field(() => Int, {
    description:
      'How many players have completed the day at this offset by `through`. Only their payments count.',
  })
  eligible!: number;

  @Field(() => [CumulativeRevenue], {
    description: 'The cumulative revenue in each currency in which the eligible players paid.',
  })
  revenue!: CumulativeRevenue[];
}

@ObjectType({ description: 'The cumulative revenue of a group of players, by days since their start.' })
class RevenueCurve {
  @Field(() => Int, { description: 'How many players are in the group, eligible or not.' })
  size!: number;

  @Field(() => [RevenuePoint], {
    simple: true,
    description: 'One point for each of `offsets`, in that order.',
  })
  points!: RevenuePoint[];
}

@ObjectType({ description: 'The players who started in one period.' })
class RevenueCohort {
  @Field(() => DateScalar, {
    description: "The first day of the period in which the cohort's players started.",
  })
  from!: string;

  @Field(() => DateScalar, {
    description: "The last day of the period in which the cohort's players started.",
  })
  to!: string;

  @Field(() => RevenueCurve, { description: "The cumulative revenue of the cohort's players." })
  curve!: RevenueCurve;
}

@ObjectType({ description: 'The cohorts of all players, or of one value of a breakdown.' })
class CohortRevenueSeries extends SeriesType {
  @Field(() => RevenueCurve, { description: "The cumulative revenue of all the series' cohorts together." })
  overall!: RevenueCurve;

  @Field(() => [RevenueCohort], {
    description: "The series' cohorts, oldest first. A cohort without players is left out.",
  })
  cohorts!: RevenueCohort[];
}

@ObjectType('CohortRevenueReport', { description: 'Cumulative revenue per player, by when players started.' })
export class CohortRevenueReportType extends MoneyReportType {
  @Field(() => DateScalar, {
    nullable: true,
    description:
      'The last day that counted as complete. Null if the game has no activity and the input gave no `through`.',
  })
  through!: string | null;

  @Field(() => [CohortRevenueSeries], {
    description:
      'One series for all players, or one for each value of the breakdown, those with the most players first.',
  })
  series!: CohortRevenueSeries[];
}
