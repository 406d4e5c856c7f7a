import { Column, Entity, PrimaryColumn } from 'typeorm';

/**
 * A block of a server's in-memory player cache, saved so that the next server to start needn't build it again. Any row may
 * be deleted at any time.
 */
@Entity('saved_blocks')
export class SavedBlock {
  @PrimaryColumn('integer')
  gameId!: number;

  /** Identifies the cache that the block is part of: a hash of what the cache holds, and of its format. */
  @PrimaryColumn('text')
  copy!: string;

  /** The block's index in its cache, from 0. */
  @PrimaryColumn('integer')
  number!: number;

  /** The `GameSummary.version` at which the block was up to date. */
  @Column('bigint')
  version!: number;

  @Column('timestamptz')
  savedAt!: Date;

  /** The block, serialised by V8 and compressed with zlib. */
  @Column('bytea')
  content!: Buffer;
}
