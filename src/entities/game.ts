import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { BattleFormat } from './battle.js';

/** Which events are revenue. */
export interface RevenueSetting {
  event: string;
  amountProperty: string;
  currencyProperty: string;
  /** For an event that names none. */
  defaultCurrency?: string | null;
}

@Entity('games')
export class Game {
  @PrimaryGeneratedColumn('identity', { generatedIdentity: 'ALWAYS' })
  id!: number;

  @Column('text')
  slug!: string;

  @Column('text')
  name!: string;

  /** An IANA name. It decides where every day begins. */
  @Column('text')
  timezone!: string;

  /** The game's own format for a mode, which overrides the detected one. */
  @Column('jsonb')
  modeFormats!: Record<string, BattleFormat>;

  @Column('jsonb', { nullable: true })
  revenue!: RevenueSetting | null;

  /** How many days before today keep their events and battles. Null keeps all. */
  @Column('integer', { nullable: true })
  keepEventsDays!: number | null;

  /** The days before this have expired. Null if none has. */
  @Column('date', { nullable: true })
  firstKeptDay!: string | null;

  /** That day's first instant. */
  @Column('timestamptz', { nullable: true })
  expiredBefore!: Date | null;

  @Column('timestamptz')
  createdAt!: Date;
}
