import { Field, InputType, ObjectType } from 'type-graphql';
import type { Period } from '../../analytics/calendar.js';
import type { BattleFormat } from '../../entities/battle.js';
import { EVENT_FIELDS, PLAYER_FIELDS, SCORE_FIELDS } from '../../entities/built-in-fields.js';
import type { Breakdown, Condition, DateRange, Operator, PlayerFilter } from '../../entities/condition.js';
import type { Json } from '../../entities/json.js';
import { DEFAULT_SEGMENTATION } from '../../entities/segment.js';
import { codeList } from './code-list.js';
import { enumType } from './enums.js';
import { DateScalar, JsonScalar } from './scalars.js';

export const BattleFormatEnum = enumType<BattleFormat>(
  'BattleFormat',
  'How the players of a battle are divided.',
  {
    SOLO: 'Each for themselves, ranked at the end.',
    DUO: 'Pairs, ranked at the end.',
    TRIO: 'Threes, ranked at the end.',
    TEAM: 'Two teams of any size.',
    DUEL: 'One against one, with several brawlers each.',
    SPECIAL: 'Against the computer, or against one big brawler.',
    OTHER: 'None of these.',
  },
);

export const PeriodEnum = enumType<Period>('Period', "A calendar unit in the game's time zone.", {
  DAY: 'Midnight to midnight.',
  WEEK: 'Monday to Sunday.',
  MONTH: 'A calendar month.',
});

const OperatorEnum = enumType<Operator>('Operator', 'How a condition compares a field with its value.', {
  EQ: 'Equal. 5 equals "5" and "$5", and true equals "true" and "Yes".',
  NE: 'Not equal, or not set.',
  LT: 'Less. Numbers compare as numbers and text by code point, which also orders dates.',
  LTE: 'Less or equal.',
  GT: 'Greater.',
  GTE: 'Greater or equal.',
  IN: 'Equal to any item of a list.',
  CONTAINS: 'Has the text in it, in the same case.',
  ENDS_WITH: 'Ends with the text, in the same case.',
  IS_SET: 'Has a value. The condition needs none.',
  IS_NOT_SET: 'Has no value. The condition needs none.',
});

@ObjectType('SavedCondition', { description: 'A `Condition` as it was saved.' })
@InputType('Condition', {
  description: 'One test of a player, an event or a clan. In a list, all must hold.',
})
export class ConditionType implements Condition {
  @Field(() => String, {
    description:
      `The name of a property, a clan column or a built-in field. Events have ${codeList(EVENT_FIELDS)}, and in reports \`$segment\`. ` +
      `Players have ${codeList([...PLAYER_FIELDS, ...SCORE_FIELDS.map((field) => `${field}:<model>`)])}. ` +
      "A player's day, week and month are those of their start. A week or a month is given as its first day.",
  })
  field!: string;

  @Field(() => OperatorEnum, { description: 'The comparison.' })
  op: Operator = 'EQ';

  @Field(() => JsonScalar, { nullable: true, description: 'What to compare with; a list for `IN`.' })
  value?: Json;
}

@InputType('DateRange', {
  description: "Days in the game's time zone. Both ends are included, and either may be left open.",
})
export class DateRangeInput implements DateRange {
  @Field(() => DateScalar, { nullable: true, description: 'The first day.' })
  from?: string | null;

  @Field(() => DateScalar, { nullable: true, description: 'The last day.' })
  to?: string | null;
}

@ObjectType('SavedPlayerFilter', { description: 'A `PlayerFilter` as it was saved.' })
@InputType('PlayerFilter', { description: 'The players who meet everything that is given.' })
export class PlayerFilterType implements PlayerFilter {
  @Field(() => [ConditionType], { nullable: true, description: "Tests of the player's current properties." })
  conditions?: Condition[] | null;

  @Field(() => String, { nullable: true, description: 'The name of a saved cohort.' })
  cohort?: string | null;

  @Field(() => String, {
    nullable: true,
    description: "The key of a segment of the segmentation's champion.",
  })
  segment?: string | null;

  @Field(() => String, { description: 'The segmentation that `segment` and `$segment` are of.' })
  segmentation: string = DEFAULT_SEGMENTATION;
}

@InputType('ActivityFilter', {
  description: 'The battles and events that are in every list given. An empty list is ignored.',
})
export class ActivityFilterInput {
  @Field(() => [String], {
    nullable: true,
    description: 'Names of events. A battle is an event named `battle`.',
  })
  events?: string[] | null;

  @Field(() => [String], {
    nullable: true,
    description: "Game modes: a battle's, or an event's `mode` property.",
  })
  modes?: string[] | null;

  @Field(() => [BattleFormatEnum], {
    nullable: true,
    description: "Formats: a battle's, or an event's `format` property.",
  })
  formats?: BattleFormat[] | null;
}

const DimensionEnum = enumType<Breakdown['by']>('Dimension', 'What players can be broken down by.', {
  SEGMENT: "The player's current segment. A series' key is the segment's.",
  PROPERTY: "The current value of a player's property, or of a built-in field such as `$clan`.",
  PREFERRED_MODE: "The mode with most of a player's battles ever; ties go by name.",
  CLAN_MEMBERSHIP: 'Whether the player is in a clan now, as far as is known: `member` or `none`.',
  VARIANT: 'The variant of an experiment that the player was exposed to. Null for one who saw none, or two.',
});

@InputType('Breakdown', {
  description: 'Splits a report into series. Players without a value form one with a null key.',
})
class BreakdownInput implements Breakdown {
  @Field(() => DimensionEnum, { description: 'What to split by.' })
  by!: Breakdown['by'];

  @Field(() => String, {
    nullable: true,
    description:
      'For `PROPERTY`, which one. For `SEGMENT`, the segmentation, if not `default`. For `VARIANT`, the experiment.',
  })
  name?: string | null;
}

/** The two fields that every report's input has. */
@InputType()
export abstract class AudienceInput {
  @Field(() => PlayerFilterType, { nullable: true, description: 'Only these players.' })
  where?: PlayerFilter | null;

  @Field(() => BreakdownInput, {
    nullable: true,
    description: 'One series for each value, up to 500. In `eventStats`, the last key of each group.',
  })
  breakdown?: Breakdown | null;
}
