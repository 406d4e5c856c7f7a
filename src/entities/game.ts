import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { BattleFormat } from './battle.js';
import type { EconomySetting } from './economy-setting.js';
import type { LevelSetting } from './level-setting.js';

/** What an amount of 1 stands for. `MINOR` is the currency's own smallest unit in ISO 4217: cents, but whole yen. */
export const MONEY_UNITS = ['MAJOR', 'HUNDREDTHS', 'THOUSANDTHS', 'MILLIONTHS', 'MINOR'] as const;
export type MoneyUnit = (typeof MONEY_UNITS)[number];

export const REVENUE_KINDS = ['PURCHASE', 'AD', 'REFUND'] as const;
export type RevenueKind = (typeof REVENUE_KINDS)[number];

/** Says which event is a payment, and which of its properties hold the amount and the currency. */
export interface RevenueSetting {
  event: string;
  amountProperty: string;
  currencyProperty: string;
  /** The currency of a payment that doesn't state one. */
  defaultCurrency?: string | null;
  /** `MAJOR` if absent. */
  unit?: MoneyUnit;
  /** `PURCHASE` if absent. */
  kind?: RevenueKind;
  /** Of a player's events of one kind that have the same value in this property, only the earliest counts. */
  orderIdProperty?: string | null;
}

/** Names the fields of players that say where they came from. One that is left out is found by its usual names. */
export interface AttributionSetting {
  campaignProperty?: string | null;
  sourceProperty?: string | null;
  countryProperty?: string | null;
}

@Entity('games')
export class Game {
  @PrimaryGeneratedColumn('identity', { generatedIdentity: 'ALWAYS' })
  id!: number;

  @Column('text')
  slug!: string;

  @Column('text')
  name!: string;

  /** An IANA time zone name. It decides when each of the game's days begins. */
  @Column('text')
  timezone!: string;

  /** The battle formats that the game has set, by mode. Each overrides the format that was detected. */
  @Column('jsonb')
  modeFormats!: Record<string, BattleFormat>;

  /** The game's revenue events, one setting for each. */
  @Column('jsonb')
  revenueSettings!: RevenueSetting[];

  /** The currency to which revenue and spend are converted. Null keeps each in its own. */
  @Column('text', { nullable: true })
  reportingCurrency!: string | null;

  @Column('jsonb', { nullable: true })
  attributionSetting!: AttributionSetting | null;

  @Column('jsonb', { nullable: true })
  levelSetting!: LevelSetting | null;

  @Column('jsonb', { nullable: true })
  economySetting!: EconomySetting | null;

  /** How many days before today keep their events and battles. Null keeps all. */
  @Column('integer', { nullable: true })
  keepEventsDays!: number | null;

  /** The events and battles of the days before this one have expired (been deleted). Null if none has. */
  @Column('date', { nullable: true })
  firstKeptDay!: string | null;

  /** The instant at which `firstKeptDay` begins. */
  @Column('timestamptz', { nullable: true })
  expiredBefore!: Date | null;

  @Column('timestamptz')
  createdAt!: Date;
}
