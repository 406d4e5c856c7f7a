import type { Game } from '../entities/game.js';
import { LimitError } from '../errors.js';
import { log } from '../log.js';
import type { ColumnarCopy } from '../store/copy/columnar-copy.js';
import type { Db } from '../store/database.js';
import { planForSmallGame } from '../store/planner.js';
import { readerOf, type Read } from '../store/reads/reads.js';
import { readSummaries } from '../store/snapshots.js';
import {
  BLOCK_SIZE,
  countSelected,
  prepareToReadBlocks,
  type BlockSource,
} from '../store/summaries/blocks.js';
import { readSummaryState, type SummaryState } from '../store/summaries/read-state.js';
import {
  copyName,
  findSavedCopy,
  readSavedBlocks,
  saveBlocks,
  type CopyName,
} from '../store/summaries/saved-blocks.js';
import { yieldIfDue } from '../time-slices.js';

/** From this many changed players, reading an entry afresh is as quick as patching it, and needs less memory. */
const MAX_PATCH = 100_000;
/** Saves are hourly: a live game changes every block within minutes, and the next server can patch an hour's changes. */
const SAVE_EVERY_MS = 3_600_000;
const MAX_TALLY_BYTES = 128 * 2 ** 20;

/**
 * A game's players as of one run of the refresh job. They come in blocks of `BLOCK_SIZE` consecutive ordinals (a player's
 * dense integer index within the game).
 */
export interface PlayerView {
  /** A transaction that sees the same refresh as the blocks do. */
  db: Db;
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
export function checkTallySize(bytes: number, advice: string): void {
  if (bytes > MAX_TALLY_BYTES) throw new LimitError(`The report has too many cells. ${advice}`);
}

/** The cached blocks of one source, such as activity, payments or a filter's results, for one game. */
interface Copy<Block = unknown> extends CopyName {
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
  private readonly copies = new Map<string, Copy>();
  /** For each game id, a promise that resolves when its last queued read has ended. */
  private readonly turns = new Map<number, Promise<unknown>>();
  private bytesUsed = 0;
  private saving = Promise.resolve();

  constructor(
    private readonly budgetBytes: number,
    private readonly columnar?: ColumnarCopy,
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
    const turn = (this.turns.get(game.id) ?? Promise.resolve()).then(() =>
      readSummaries(pool, game.id, (db) => this.inSnapshot(db, game, work)),
    );
    this.turns.set(game.id, turn.then(ignore, ignore));
    return turn.then((result) => {
      for (const copy of this.copies.values()) if (copy.gameId === game.id) this.saveIfDue(pool, copy);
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
    const opened = new Map<string, Copy>();
    const open: PlayerView['open'] = async (source) => {
      const copy = this.take(copyName(game.id, source.key)) as Copy<ReturnType<typeof source.merge>>;
      opened.set(copy.key, copy);
      if (blockCount > 1 && copy.blocks.size === 0) await this.restore(db, state, source, copy);
      await this.catchUp(db, state, source, copy);
      if (blockCount > 1 && copy.blocks.size < blockCount) await prepareToReadBlocks(db);
      const load = blockLoader(db, game.id, source);
      return async (number) => {
        if (copy.blocks.has(number)) return copy.blocks.get(number)!;
        const block = await load(number);
        this.keep(source, copy, number, block);
        return block;
      };
    };
    try {
      return await work({ db, state, blockCount, open, read: readerOf(db, game, this.columnar) });
    } finally {
      for (const [key, copy] of opened) {
        copy.isInUse = false;
        if (copy.blocks.size === 0) this.copies.delete(key);
      }
    }
  }

  /** Finds or creates an entry, and marks it as in use and as the most recently used. */
  private take({ gameId, key }: CopyName): Copy {
    const copy = this.copies.get(key) ?? {
      gameId,
      key,
      version: 0,
      blocks: new Map(),
      bytes: 0,
      isInUse: true,
      isSaved: false,
      nextSave: 0,
    };
    this.copies.delete(key);
    this.copies.set(key, copy);
    copy.isInUse = true;
    return copy;
  }

  /** Fills an empty entry from the blocks that are saved in Postgres, unless they are too old to patch. */
  private async restore<Block, Update>(
    db: Db,
    state: SummaryState,
    source: BlockSource<Block, Update>,
    copy: Copy<Block>,
  ): Promise<void> {
    const saved = await findSavedCopy(db, copy);
    if (!saved || !(await canPatch(db, state, saved.version))) return;
    // Some saved blocks may be newer than this version. Patching those again does no harm.
    copy.version = saved.version;
    await readSavedBlocks(db, copy, (number, block) => this.keep(source, copy, number, block as Block));
    copy.isSaved = true;
    if (saved.blocks * BLOCK_SIZE >= state.ordinals) copy.nextSave = Date.now() + SAVE_EVERY_MS - saved.ageMs;
  }

  /**
   * Saves a changed entry to Postgres in the background, one entry at a time. An entry of a single block is not saved, as
   * building it is as quick as reading it back.
   */
  private saveIfDue(pool: Db, copy: Copy): void {
    if (copy.isSaved || copy.blocks.size < 2 || Date.now() < copy.nextSave) return;
    copy.nextSave = Date.now() + SAVE_EVERY_MS;
    this.saving = this.saving
      .then(async () => {
        copy.isSaved = true;
        if (await saveBlocks(pool, copy, copy.version, copy.blocks)) return;
        [copy.isSaved, copy.nextSave] = [false, 0];
      })
      .catch((error: unknown) => {
        copy.isSaved = false;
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
    copy: Copy<Block>,
  ): Promise<void> {
    if (copy.version !== state.version && copy.blocks.size > 0) {
      const changed = { gameId: state.gameId, since: copy.version };
      const updates = (await canPatch(db, state, copy.version)) ? await source.read(db, changed) : undefined;
      for (const number of [...copy.blocks.keys()]) {
        if (updates && !updates.has(number)) continue;
        const block = copy.blocks.get(number)!;
        copy.blocks.delete(number);
        this.charge(copy, -source.bytes(block));
        if (updates) this.keep(source, copy, number, source.merge(updates.get(number), block));
        await yieldIfDue();
      }
    }
    copy.version = state.version;
  }

  /** Adds a block to an entry. Returns false, and doesn't add it, if it doesn't fit the budget. */
  private keep<Block, Update>(
    source: BlockSource<Block, Update>,
    copy: Copy<Block>,
    number: number,
    block: Block,
  ): boolean {
    const bytes = source.bytes(block);
    if (!this.makeRoom(bytes)) return false;
    copy.blocks.set(number, block);
    copy.isSaved = false;
    this.charge(copy, bytes);
    return true;
  }

  /**
   * Evicts the least recently used entries until `bytes` more fit, and returns whether they do. An entry in use is never
   * evicted, even for its own blocks: a scan would then evict each block just before it is needed again.
   */
  private makeRoom(bytes: number): boolean {
    for (const [key, copy] of this.copies) {
      if (this.bytesUsed + bytes <= this.budgetBytes) break;
      if (copy.isInUse) continue;
      this.copies.delete(key);
      this.bytesUsed -= copy.bytes;
    }
    return this.bytesUsed + bytes <= this.budgetBytes;
  }

  private charge(copy: Copy, bytes: number): void {
    copy.bytes += bytes;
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
  let held = { first: -Infinity, updates: new Map<number, Update>() };
  return async (block) => {
    if (block < held.first || block >= held.first + blocks)
      held = { first: block, updates: await source.read(db, { gameId, block, blocks }) };
    return source.merge(held.updates.get(block));
  };
}

/** Whether blocks of version `since` can be patched to the current version: few enough players have changed. */
async function canPatch(db: Db, { gameId, version }: SummaryState, since: number): Promise<boolean> {
  if (since >= version) return since === version;
  return (await countSelected(db, { gameId, since }, MAX_PATCH)) < MAX_PATCH;
}

function ignore(): void {
  // The next read only waits for this one to end, whether it succeeds or fails.
}
