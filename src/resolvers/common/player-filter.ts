import { Field, InputType, Int, ObjectType } from 'type-graphql';
import type {
  Behaviour,
  Breakdown,
  Condition,
  DateRange,
  Funnel,
  FunnelProgress,
  PlayerFilter,
} from '../../entities/condition.js';
import { DEFAULT_SEGMENTATION } from '../../entities/segment.js';
import { FILTER_LIMITS } from '../../store/player-sets/resolve.js';
import { BehaviourType } from './behaviour.js';
import { BreakdownInput } from './breakdown.js';
import { ConditionType, DateRangeInput } from './filters.js';
import { FunnelDefinition } from './funnel-definition.js';

/* A filter can hold a funnel, and a funnel a filter, so the types of both are in this file. */

@ObjectType('SavedPlayerFilter', { description: 'A `PlayerFilter` as it was saved.' })
@InputType('PlayerFilter', {
  description: `Selects the players who match every part of the filter that is given. Filters may nest ${FILTER_LIMITS.depth} deep, and hold ${FILTER_LIMITS.filters} filters, ${FILTER_LIMITS.behaviours} behaviours and ${FILTER_LIMITS.funnels} funnels in all, counting those of saved cohorts.`,
})
export class PlayerFilterType implements PlayerFilter {
  @Field(() => [ConditionType], {
    nullable: true,
    description:
      "Conditions that a player's current properties and built-in fields must all meet. Null or left out for no conditions.",
  })
  conditions?: Condition[] | null;

  @Field(() => String, {
    nullable: true,
    description:
      'The name of a saved cohort that a player must be in. Null or left out for no such restriction.',
  })
  cohort?: string | null;

  @Field(() => String, {
    nullable: true,
    description:
      'The key of a segment that a player must be in, in the champion (served version) of `segmentation`. Null or left out for no such restriction.',
  })
  segment?: string | null;

  @Field(() => String, {
    description:
      'The name of the segmentation that `segment` and the field `$segment` refer to. A nested filter has its own.',
  })
  segmentation: string = DEFAULT_SEGMENTATION;

  @Field(() => DateRangeInput, {
    nullable: true,
    description:
      "The days on which a player's start (install or first activity, whichever is earlier) must be. Null or left out for any start.",
  })
  started?: DateRange | null;

  @Field(() => [BehaviourType], {
    nullable: true,
    description: 'Behaviours that must all hold of a player. Null or left out for none.',
  })
  did?: Behaviour[] | null;

  @Field(() => FunnelProgressType, {
    nullable: true,
    description: 'How far a player must have got in a funnel. Null or left out for no such restriction.',
  })
  funnel?: FunnelProgress | null;

  @Field(() => [PlayerFilterType], {
    nullable: true,
    description:
      'Filters of which a player must match at least one. Null, left out or empty for no such restriction.',
  })
  anyOf?: PlayerFilter[] | null;

  @Field(() => PlayerFilterType, {
    nullable: true,
    description:
      'A filter that a player must not match. A filter and its `not` add up to all players. Null or left out for no such restriction.',
  })
  not?: PlayerFilter | null;
}

/** The options of a report's `where` field. */
export const WHERE = {
  nullable: true,
  description: 'Limits the report to the players who match this filter. Null or left out for all players.',
};

const BREAKDOWN = {
  nullable: true,
  description:
    'Splits the report into one series for each value, up to 500. In `eventStats`, the value is added as the last key of each group. If left out, the report is not split.',
};

/** The base class of report inputs. Its fields select the players, and split them into series. */
@InputType()
export abstract class AudienceInput {
  @Field(() => PlayerFilterType, WHERE)
  where?: PlayerFilter | null;

  @Field(() => BreakdownInput, BREAKDOWN)
  breakdown?: Breakdown | null;
}

@ObjectType('SavedFunnel', { description: 'A `FunnelInput` as it was saved.' })
@InputType('FunnelInput', {
  description:
    'A funnel: steps to be taken within a time limit. Each event that matches the first step, or in `ANY` order any step, begins an attempt. A player counts once, by the attempt that got furthest.',
})
export class FunnelInput extends FunnelDefinition implements Funnel {
  @Field(() => PlayerFilterType, WHERE)
  where?: PlayerFilter | null;

  @Field(() => BreakdownInput, {
    ...BREAKDOWN,
    description:
      'Splits the report into one series for each value, up to 500. It has no effect in a filter. Null or left out for one series.',
  })
  breakdown?: Breakdown | null;
}

@ObjectType('SavedFunnelProgress', { description: 'A `FunnelProgress` as it was saved.' })
@InputType('FunnelProgress', { description: 'Selects the players whom a funnel counts at one of its steps.' })
class FunnelProgressType implements FunnelProgress {
  @Field(() => FunnelInput, { description: 'The funnel.' })
  of!: Funnel;

  @Field(() => Int, { description: 'The step that a player must have reached, counting from 1.' })
  step!: number;

  @Field(() => Boolean, { description: 'Whether to keep only the players who got no further than `step`.' })
  droppedOff = false;

  @Field(() => Boolean, {
    nullable: true,
    description:
      'True keeps only the players whom `FunnelStep.pending` counts, who can still get further. False keeps only the others. Null or left out keeps both.',
  })
  pending?: boolean | null;
}
