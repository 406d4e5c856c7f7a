import { Field, InputType, Int, ObjectType } from 'type-graphql';
import type { PathAnchor } from '../../analytics/paths.js';
import type { DateRange, PlayerFilter } from '../../entities/condition.js';
import type { PathsQuestion } from '../../reports/events/paths.js';
import { enumType } from '../common/enums.js';
import { DateRangeInput } from '../common/filters.js';
import { PlayerFilterType, WHERE } from '../common/player-filter.js';
import { ReportType } from '../common/series.js';

const PathAnchorEnum = enumType<PathAnchor>('PathAnchor', 'What a path leads from, or up to.', {
  AFTER: "The events that follow each player's first `event`.",
  BEFORE: "The events that precede each player's first `event`.",
  BEFORE_LEAVING: 'The last events of the players who have been inactive for `inactiveDays` or more.',
});

@InputType({ description: 'Which sequences of events to count.' })
export class PathsInput implements PathsQuestion {
  @Field(() => PathAnchorEnum, { description: 'What each path leads from, or up to.' })
  anchor!: PathAnchor;

  @Field(() => String, {
    nullable: true,
    description: 'The name of the anchor event. It is left out for `BEFORE_LEAVING`, and needed otherwise.',
  })
  event?: string | null;

  @Field(() => Int, { description: 'The most events in a path, from 1 to 10.' })
  length = 3;

  @Field(() => Int, {
    description: 'For `BEFORE_LEAVING`, the lowest `$daysInactive` of a player who has left.',
  })
  inactiveDays = 7;

  @Field(() => [String], {
    nullable: true,
    description: 'The names of events to leave out of the paths. If left out, every event is a step.',
  })
  exceptEvents?: string[] | null;

  @Field(() => Boolean, {
    description:
      'Whether an event that is repeated in a row is one step. Repeats of the anchor are then part of it.',
  })
  collapseRepeats = true;

  @Field(() => DateRangeInput, {
    nullable: true,
    description:
      "The days on which the anchor event, or a leaver's last active day, must be. No earlier event is read, but a path may go on after them. If left out, all days count.",
  })
  during?: DateRange | null;

  @Field(() => PlayerFilterType, WHERE)
  where?: PlayerFilter | null;
}

@ObjectType('Path', {
  description: 'A sequence of events, and how many players took it. Each player has one path.',
})
export class PathType {
  @Field(() => [String], {
    description:
      "The events' names in time order, without the anchor. There are fewer than `length` if the player has no more. Events of one instant are in order of name, after any with the anchor's name.",
  })
  events!: string[];

  @Field(() => Int, { description: 'How many players took this path.' })
  players!: number;
}

@ObjectType('PathsReport', { description: 'What players did after or before an event, or before they left.' })
export class PathsReportType extends ReportType {
  @Field(() => Int, { description: 'How many players have a path, including the paths that are not listed.' })
  players!: number;
}
