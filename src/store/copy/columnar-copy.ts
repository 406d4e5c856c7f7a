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
import { CopyFile } from './copy-file.js';
import { GameCopy, type CopyStatus } from './game-copy.js';
import type { ReadLimits } from './session.js';

/** How often the change log is polled. A report doesn't wait for a poll: it applies any remaining changes itself. */
const POLL_INTERVAL_MS = 1000;
/** How long to wait before trying to open DuckDB again, after the folder was in use or couldn't be written. */
const REOPEN_MS = 10_000;

/** The Postgres connections that the copy needs: one for a build, one for background patches, and two for reports. */
export const COPY_CONNECTIONS = 4;

/**
 * Counts reports by what answered them. `postgres` means that there was no current copy, and `declined` that the copy
 * was tried but left the report to Postgres.
 */
type ReadCounts = Record<'copy' | 'postgres' | 'declined', number>;

/**
 * A server's columnar copy: a DuckDB file for each game, which is built from Postgres and kept current from the change
 * log. It is only a cache, so whatever goes wrong with it, Postgres answers instead.
 */
export class ColumnarCopy {
  /** The number of reports so far, by what answered them. */
  readonly counts: ReadCounts = { copy: 0, postgres: 0, declined: 0 };
  private duckDb: DuckDb | undefined;
  /** The reason why DuckDB could not be opened, or null. */
  private problem: string | null = null;
  private reopenAt = 0;
  private readonly games = new Map<number, GameCopy>();
  private readonly pollMutex = new Queue(1);
  private building: Promise<void> | undefined;
  private readonly stopping = new AbortController();
  private polling: Promise<void> | undefined;

  constructor(
    private readonly pool: Db,
    private readonly config: CopyConfig,
  ) {}

  /**
   * Opens the files from the server's last run, deleting those that can't be used or may hold an erased player. Then
   * it starts to poll the change log and to build missing files, in the background.
   */
  async start(): Promise<void> {
    if (!this.config.isOn) return this.removeFiles();
    await this.poll();
    this.polling = this.pollUntilStopped();
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.polling;
    await this.pollMutex.run(() => this.close({ keepsFiles: true }));
  }

  /** Resolves once every game has a current copy, or has failed to get one. */
  async settle(): Promise<void> {
    while (this.config.isOn && ((await this.poll()) || this.building)) await this.building;
    for (const game of this.games.values()) await game.settled();
  }

  async status(gameId: number): Promise<CopyStatus> {
    const state = !this.config.isOn ? 'OFF' : this.duckDb ? 'BUILDING' : 'UNAVAILABLE';
    return (
      (await this.games.get(gameId)?.status()) ?? { state, reason: this.problem, bytes: 0, lagSeconds: null }
    );
  }

  /**
   * Runs `work`, which calls `open` to get a back end for the game. The first call brings the game's copy up to date
   * and takes a snapshot, which is closed when `work` ends. `open` gives null if there is no usable copy.
   */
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

  /** Polls until the server stops, without pausing while any game is behind. */
  private async pollUntilStopped(): Promise<void> {
    const { signal } = this.stopping;
    for (let isBehind = false; !signal.aborted; isBehind = await this.poll())
      if (!isBehind) await sleep(POLL_INTERVAL_MS, undefined, { signal }).catch(() => undefined);
  }

  /** Checks DuckDB's health and updates every game's copy once. Returns whether any game is still behind. */
  private poll(): Promise<boolean> {
    return this.pollMutex.run(async () => {
      if (this.stopping.signal.aborted) return false;
      try {
        if (this.duckDb && !(await this.duckDb.isHealthy())) await this.close({ keepsFiles: false });
        const duckDb = this.duckDb ?? (await this.open());
        return duckDb ? await this.followGames(duckDb) : false;
      } catch (error) {
        if (!isLostConnection(error))
          log.warn(`The columnar copy could not follow Postgres: ${messageOf(error)}`);
        return false;
      }
    });
  }

  /**
   * Removes the copies of deleted games, applies part of each other game's backlog, and starts a build if one is
   * needed. Returns whether any game is still behind.
   */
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

  /** Starts the next build, unless one is running. A game that has no file at all goes first. */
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

  /** Opens DuckDB and the games' existing files. Returns undefined if that fails, or if it is too soon to try again. */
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

  /**
   * Deletes the copy's folder, for when the copy is turned off: files that nothing updates could keep an erased player.
   * A folder that a running server is using is left alone.
   */
  private async removeFiles(): Promise<void> {
    const { folder } = this.config;
    if ((await readdir(folder).catch(() => [])).length === 0) return;
    const duckDb = await DuckDb.open(this.config).catch(() => undefined);
    duckDb?.close();
    if (duckDb) await rm(folder, { recursive: true, force: true });
  }
}

/** Opens each game's usable file. Everything else in the folder is stale or left over from a crash, and is deleted. */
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
          "Its file doesn't match this database's change log, is too far behind, or holds an erased player.",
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
