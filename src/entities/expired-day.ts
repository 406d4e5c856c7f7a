import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Properties } from './json.js';

/**
 * A summary of what a player did on a day whose events and battles have been deleted for their age. Like a raw row, it
 * can't be derived from anything else.
 */
@Entity('expired_days')
export class ExpiredDay {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  playerId!: string;

  @PrimaryColumn('date')
  day!: string;

  /**
   * The day's rows of the view `activity`, grouped by the first four values and counted in `actions`. After a merge of
   * players a group may be listed twice.
   */
  @Column('jsonb')
  entries!: [
    name: string,
    mode: string | null,
    format: string | null,
    won: boolean | null,
    actions: number,
  ][];

  /** The session spans of the day's events: from each event until 30 minutes later, merged where they touch. */
  @Column('tstzmultirange')
  reaches!: string;

  /** The properties of the day's revenue events, each with `$payment`: its name, and its time if that was kept. */
  @Column('jsonb', { nullable: true })
  payments!: Properties[] | null;

  /** How many rows of `battles` the day had. */
  @Column('integer')
  battles!: number;

  /** The `inFullLog` of the day's first battle. Null if that is unknown, or the day had no battles. */
  @Column('boolean', { nullable: true })
  inFullLog!: boolean | null;
}
