import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Properties } from './json.js';

/** The standard columns of a clan, with their Postgres types. Any other value in a source is stored as a property. */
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

/** The JavaScript type of each Postgres type in `CLAN_COLUMNS`. */
interface ValueTypes {
  text: string;
  integer: number;
  'double precision': number;
  boolean: boolean;
}

export type ClanValues = { -readonly [Name in ClanColumn]: ValueTypes[(typeof CLAN_COLUMNS)[Name]] | null };

/** The TypeORM entity of a clan. The loop below adds `CLAN_COLUMNS` to it, and `Clan` is the type of a whole row. */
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
