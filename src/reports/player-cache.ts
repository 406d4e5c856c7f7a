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

/** With more changed players than this, reading a copy afresh is as quick as patching it, and needs less memory. */
const MAX_PATCH = 100_000;
/** A live game changes every block within minutes, and the next server can patch an hour's changes. */
const SAVE_EVERY_MS = 3_600_000;
const MAX_TALLY_BYTES = 128 * 2 ** 20;

/** A game's players as of one refresh. */
export interface PlayerView {
  /** A transaction that sees the same refresh. */
  db: Db;
  state: SummaryState;
  blockCount: number;
  /** For a source that needs raw rows. */
  read: Read;
  /** Returns the function that gives a source's blocks by number. */
  open<Block, Update>(source: BlockSource<Block, Update>): Promise<(number: number) => Promise<Block>>;
}

/** A pass runs on the server's own thread, where the copy is, and lets other requests in between blocks. */
export async function eachBlock(
  { blockCount }: PlayerView,
  work: (block: number) => Promise<void>,
): Promise<void> {
  for (let block = 0; block < blockCount; block++) {
    await work(block);
    await yieldIfDue();
  }
}

export function checkTallySize(bytes: number, advice: string): void {
  if (bytes > MAX_TALLY_BYTES) throw new LimitError(`The report has too many cells. ${advice}`);
}

interface Copy<Block = unknown> extends CopyName {
  version: number;
  blocks: Map<number, Block>;
  bytes: number;
  isInUse: boolean;
  isSaved: boolean;
  /** The time before which it isn't saved again. */
  nextSave: number;
}

/**
 * The server's compact copy of what Postgres knows of each player. It holds data, never answers. Each use first
 * fetches the players rewritten since the last, and what doesn't fit the budget is streamed a block at a time.
 * Copies are saved in Postgres, so that a server that starts has only to patch them.
 */
export class PlayerCache {
  /** Least recently used first. */
  private readonly copies = new Map<string, Copy>();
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
   * A game's readers take turns. They would share one thread anyway, and this way a copy only moves forward
   * and a cold start loads it once.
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

  private async restore<Block, Update>(
    db: Db,
    state: SummaryState,
    source: BlockSource<Block, Update>,
    copy: Copy<Block>,
  ): Promise<void> {
    const saved = await findSavedCopy(db, copy);
    if (!saved || !(await canPatch(db, state, saved.version))) return;
    // Patching a block that is newer than this does it no harm.
    copy.version = saved.version;
    await readSavedBlocks(db, copy, (number, block) => this.keep(source, copy, number, block as Block));
    copy.isSaved = true;
    if (saved.blocks * BLOCK_SIZE >= state.ordinals) copy.nextSave = Date.now() + SAVE_EVERY_MS - saved.ageMs;
  }

  /** Behind the answer, and one copy at a time. A single block is as quickly made as read. */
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
          "A copy of a game's players could not be saved. The next server will make its own.",
        );
      });
  }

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

  /** A copy in use never evicts its own blocks: a scan would then evict each just before it is needed again. */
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

/** Reads blocks that are asked for in order, as many at a time as the source likes. */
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

async function canPatch(db: Db, { gameId, version }: SummaryState, since: number): Promise<boolean> {
  if (since >= version) return since === version;
  return (await countSelected(db, { gameId, since }, MAX_PATCH)) < MAX_PATCH;
}

function ignore(): void {
  // The next reader waits for this one's end, whatever its outcome.
}
