import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Properties } from './json.js';

/** What is known of clans in general, by name and type. Anything else that a source has is a property. */
export const CLAN_COLUMNS = {
  name: 'text',
  type: 'text',
  description: 'text',
  location: 'text',
  isFamilyFriendly: 'boolean',
  badgeUrl: 'text',
  level: 'integer',
  points: 'integer',
  builderBasePoints: 'integer',
  versusPoints: 'integer',
  requiredTrophies: 'integer',
  requiredBuilderBaseTrophies: 'integer',
  requiredVersusTrophies: 'integer',
  requiredTownhallLevel: 'integer',
  warFrequency: 'text',
  warWinStreak: 'integer',
  warWins: 'integer',
  warTies: 'integer',
  warLosses: 'integer',
  warLeague: 'text',
  capitalHallLevel: 'integer',
  capitalPoints: 'integer',
  capitalLeague: 'text',
  memberCount: 'integer',
  meanMemberLevel: 'double precision',
  meanMemberTrophies: 'double precision',
} as const;

export type ClanColumn = keyof typeof CLAN_COLUMNS;

interface ValueTypes {
  text: string;
  integer: number;
  'double precision': number;
  boolean: boolean;
}

export type ClanValues = { -readonly [Name in ClanColumn]: ValueTypes[(typeof CLAN_COLUMNS)[Name]] | null };

@Entity('clans')
export class ClanEntity {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  tag!: string;

  @Column('jsonb')
  properties!: Properties;
}

for (const [name, type] of Object.entries(CLAN_COLUMNS))
  Column({ type, nullable: true })(ClanEntity.prototype, name);

export type Clan = ClanEntity & ClanValues;
