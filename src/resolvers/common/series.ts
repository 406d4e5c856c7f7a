import { Field, ObjectType } from 'type-graphql';

@ObjectType()
export abstract class SeriesType {
  @Field(() => String, {
    nullable: true,
    description: "The breakdown's value. Null without a breakdown, and for players without a value.",
  })
  key!: string | null;

  @Field(() => String, {
    nullable: true,
    description: "The key for people: a segment's name, or else the key itself.",
  })
  name!: string | null;
}

@ObjectType()
export abstract class ReportType {
  @Field(() => [String], {
    description: 'What to know before trusting the figures, such as a name that the game has never logged.',
  })
  warnings!: string[];
}
