import { Column, Entity, PrimaryColumn } from 'typeorm';

export const POLL_KINDS = [
  'PLAYER',
  'PLAYER_RANKING',
  'CLUB',
  'CLUB_MEMBERS',
  'CLUB_RANKING',
  'CLAN',
  'CLAN_SEARCH',
  'CLAN_RANKING',
] as const;
export type PollKind = (typeof POLL_KINDS)[number];

/** Something to ask a Supercell API for, again and again. Its row is all that a poller remembers. */
@Entity('poll_targets')
export class PollTarget {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  kind!: PollKind;

  /** A tag, a ranking's location, or a search's query string. */
  @PrimaryColumn('text')
  key!: string;

  /** Null once the API has called the request bad. */
  @Column('timestamptz', { nullable: true })
  dueAt!: Date | null;

  /** When it last succeeded. */
  @Column('timestamptz', { nullable: true })
  polledAt!: Date | null;

  /** The next page of a list that is partly read. */
  @Column('text', { nullable: true })
  cursor!: string | null;

  /** In a row. */
  @Column('integer')
  failures!: number;

  @Column('text', { nullable: true })
  error!: string | null;
}

/** A time in which a player may have played battles that no log held any more. */
@Entity('poll_gaps')
export class PollGap {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  playerId!: string;

  @Column('timestamptz')
  startsAt!: Date;

  @PrimaryColumn('timestamptz')
  endsAt!: Date;
}
