import { ArgsType, Field, ID, InputType, Int, ObjectType } from 'type-graphql';
import type { PollKind } from '../../entities/polling.js';
import { enumType } from '../common/enums.js';
import { connectionType, PageArgs } from '../common/paging.js';
import { DateTime } from '../common/scalars.js';

const PollKindEnum = enumType<PollKind>(
  'PollKind',
  "What a target asks of Supercell's APIs, and what its key is.",
  {
    PLAYER: "A Brawl Stars player's battle log, profile and club, by tag.",
    PLAYER_RANKING: 'The top Brawl Stars players, of `global` or a country code. Each becomes a `PLAYER`.',
    CLUB: 'A Brawl Stars club with its list of members, by tag.',
    CLUB_MEMBERS: "A Brawl Stars club's members, by its tag. Each becomes a `PLAYER`.",
    CLUB_RANKING: 'The top Brawl Stars clubs, of `global` or a country code. Each becomes a `CLUB_MEMBERS`.',
    CLAN: 'A Clash of Clans clan with its members, by tag.',
    CLAN_SEARCH:
      'A Clash of Clans search, such as `name=dragons&minMembers=10`. Each result becomes a `CLAN`.',
    CLAN_RANKING: "The top Clash of Clans clans, of `global` or a location's id. Each becomes a `CLAN`.",
  },
);

const KIND = { description: 'What is asked for.' };
const KEY = { description: 'A tag, a location or a search, according to `kind`.' };

@InputType({ description: 'Something to poll.' })
export class PollTargetInput {
  @Field(() => PollKindEnum, KIND)
  kind!: PollKind;

  @Field(() => String, KEY)
  key!: string;
}

@ObjectType('PollTarget', { description: 'Something that is polled again and again.' })
export class PollTargetType {
  @Field(() => PollKindEnum, KIND)
  kind!: PollKind;

  @Field(() => String, KEY)
  key!: string;

  @Field(() => DateTime, { nullable: true, description: 'When it was last polled with success.' })
  polledAt!: Date | null;

  @Field(() => DateTime, {
    nullable: true,
    description:
      'When it is next polled. Null if the API called it a bad request; adding it again retries it.',
  })
  dueAt!: Date | null;

  @Field(() => Int, { description: 'How many polls in a row have failed.' })
  failures!: number;

  @Field(() => String, { nullable: true, description: 'Why the last poll failed, if it did.' })
  error!: string | null;
}

export const PollTargetConnection = connectionType('PollTarget', () => PollTargetType);

@ArgsType()
export class PollTargetsArgs extends PageArgs {
  @Field(() => PollKindEnum, { nullable: true, description: 'Only those of this kind.' })
  kind?: PollKind | null;

  @Field(() => Boolean, {
    nullable: true,
    description: 'Only those whose last poll failed, or only the others.',
  })
  isFailing?: boolean | null;
}

@ObjectType('PollGap', {
  description:
    'A time in which battles may have been lost: a log was full, and held none that was already stored.',
})
export class PollGapType {
  @Field(() => ID, { description: "The player's tag." })
  playerId!: string;

  @Field(() => DateTime, {
    description: 'The last stored battle before it, or the poll before if that is later.',
  })
  startsAt!: Date;

  @Field(() => DateTime, { description: 'The oldest battle of the full log.' })
  endsAt!: Date;
}

export const PollGapConnection = connectionType('PollGap', () => PollGapType);
