import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Properties } from './json.js';

@Entity('events')
export class Event {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  playerId!: string;

  /** The source's own id, or else one made from the event's content and its number among equal rows of the file. */
  @PrimaryColumn('text')
  eventId!: string;

  @Column('text')
  name!: string;

  @Column('timestamptz')
  occurredAt!: Date;

  @Column('jsonb')
  properties!: Properties;

  /** The import that added the event. Null if it came another way, or before imports were recorded. */
  @Column('integer', { nullable: true, select: false })
  importId?: number | null;
}
