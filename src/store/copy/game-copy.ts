import { messageOf } from '../../errors.js';
import { log } from '../../log.js';
import { Queue } from '../../queue.js';
import { readEntries, sealLog, type Cursor } from '../change-log.js';
import type { Db } from '../database.js';
import { isLostConnection } from '../explain-error.js';
import { readBacklogs, type Backlog } from './backlog.js';
import type { DuckDb } from './duckdb.js';
import { CopyFile } from './file.js';
import { Session, type ReadLimits } from './session.js';

/** A question waits while this many changed rows are applied, which takes some seconds. With more it goes to Postgres. */
const MAX_BACKLOG_ROWS = 300_000;
const ROWS_PER_PATCH = 50_000;
/** A file is made again for at most a twentieth of the time, and rests for at most half an hour. */
const REST = { perBuild: 20, mostMs: 30 * 60_000 };
/** A file that still holds an erased player by now is deleted, even if its successor isn't ready. */
const ERASURE_DEADLINE_MS = 60 * 60_000;
/** Patches are stored in the order in which they came, which is slower to read. With this many a build pays. */
const MANY_PATCHED = { rows: 200_000, share: 1 / 2 };
/** After a failure the next build waits this long, and twice as long after each further one. */
const RETRY = { firstMs: 1000, mostMs: 30 * 60_000 };

export const COPY_STATES = ['READY', 'BUILDING', 'BEHIND', 'UNAVAILABLE', 'OFF'] as const;
export type CopyState = (typeof COPY_STATES)[number];

export interface CopyStatus {
  state: CopyState;
  /** Why the copy is unavailable, or why it last had to be made again. */
  reason: string | null;
  bytes: number;
  /** The age of the oldest write that it has yet to apply. Null without a file. */
  lagSeconds: number | null;
}

/** Keeps one game's file current, lends it to questions, and replaces it when it is lost, stale or untidy. */
export class GameCopy {
  private file: CopyFile | undefined;
  private backlog: Backlog | undefined;
  private reason: string | null = null;
  private failures = 0;
  private retryAt = 0;
  /** Held to patch the file, to take a snapshot of it, and to replace it. */
  private readonly turns = new Queue(1);
  /** Each open session's file, and its end. */
  private readonly sessions = new Set<{ file: CopyFile; ended: Promise<void> }>();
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

  get cursor(): Cursor | undefined {
    return this.file?.progress.cursor;
  }

  get holdsErased(): boolean {
    return this.file?.progress.erasedAt != null;
  }

  get needsBuild(): boolean {
    if (Date.now() < this.retryAt) return false;
    if (!this.file) return true;
    const { builtRows, patchedRows, builtAt, buildMs, erasedAt } = this.file.progress;
    const isUntidy = patchedRows > Math.max(MANY_PATCHED.rows, MANY_PATCHED.share * builtRows);
    return (
      (erasedAt !== null || isUntidy) &&
      Date.now() >= builtAt + Math.min(REST.perBuild * buildMs, REST.mostMs)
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

  /** Called each round, also while Postgres is away. */
  enforceErasure(): void {
    const { file } = this;
    if (file && Date.now() > (file.progress.erasedAt ?? Infinity) + ERASURE_DEADLINE_MS)
      this.drop(file, 'A player was erased.');
  }

  /** Called each round with the game's latest backlog. It applies a part of that, and returns whether more is left. */
  async follow(backlog: Backlog): Promise<boolean> {
    const { file } = this;
    if (!file) return false;
    if ((await file.bytes()) === null) this.drop(file, 'Its file was deleted.');
    else if (!isCurrent(file, backlog))
      return this.turns.run(async () => (await this.catchUp(file, { patches: 1 })) === 'behind');
    this.backlog = backlog;
    return false;
  }

  /** A session that sees every write acknowledged before this call. Null if Postgres has to answer. */
  async open(limits: ReadLimits): Promise<{ session: Session; close: () => Promise<void> } | null> {
    if (!this.file || (this.backlog?.rows ?? 0) > MAX_BACKLOG_ROWS) return null;
    return this.turns.run(async () => {
      const { file } = this;
      if (!file || (await this.catchUp(file, { mostRows: MAX_BACKLOG_ROWS })) !== 'current') return null;
      const onFault = (error: unknown): void => {
        this.fail(file, error);
      };
      const snapshot = await file.snapshot().catch(onFault);
      if (!snapshot) return null;
      const session = new Session(this.duckDb, snapshot, limits, onFault);
      let end!: () => void;
      const lease = { file, ended: new Promise<void>((resolve) => (end = resolve)) };
      this.sessions.add(lease);
      void lease.ended.then(() => this.sessions.delete(lease));
      return { session, close: () => session.close().finally(end) };
    });
  }

  /** Makes a new file. Any old one answers until the new one has caught up. */
  async build(): Promise<void> {
    let built: CopyFile | undefined;
    try {
      const file = (built = await CopyFile.build(this.duckDb, this.pool, this.gameId, this.stopping));
      if ((await this.apply(file, {})) === 'lost') {
        await file.remove();
        return;
      }
      await this.turns.run(() => {
        if (this.file) this.retire(this.file);
        [this.file, this.backlog, this.failures] = [file, undefined, 0];
        return Promise.resolve();
      });
    } catch (error) {
      await built?.remove();
      if (!this.stopping.aborted) this.fail(isLostConnection(error) ? undefined : this.file, error);
    }
  }

  /** Closes the file, and deletes it if it is of no more use. */
  async stop({ keepsFile }: { keepsFile: boolean }): Promise<void> {
    const { file } = this;
    if (file) this.retire(file, keepsFile && !this.holdsErased);
    await this.settled();
  }

  /** Resolves once the files that have been given up are gone. */
  async settled(): Promise<void> {
    await Promise.all(this.removals);
  }

  /** `apply`, which gives the file up if it can't follow the log. The caller has the turn. */
  private async catchUp(file: CopyFile, limits: PatchLimits): Promise<Outcome> {
    if (file !== this.file) return 'lost';
    try {
      const outcome = await this.apply(file, limits);
      if (outcome === 'lost')
        this.drop(file, 'It was of another database or history, or could not be patched.');
      return outcome;
    } catch (error) {
      if (!isLostConnection(error) && !this.stopping.aborted) this.fail(file, error);
      return 'lost';
    }
  }

  private async apply(
    file: CopyFile,
    { patches = Infinity, mostRows = Infinity }: PatchLimits,
  ): Promise<Outcome> {
    const { pool, gameId } = this;
    const [backlog] = await readBacklogs(pool, [{ gameId, ...file.progress.cursor }], gameId);
    if (!backlog?.isFollowable) return 'lost';
    if (file === this.file) this.backlog = backlog;
    if (isCurrent(file, backlog)) return 'current';
    if (backlog.rows > mostRows) return 'behind';
    if (!backlog.isSealed) await sealLog(pool, gameId);

    for (let done = 0; done < patches; done++) {
      const next = await readEntries(pool, gameId, file.progress.cursor, ROWS_PER_PATCH);
      if (!next || next.entries.some(({ subject }) => subject === 'restart')) return 'lost';
      await file.patch(pool, next.entries, backlog.served, this.stopping);
      if (!next.isLast) continue;
      if (file === this.file) this.backlog = undefined;
      return 'current';
    }
    return 'behind';
  }

  private fail(file: CopyFile | undefined, error: unknown): void {
    if (file && file !== this.file) return;
    this.retryAt = Date.now() + Math.min(RETRY.firstMs * 2 ** this.failures++, RETRY.mostMs);
    // DuckDB quotes rows on the lines after the first.
    this.reason = messageOf(error).split('\n', 1)[0]!;
    log.warn(
      { game: this.gameId },
      `The columnar copy failed, and will be made again. Postgres answers meanwhile. ${this.reason}`,
    );
    if (file) this.retire(file);
  }

  private drop(file: CopyFile, reason: string): void {
    if (file !== this.file) return;
    this.reason = reason;
    log.info({ game: this.gameId }, `The columnar copy will be made again. ${reason}`);
    this.retire(file);
  }

  /** No new question gets the file. It goes once any patch and the questions that have it are done. */
  private retire(file: CopyFile, keepsFile = false): void {
    [this.file, this.backlog] = [undefined, undefined];
    const removal: Promise<void> = this.turns
      .run(() => Promise.resolve([...this.sessions].filter((lease) => lease.file === file)))
      .then((leases) => Promise.all(leases.map(({ ended }) => ended)))
      .then(() => (keepsFile ? file.close() : file.remove()))
      .finally(() => this.removals.delete(removal));
    this.removals.add(removal);
  }
}

interface PatchLimits {
  patches?: number;
  mostRows?: number;
}

type Outcome = 'current' | 'behind' | 'lost';

function isCurrent({ progress }: CopyFile, { isFollowable, entries, served }: Backlog): boolean {
  return isFollowable && entries === 0 && JSON.stringify(served) === JSON.stringify(progress.served);
}
