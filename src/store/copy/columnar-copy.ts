import { readdir, rm } from 'node:fs/promises';
import { join as joinPath } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CopyConfig } from '../../config.js';
import { messageOf } from '../../errors.js';
import { log } from '../../log.js';
import { Queue } from '../../queue.js';
import { canResume } from '../change-log.js';
import type { Db } from '../database.js';
import { isLostConnection } from '../explain-error.js';
import type { Backend } from '../reads/backend.js';
import { readBacklogs } from './backlog.js';
import { CopyDeclined, DuckDb, LOCK_FILE } from './duckdb.js';
import { CopyFile } from './file.js';
import { GameCopy, type CopyStatus } from './game-copy.js';
import type { ReadLimits } from './session.js';

/** How often the log is looked at. A question doesn't wait for this: it applies what is left itself. */
const ROUND_MS = 1000;
/** How soon DuckDB is tried again, when the folder was another process's or couldn't be written. */
const REOPEN_MS = 10_000;

/** A build, a patch in the background, and two for questions. */
export const COPY_CONNECTIONS = 4;

/** `postgres` is for want of a current copy. `declined` is when the copy was asked, and left the question to Postgres. */
type ReadCounts = Record<'copy' | 'postgres' | 'declined', number>;

/** A server's columnar copy of every game. It is only a cache: whatever goes wrong with it, Postgres answers. */
export class ColumnarCopy {
  /** Reports so far, by where their reads went. */
  readonly counts: ReadCounts = { copy: 0, postgres: 0, declined: 0 };
  private duckDb: DuckDb | undefined;
  /** Why there is no DuckDB. */
  private problem: string | null = null;
  private reopenAt = 0;
  private readonly games = new Map<number, GameCopy>();
  private readonly rounds = new Queue(1);
  private building: Promise<void> | undefined;
  private readonly stopping = new AbortController();
  private following: Promise<void> | undefined;

  constructor(
    private readonly pool: Db,
    private readonly config: CopyConfig,
  ) {}

  /** Opens the files of the last run, and deletes those that can't be used or may hold an erased player. Builds follow. */
  async start(): Promise<void> {
    if (!this.config.isOn) return this.removeFiles();
    await this.round();
    this.following = this.follow();
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.following;
    await this.rounds.run(() => this.close({ keepsFiles: true }));
  }

  /** Resolves once every game has a current copy, or has failed to get one. */
  async settle(): Promise<void> {
    while (this.config.isOn && ((await this.round()) || this.building)) await this.building;
    for (const game of this.games.values()) await game.settled();
  }

  async status(gameId: number): Promise<CopyStatus> {
    const state = !this.config.isOn ? 'OFF' : this.duckDb ? 'BUILDING' : 'UNAVAILABLE';
    return (
      (await this.games.get(gameId)?.status()) ?? { state, reason: this.problem, bytes: 0, lagSeconds: null }
    );
  }

  /** Runs `work`, whose first call of `open` catches the game's copy up and takes a snapshot. It gives null without a copy. */
  async read<Result>(
    gameId: number,
    limits: ReadLimits,
    work: (open: () => Promise<Backend | null>) => Promise<Result>,
  ): Promise<Result> {
    const lease: { opening?: ReturnType<GameCopy['open']> } = {};
    let outcome: keyof ReadCounts = 'copy';
    try {
      return await work(async () => {
        lease.opening ??= this.games.get(gameId)?.open(limits) ?? Promise.resolve(null);
        return (await lease.opening)?.session ?? null;
      });
    } catch (error) {
      if (error instanceof CopyDeclined) {
        outcome = 'declined';
        log.info({ game: gameId }, `The columnar copy left a question to Postgres. ${error.message}`);
      }
      throw error;
    } finally {
      const opened = await lease.opening;
      if (opened !== undefined) this.counts[opened ? outcome : 'postgres']++;
      await opened?.close();
    }
  }

  private async follow(): Promise<void> {
    const { signal } = this.stopping;
    for (let isBehind = false; !signal.aborted; isBehind = await this.round())
      if (!isBehind) await sleep(ROUND_MS, undefined, { signal }).catch(() => undefined);
  }

  /** Looks after every game once, and returns whether any is still behind. */
  private round(): Promise<boolean> {
    return this.rounds.run(async () => {
      if (this.stopping.signal.aborted) return false;
      try {
        if (this.duckDb && !(await this.duckDb.isSound())) await this.close({ keepsFiles: false });
        const duckDb = this.duckDb ?? (await this.open());
        return duckDb ? await this.followGames(duckDb) : false;
      } catch (error) {
        if (!isLostConnection(error))
          log.warn(`The columnar copy could not follow Postgres: ${messageOf(error)}`);
        return false;
      }
    });
  }

  private async followGames(duckDb: DuckDb): Promise<boolean> {
    for (const game of this.games.values()) game.enforceErasure();
    const cursors = [...this.games.values()].flatMap(({ gameId, cursor }) =>
      cursor ? { gameId, ...cursor } : [],
    );
    const backlogs = await readBacklogs(this.pool, cursors);
    for (const [gameId, game] of this.games) {
      if (backlogs.some((backlog) => backlog.gameId === gameId)) continue;
      this.games.delete(gameId);
      await game.stop({ keepsFile: false });
    }
    let isBehind = false;
    for (const backlog of backlogs) {
      const { gameId } = backlog;
      if (!this.games.has(gameId))
        this.games.set(gameId, new GameCopy(duckDb, this.pool, gameId, this.stopping.signal));
      if (await this.games.get(gameId)!.follow(backlog)) isBehind = true;
    }
    this.buildNext();
    return isBehind;
  }

  /** One at a time, and first for a game that has no copy to answer from. */
  private buildNext(): void {
    if (this.building || this.stopping.signal.aborted) return;
    const waiting = [...this.games.values()].filter((game) => game.needsBuild);
    const game = waiting.find(({ cursor }) => !cursor) ?? waiting[0];
    this.building = game?.build().then(async () => {
      if (this.games.get(game.gameId) !== game) await game.stop({ keepsFile: false });
      this.building = undefined;
      if (game.cursor) this.buildNext();
    });
  }

  private async open(): Promise<DuckDb | undefined> {
    if (Date.now() < this.reopenAt) return undefined;
    try {
      this.duckDb = await DuckDb.open(this.config);
    } catch (error) {
      if (this.problem !== messageOf(error))
        log.warn(`This server has no columnar copy, so Postgres answers every question. ${messageOf(error)}`);
      [this.problem, this.reopenAt] = [messageOf(error), Date.now() + REOPEN_MS];
      return undefined;
    }
    this.problem = null;
    for (const [gameId, file] of await openFiles(this.duckDb, this.pool))
      this.games.set(gameId, new GameCopy(this.duckDb, this.pool, gameId, this.stopping.signal, file));
    return this.duckDb;
  }

  private async close({ keepsFiles }: { keepsFiles: boolean }): Promise<void> {
    const games = [...this.games.values()];
    this.games.clear();
    await Promise.all([this.building, ...games.map((game) => game.stop({ keepsFile: keepsFiles }))]);
    this.duckDb?.close();
    this.duckDb = undefined;
  }

  /** Nothing keeps them current any more, so they could outlast an erasure. Those of a running server are left alone. */
  private async removeFiles(): Promise<void> {
    const { folder } = this.config;
    if ((await readdir(folder).catch(() => [])).length === 0) return;
    const duckDb = await DuckDb.open(this.config).catch(() => undefined);
    duckDb?.close();
    if (duckDb) await rm(folder, { recursive: true, force: true });
  }
}

/** The usable file of each game. Everything else in the folder is left over from a crash, and is deleted. */
async function openFiles(duckDb: DuckDb, pool: Db): Promise<Map<number, CopyFile>> {
  const { folder } = duckDb.config;
  const files = new Map<number, CopyFile>();
  const names = await readdir(folder);
  for (const name of names) {
    const gameId = CopyFile.gameOf(name);
    if (gameId === null || files.has(gameId)) continue;
    let file: CopyFile | undefined;
    try {
      file = await CopyFile.open(duckDb, name);
      if (file.progress.erasedAt !== null || !(await canResume(pool, gameId, file.progress.cursor)))
        throw new Error(
          'It is of another database or history, is too far behind, or holds an erased player.',
        );
      files.set(gameId, file);
    } catch (error) {
      await file?.remove();
      log.info({ game: gameId }, `A columnar copy will be made again. ${messageOf(error)}`);
    }
  }
  const kept = [LOCK_FILE, ...[...files.values()].map(({ name }) => name)];
  for (const name of names)
    if (!kept.some((each) => name.startsWith(each)))
      await rm(joinPath(folder, name), { recursive: true, force: true });
  return files;
}
