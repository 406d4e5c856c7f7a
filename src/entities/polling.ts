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

/** A Supercell API resource that is polled repeatedly. The poller keeps all of its state for the resource in this row. */
@Entity('poll_targets')
export class PollTarget {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  kind!: PollKind;

  /** A tag, a ranking's location, or a search's query string. */
  @PrimaryColumn('text')
  key!: string;

  /** When to poll next. Null once the API has answered 400 Bad Request, which stops the polling of this target. */
  @Column('timestamptz', { nullable: true })
  dueAt!: Date | null;

  /** When a poll last succeeded. Null if none has. */
  @Column('timestamptz', { nullable: true })
  polledAt!: Date | null;

  /** The API's cursor for the next page of a list that is partly read. Otherwise null. */
  @Column('text', { nullable: true })
  cursor!: string | null;

  /** How many polls in a row have failed. */
  @Column('integer')
  failures!: number;

  /** The error message of the last poll. Null unless that poll failed. */
  @Column('text', { nullable: true })
  error!: string | null;
}

/** A period in which a player may have played battles that dropped out of their battle log before it was polled. */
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
