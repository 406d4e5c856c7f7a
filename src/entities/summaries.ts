import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import type { RevenueKind } from './game.js';

/**
 * One player's revenue events of one day, currency, name and kind. `day` counts from 1970, and `amount` is their sum as a
 * decimal. `hasPaid` says whether any was a purchase above zero. `unread` counts the events without a readable amount, and
 * `tooLarge` those whose amount was left out of the sum as implausibly large. An event with an order id has an entry to
 * itself, with its time in milliseconds since 1970. Entries are in order of day.
 *
 * An entry from format 1 ends after `unread` until its player's next refresh.
 */
export type DailyPayments = [
  day: number,
  currency: string | null,
  amount: string | null,
  hasPaid: boolean,
  unread: number,
  tooLarge?: number,
  event?: string,
  kind?: RevenueKind,
  orderId?: string,
  at?: number | null,
];

/** The state of a game's materialized tables, which the refresh job derives from raw rows. */
@Entity('game_summaries')
export class GameSummary {
  @PrimaryColumn('integer')
  gameId!: number;

  /** Rises with each refresh that changes a player or a day. */
  @Column('bigint')
  version!: number;

  /** How many ordinals have been given to players, which is also the next free one. See `PlayerSummary.ordinal`. */
  @Column('integer')
  ordinals!: number;

  /** The latest day on which any player was active. Null if there is none. */
  @Column('date', { nullable: true })
  lastActiveDay!: string | null;

  @Column('timestamptz', { nullable: true })
  refreshedAt!: Date | null;
}

/**
 * The `GameSummary.version` at which a day's events or battles last changed, by which an export knows what to write again.
 * A day that has become empty keeps its row.
 */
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
 * A player's whole history, summarised by day. A player who was merged or erased leaves an empty row, from which servers
 * learn to drop them from their caches.
 *
 * The player's last few days are "open" and the earlier ones "closed". Activity and sessions have a column for each, so
 * that a refresh rewrites only the short open values and leaves the long closed ones where they are on disk. Readers
 * concatenate the closed value and the open one.
 */
@Entity('player_summaries')
export class PlayerSummary {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  playerId!: string;

  /** The player's dense index within the game, from 0, by which a server's arrays are indexed. It never changes. */
  @Column('integer')
  ordinal!: number;

  /** The `GameSummary.version` at which this row was written, by which a server fetches only what is new. */
  @Column('bigint')
  version!: number;

  /** The earlier of the install and the first activity; null for a player with neither. */
  @Column('date', { nullable: true })
  startDay!: string | null;

  /** Whether the start is known only from the oldest battle of a full log, so that the player may have started earlier. */
  @Column('boolean')
  startIsUncertain!: boolean;

  /** Whether the player's first battle is the oldest of a full log, even if an install or an event fixes their start. */
  @Column('boolean')
  firstLogWasFull!: boolean;

  /** The mode in which the player has the most battles. Null if they have none with a mode. */
  @Column('text', { nullable: true })
  preferredMode!: string | null;

  @Column('date', { array: true })
  activeDays!: string[];

  /** The first open day. Null for a player without activity. */
  @Column('date', { nullable: true, select: false })
  openFrom!: string | null;

  /**
   * The first day whose activity changed when this row was last written. It is infinity if no day did, and null if any
   * day may have, or if the start moved.
   */
  @Column('date', { nullable: true, select: false })
  changedFrom!: string | null;

  /**
   * The activity of the closed days, as 10-byte big-endian entries: the day since 1970 (2 bytes), the `ActivityKind` id
   * (4) and the count (4). Late rows append entries, so a day and kind may have several, which add up.
   */
  @Column('bytea', { select: false })
  activity!: Buffer;

  /** The activity of the open days, in the same layout as `activity`. */
  @Column('bytea', { select: false })
  openActivity!: Buffer;

  /**
   * The closed sessions, as 10-byte big-endian entries: the day since 1970 on which they began (2 bytes), their number (4)
   * and their total length in milliseconds (4). A day may have several entries, which add up. A negative entry cancels
   * sessions that a late event has changed.
   */
  @Column('bytea', { select: false })
  sessions!: Buffer;

  /** The open sessions, in the same layout as `sessions`. */
  @Column('bytea', { select: false })
  openSessions!: Buffer;

  /** Each closed session, from its first event until 30 minutes after its last. A new event can extend or join these. */
  @Column('tstzmultirange', { nullable: true, select: false })
  sessionRanges!: string | null;

  /** The open sessions, in the same form as `sessionRanges`. */
  @Column('tstzmultirange', { nullable: true, select: false })
  openSessionRanges!: string | null;

  /**
   * Lifetime counts of battles, and of events that have a mode or a format. Null in a summary of storage format 1, which
   * can't be updated incrementally and is recomputed when its player next changes.
   */
  @Column('jsonb', { nullable: true, select: false })
  playTotals!:
    [isBattle: boolean, mode: string, format: string, actions: number, wins: number, losses: number][] | null;

  /** The player's earliest battle, followed by their total number of battles. Null if they have none. */
  @Column('jsonb', { nullable: true, select: false })
  firstBattle!: [playedAt: string, matchId: string, inFullLog: boolean | null, battles: number] | null;

  /** The player's revenue by day and currency. Null for a player who never logged the game's revenue event. */
  @Column('jsonb', { nullable: true, select: false })
  payments!: DailyPayments[] | null;
}

/** How many activity kinds may have a mode. Without a limit, a `mode` that holds ids would make a kind for each event. */
export const MAX_KINDS = { perEvent: 1000, perGame: 20_000 };

/** Longer modes are truncated, so that they fit in an index entry. No real mode's name is this long. */
export const MAX_MODE_LENGTH = 200;

/** The mode of the catch-all kind for an event's modes beyond `MAX_KINDS`. It is too long to clash with a real mode. */
export const OTHER_MODES = '(other)'.padEnd(MAX_MODE_LENGTH + 1);

/**
 * A combination of event name, mode and format, which retention can filter by. Player summaries count activity by these
 * ids. A missing mode or format is `''`.
 */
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

  /** How many of these players may have started earlier. See `PlayerSummary.startIsUncertain`. */
  @Column('integer')
  uncertainStarts!: number;
}

/** How many of the players who started on `cohortDay` were active `dayOffset` days later. */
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
