import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';
import type { DateRange } from '../../entities/condition.js';
import type { CohortRevenueQuestion } from '../../reports/kpis/cohort-revenue.js';
import { RETENTION_DEFAULTS } from '../../reports/retention/question.js';
import { AudienceInput, DateRangeInput, PeriodEnum } from '../common/filters.js';
import { DateScalar, DateTime, Decimal } from '../common/scalars.js';
import { ReportType, SeriesType } from '../common/series.js';

@InputType({ description: 'Which cohorts to follow, and to which days. Cohorts are those of retention.' })
export class CohortRevenueInput extends AudienceInput implements CohortRevenueQuestion {
  @Field(() => [Int], { description: "The points of each curve: days since a player's start." })
  offsets = RETENTION_DEFAULTS.offsets;

  @Field(() => PeriodEnum, { description: 'How start days are grouped into cohorts.' })
  cohortPeriod = RETENTION_DEFAULTS.cohortPeriod;

  @Field(() => DateRangeInput, { nullable: true, description: 'Only players who started on these days.' })
  started?: DateRange | null;

  @Field(() => DateScalar, {
    nullable: true,
    description: 'The last day that counts as over, as in retention.',
  })
  through?: string | null;
}

@ObjectType({ description: 'What the eligible players had paid by an offset, in one currency.' })
class CumulativeRevenue {
  @Field(() => String, {
    nullable: true,
    description: 'In capitals. Null if neither the events nor the setting name one.',
  })
  currency!: string | null;

  @Field(() => Decimal, { description: 'The exact sum, from their starts through that day.' })
  amount!: string;

  @Field(() => Float, { description: 'The amount over the eligible players, paying or not.' })
  perPlayer!: number;
}

@ObjectType({ description: 'Cumulative revenue at one offset.' })
class RevenuePoint {
  @Field(() => Int, { description: 'Days since the start.' })
  offset!: number;

  @Field(() => Int, { description: 'The players whose day at this offset is over.' })
  eligible!: number;

  @Field(() => [CumulativeRevenue], { description: 'One entry for each currency in which they paid.' })
  revenue!: CumulativeRevenue[];
}

@ObjectType({ description: "Some players' cumulative revenue." })
class RevenueCurve {
  @Field(() => Int, { description: 'How many players, eligible or not.' })
  size!: number;

  @Field(() => [RevenuePoint], { simple: true, description: 'Follows `offsets`.' })
  points!: RevenuePoint[];
}

@ObjectType({ description: 'The players who started in one period.' })
class RevenueCohort {
  @Field(() => DateScalar, { description: 'Its first day.' })
  from!: string;

  @Field(() => DateScalar, { description: 'Its last day.' })
  to!: string;

  @Field(() => RevenueCurve, { description: 'What they paid.' })
  curve!: RevenueCurve;
}

@ObjectType({ description: 'The cohorts of all players, or of one value of a breakdown.' })
class CohortRevenueSeries extends SeriesType {
  @Field(() => RevenueCurve, { description: 'All of its cohorts, pooled.' })
  overall!: RevenueCurve;

  @Field(() => [RevenueCohort], { description: 'Oldest first. One without players is left out.' })
  cohorts!: RevenueCohort[];
}

@ObjectType('CohortRevenueReport', { description: 'Cumulative revenue per player, by when players started.' })
export class CohortRevenueReportType extends ReportType {
  @Field(() => DateScalar, { nullable: true, description: 'The last day that counted as over.' })
  through!: string | null;

  @Field(() => DateTime, { nullable: true, description: 'When the figures were last brought up to date.' })
  refreshedAt!: Date | null;

  @Field(() => [CohortRevenueSeries], {
    description: 'One series, or one for each value of the breakdown, the largest first.',
  })
  series!: CohortRevenueSeries[];
}
