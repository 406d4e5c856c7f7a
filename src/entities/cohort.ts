import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { Condition, PlayerFilter } from './condition.js';

/** A saved cohort: a named filter of players. Its members are not stored, but found each time it is used. */
@Entity('cohorts')
export class Cohort {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  @Column('integer')
  gameId!: number;

  @Column('text')
  name!: string;

  /** The earliest day on which a member may have started (installed or first been active). Null for no limit. */
  @Column('date', { nullable: true })
  startedFrom!: string | null;

  /** The latest day on which a member may have started. Null for no limit. */
  @Column('date', { nullable: true })
  startedTo!: string | null;

  @Column('jsonb')
  conditions!: Condition[];

  /** A further filter that members must match. Null for none. */
  @Column('jsonb', { nullable: true })
  filter!: PlayerFilter | null;
}
