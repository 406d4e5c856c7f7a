import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Properties } from './json.js';

@Entity('clans')
export class Clan {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  tag!: string;

  @Column('text', { nullable: true })
  name!: string | null;

  @Column('text', { nullable: true })
  type!: string | null;

  @Column('text', { nullable: true })
  description!: string | null;

  @Column('text', { nullable: true })
  location!: string | null;

  @Column('integer', { nullable: true })
  level!: number | null;

  @Column('integer', { nullable: true })
  points!: number | null;

  @Column('integer', { nullable: true })
  memberCount!: number | null;

  @Column('double precision', { nullable: true })
  meanMemberLevel!: number | null;

  @Column('double precision', { nullable: true })
  meanMemberTrophies!: number | null;

  @Column('jsonb')
  properties!: Properties;
}
