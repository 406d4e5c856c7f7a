import sql, { type Sql } from 'sql-template-tag';
import { query, queryOne, type Db } from '../database.js';

/** Players are read into memory in blocks of this many consecutive ordinals. */
export const BLOCK_SIZE = 4096;

/** Some of a game's players: those of some blocks in a row, or those rewritten since a version. */
export type PlayerSelection = { gameId: number } & ({ block: number; blocks?: number } | { since: number });

/**
 * Something that is known of every player, in the form that a server keeps it in. Blocks are plain data, and outlive the
 * server: a change to their form needs a new `FORMAT` in `saved-blocks.ts`.
 */
export interface BlockSource<Block, Update> {
  /** Equal for sources that give equal blocks. */
  key: string;
  /** How many blocks to read at once. One by default. */
  blocksPerRead?: number;
  /** Reads the selected players, by the number of their block. */
  read(db: Db, selection: PlayerSelection): Promise<Map<number, Update>>;
  /** A block with an update laid over it. Without an earlier block, the update is all of it. */
  merge(update: Update | undefined, earlier?: Block): Block;
  bytes(block: Block): number;
}

/** The condition on `player_summaries s`. */
export function selected(selection: PlayerSelection): Sql {
  if ('since' in selection) return sql`s.game_id = ${selection.gameId} AND s.version > ${selection.since}`;
  const first = selection.block * BLOCK_SIZE;
  return sql`s.game_id = ${selection.gameId} AND s.ordinal >= ${first} AND s.ordinal < ${first + BLOCK_SIZE * (selection.blocks ?? 1)}`;
}

/** For a transaction that is about to read block after block. Starting parallel workers takes longer than a block does. */
export async function prepareToReadBlocks(db: Db): Promise<void> {
  await query(db, sql`SET LOCAL max_parallel_workers_per_gather = 0`);
}

/** Counts the selected players, but no further than `limit`. */
export async function countSelected(db: Db, selection: PlayerSelection, limit: number): Promise<number> {
  const statement = sql`SELECT count(*) FROM (SELECT 1 FROM player_summaries s WHERE ${selected(selection)} LIMIT ${limit}) some_players`;
  return (await queryOne<{ count: number }>(db, statement)).count;
}
