import { Field, Float, InputType, ObjectType } from 'type-graphql';
import type { Condition } from '../../entities/condition.js';
import type { SubjectColumn, SubjectKind } from '../../entities/subject.js';
import { VALUES_PER_FIELD, type Difference } from '../../reports/subjects/top-share.js';
import { COMMON_VALUES, HISTOGRAM_BINS } from '../../reports/subjects/profile.js';
import { enumType } from '../common/enums.js';
import { ConditionType } from '../common/filters.js';
import { SafeInt } from '../common/scalars.js';
import { ReportType } from '../common/series.js';
import { ValueCount } from '../event-stats/types.js';

export const SubjectEnum = enumType<SubjectKind>(
  'Subject',
  'Whether the rows of an analysis or a model are players or clans.',
  {
    PLAYERS:
      'Each row is a player. The columns are player properties, `$activeDays`, `$preferredMode` and `$clanMembership`.',
    CLANS: 'Each row is a clan. The columns are the fields of `Clan`, and clan properties.',
  },
);

const ColumnTypeEnum = enumType<SubjectColumn['type']>(
  'ColumnType',
  "A column's type. A property is a number or a boolean if nine in ten of its values are, and its other values then count as missing.",
  {
    NUMBER: 'Numbers, in quotes or not.',
    BOOLEAN: 'True or false.',
    TEXT: 'Text, or a mix of types.',
  },
);

const DifferenceMeasureEnum = enumType<Difference['measure']>(
  'DifferenceMeasure',
  'The statistic on which the top is compared with the rest.',
  {
    MEAN: "The mean of a numeric column. The effect size is Cohen's d.",
    SHARE: "The fraction of rows that have one value of a column, from 0 to 1. The effect size is Cohen's h.",
  },
);

@InputType({ description: 'Which players or clans to profile, and which of their columns.' })
export class ProfileInput {
  @Field(() => SubjectEnum, { description: 'Whether to analyse players or clans.' })
  subject!: SubjectKind;

  @Field(() => [ConditionType], {
    nullable: true,
    description:
      'Only the players or clans that meet all of these conditions. If left out, all are included.',
  })
  conditions?: Condition[] | null;

  @Field(() => [String], {
    nullable: true,
    description:
      'The names of the columns to analyse. If left out, all columns are, except that `compareTop` skips identifiers and times.',
  })
  fields?: string[] | null;
}

@InputType({
  description: 'Which players or clans to compare, and how to split them into the top and the rest.',
})
export class TopShareInput extends ProfileInput {
  @Field(() => String, {
    description: 'The numeric column to rank by, highest first. Rows without a value are left out.',
  })
  by!: string;

  @Field(() => Float, {
    description:
      'The fraction of the rows that make up the top, between 0 and 1: 0.1 is the top 10%. Rows that tie with the last of them are in the top too.',
  })
  share = 0.1;
}

@ObjectType({ description: 'One quantile of a numeric column.' })
class Quantile {
  @Field(() => Float, {
    description: 'The fraction of the values that lie below the quantile, from 0 to 1: 0.5 is the median.',
  })
  share!: number;

  @Field(() => Float, {
    description: 'The value at the quantile, interpolated between the two nearest values.',
  })
  value!: number;
}

@ObjectType({ description: "One bin of a numeric column's histogram." })
class HistogramBin {
  @Field(() => Float, { description: "The bin's lower bound, inclusive." })
  from!: number;

  @Field(() => Float, {
    description: "The bin's upper bound, where the next bin begins. It is exclusive, except in the last bin.",
  })
  to!: number;

  @Field(() => SafeInt, { description: 'How many rows have a value in the bin.' })
  count!: number;
}

@ObjectType({ description: 'The summary statistics of one column, computed exactly over all rows.' })
class ColumnProfile {
  @Field(() => String, { description: "The column's name." })
  name!: string;

  @Field(() => ColumnTypeEnum, {
    description:
      "The column's type. Only a `NUMBER` has `min`, `max`, `deviation`, `quantiles` and `histogram`.",
  })
  type!: SubjectColumn['type'];

  @Field(() => SafeInt, { description: 'How many rows have a value in the column.' })
  count!: number;

  @Field(() => Float, {
    nullable: true,
    description: 'The fraction of rows without a value, from 0 to 1. Null if there are no rows.',
  })
  missingShare!: number | null;

  @Field(() => SafeInt, { description: 'How many different values there are.' })
  distinctValues!: number;

  @Field(() => [ValueCount], {
    description: `The column's ${COMMON_VALUES} commonest values, with their counts.`,
  })
  commonValues!: ValueCount[];

  @Field(() => Float, {
    nullable: true,
    description: 'The smallest value. Null if the column is not numeric, or has no values.',
  })
  min!: number | null;

  @Field(() => Float, {
    nullable: true,
    description: 'The largest value. Null if the column is not numeric, or has no values.',
  })
  max!: number | null;

  @Field(() => Float, {
    nullable: true,
    description: 'The mean, with true as 1 and false as 0. Null if the column is text, or has no values.',
  })
  mean!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      'The sample standard deviation. Null if the column is not numeric, or has fewer than two values.',
  })
  deviation!: number | null;

  @Field(() => [Quantile], {
    description:
      'The quantiles at 1%, 5%, 25%, 50%, 75%, 95% and 99%. Empty if the column is not numeric, or has no values.',
  })
  quantiles!: Quantile[];

  @Field(() => [HistogramBin], {
    description: `A histogram of up to ${HISTOGRAM_BINS} bins of equal width. Empty if the column is not numeric, or has no values.`,
  })
  histogram!: HistogramBin[];
}

@ObjectType({ description: 'Summary statistics for the columns of players or clans.' })
export class ProfileReport extends ReportType {
  @Field(() => SafeInt, { description: 'How many players or clans meet the conditions.' })
  rows!: number;

  @Field(() => [ColumnProfile], {
    description:
      "Each column's statistics, in the order of `fields`. Without `fields`, the commonest properties come first.",
  })
  columns!: ColumnProfile[];
}

@ObjectType('Difference', { description: 'One way in which the top differs from the rest.' })
class DifferenceType {
  @Field(() => String, { description: 'The name of the column that is compared.' })
  field!: string;

  @Field(() => DifferenceMeasureEnum, {
    description: 'Whether `top` and `rest` are means or fractions of rows.',
  })
  measure!: Difference['measure'];

  @Field(() => String, {
    nullable: true,
    description:
      'For `SHARE`, the value whose frequency is compared, or null for the rows without a value. Always null for `MEAN`.',
  })
  value!: string | null;

  @Field(() => Float, {
    description:
      'Among the top rows: the mean of the column, or the fraction that have `value`, from 0 to 1.',
  })
  top!: number;

  @Field(() => Float, {
    description:
      'Among the other rows: the mean of the column, or the fraction that have `value`, from 0 to 1.',
  })
  rest!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      "Cohen's d for a mean, or Cohen's h for a fraction. It is positive if the top has more. About 0.2 is small and 0.8 is large. Null for a mean if the values vary within neither group.",
  })
  effectSize!: number | null;
}

@ObjectType('TopShareReport', {
  description: 'How the top players or clans differ from the rest. It shows correlation, not cause.',
})
export class TopShareReportType extends ReportType {
  @Field(() => Float, {
    nullable: true,
    description:
      'The lowest value of the `by` column that is in the top. Null if no row has a value in that column.',
  })
  threshold!: number | null;

  @Field(() => SafeInt, { name: 'topRows', description: 'How many players or clans are in the top.' })
  topCount!: number;

  @Field(() => SafeInt, {
    name: 'restRows',
    description: 'How many players or clans have a value in the `by` column and are not in the top.',
  })
  restCount!: number;

  @Field(() => [DifferenceType], {
    description: `The differences between the top and the rest, the largest absolute effect size first, with up to ${VALUES_PER_FIELD} values of each column.`,
  })
  differences!: Difference[];
}

@ObjectType({ description: 'A property that some players have.' })
export class PlayerProperty {
  @Field(() => String, { description: "The property's name." })
  name!: string;

  @Field(() => ColumnTypeEnum, { description: "The type of the property's values." })
  type!: SubjectColumn['type'];
}
