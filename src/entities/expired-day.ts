import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Properties } from './json.js';

/** What a player did on a day whose events and battles have been deleted. Like a raw row, it can't be derived again. */
@Entity('expired_days')
export class ExpiredDay {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  playerId!: string;

  @PrimaryColumn('date')
  day!: string;

  /** The columns are those of the view `activity`. A merge may list a kind twice. */
  @Column('jsonb')
  entries!: [
    name: string,
    mode: string | null,
    format: string | null,
    won: boolean | null,
    actions: number,
  ][];

  /** Each event's time and the gap that ends a session after it, joined where they touch. */
  @Column('tstzmultirange')
  reaches!: string;

  /** The properties of the day's revenue events. */
  @Column('jsonb', { nullable: true })
  payments!: Properties[] | null;

  /** How many rows of `battles` the day had. */
  @Column('integer')
  battles!: number;

  /** Of the first of them. */
  @Column('boolean', { nullable: true })
  inFullLog!: boolean | null;
}
