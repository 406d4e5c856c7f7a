import { Field, InputType, Int } from 'type-graphql';
import type { RetentionKind } from '../../analytics/retention/tally.js';
import type { DateRange } from '../../entities/condition.js';
import {
  RETENTION_DEFAULTS,
  type DayBoundary,
  type RetentionQuestion,
} from '../../reports/retention/question.js';
import { enumType } from '../common/enums.js';
import { ActivityFilterInput, AudienceInput, DateRangeInput, PeriodEnum } from '../common/filters.js';
import { DateScalar } from '../common/scalars.js';

const RetentionKindEnum = enumType<RetentionKind>(
  'RetentionKind',
  'What it takes to be retained at an offset.',
  {
    BOUNDED: 'Being active at exactly that offset.',
    UNBOUNDED: 'Being active at that offset, or at any later one.',
  },
);

const DayBoundaryEnum = enumType<DayBoundary>('DayBoundary', 'Where one day ends and the next begins.', {
  CALENDAR: "At midnight in the game's time zone.",
  ELAPSED: "Every 24 hours from the player's own start. A week is then 7 such days, and a month 30.",
});

@InputType({ description: 'A range of offsets. A player who is active anywhere in it is retained.' })
class Bracket {
  @Field(() => Int, { description: 'The first offset.' })
  from!: number;

  @Field(() => Int, { description: 'The last offset, which decides who is eligible.' })
  to!: number;
}

@InputType({ description: 'One offset over another, such as D7/D3. Neither needs to be in `offsets`.' })
class RatioInput {
  @Field(() => Int, { description: 'The numerator: 7 in D7/D3.' })
  offset!: number;

  @Field(() => Int, { description: 'The divisor: 3 in D7/D3.' })
  baseOffset!: number;
}

@InputType({ description: 'A retention question. The defaults give daily cohorts of all players.' })
export class RetentionInput extends AudienceInput implements RetentionQuestion {
  @Field(() => RetentionKindEnum, { description: 'Applies to points and ratios, and not to brackets.' })
  kind = RETENTION_DEFAULTS.kind;

  @Field(() => [Int], {
    description: 'The points of each curve: units since the one in which a player started.',
  })
  offsets = RETENTION_DEFAULTS.offsets;

  @Field(() => PeriodEnum, { description: 'What an offset counts.' })
  unit = RETENTION_DEFAULTS.unit;

  @Field(() => PeriodEnum, {
    description: "How start days are grouped into cohorts. It doesn't change anyone's offsets.",
  })
  cohortPeriod = RETENTION_DEFAULTS.cohortPeriod;

  @Field(() => DateRangeInput, {
    nullable: true,
    description: 'Only players who started on these days, by their first activity ever.',
  })
  started?: DateRange | null;

  @Field(() => [DateRangeInput], {
    nullable: true,
    description:
      'One cohort for each range, in place of `cohortPeriod`; players in none are left out. Overlapping ranges are refused.',
  })
  cohortRanges?: DateRange[] | null;

  @Field(() => [Bracket], { nullable: true, description: 'Ranges of offsets to report beside the points.' })
  brackets?: Bracket[] | null;

  @Field(() => [RatioInput], { description: 'Ratios between offsets to report beside the points.' })
  ratios = RETENTION_DEFAULTS.ratios;

  @Field(() => ActivityFilterInput, {
    nullable: true,
    description:
      'A player starts with their first such activity ever. By default, with their install or first activity of any kind.',
  })
  startedBy?: ActivityFilterInput | null;

  @Field(() => ActivityFilterInput, {
    nullable: true,
    description: 'Only such activity counts as coming back. By default, any does.',
  })
  returnedBy?: ActivityFilterInput | null;

  @Field(() => DayBoundaryEnum, { description: 'How days are told apart.' })
  dayBoundary = DayBoundaryEnum.CALENDAR;

  @Field(() => DateScalar, {
    nullable: true,
    description:
      "The last day that counts as over. By default the day before the game's latest activity, and never after " +
      'yesterday. It decides who is eligible, and hides no activity.',
  })
  through?: string | null;
}
