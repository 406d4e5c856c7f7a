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

export const SubjectEnum = enumType<SubjectKind>('Subject', 'Whose fields are the columns of a table.', {
  PLAYERS: "Players' properties, with `$activeDays`, `$preferredMode` and `$clanMembership`.",
  CLANS: "The fields of `Clan`, and clans' properties.",
});

const ColumnTypeEnum = enumType<SubjectColumn['type']>(
  'ColumnType',
  'A property has a type if nine in ten of its values do. The others then count as missing.',
  {
    NUMBER: 'Numbers, in quotes or not.',
    BOOLEAN: 'True or false.',
    TEXT: 'Anything else.',
  },
);

const DifferenceMeasureEnum = enumType<Difference['measure']>('DifferenceMeasure', 'What is compared.', {
  MEAN: "A number's mean. The effect size is Cohen's d.",
  SHARE: "The share of rows with one value. The effect size is Cohen's h.",
});

@InputType({ description: 'Some columns of some players or clans.' })
export class ProfileInput {
  @Field(() => SubjectEnum, { description: 'Players or clans.' })
  subject!: SubjectKind;

  @Field(() => [ConditionType], { nullable: true, description: 'Only the rows that meet all of these.' })
  conditions?: Condition[] | null;

  @Field(() => [String], { nullable: true, description: 'By default, all.' })
  fields?: string[] | null;
}

@InputType({
  description:
    'Compares the highest players or clans with the rest. By default, identifiers and times are left out.',
})
export class TopShareInput extends ProfileInput {
  @Field(() => String, { description: 'The number that they are highest by. Rows without it are left out.' })
  by!: string;

  @Field(() => Float, {
    description: 'How many are the top, between 0 and 1. Those tied with the last are in it too.',
  })
  share = 0.1;
}

@ObjectType({ description: "A point of a number's distribution." })
class Quantile {
  @Field(() => Float, { description: 'The share of the values below it.' })
  share!: number;

  @Field(() => Float, { description: 'Interpolated between the two nearest values.' })
  value!: number;
}

@ObjectType({ description: 'A range of a number.' })
class HistogramBin {
  @Field(() => Float, { description: 'The least value that it could hold.' })
  from!: number;

  @Field(() => Float, { description: 'Where the next bin begins.' })
  to!: number;

  @Field(() => SafeInt, { description: 'The rows in it.' })
  count!: number;
}

@ObjectType({ description: 'What one column holds, counted exactly.' })
class ColumnProfile {
  @Field(() => String, { description: 'The field.' })
  name!: string;

  @Field(() => ColumnTypeEnum, { description: 'Only a number has the figures from `min` on.' })
  type!: SubjectColumn['type'];

  @Field(() => SafeInt, { description: 'The rows that have a value.' })
  count!: number;

  @Field(() => Float, { nullable: true, description: 'The share that have none. Null without rows.' })
  missingShare!: number | null;

  @Field(() => SafeInt, { description: 'How many different values there are.' })
  distinctValues!: number;

  @Field(() => [ValueCount], { description: `The ${COMMON_VALUES} commonest.` })
  commonValues!: ValueCount[];

  @Field(() => Float, { nullable: true, description: 'The least.' })
  min!: number | null;

  @Field(() => Float, { nullable: true, description: 'The greatest.' })
  max!: number | null;

  @Field(() => Float, {
    nullable: true,
    description: 'The mean, with true as 1 and false as 0. Null for text, or without values.',
  })
  mean!: number | null;

  @Field(() => Float, { nullable: true, description: 'The sample standard deviation.' })
  deviation!: number | null;

  @Field(() => [Quantile], { description: 'At 1%, 5%, 25%, 50%, 75%, 95% and 99%.' })
  quantiles!: Quantile[];

  @Field(() => [HistogramBin], { description: `Up to ${HISTOGRAM_BINS} bins of one width.` })
  histogram!: HistogramBin[];
}

@ObjectType({ description: 'What some columns hold.' })
export class ProfileReport extends ReportType {
  @Field(() => SafeInt, { description: 'How many players or clans there are.' })
  rows!: number;

  @Field(() => [ColumnProfile], {
    description: 'In the order asked, or with the commonest properties first.',
  })
  columns!: ColumnProfile[];
}

@ObjectType('Difference', { description: 'One way in which the top differs from the rest.' })
class DifferenceType {
  @Field(() => String, { description: 'The column.' })
  field!: string;

  @Field(() => DifferenceMeasureEnum, { description: 'What `top` and `rest` are.' })
  measure!: Difference['measure'];

  @Field(() => String, {
    nullable: true,
    description: 'For a share, the value. Null for the share without one.',
  })
  value!: string | null;

  @Field(() => Float, { description: 'Among the top.' })
  top!: number;

  @Field(() => Float, { description: 'Among the rest.' })
  rest!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      'Positive where the top has more. About 0.2 is small and 0.8 large. Null if neither side varies.',
  })
  effectSize!: number | null;
}

@ObjectType('TopShareReport', {
  description: 'What sets the top apart. It shows what goes together, not what causes what.',
})
export class TopShareReportType extends ReportType {
  @Field(() => Float, { nullable: true, description: 'The least value that is in the top.' })
  threshold!: number | null;

  @Field(() => SafeInt, { name: 'topRows', description: 'How many players or clans are in the top.' })
  topCount!: number;

  @Field(() => SafeInt, { name: 'restRows', description: 'How many others there are.' })
  restCount!: number;

  @Field(() => [DifferenceType], {
    description: `The largest effect first, with up to ${VALUES_PER_FIELD} values of a field.`,
  })
  differences!: Difference[];
}
