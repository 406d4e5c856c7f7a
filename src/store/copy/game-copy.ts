import { messageOf } from '../../errors.js';
import { log } from '../../log.js';
import { Queue } from '../../queue.js';
import { readEntries, assignLogPositions, type Cursor } from '../change-log.js';
import type { Db } from '../database.js';
import { isLostConnection } from '../explain-error.js';
import { readBacklogs, type Backlog } from './backlog.js';
import type { DuckDb } from './duckdb.js';
import { CopyFile } from './copy-file.js';
import { Session, type ReadLimits } from './session.js';

/** A report waits for up to this many changed rows to be applied, which takes some seconds. With more, Postgres answers. */
const MAX_BACKLOG_ROWS = 300_000;
const ROWS_PER_PATCH = 50_000;
/**
 * The wait before a working file is rebuilt: 20 times as long as its last build took, so that builds take about a
 * twentieth of the time, but no more than half an hour.
 */
const REBUILD_COOLDOWN = { buildTimeFactor: 20, maxMs: 30 * 60_000 };
/** A file that still holds an erased player this long after the erasure is deleted, even if its replacement isn't ready. */
const ERASURE_DEADLINE_MS = 60 * 60_000;
/**
 * Patched rows are stored in order of arrival, which is slower to read. A file is rebuilt once they exceed both this
 * number and this fraction of the rows that it was built with.
 */
const MAX_PATCHED = { rows: 200_000, fraction: 1 / 2 };
/** The backoff after a failure: the next build waits `firstMs`, and twice as long after each further failure. */
const RETRY = { firstMs: 1000, maxMs: 30 * 60_000 };

export const COPY_STATES = ['READY', 'BUILDING', 'BEHIND', 'UNAVAILABLE', 'OFF'] as const;
export type CopyState = (typeof COPY_STATES)[number];

export interface CopyStatus {
  state: CopyState;
  /** Why the copy is unavailable, or why it last had to be rebuilt. */
  reason: string | null;
  bytes: number;
  /** The age of the oldest write that the copy has yet to apply. Null if there is no file. */
  lagSeconds: number | null;
}

/**
 * Manages one game's file of the columnar copy (DuckDB). It patches the file from the change log, opens sessions on it
 * for reports, and rebuilds it when it is lost, can't be patched, is fragmented or holds an erased player.
 */
export class GameCopy {
  private file: CopyFile | undefined;
  private backlog: Backlog | undefined;
  private reason: string | null = null;
  private failures = 0;
  private retryAt = 0;
  /** Held while patching the file, taking a snapshot of it or replacing it. */
  private readonly mutex = new Queue(1);
  /** The open sessions, each with the file that it reads and a promise that resolves when it closes. */
  private readonly sessions = new Set<{ file: CopyFile; ended: Promise<void> }>();
  /** The retired files that are still being closed or deleted. */
  private readonly removals = new Set<Promise<void>>();

  constructor(
    private readonly duckDb: DuckDb,
    private readonly pool: Db,
    readonly gameId: number,
    private readonly stopping: AbortSignal,
    file?: CopyFile,
  ) {
    this.file = file;
  }

  /** The position in the change log that the file has reached. Undefined if there is no file. */
  get cursor(): Cursor | undefined {
    return this.file?.progress.cursor;
  }

  get holdsErasedPlayer(): boolean {
    return this.file?.progress.erasedAt != null;
  }

  get needsBuild(): boolean {
    if (Date.now() < this.retryAt) return false;
    if (!this.file) return true;
    const { builtRows, patchedRows, builtAt, buildMs, erasedAt } = this.file.progress;
    const isFragmented = patchedRows > Math.max(MAX_PATCHED.rows, MAX_PATCHED.fraction * builtRows);
    return (
      (erasedAt !== null || isFragmented) &&
      Date.now() >= builtAt + Math.min(REBUILD_COOLDOWN.buildTimeFactor * buildMs, REBUILD_COOLDOWN.maxMs)
    );
  }

  async status(): Promise<CopyStatus> {
    const { file, backlog, reason } = this;
    if (!file)
      return {
        state: Date.now() < this.retryAt ? 'UNAVAILABLE' : 'BUILDING',
        reason,
        bytes: 0,
        lagSeconds: null,
      };
    const state = (backlog?.rows ?? 0) > MAX_BACKLOG_ROWS ? 'BEHIND' : 'READY';
    return { state, reason, bytes: (await file.bytes()) ?? 0, lagSeconds: backlog?.seconds ?? 0 };
  }

  /** Deletes the file if it has held an erased player past the deadline. Called on each poll, even while Postgres is down. */
  enforceErasure(): void {
    const { file } = this;
    if (file && Date.now() > (file.progress.erasedAt ?? Infinity) + ERASURE_DEADLINE_MS)
      this.drop(file, 'A player was erased.');
  }

  /** Applies one patch of the game's latest backlog, and returns whether more is left. Called on each poll. */
  async follow(backlog: Backlog): Promise<boolean> {
    const { file } = this;
    if (!file) return false;
    if ((await file.bytes()) === null) this.drop(file, 'Its file was deleted.');
    else if (!isCurrent(file, backlog))
      return this.mutex.run(async () => (await this.catchUp(file, { maxPatches: 1 })) === 'behind');
    this.backlog = backlog;
    return false;
  }

  /**
   * Brings the file up to date, and opens a session that sees every write acknowledged before this call. Returns null
   * if the file is missing or too far behind, in which case Postgres has to answer.
   */
  async open(limits: ReadLimits): Promise<{ session: Session; close: () => Promise<void> } | null> {
    if (!this.file || (this.backlog?.rows ?? 0) > MAX_BACKLOG_ROWS) return null;
    return this.mutex.run(async () => {
      const { file } = this;
      if (!file || (await this.catchUp(file, { maxRows: MAX_BACKLOG_ROWS })) !== 'current') return null;
      const onFileError = (error: unknown): void => {
        this.fail(file, error);
      };
      const snapshot = await file.snapshot().catch(onFileError);
      if (!snapshot) return null;
      const session = new Session(this.duckDb, snapshot, limits, onFileError);
      let end!: () => void;
      const lease = { file, ended: new Promise<void>((resolve) => (end = resolve)) };
      this.sessions.add(lease);
      void lease.ended.then(() => this.sessions.delete(lease));
      return { session, close: () => session.close().finally(end) };
    });
  }

  /** Builds a new file. Any old file keeps answering until the new one has caught up with the change log. */
  async build(): Promise<void> {
    let built: CopyFile | undefined;
    try {
      const file = (built = await CopyFile.build(this.duckDb, this.pool, this.gameId, this.stopping));
      if ((await this.applyLog(file, {})) === 'lost') {
        await file.remove();
        return;
      }
      await this.mutex.run(() => {
        if (this.file) this.retire(this.file);
        [this.file, this.backlog, this.failures] = [file, undefined, 0];
        return Promise.resolve();
      });
    } catch (error) {
      await built?.remove();
      if (!this.stopping.aborted) this.fail(isLostConnection(error) ? undefined : this.file, error);
    }
  }

  /** Closes the file. It is also deleted, unless `keepsFile` is set and it holds no erased player. */
  async stop({ keepsFile }: { keepsFile: boolean }): Promise<void> {
    const { file } = this;
    if (file) this.retire(file, keepsFile && !this.holdsErasedPlayer);
    await this.settled();
  }

  /** Resolves once every retired file has been closed or deleted. */
  async settled(): Promise<void> {
    await Promise.all(this.removals);
  }

  /** Runs `applyLog`, and discards the file if it can't follow the change log. The caller must hold `mutex`. */
  private async catchUp(file: CopyFile, limits: PatchLimits): Promise<Outcome> {
    if (file !== this.file) return 'lost';
    try {
      const outcome = await this.applyLog(file, limits);
      if (outcome === 'lost')
        this.drop(
          file,
          "Its file doesn't match this database's change log, or could not be updated from it.",
        );
      return outcome;
    } catch (error) {
      if (!isLostConnection(error) && !this.stopping.aborted) this.fail(file, error);
      return 'lost';
    }
  }

  /** Patches a file with the change log's new entries, as far as the limits allow. */
  private async applyLog(
    file: CopyFile,
    { maxPatches = Infinity, maxRows = Infinity }: PatchLimits,
  ): Promise<Outcome> {
    const { pool, gameId } = this;
    const [backlog] = await readBacklogs(pool, [{ gameId, ...file.progress.cursor }], gameId);
    if (!backlog?.isFollowable) return 'lost';
    if (file === this.file) this.backlog = backlog;
    if (isCurrent(file, backlog)) return 'current';
    if (backlog.rows > maxRows) return 'behind';
    if (!backlog.hasAllPositions) await assignLogPositions(pool, gameId);

    for (let done = 0; done < maxPatches; done++) {
      const next = await readEntries(pool, gameId, file.progress.cursor, ROWS_PER_PATCH);
      if (!next || next.entries.some(({ subject }) => subject === 'restart')) return 'lost';
      await file.patch(pool, next.entries, backlog.served, this.stopping);
      if (!next.isLast) continue;
      if (file === this.file) this.backlog = undefined;
      return 'current';
    }
    return 'behind';
  }

  /** Records a failure, delays the next build, and retires `file` if one is given. */
  private fail(file: CopyFile | undefined, error: unknown): void {
    if (file && file !== this.file) return;
    this.retryAt = Date.now() + Math.min(RETRY.firstMs * 2 ** this.failures++, RETRY.maxMs);
    // Only the first line is kept, because DuckDB quotes players' data on the later ones.
    this.reason = messageOf(error).split('\n', 1)[0]!;
    log.warn(
      { game: this.gameId },
      `The columnar copy failed, and will be made again. Postgres answers meanwhile. ${this.reason}`,
    );
    if (file) this.retire(file);
  }

  /** Retires the current file for a reason that is not a failure, so that it is rebuilt without a backoff. */
  private drop(file: CopyFile, reason: string): void {
    if (file !== this.file) return;
    this.reason = reason;
    log.info({ game: this.gameId }, `The columnar copy will be made again. ${reason}`);
    this.retire(file);
  }

  /**
   * Stops new reports from using a file. Once any patch and the sessions on it have ended, the file is deleted, or only
   * closed if `keepsFile` is set.
   */
  private retire(file: CopyFile, keepsFile = false): void {
    [this.file, this.backlog] = [undefined, undefined];
    const removal: Promise<void> = this.mutex
      .run(() => Promise.resolve([...this.sessions].filter((lease) => lease.file === file)))
      .then((leases) => Promise.all(leases.map(({ ended }) => ended)))
      .then(() => (keepsFile ? file.close() : file.remove()))
      .finally(() => this.removals.delete(removal));
    this.removals.add(removal);
  }
}

interface PatchLimits {
  /** The maximum number of patches to apply. */
  maxPatches?: number;
  /** If the backlog has more rows than this, none of it is applied. */
  maxRows?: number;
}

/** The state of a file after an attempt to patch it. `lost` means that it could not follow the change log. */
type Outcome = 'current' | 'behind' | 'lost';

/** Whether a file has applied the whole change log, and holds the labels and scores that are now served. */
function isCurrent({ progress }: CopyFile, { isFollowable, entries, served }: Backlog): boolean {
  return isFollowable && entries === 0 && JSON.stringify(served) === JSON.stringify(progress.served);
}
