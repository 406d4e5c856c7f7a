import sql, { type Sql } from 'sql-template-tag';
import { query, queryOne, type Db } from '../database.js';

/**
 * A server caches a game's players in memory, in blocks of this many consecutive ordinals. An ordinal is a player's
 * dense integer index within the game.
 */
export const BLOCK_SIZE = 4096;

/** Some of a game's players: those of consecutive blocks (one by default), or those whose summary is newer than a version. */
export type PlayerSelection = { gameId: number } & ({ block: number; blocks?: number } | { since: number });

/**
 * Loads one kind of data about every player, such as their sessions, into blocks of the player cache. Blocks are plain
 * data, and are saved for later servers: a change to their form needs a new `FORMAT` in `saved-blocks.ts`.
 */
export interface BlockSource<Block, Update> {
  /** The cache key. Sources that give equal blocks have equal keys. */
  key: string;
  /** How many blocks to read at once. One by default. */
  blocksPerRead?: number;
  /** Reads the data of the selected players, and returns it by block number. */
  read(db: Db, selection: PlayerSelection): Promise<Map<number, Update>>;
  /** Returns a new block in which the update's players replace those of `earlier`. Without `earlier`, it has only them. */
  merge(update: Update | undefined, earlier?: Block): Block;
  /** Estimates the memory that a block takes. */
  bytes(block: Block): number;
}

/** The SQL condition that a row of `player_summaries s` is in the selection. */
export function isInSelection(selection: PlayerSelection): Sql {
  if ('since' in selection) return sql`s.game_id = ${selection.gameId} AND s.version > ${selection.since}`;
  const first = selection.block * BLOCK_SIZE;
  return sql`s.game_id = ${selection.gameId} AND s.ordinal >= ${first} AND s.ordinal < ${first + BLOCK_SIZE * (selection.blocks ?? 1)}`;
}

/**
 * Turns off parallel queries for a transaction that is about to read many blocks, since starting Postgres's workers takes
 * longer than reading a block.
 */
export async function prepareToReadBlocks(db: Db): Promise<void> {
  await query(db, sql`SET LOCAL max_parallel_workers_per_gather = 0`);
}

/** Counts the selected players, but no further than `limit`. */
export async function countSelected(db: Db, selection: PlayerSelection, limit: number): Promise<number> {
  const statement = sql`SELECT count(*) FROM (SELECT 1 FROM player_summaries s WHERE ${isInSelection(selection)} LIMIT ${limit}) some_players`;
  return (await queryOne<{ count: number }>(db, statement)).count;
}
