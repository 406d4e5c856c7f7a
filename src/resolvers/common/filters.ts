import { Field, InputType, ObjectType } from 'type-graphql';
import type { Period } from '../../analytics/calendar.js';
import type { BattleFormat } from '../../entities/battle.js';
import {
  EVENT_FIELDS,
  EVENT_VALUE_FIELDS,
  PLAYER_FIELDS,
  SCORE_FIELDS,
} from '../../entities/built-in-fields.js';
import type { Condition, DateRange, Operator } from '../../entities/condition.js';
import type { Json } from '../../entities/json.js';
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
  HAS_ITEM: 'The field is a list, and one of its items equals the value.',
  VERSION_GTE:
    'The field is the version in the value, which is text, or a later one. Versions compare part by part, so 1.10.0 is after 1.9.0, and 1.9 equals 1.9.0. A suffix such as `-beta` is ignored.',
  VERSION_LT:
    'The field is an earlier version than the value. A field that is no version meets neither this nor `VERSION_GTE`.',
});

@ObjectType('SavedCondition', { description: 'A `Condition` as it was saved.' })
@InputType('Condition', {
  description: 'A test of one field of a player, an event or a clan. All the conditions in a list must hold.',
})
export class ConditionType implements Condition {
  @Field(() => String, {
    description:
      `The name of a property, a clan column or a built-in field. Events have ${codeList(EVENT_FIELDS)}, and in reports \`$segment\`. ` +
      `Players have ${codeList([...PLAYER_FIELDS, ...SCORE_FIELDS.map((field) => `${field}:<model>`), ...EVENT_VALUE_FIELDS.map((field) => `${field}:<property>`)])}. ` +
      "The last two give a property's value in the player's earliest, or latest, event that has it. " +
      "`$daysInactive` counts up to the game's last complete day, and is never below 0. " +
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

@ObjectType('SavedDateRange', { description: 'A `DateRange` as it was saved.' })
@InputType('DateRange', {
  description:
    "A range of days in the game's time zone. Both ends are included, and either may be left open.",
})
export class DateRangeInput implements DateRange {
  @Field(() => DateScalar, {
    nullable: true,
    description: 'The first day of the range. Null or left out for no lower limit.',
  })
  from?: string | null;

  @Field(() => DateScalar, {
    nullable: true,
    description: 'The last day of the range. Null or left out for no upper limit.',
  })
  to?: string | null;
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
    description: 'The event names to leave out, such as that of a push notification. If left out, none is.',
  })
  exceptEvents?: string[] | null;

  @Field(() => [ConditionType], {
    nullable: true,
    description:
      'Conditions that the event must all meet. They need raw rows, so they are slower than the lists, and cannot look at expired days. If left out, there are none.',
  })
  conditions?: Condition[] | null;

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
