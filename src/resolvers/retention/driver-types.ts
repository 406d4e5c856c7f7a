import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';
import type { RetentionKind } from '../../analytics/retention/retention-counter.js';
import type { DateRange, PlayerFilter } from '../../entities/condition.js';
import type { DriversQuestion } from '../../reports/retention/drivers.js';
import { DateRangeInput } from '../common/filters.js';
import { PlayerFilterType, WHERE } from '../common/player-filter.js';
import { DateScalar } from '../common/scalars.js';
import { ReportType } from '../common/series.js';
import { RetentionKindEnum } from './inputs.js';

@InputType({ description: 'Which early behaviour to compare with which retention.' })
export class RetentionDriversInput implements DriversQuestion {
  @Field(() => Int, {
    description: "The last day whose events count, in calendar days since a player's start, which is day 0.",
  })
  toDay = 0;

  @Field(() => Int, { description: 'The day on which retention is measured. It must be after `toDay`.' })
  offset = 7;

  @Field(() => RetentionKindEnum, { description: 'Which activity counts as retained at `offset`.' })
  kind: RetentionKind = 'BOUNDED';

  @Field(() => DateRangeInput, {
    nullable: true,
    description: 'Only players who started on these days. If left out, any start counts.',
  })
  started?: DateRange | null;

  @Field(() => DateScalar, {
    nullable: true,
    description:
      "The last day to treat as complete. A player is eligible if their day `offset` is no later. If left out, it is the day before the game's last activity.",
  })
  through?: string | null;

  @Field(() => PlayerFilterType, WHERE)
  where?: PlayerFilter | null;
}

@ObjectType({
  description:
    'Compares the eligible players who did an event at least `atLeast` times by `toDay` with the others.',
})
class RetentionDriver {
  @Field(() => String, { description: "The event's name." })
  event!: string;

  @Field(() => Int, {
    description:
      'The threshold with the strongest correlation, positive or negative, among the counts that some player has.',
  })
  atLeast!: number;

  @Field(() => Int, { description: 'How many eligible players reached the threshold.' })
  players!: number;

  @Field(() => Int, { description: 'How many of `players` were retained.' })
  retained!: number;

  @Field(() => Int, { description: "How many eligible players didn't reach the threshold." })
  otherPlayers!: number;

  @Field(() => Int, { description: 'How many of `otherPlayers` were retained.' })
  otherRetained!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      'The phi coefficient between reaching the threshold and being retained, from -1 to 1. Null if every player reached the threshold, or if all or none were retained.',
  })
  correlation!: number | null;
}

@ObjectType('RetentionDriversReport', { description: 'Which early behaviour goes with coming back.' })
export class RetentionDriversReportType extends ReportType {
  @Field(() => DateScalar, {
    nullable: true,
    description:
      'The last day that was treated as complete. Null if none was given and the game has no activity.',
  })
  through!: string | null;

  @Field(() => Int, { description: 'How many players are eligible.' })
  players!: number;

  @Field(() => Int, { description: 'How many eligible players were retained.' })
  retained!: number;

  @Field(() => [RetentionDriver], {
    description:
      'A driver for each event that an eligible player did by `toDay`. The strongest correlation, positive or negative, comes first.',
  })
  drivers!: RetentionDriver[];
}
