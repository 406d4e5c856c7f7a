import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { BattleFormat } from './battle.js';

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

  @Column('timestamptz')
  createdAt!: Date;
}
