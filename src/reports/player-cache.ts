import type { Game } from '../entities/game.js';
import { LimitError } from '../errors.js';
import { log } from '../log.js';
import type { ColumnarCopy } from '../store/copy/columnar-copy.js';
import type { ReadLimits } from '../store/copy/session.js';
import type { Db } from '../store/database.js';
import { planForSmallGame } from '../store/planner.js';
import { readerOf, type Read } from '../store/reads/reads.js';
import { withSummarySnapshot } from '../store/snapshots.js';
import {
  BLOCK_SIZE,
  countSelected,
  prepareToReadBlocks,
  type BlockSource,
} from '../store/summaries/blocks.js';
import { readSummaryState, type SummaryState } from '../store/summaries/read-state.js';
import {
  cacheIdOf,
  findSavedCache,
  readSavedBlocks,
  saveBlocks,
  type CacheId,
} from '../store/summaries/saved-blocks.js';
import { yieldIfDue } from '../time-slices.js';

/** From this many changed players, reading an entry afresh is as quick as patching it, and needs less memory. */
const MAX_PATCHED_PLAYERS = 100_000;
/** Saves are hourly: a live game changes every block within minutes, and the next server can patch an hour's changes. */
const SAVE_EVERY_MS = 3_600_000;
const MAX_COUNTS_BYTES = 128 * 2 ** 20;

/**
 * A game's players as of one run of the refresh job. They come in blocks of `BLOCK_SIZE` consecutive ordinals (a player's
 * dense integer index within the game).
 */
export interface PlayerView {
  /** A transaction that sees the same refresh as the blocks do. */
  db: Db;
  game: Game;
  state: SummaryState;
  blockCount: number;
  /** Reads raw events, for a source that can't be made from player summaries. */
  read: Read;
  /** Brings a source's cached blocks up to date, and returns a function that gets a block by its number. */
  open<Block, Update>(source: BlockSource<Block, Update>): Promise<(number: number) => Promise<Block>>;
}

/**
 * Calls `work` with each block's number in turn. It runs on the server's main thread, where the cache is, so it yields to
 * other requests between blocks.
 */
export async function eachBlock(
  { blockCount }: PlayerView,
  work: (block: number) => Promise<void>,
): Promise<void> {
  for (let block = 0; block < blockCount; block++) {
    await work(block);
    await yieldIfDue();
  }
}

/** Throws if a report's table of counts takes too much memory. `advice` tells the user how to ask for less. */
export function checkCountsSize(bytes: number, advice: string): void {
  if (bytes > MAX_COUNTS_BYTES) throw new LimitError(`The report has too many cells. ${advice}`);
}

/** The cached blocks of one source, such as activity, payments or a filter's results, for one game. */
interface CacheEntry<Block = unknown> extends CacheId {
  /** The version of the game's summaries that the blocks reflect. */
  version: number;
  blocks: Map<number, Block>;
  bytes: number;
  /** True while a report is reading the entry, which protects it from eviction. */
  isInUse: boolean;
  isSaved: boolean;
  /** The earliest time at which the entry may be saved again, in milliseconds since 1970. */
  nextSave: number;
}

/**
 * The server's in-memory cache of player summaries (rows of player_summaries), in compact blocks. It holds data, never
 * answers. Each use first fetches the players who have changed since the last, and blocks that don't fit the memory budget
 * are streamed one at a time. Entries are also saved in Postgres, so a server that starts has only to patch them.
 */
export class PlayerCache {
  /** The entries by key, the least recently used first. */
  private readonly entries = new Map<string, CacheEntry>();
  /** For each game id, a promise that resolves when its last queued read has ended. */
  private readonly lastReadByGame = new Map<number, Promise<unknown>>();
  private bytesUsed = 0;
  private saving = Promise.resolve();

  constructor(
    private readonly budgetBytes: number,
    private readonly columnar?: ColumnarCopy,
    private readonly limits?: ReadLimits,
  ) {}

  get bytes(): number {
    return this.bytesUsed;
  }

  /** Resolves when the saves that are under way or waiting have ended. */
  saved(): Promise<void> {
    return this.saving;
  }

  /**
   * Runs `work` on a consistent view of a game's players. A game's reads run one at a time. They would share one thread
   * anyway, and this way an entry's version only moves forward, and a cold start loads it once.
   */
  read<Result>(pool: Db, game: Game, work: (view: PlayerView) => Promise<Result>): Promise<Result> {
    const queuedRead = (this.lastReadByGame.get(game.id) ?? Promise.resolve()).then(() =>
      withSummarySnapshot(pool, game.id, (db) => this.inSnapshot(db, game, work)),
    );
    this.lastReadByGame.set(game.id, queuedRead.then(ignore, ignore));
    return queuedRead.then((result) => {
      for (const entry of this.entries.values()) if (entry.gameId === game.id) this.saveIfDue(pool, entry);
      return result;
    });
  }

  /** Builds the view on the transaction `db`, runs `work`, and then releases the entries that it opened. */
  private async inSnapshot<Result>(
    db: Db,
    game: Game,
    work: (view: PlayerView) => Promise<Result>,
  ): Promise<Result> {
    const state = await readSummaryState(db, game);
    await planForSmallGame(db, game.id);
    const blockCount = Math.ceil(state.ordinals / BLOCK_SIZE);
    const opened = new Map<string, CacheEntry>();
    const open: PlayerView['open'] = async (source) => {
      const entry = this.acquireEntry(cacheIdOf(game.id, source.key)) as CacheEntry<
        ReturnType<typeof source.merge>
      >;
      opened.set(entry.key, entry);
      if (blockCount > 1 && entry.blocks.size === 0) await this.restore(db, state, source, entry);
      await this.catchUp(db, state, source, entry);
      if (blockCount > 1 && entry.blocks.size < blockCount) await prepareToReadBlocks(db);
      const load = blockLoader(db, game.id, source);
      return async (number) => {
        if (entry.blocks.has(number)) return entry.blocks.get(number)!;
        const block = await load(number);
        this.addBlock(source, entry, number, block);
        return block;
      };
    };
    try {
      return await work({
        db,
        game,
        state,
        blockCount,
        open,
        read: readerOf(db, game, this.columnar, this.limits),
      });
    } finally {
      for (const [key, entry] of opened) {
        entry.isInUse = false;
        if (entry.blocks.size === 0) this.entries.delete(key);
      }
    }
  }

  /** Finds or creates an entry, and marks it as in use and as the most recently used. */
  private acquireEntry({ gameId, key }: CacheId): CacheEntry {
    const entry = this.entries.get(key) ?? {
      gameId,
      key,
      version: 0,
      blocks: new Map(),
      bytes: 0,
      isInUse: true,
      isSaved: false,
      nextSave: 0,
    };
    this.entries.delete(key);
    this.entries.set(key, entry);
    entry.isInUse = true;
    return entry;
  }

  /** Fills an empty entry from the blocks that are saved in Postgres, unless they are too old to patch. */
  private async restore<Block, Update>(
    db: Db,
    state: SummaryState,
    source: BlockSource<Block, Update>,
    entry: CacheEntry<Block>,
  ): Promise<void> {
    const saved = await findSavedCache(db, entry);
    if (!saved || !(await canPatch(db, state, saved.version))) return;
    // Some saved blocks may be newer than this version. Patching those again does no harm.
    entry.version = saved.version;
    await readSavedBlocks(db, entry, (number, block) => this.addBlock(source, entry, number, block as Block));
    entry.isSaved = true;
    if (saved.blocks * BLOCK_SIZE >= state.ordinals)
      entry.nextSave = Date.now() + SAVE_EVERY_MS - saved.ageMs;
  }

  /**
   * Saves a changed entry to Postgres in the background, one entry at a time. An entry of a single block is not saved, as
   * building it is as quick as reading it back.
   */
  private saveIfDue(pool: Db, entry: CacheEntry): void {
    if (entry.isSaved || entry.blocks.size < 2 || Date.now() < entry.nextSave) return;
    entry.nextSave = Date.now() + SAVE_EVERY_MS;
    this.saving = this.saving
      .then(async () => {
        entry.isSaved = true;
        if (await saveBlocks(pool, entry, entry.version, entry.blocks)) return;
        [entry.isSaved, entry.nextSave] = [false, 0];
      })
      .catch((error: unknown) => {
        entry.isSaved = false;
        log.warn(
          { err: error },
          'The player cache could not be saved. The next server to start will build its own.',
        );
      });
  }

  /** Patches an entry's blocks with the players who changed since its version, or drops the blocks if too many did. */
  private async catchUp<Block, Update>(
    db: Db,
    state: SummaryState,
    source: BlockSource<Block, Update>,
    entry: CacheEntry<Block>,
  ): Promise<void> {
    if (entry.version !== state.version && entry.blocks.size > 0) {
      const changed = { gameId: state.gameId, since: entry.version };
      const updates = (await canPatch(db, state, entry.version)) ? await source.read(db, changed) : undefined;
      for (const number of [...entry.blocks.keys()]) {
        if (updates && !updates.has(number)) continue;
        const block = entry.blocks.get(number)!;
        entry.blocks.delete(number);
        this.addBytes(entry, -source.bytes(block));
        if (updates) this.addBlock(source, entry, number, source.merge(updates.get(number), block));
        await yieldIfDue();
      }
    }
    entry.version = state.version;
  }

  /** Adds a block to an entry. Returns false, and doesn't add it, if it doesn't fit the budget. */
  private addBlock<Block, Update>(
    source: BlockSource<Block, Update>,
    entry: CacheEntry<Block>,
    number: number,
    block: Block,
  ): boolean {
    const bytes = source.bytes(block);
    if (!this.makeRoom(bytes)) return false;
    entry.blocks.set(number, block);
    entry.isSaved = false;
    this.addBytes(entry, bytes);
    return true;
  }

  /**
   * Evicts the least recently used entries until `bytes` more fit, and returns whether they do. An entry in use is never
   * evicted, even for its own blocks: a scan would then evict each block just before it is needed again.
   */
  private makeRoom(bytes: number): boolean {
    for (const [key, entry] of this.entries) {
      if (this.bytesUsed + bytes <= this.budgetBytes) break;
      if (entry.isInUse) continue;
      this.entries.delete(key);
      this.bytesUsed -= entry.bytes;
    }
    return this.bytesUsed + bytes <= this.budgetBytes;
  }

  private addBytes(entry: CacheEntry, bytes: number): void {
    entry.bytes += bytes;
    this.bytesUsed += bytes;
  }
}

/** Returns a function that reads a block from Postgres. It reads ahead by `blocksPerRead`, so call it in block order. */
function blockLoader<Block, Update>(
  db: Db,
  gameId: number,
  source: BlockSource<Block, Update>,
): (number: number) => Promise<Block> {
  const blocks = source.blocksPerRead ?? 1;
  let loaded = { first: -Infinity, updates: new Map<number, Update>() };
  return async (block) => {
    if (block < loaded.first || block >= loaded.first + blocks)
      loaded = { first: block, updates: await source.read(db, { gameId, block, blocks }) };
    return source.merge(loaded.updates.get(block));
  };
}

/** Whether blocks of version `since` can be patched to the current version: few enough players have changed. */
async function canPatch(db: Db, { gameId, version }: SummaryState, since: number): Promise<boolean> {
  if (since >= version) return since === version;
  return (await countSelected(db, { gameId, since }, MAX_PATCHED_PLAYERS)) < MAX_PATCHED_PLAYERS;
}

function ignore(): void {
  // The next read only waits for this one to end, whether it succeeds or fails.
}
