import { Column, Entity, PrimaryColumn } from 'typeorm';

/** A block of a server's copy of a game's players, kept for the next server that starts. Any may be deleted at any time. */
@Entity('saved_blocks')
export class SavedBlock {
  @PrimaryColumn('integer')
  gameId!: number;

  /** A hash of what the copy is of, and of the form that it is in. */
  @PrimaryColumn('text')
  copy!: string;

  @PrimaryColumn('integer')
  number!: number;

  /** The game's version as of which the block is right. */
  @Column('bigint')
  version!: number;

  @Column('timestamptz')
  savedAt!: Date;

  @Column('bytea')
  content!: Buffer;
}
