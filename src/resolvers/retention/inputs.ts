import { Field, InputType, Int } from 'type-graphql';
import type { RetentionKind } from '../../analytics/retention/retention-counter.js';
import type { DateRange } from '../../entities/condition.js';
import {
  RETENTION_DEFAULTS,
  type DayBoundary,
  type RetentionQuestion,
} from '../../reports/retention/question.js';
import { enumType } from '../common/enums.js';
import { ActivityFilterInput, DateRangeInput, PeriodEnum } from '../common/filters.js';
import { AudienceInput } from '../common/player-filter.js';
import { DateScalar } from '../common/scalars.js';

export const RetentionKindEnum = enumType<RetentionKind>(
  'RetentionKind',
  'What a player must do to count as retained at an offset.',
  {
    BOUNDED: 'The player is active at exactly that offset. This is also called N-day or classic retention.',
    UNBOUNDED:
      'The player is active at that offset or at any later one. This is also called rolling retention.',
  },
);

const DayBoundaryEnum = enumType<DayBoundary>('DayBoundary', 'Where one day ends and the next begins.', {
  CALENDAR: "Days change at midnight in the game's time zone.",
  ELAPSED:
    "Days change every 24 hours from the instant of the player's start. A week is then 7 such days, and a month 30.",
});

@InputType({ description: 'A range of offsets. A player who is active anywhere in it is retained.' })
class Bracket {
  @Field(() => Int, { description: "The bracket's first offset, inclusive." })
  from!: number;

  @Field(() => Int, {
    description: "The bracket's last offset, inclusive. A player is eligible once this offset is complete.",
  })
  to!: number;
}

@InputType({
  description:
    'Retention at one offset divided by retention at another, such as D7/D3. Neither offset needs to be in `offsets`.',
})
class RatioInput {
  @Field(() => Int, { description: "The numerator's offset: 7 in D7/D3." })
  offset!: number;

  @Field(() => Int, { description: "The denominator's offset: 3 in D7/D3." })
  baseOffset!: number;
}

@InputType({
  description: 'The settings of a retention report. The defaults give daily cohorts of all players.',
})
export class RetentionInput extends AudienceInput implements RetentionQuestion {
  @Field(() => RetentionKindEnum, {
    description:
      'Whether retention is bounded or unbounded. This applies to points and ratios, and not to brackets.',
  })
  kind = RETENTION_DEFAULTS.kind;

  @Field(() => [Int], {
    description:
      'The points of each curve, in days, weeks or months (see `unit`) since the one in which a player started. With days, 7 is D7.',
  })
  offsets = RETENTION_DEFAULTS.offsets;

  @Field(() => PeriodEnum, { description: 'Whether offsets count days, weeks or months.' })
  unit = RETENTION_DEFAULTS.unit;

  @Field(() => PeriodEnum, {
    description:
      "Whether players are grouped into cohorts by the day, week or month of their start. This doesn't change how offsets are counted.",
  })
  cohortPeriod = RETENTION_DEFAULTS.cohortPeriod;

  @Field(() => DateRangeInput, {
    nullable: true,
    description:
      "Only players whose start is on these days. A start is found from the player's whole history, so it doesn't depend on this range. If left out, all starts count.",
  })
  started?: DateRange | null;

  @Field(() => [DateRangeInput], {
    nullable: true,
    description:
      'Makes one cohort for each range of start days, and leaves out the players in none. Ranges may not overlap. If left out, `cohortPeriod` makes the cohorts.',
  })
  cohortRanges?: DateRange[] | null;

  @Field(() => [Bracket], {
    nullable: true,
    description:
      'Ranges of offsets to report as well as the points, such as days 8 to 14. If left out, there are none.',
  })
  brackets?: Bracket[] | null;

  @Field(() => [RatioInput], {
    description: 'Ratios between offsets to report as well as the points, such as D7/D3.',
  })
  ratios = RETENTION_DEFAULTS.ratios;

  @Field(() => ActivityFilterInput, {
    nullable: true,
    description:
      "Defines a player's start as their first ever activity that matches this filter. If left out, the start is their install or first activity of any kind, whichever is earlier.",
  })
  startedBy?: ActivityFilterInput | null;

  @Field(() => ActivityFilterInput, {
    nullable: true,
    description:
      'Only activity that matches this filter counts as coming back. If left out, any event or battle does.',
  })
  returnedBy?: ActivityFilterInput | null;

  @Field(() => DayBoundaryEnum, {
    description: "Whether days are calendar days, or periods of 24 hours from each player's start.",
  })
  dayBoundary = DayBoundaryEnum.CALENDAR;

  @Field(() => DateScalar, {
    nullable: true,
    description:
      "The last day that counts as complete. If left out, the day before the game's latest activity. It is never later " +
      'than yesterday. It only decides who is eligible at each offset, and hides no activity.',
  })
  through?: string | null;
}
