import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';

/** One player's revenue events of one day in one currency. `unread` counts those that have no amount, and `tooLarge` those whose amount is absurd. */
export type DailyPayments = [
  day: number,
  currency: string | null,
  amount: string | null,
  hasPaid: boolean,
  unread: number,
  tooLarge?: number,
];

/** Where a game's materialized tables stand. */
@Entity('game_summaries')
export class GameSummary {
  @PrimaryColumn('integer')
  gameId!: number;

  /** Rises with each refresh that changes a player or a day. */
  @Column('bigint')
  version!: number;

  /** How many ordinals have been given to players. */
  @Column('integer')
  ordinals!: number;

  @Column('date', { nullable: true })
  lastActiveDay!: string | null;

  @Column('timestamptz', { nullable: true })
  refreshedAt!: Date | null;
}

/** The game's version when a day's events or battles last changed. A day that has become empty keeps its row. */
@Entity('day_versions')
export class DayVersion {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('date')
  day!: string;

  @Column('bigint')
  version!: number;
}

/**
 * A player's whole history, by day. One who was merged or erased leaves an empty row, which tells copies so.
 *
 * The last few days are "open", and have columns of their own. A refresh rewrites those, and leaves the long values of
 * the closed days where they are on disk. Readers take the closed value followed by the open one.
 */
@Entity('player_summaries')
export class PlayerSummary {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  playerId!: string;

  /** The player's place, from 0, in the arrays that a server keeps for the game. It never changes. */
  @Column('integer')
  ordinal!: number;

  /** The game's version when this row was written, by which a server fetches only what is new. */
  @Column('bigint')
  version!: number;

  /** The earlier of the install and the first activity; null for a player with neither. */
  @Column('date', { nullable: true })
  startDay!: string | null;

  /** The start is only the oldest battle of a full log. */
  @Column('boolean')
  startIsUncertain!: boolean;

  /** The player's first battle is uncertain in that way, even if an install or an event fixes their start. */
  @Column('boolean')
  firstLogWasFull!: boolean;

  @Column('text', { nullable: true })
  preferredMode!: string | null;

  @Column('date', { array: true })
  activeDays!: string[];

  /** The first open day. Null for a player without activity. */
  @Column('date', { nullable: true, select: false })
  openFrom!: string | null;

  /** The first day whose activity this version changed: infinity for none, and null if it may be any, or the start moved. */
  @Column('date', { nullable: true, select: false })
  changedFrom!: string | null;

  /**
   * Ten bytes for each day and kind of activity, big-endian: the day since 1970 (2), the kind's id (4) and the
   * count (4). Late rows append entries, so a day and kind may have several, which add up.
   */
  @Column('bytea', { select: false })
  activity!: Buffer;

  @Column('bytea', { select: false })
  openActivity!: Buffer;

  /**
   * Ten bytes likewise for a day on which sessions began: the day (2), their number (4) and their milliseconds (4).
   * A day may have several entries, which add up. One is negative where a late event has changed a session.
   */
  @Column('bytea', { select: false })
  sessions!: Buffer;

  @Column('bytea', { select: false })
  openSessions!: Buffer;

  /** Each session, from its first event until 30 minutes after its last. A new event extends or joins these. */
  @Column('tstzmultirange', { nullable: true, select: false })
  sessionRanges!: string | null;

  @Column('tstzmultirange', { nullable: true, select: false })
  openSessionRanges!: string | null;

  /** Lifetime counts of battles, and of events with a mode or a format. Null in a summary that can't be added to. */
  @Column('jsonb', { nullable: true, select: false })
  playTotals!:
    [isBattle: boolean, mode: string, format: string, actions: number, wins: number, losses: number][] | null;

  /** The earliest battle, and how many the player has. Null without any. */
  @Column('jsonb', { nullable: true, select: false })
  firstBattle!: [playedAt: string, matchId: string, inFullLog: boolean | null, battles: number] | null;

  /** Null for a player who never logged the game's revenue event. */
  @Column('jsonb', { nullable: true, select: false })
  payments!: DailyPayments[] | null;
}

/** How many kinds of activity may have a mode. Without a limit, a `mode` that holds ids would make one for each event. */
export const MAX_KINDS = { perEvent: 1000, perGame: 20_000 };

/** A mode is a name. Cutting one that isn't keeps it within what an index entry can hold. */
export const MAX_MODE_LENGTH = 200;

/** The mode of the kind that pools an event's modes beyond `MAX_KINDS`. It is too long to be a real one. */
export const OTHER_MODES = '(other)'.padEnd(MAX_MODE_LENGTH + 1);

/** A combination that retention can filter by. An activity without a mode or format has `''`. */
@Entity('activity_kinds')
export class ActivityKind {
  @PrimaryGeneratedColumn('identity', { generatedIdentity: 'ALWAYS' })
  id!: number;

  @Column('integer')
  gameId!: number;

  @Column('text')
  event!: string;

  @Column('text')
  mode!: string;

  @Column('text')
  format!: string;
}

/** How many players started on a day. */
@Entity('cohort_sizes')
export class CohortSize {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('date')
  cohortDay!: string;

  @Column('integer')
  players!: number;

  /** How many of their starts are only first sightings. */
  @Column('integer')
  uncertainStarts!: number;
}

/** How many of a day's starters were active so many days later. */
@Entity('retention_counts')
export class RetentionCount {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('date')
  cohortDay!: string;

  @PrimaryColumn('integer')
  dayOffset!: number;

  @Column('integer')
  players!: number;
}
