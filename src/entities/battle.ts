import { Column, Entity, PrimaryColumn } from 'typeorm';

/** The shapes that a battle's teams can have. */
export const BATTLE_FORMATS = ['SOLO', 'DUO', 'TRIO', 'TEAM', 'DUEL', 'SPECIAL', 'OTHER'] as const;
export type BattleFormat = (typeof BATTLE_FORMATS)[number];

/** A battle log holds this many battles at most, so a log of this length may have lost older ones. */
export const FULL_LOG_LENGTH = 25;

/** A brawler (a Brawl Stars character) as one participant played it in a battle. */
export interface BrawlerPick {
  name: string;
  id?: number;
  power?: number;
  /** The brawler's trophies. In `soloRanked` and `teamRanked` battles it is a ranked tier instead. */
  trophies?: number;
  trophyChange?: number;
}

export interface BattleMember {
  /** The participant's player tag. An erased player has neither a tag nor a name. */
  tag?: string;
  name?: string;
  /** Set on the log's owner: the player whose battle log the battle came from. */
  isOwner?: true;
  isStarPlayer?: true;
  /** One brawler, or three in a duel. */
  brawlers: BrawlerPick[];
}

export interface BattleTeam {
  rank?: number;
  won?: boolean;
  members: BattleMember[];
}

/** One entry of one player's Brawl Stars battle log. A match that is in two logs is two rows with one `matchId`. */
@Entity('battles')
export class Battle {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  playerId!: string;

  /** A digest of the time and the set of participants, fixed when the battle is first stored. */
  @PrimaryColumn('text')
  matchId!: string;

  @Column('timestamptz')
  playedAt!: Date;

  @Column('text')
  mode!: string;

  /** The format that reports use: the game's own for the mode, or else `detectedFormat`. */
  @Column('text')
  format!: BattleFormat;

  /** The format as inferred from the mode's name or the shape of the teams. */
  @Column('text')
  detectedFormat!: BattleFormat;

  @Column('text', { nullable: true })
  map!: string | null;

  /** The API's `event.id`, which names a map in a mode. It is 0 on maps that players made. */
  @Column('integer', { nullable: true })
  mapId!: number | null;

  @Column('text', { nullable: true })
  type!: string | null;

  @Column('text', { nullable: true })
  result!: string | null;

  @Column('integer', { nullable: true })
  rank!: number | null;

  @Column('boolean', { nullable: true })
  won!: boolean | null;

  /** The length of the battle, in seconds. */
  @Column('integer', { nullable: true })
  duration!: number | null;

  @Column('integer', { nullable: true })
  trophyChange!: number | null;

  /** The difficulty of a fight against the computer. */
  @Column('text', { nullable: true })
  level!: string | null;

  @Column('boolean')
  isStarPlayer!: boolean;

  /** The index in `teams` of the player's own team. */
  @Column('integer')
  teamIndex!: number;

  @Column('jsonb')
  teams!: BattleTeam[];

  /** Whether the log that held the battle had `FULL_LOG_LENGTH` entries. Null if the battle came without its log. */
  @Column('boolean', { nullable: true })
  inFullLog!: boolean | null;

  /** The import that added the battle. Null if it came another way, or before imports were recorded. */
  @Column('integer', { nullable: true, select: false })
  importId?: number | null;
}
