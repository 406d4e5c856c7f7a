import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';
import type { Period } from '../../analytics/calendar.js';
import { SESSION_GAP_MINUTES } from '../../analytics/session-gap.js';
import type { DateRange } from '../../entities/condition.js';
import type { KpiQuestion } from '../../reports/kpis/report.js';
import { ActivityFilterInput, AudienceInput, DateRangeInput, PeriodEnum } from '../common/filters.js';
import { DateScalar, DateTime, Decimal, SafeInt } from '../common/scalars.js';
import { ReportType, SeriesType } from '../common/series.js';

@InputType({
  description:
    "Which periods and players to give figures for. The defaults give every day of the game's data.",
})
export class KpiInput extends AudienceInput implements KpiQuestion {
  @Field(() => PeriodEnum, { description: 'The length of each row.' })
  period: Period = 'DAY';

  @Field(() => DateRangeInput, {
    nullable: true,
    description: 'Every period that this touches is given whole.',
  })
  during?: DateRange | null;

  @Field(() => ActivityFilterInput, {
    nullable: true,
    description:
      "Only such activity makes a player active, and payers are counted among the active. Sessions and revenue's `amount` are still of all play.",
  })
  activeBy?: ActivityFilterInput | null;
}

@ObjectType({ description: "A period's revenue in one currency. Currencies are never added together." })
class Revenue {
  @Field(() => String, {
    nullable: true,
    description: 'In capitals. Null if neither the events nor the setting name one.',
  })
  currency!: string | null;

  @Field(() => Decimal, {
    description: 'The exact sum, less refunds, whether or not its payers count as active.',
  })
  amount!: string;

  @Field(() => Int, { description: "The period's active players who paid in this currency." })
  payers!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      "What the period's active players paid, over the sum of each day's active players. Null without any.",
  })
  arpdau!: number | null;

  @Field(() => Float, {
    nullable: true,
    description: "What the period's active players paid, over this currency's `payers`. Null without any.",
  })
  arppu!: number | null;
}

@ObjectType({ description: 'The figures of one day, week or month. Players are counted exactly.' })
class KpiPeriod {
  @Field(() => DateScalar, { description: 'The first day.' })
  from!: string;

  @Field(() => DateScalar, { description: 'The last day.' })
  to!: string;

  @Field(() => Boolean, {
    description: "Whether it ended before today, and before the day of the game's latest activity.",
  })
  isComplete!: boolean;

  @Field(() => Int, {
    description: 'The players with any activity in it: the new, the returning and the resurrected.',
  })
  activePlayers!: number;

  @Field(() => Float, {
    description:
      "A day's active players. For a week or a month, the mean of its days so far, from the game's first.",
  })
  dau!: number;

  @Field(() => Int, { description: 'The players who were active in the 7 days up to its last so far.' })
  wau!: number;

  @Field(() => Int, { description: 'The players who were active in the 30 days up to its last so far.' })
  mau!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      'From 0 to 1: `dau` over `mau`, or for a month over its own `activePlayers`. Null if there are no such players.',
  })
  stickiness!: number | null;

  @Field(() => Int, { description: 'Active, and started in this period.' })
  newPlayers!: number;

  @Field(() => Int, { description: 'Active in this period and in the one before.' })
  returningPlayers!: number;

  @Field(() => Int, { description: 'Active, and neither new nor returning.' })
  resurrectedPlayers!: number;

  @Field(() => Int, { description: 'Active in the period before, and not in this one.' })
  dormantPlayers!: number;

  @Field(() => SafeInt, {
    description: `The number of sessions that began in the period. More than ${SESSION_GAP_MINUTES} minutes without activity ends a session.`,
  })
  sessions!: number;

  @Field(() => Float, {
    nullable: true,
    description: "The mean time from those sessions' first activity to their last.",
  })
  meanSessionSeconds!: number | null;

  @Field(() => Int, {
    nullable: true,
    description: 'The active players who paid an amount above zero in it. Null without a revenue setting.',
  })
  payers!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      '`payers` over `activePlayers`, from 0 to 1. Null without active players or a revenue setting.',
  })
  conversion!: number | null;

  @Field(() => [Revenue], { description: 'One entry for each currency that it has.' })
  revenue!: Revenue[];
}

@ObjectType({ description: 'The figures of all players, or of one value of a breakdown.' })
class KpiSeries extends SeriesType {
  @Field(() => [KpiPeriod], {
    simple: true,
    description: 'Every period, oldest first, also those without activity.',
  })
  periods!: KpiPeriod[];
}

@ObjectType('KpiReport', { description: 'The figures that a game team watches.' })
export class KpiReportType extends ReportType {
  @Field(() => DateTime, { nullable: true, description: 'When the figures were last brought up to date.' })
  refreshedAt!: Date | null;

  @Field(() => [KpiSeries], {
    description: 'One series, or one for each value of the breakdown, the most active first.',
  })
  series!: KpiSeries[];
}
