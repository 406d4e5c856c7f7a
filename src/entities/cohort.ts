import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { Condition } from './condition.js';

/** A saved question, not a saved list: its players are found each time it is used. */
@Entity('cohorts')
export class Cohort {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  @Column('integer')
  gameId!: number;

  @Column('text')
  name!: string;

  @Column('date', { nullable: true })
  startedFrom!: string | null;

  @Column('date', { nullable: true })
  startedTo!: string | null;

  @Column('jsonb')
  conditions!: Condition[];
}
