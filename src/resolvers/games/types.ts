import { Field, InputType, Int, ObjectType } from 'type-graphql';
import type { BattleFormat } from '../../entities/battle.js';
import type { RevenueSetting } from '../../entities/game.js';
import { BattleFormatEnum } from '../common/filters.js';
import { Needs } from '../common/permissions.js';
import { DateScalar, DateTime } from '../common/scalars.js';

/** The options of an argument that names a game. */
export const GAME_SLUG = { description: "The game's slug." };

@ObjectType('RevenueSetting', { description: 'Which events are revenue.' })
@InputType('RevenueSettingInput', { description: 'Which events are revenue.' })
export class RevenueSettingType implements RevenueSetting {
  @Field(() => String, { description: "The event's name, such as `purchase`." })
  event!: string;

  @Field(() => String, { description: 'Its property with the amount. A refund is a negative one.' })
  amountProperty!: string;

  @Field(() => String, { description: 'Its property with the currency.' })
  currencyProperty = 'currency';

  @Field(() => String, { nullable: true, description: 'The currency of an event that names none.' })
  defaultCurrency?: string | null;
}

@ObjectType('Game', { description: 'One title. Every player, battle, event and clan belongs to a game.' })
export class GameType {
  @Needs('LABELS')
  @Field(() => String, { description: 'The name that queries and commands use. It never changes.' })
  slug!: string;

  @Needs('LABELS')
  @Field(() => String, { description: 'The name for people.' })
  name!: string;

  @Needs('LABELS')
  @Field(() => String, { description: 'The IANA time zone whose calendar days every report counts.' })
  timezone!: string;

  @Field(() => RevenueSettingType, {
    name: 'revenueSetting',
    nullable: true,
    description: 'What revenue figures go by.',
  })
  revenue!: RevenueSetting | null;

  @Field(() => Int, {
    nullable: true,
    description: 'How many days before today keep their events and battles. Null keeps all.',
  })
  keepEventsDays!: number | null;

  @Field(() => DateScalar, {
    nullable: true,
    description:
      'The days before this have expired: only their summaries and rollups are left. Null if none has.',
  })
  firstKeptDay!: string | null;

  @Field(() => DateTime, { description: 'When the game was added to this server.' })
  createdAt!: Date;
}

@ObjectType({ description: "A game's own format for a mode, which overrides the detected one." })
@InputType('ModeFormatInput', { description: 'The format that the battles of a mode have.' })
export class ModeFormat {
  @Field(() => String, { description: 'The mode, as battles name it.' })
  mode!: string;

  @Field(() => BattleFormatEnum, { description: 'The format of its battles.' })
  format!: BattleFormat;
}

@InputType({ description: 'A new game.' })
export class CreateGameInput {
  @Field(() => String, { description: 'Up to 64 letters, digits, hyphens and underscores.' })
  slug!: string;

  @Field(() => String, { nullable: true, description: 'The slug, if left out.' })
  name?: string | null;

  @Field(() => String, { description: '`UTC`, or an IANA name such as `Europe/Helsinki`.' })
  timezone = 'UTC';
}

@InputType({ description: 'Changes to a game. What is left out stays as it is.' })
export class UpdateGameInput {
  @Field(() => String, { nullable: true, description: 'The name for people.' })
  name?: string | null;

  @Field(() => String, {
    nullable: true,
    description: 'Days are counted anew at the next refresh. Stored instants stay.',
  })
  timezone?: string | null;

  @Field(() => [ModeFormat], {
    nullable: true,
    description: 'Replaces the list, and applies to stored battles too.',
  })
  modeFormats?: ModeFormat[] | null;

  @Field(() => RevenueSettingType, {
    nullable: true,
    description: 'Applies to stored events too. Null takes it away.',
  })
  revenueSetting?: RevenueSetting | null;

  @Field(() => Int, {
    nullable: true,
    description:
      'Older events and battles are deleted for good, starting within a minute. Retention and KPIs stay as they are. Null stops it.',
  })
  keepEventsDays?: number | null;
}
