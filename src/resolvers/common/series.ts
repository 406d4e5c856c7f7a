import { Field, ObjectType } from 'type-graphql';

/** The base class of a report's series: the part of a report for one value of its breakdown. */
@ObjectType()
export abstract class SeriesType {
  @Field(() => String, {
    nullable: true,
    description:
      "The breakdown's value for this series. Null if the report has no breakdown, and for the players without a value.",
  })
  key!: string | null;

  @Field(() => String, {
    nullable: true,
    description:
      "The series' display name: the segment's name in a breakdown by segment, and otherwise the same as `key`. Null when `key` is null.",
  })
  name!: string | null;
}

@ObjectType()
export abstract class ReportType {
  @Field(() => [String], {
    description:
      'Caveats to read before trusting the results, such as an event name that the game has never logged.',
  })
  warnings!: string[];
}
