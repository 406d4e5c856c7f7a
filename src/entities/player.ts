import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Properties } from './json.js';

@Entity('players')
export class Player {
  @PrimaryColumn('integer')
  gameId!: number;

  /** The game's own id or tag, as typed. */
  @PrimaryColumn('text')
  playerId!: string;

  @Column('text', { nullable: true })
  name!: string | null;

  @Column('timestamptz', { nullable: true })
  installedAt!: Date | null;

  @Column('text', { nullable: true })
  clanTag!: string | null;

  @Column('jsonb')
  properties!: Properties;

  /** The imports that created the player or changed their profile. Null if anything else did, too. */
  @Column('integer', { array: true, nullable: true, select: false })
  importIds?: number[] | null;
}
