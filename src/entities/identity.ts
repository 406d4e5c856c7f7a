import { Column, Entity, PrimaryColumn } from 'typeorm';

/** An id that tracking has only ever seen as an `anonymousId`. Every other id is a known player's. */
@Entity('anonymous_ids')
export class AnonymousId {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  anonymousId!: string;

  /** The known player into whom the id was merged. Null until then, while the id is a player of its own. */
  @Column('text', { nullable: true })
  playerId!: string | null;
}

/**
 * When each of a player's traits (the properties that tracking messages set) was last set, so that a late or repeated
 * message can't undo a newer one.
 */
@Entity('trait_times')
export class TraitTimes {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  playerId!: string;

  /** Milliseconds since 1970, by trait. */
  @Column('jsonb')
  times!: Record<string, number>;
}

/** The id of a player who has been erased. Writers drop any later data for it, whatever the source. */
@Entity('erased_players')
export class ErasedPlayer {
  @PrimaryColumn('integer')
  gameId!: number;

  /** A SHA-256 hash of the game's id and the player's id. */
  @PrimaryColumn('bytea')
  idHash!: Buffer;

  /** The id itself, only until the erase job has removed its last traces. */
  @Column('text', { nullable: true })
  pendingId!: string | null;

  @Column('timestamptz')
  erasedAt!: Date;
}
