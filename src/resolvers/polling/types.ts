import { ArgsType, Field, ID, InputType, Int, ObjectType } from 'type-graphql';
import type { PollKind } from '../../entities/polling.js';
import { enumType } from '../common/enums.js';
import { connectionType, PageArgs } from '../common/paging.js';
import { DateTime } from '../common/scalars.js';

const PollKindEnum = enumType<PollKind>(
  'PollKind',
  "What a poll target fetches from Supercell's APIs, which also decides what its `key` is.",
  {
    PLAYER: "A Brawl Stars player's battle log, profile and club. The key is the player's tag.",
    PLAYER_RANKING:
      'The top Brawl Stars players. The key is `global` or a country code. Each player becomes a `PLAYER` target.',
    CLUB: "A Brawl Stars club with its list of members. The key is the club's tag.",
    CLUB_MEMBERS:
      "A Brawl Stars club's members. The key is the club's tag. Each member becomes a `PLAYER` target.",
    CLUB_RANKING:
      'The top Brawl Stars clubs. The key is `global` or a country code. Each club becomes a `CLUB_MEMBERS` target.',
    CLAN: "A Clash of Clans clan with its members. The key is the clan's tag.",
    CLAN_SEARCH:
      'A search for Clash of Clans clans. The key is a query such as `name=dragons&minMembers=10`. Each result becomes a `CLAN` target.',
    CLAN_RANKING:
      "The top Clash of Clans clans. The key is `global` or a location's id. Each clan becomes a `CLAN` target.",
  },
);

const KIND_OPTIONS = { description: 'What the target fetches.' };
const KEY_OPTIONS = {
  description: 'Identifies what to fetch: a tag, a location or a search query, depending on `kind`.',
};

@InputType({ description: "A player, club, clan or list to poll from Supercell's APIs." })
export class PollTargetInput {
  @Field(() => PollKindEnum, KIND_OPTIONS)
  kind!: PollKind;

  @Field(() => String, KEY_OPTIONS)
  key!: string;
}

@ObjectType('PollTarget', {
  description: "A player, club, clan or list that is fetched repeatedly from Supercell's APIs.",
})
export class PollTargetType {
  @Field(() => PollKindEnum, KIND_OPTIONS)
  kind!: PollKind;

  @Field(() => String, KEY_OPTIONS)
  key!: string;

  @Field(() => DateTime, {
    nullable: true,
    description: 'When the target was last polled successfully. Null if it never has been.',
  })
  polledAt!: Date | null;

  @Field(() => DateTime, {
    nullable: true,
    description:
      'When the target is next polled. Null if polling stopped because the API called the request bad. Adding the target again retries it.',
  })
  dueAt!: Date | null;

  @Field(() => Int, { description: 'How many polls in a row have failed.' })
  failures!: number;

  @Field(() => String, {
    nullable: true,
    description: 'Why the last poll failed. Null if it succeeded, or there has been none.',
  })
  error!: string | null;
}

export const PollTargetConnection = connectionType('PollTarget', () => PollTargetType);

@ArgsType()
export class PollTargetsArgs extends PageArgs {
  @Field(() => PollKindEnum, {
    nullable: true,
    description: 'Only targets of this kind. If left out, all kinds are listed.',
  })
  kind?: PollKind | null;

  @Field(() => Boolean, {
    nullable: true,
    description:
      'True lists only the targets whose last poll failed, and false only the others. If left out, both are listed.',
  })
  isFailing?: boolean | null;
}

@ObjectType('PollGap', {
  description:
    "A time range in which a player's battles may have been missed: a polled battle log was full, and none of its battles was already stored.",
})
export class PollGapType {
  @Field(() => ID, { description: "The player's tag." })
  playerId!: string;

  @Field(() => DateTime, {
    description:
      'When the gap begins: the time of the last stored battle before it, or of the previous poll if that is later.',
  })
  startsAt!: Date;

  @Field(() => DateTime, { description: 'When the gap ends: the time of the oldest battle in the full log.' })
  endsAt!: Date;
}

export const PollGapConnection = connectionType('PollGap', () => PollGapType);
