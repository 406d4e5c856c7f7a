import { Field, Float, InputType, ObjectType } from 'type-graphql';
import type { Behaviour, Breakdown } from '../../entities/condition.js';
import { BehaviourType } from './behaviour.js';
import { enumType } from './enums.js';

const DimensionEnum = enumType<Breakdown['by']>('Dimension', 'What players can be broken down by.', {
  SEGMENT: "The player's current segment. Each series has the segment's key as its `key`.",
  PROPERTY: "The current value of a player's property, or of a built-in field such as `$clan`.",
  PREFERRED_MODE:
    'The mode in which the player has played the most battles. A tie goes to the first mode by name.',
  CLAN_MEMBERSHIP: 'Whether the player is in a clan now, as far as is known: `member` or `none`.',
  VARIANT:
    'The variant of an experiment that the player was exposed to. The key is null for players who saw no variant, or more than one.',
  BEHAVIOUR:
    'Whether `behaviour` holds of the player. There are two series, with the keys `true` and `false`.',
});

@ObjectType('SavedBreakdown', { description: 'A `Breakdown` as it was saved.' })
@InputType('Breakdown', {
  description:
    'Splits a report into one series for each value of a dimension. Players without a value form a series with a null key.',
})
export class BreakdownInput implements Breakdown {
  @Field(() => DimensionEnum, { description: 'The dimension to split players by.' })
  by!: Breakdown['by'];

  @Field(() => String, {
    nullable: true,
    description:
      "For `PROPERTY`, the property's name. For `VARIANT`, the experiment's key. For `SEGMENT`, the segmentation's name, which is `default` if null or left out.",
  })
  name?: string | null;

  @Field(() => BehaviourType, {
    nullable: true,
    description: 'For `BEHAVIOUR`, the behaviour. Otherwise null or left out.',
  })
  behaviour?: Behaviour | null;

  @Field(() => [Float], {
    nullable: true,
    description:
      'Up to 50 ascending edges that divide a numeric `PROPERTY` into bands. [5, 10] gives the keys `< 5`, `5 to < 10` and `>= 10`, in that order whatever their sizes, and a null key for what is not a number. Null or left out for a series of each value.',
  })
  bands?: number[] | null;
}
