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
  'How the participants of a battle are divided into teams.',
  {
    SOLO: 'Every player for themselves, ranked by order of finish.',
    DUO: 'Teams of two, ranked by order of finish.',
    TRIO: 'Teams of three, ranked by order of finish.',
    TEAM: 'Two teams of any size, one against the other.',
    DUEL: 'One against one, with several brawlers each.',
    SPECIAL: 'A team against the computer, or against one big brawler.',
    OTHER: 'A battle that fits no other format.',
  },
);

export const PeriodEnum = enumType<Period>('Period', "A calendar unit in the game's time zone.", {
  DAY: 'A calendar day, from midnight to midnight.',
  WEEK: 'A calendar week, from Monday to Sunday.',
  MONTH: 'A calendar month.',
});

const OperatorEnum = enumType<Operator>('Operator', 'How a condition compares a field with its value.', {
  EQ: 'The field equals the value. 5 equals "5" and "$5", and true equals "true" and "Yes".',
  NE: 'The field differs from the value, or is not set.',
  LT: 'The field is less than the value. Numbers compare as numbers, and text by code point, which also orders dates.',
  LTE: 'The field is less than or equal to the value.',
  GT: 'The field is greater than the value.',
  GTE: 'The field is greater than or equal to the value.',
  IN: 'The field equals any item of the value, which is a list.',
  CONTAINS: 'The field contains the value as text. The match is case-sensitive.',
  ENDS_WITH: 'The field ends with the value as text. The match is case-sensitive.',
  IS_SET: 'The field has a value. The condition needs no `value`.',
  IS_NOT_SET: 'The field has no value. The condition needs no `value`.',
});

@ObjectType('SavedCondition', { description: 'A `Condition` as it was saved.' })
@InputType('Condition', {
  description: 'A test of one field of a player, an event or a clan. All the conditions in a list must hold.',
})
export class ConditionType implements Condition {
  @Field(() => String, {
    description:
      `The name of a property, a clan column or a built-in field. Events have ${codeList(EVENT_FIELDS)}, and in reports \`$segment\`. ` +
      `Players have ${codeList([...PLAYER_FIELDS, ...SCORE_FIELDS.map((field) => `${field}:<model>`)])}. ` +
      "A player's `$day`, `$week` and `$month` are those of their start (install or first activity, whichever is earlier). " +
      'A week or a month is written as its first day.',
  })
  field!: string;

  @Field(() => OperatorEnum, { description: 'How `field` is compared with `value`.' })
  op: Operator = 'EQ';

  @Field(() => JsonScalar, {
    nullable: true,
    description:
      'The value to compare the field with, or a list of values for `IN`. Null or left out for `IS_SET` and `IS_NOT_SET`.',
  })
  value?: Json;
}

@InputType('DateRange', {
  description:
    "A range of days in the game's time zone. Both ends are included, and either may be left open.",
})
export class DateRangeInput implements DateRange {
  @Field(() => DateScalar, {
    nullable: true,
    description: 'The first day of the range. If left out, the range has no lower limit.',
  })
  from?: string | null;

  @Field(() => DateScalar, {
    nullable: true,
    description: 'The last day of the range. If left out, the range has no upper limit.',
  })
  to?: string | null;
}

@ObjectType('SavedPlayerFilter', { description: 'A `PlayerFilter` as it was saved.' })
@InputType('PlayerFilter', {
  description: 'Selects the players who match every part of the filter that is given.',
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
    description: 'The name of the segmentation that `segment` and the field `$segment` refer to.',
  })
  segmentation: string = DEFAULT_SEGMENTATION;
}

@InputType('ActivityFilter', {
  description:
    'Selects the battles and events that match every list that is given. An empty list is ignored.',
})
export class ActivityFilterInput {
  @Field(() => [String], {
    nullable: true,
    description:
      'The event names to include. A battle is an event named `battle`. If left out, any name matches.',
  })
  events?: string[] | null;

  @Field(() => [String], {
    nullable: true,
    description:
      "The game modes to include, matched against a battle's mode or an event's `mode` property. If left out, the mode is not checked.",
  })
  modes?: string[] | null;

  @Field(() => [BattleFormatEnum], {
    nullable: true,
    description:
      "The formats to include, matched against a battle's format or an event's `format` property. If left out, the format is not checked.",
  })
  formats?: BattleFormat[] | null;
}

const DimensionEnum = enumType<Breakdown['by']>('Dimension', 'What players can be broken down by.', {
  SEGMENT: "The player's current segment. Each series has the segment's key as its `key`.",
  PROPERTY: "The current value of a player's property, or of a built-in field such as `$clan`.",
  PREFERRED_MODE:
    'The mode in which the player has played the most battles. A tie goes to the first mode by name.',
  CLAN_MEMBERSHIP: 'Whether the player is in a clan now, as far as is known: `member` or `none`.',
  VARIANT:
    'The variant of an experiment that the player was exposed to. The key is null for players who saw no variant, or more than one.',
});

@InputType('Breakdown', {
  description:
    'Splits a report into one series for each value of a dimension. Players without a value form a series with a null key.',
})
class BreakdownInput implements Breakdown {
  @Field(() => DimensionEnum, { description: 'The dimension to split players by.' })
  by!: Breakdown['by'];

  @Field(() => String, {
    nullable: true,
    description:
      "For `PROPERTY`, the property's name. For `VARIANT`, the experiment's key. For `SEGMENT`, the segmentation's name, which is `default` if left out.",
  })
  name?: string | null;
}

/** The base class of report inputs. Its fields select the players, and split them into series. */
@InputType()
export abstract class AudienceInput {
  @Field(() => PlayerFilterType, {
    nullable: true,
    description: 'Limits the report to the players who match this filter. If left out, all players count.',
  })
  where?: PlayerFilter | null;

  @Field(() => BreakdownInput, {
    nullable: true,
    description:
      'Splits the report into one series for each value, up to 500. In `eventStats`, the value is added as the last key of each group. If left out, the report is not split.',
  })
  breakdown?: Breakdown | null;
}
