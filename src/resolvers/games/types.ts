import { Field, InputType, Int, ObjectType } from 'type-graphql';
import type { BattleFormat } from '../../entities/battle.js';
import type { RevenueSetting } from '../../entities/game.js';
import { BattleFormatEnum } from '../common/filters.js';
import { Needs } from '../common/permissions.js';
import { DateScalar, DateTime } from '../common/scalars.js';
import { EconomySettingInput, EconomySettingType } from '../economy/setting-types.js';
import { LevelSettingInput, LevelSettingType } from '../levels/setting-types.js';
import { AttributionType, RevenueSettingType } from '../money/setting-types.js';

/** The options of an argument that names a game. */
export const GAME_SLUG = { description: "The game's slug." };

@ObjectType('Game', {
  description: 'One game title. Every player, battle, event and clan belongs to a game.',
})
export class GameType {
  @Needs('LABELS')
  @Field(() => String, {
    description: 'The short name that identifies the game in queries and commands. It never changes.',
  })
  slug!: string;

  @Needs('LABELS')
  @Field(() => String, { description: "The game's display name." })
  name!: string;

  @Needs('LABELS')
  @Field(() => String, { description: 'The IANA time zone whose calendar days every report counts.' })
  timezone!: string;

  @Field(() => [RevenueSettingType], {
    description: 'The events that revenue is computed from, with a setting for each.',
  })
  revenueSettings!: RevenueSetting[];

  @Field(() => String, {
    nullable: true,
    description:
      'The currency to which all revenue and spend are converted. Null if each is reported in its own.',
  })
  reportingCurrency!: string | null;

  @Field(() => AttributionType, {
    nullable: true,
    description: "The fields of players that `campaigns` reads. Null if the game hasn't named any.",
  })
  attributionSetting!: AttributionType | null;

  @Field(() => LevelSettingType, {
    nullable: true,
    description:
      "The events and the property that `progression` reads. Null if the game hasn't named any, so that all are found by their usual names.",
  })
  levelSetting!: LevelSettingType | null;

  @Field(() => EconomySettingType, {
    nullable: true,
    description:
      "The events and properties that `economy` reads. Null if the game hasn't named any, so that all are found by their usual names.",
  })
  economySetting!: EconomySettingType | null;

  @Field(() => Int, {
    nullable: true,
    description:
      'For how many days before today raw events and battles are kept. Older ones are deleted. Null if they are kept for ever.',
  })
  keepEventsDays!: number | null;

  @Field(() => DateScalar, {
    nullable: true,
    description:
      'The first day whose raw events and battles are still kept. Earlier days have expired, and only their summaries and rollups are left. Null if no day has expired.',
  })
  firstKeptDay!: string | null;

  @Field(() => DateTime, { description: 'When the game was added to this server.' })
  createdAt!: Date;
}

@ObjectType({ description: "A game's own format for a mode, which overrides the detected one." })
@InputType('ModeFormatInput', {
  description: 'Sets the format of the battles of one mode, overriding the detected one.',
})
export class ModeFormat {
  @Field(() => String, { description: 'The game mode, as in `Battle.mode`.' })
  mode!: string;

  @Field(() => BattleFormatEnum, { description: "The format of the mode's battles." })
  format!: BattleFormat;
}

@InputType({ description: 'A new game.' })
export class CreateGameInput {
  @Field(() => String, {
    description:
      'The short name that will identify the game: up to 64 letters, digits, hyphens and underscores. It can never be changed.',
  })
  slug!: string;

  @Field(() => String, {
    nullable: true,
    description: "The game's display name. If left out, it is the slug.",
  })
  name?: string | null;

  @Field(() => String, {
    description:
      'The time zone whose calendar days reports count: `UTC`, or an IANA name such as `Europe/Helsinki`.',
  })
  timezone = 'UTC';
}

@InputType({ description: "Changes to a game's settings. A field that is left out stays as it is." })
export class UpdateGameInput {
  @Field(() => String, { nullable: true, description: 'The new display name. If left out, the name stays.' })
  name?: string | null;

  @Field(() => String, {
    nullable: true,
    description:
      'The new time zone: `UTC` or an IANA name. Days are recounted at the next refresh, and stored timestamps do not change. If left out, the zone stays.',
  })
  timezone?: string | null;

  @Field(() => [ModeFormat], {
    nullable: true,
    description:
      'Replaces the whole of `Game.modeFormats`, and applies to stored battles too. If left out, the list stays.',
  })
  modeFormats?: ModeFormat[] | null;

  @Field(() => RevenueSettingType, {
    nullable: true,
    description:
      'Becomes the first of `Game.revenueSettings`, in place of that of its event or else of the first, and applies to stored events too. Null removes them all. If left out, they stay.',
  })
  revenueSetting?: RevenueSetting | null;

  @Field(() => [RevenueSettingType], {
    nullable: true,
    description:
      'Replaces the whole of `Game.revenueSettings`, and applies to stored events too. If left out, the list stays.',
  })
  revenueSettings?: RevenueSetting[] | null;

  @Field(() => String, {
    nullable: true,
    description:
      'An ISO 4217 code. With one, all revenue is converted at the latest imported rate on or before its day, and given in this currency alone. Null stops that. If left out, it stays.',
  })
  reportingCurrency?: string | null;

  @Field(() => AttributionType, {
    nullable: true,
    description: 'Replaces `Game.attributionSetting`. Null removes the setting. If left out, it stays.',
  })
  attributionSetting?: AttributionType | null;

  @Field(() => LevelSettingInput, {
    nullable: true,
    description: 'Replaces `Game.levelSetting`. Null removes the setting. If left out, it stays.',
  })
  levelSetting?: LevelSettingInput | null;

  @Field(() => EconomySettingInput, {
    nullable: true,
    description: 'Replaces `Game.economySetting`. Null removes the setting. If left out, it stays.',
  })
  economySetting?: EconomySettingInput | null;

  @Field(() => Int, {
    nullable: true,
    description:
      'For how many days before today to keep raw events and battles. Older ones are permanently deleted, starting within a minute, without changing retention or KPIs. Null stops the deletion. If left out, the setting stays.',
  })
  keepEventsDays?: number | null;
}
