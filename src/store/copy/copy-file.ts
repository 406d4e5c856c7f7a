import { randomBytes } from 'node:crypto';
import { rm, stat } from 'node:fs/promises';
import { join as joinPath } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import sql, { empty, join, raw, type Sql } from 'sql-template-tag';
import { migrations } from '../../../migrations/index.js';
import { endOfLog, type Cursor, type LogEntry } from '../change-log.js';
import type { Db } from '../database.js';
import { gameById } from '../games.js';
import { awaitPublished } from '../snapshots.js';
import { readBacklogs, type Served } from './backlog.js';
import { ROW_GROUP_ROWS } from './batch.js';
import { Dictionary } from './dictionary.js';
import { literal, type Connection, type DuckDb } from './duckdb.js';
import { Layout, type SavedLayout } from './layout.js';
import {
  createTable,
  loadRows,
  replaceRows,
  savePlayerIds,
  type ChangedRows,
  type LoadTarget,
} from './load.js';
import { copySchema } from './schema.js';
import type { Snapshot } from './session.js';
import { copiedTables, type CopiedTable } from './tables.js';

/** The file format's version. Raise it when the tables, the layout or their contents change, so that older files are rebuilt. */
const FORMAT = 3;
const FILE_NAME = /^game_(\d+)_[0-9a-f]+(?=\.duckdb$)/;

type TableName = CopiedTable['name'];

/** Describes what a file holds. It is saved in the file, in the same transaction as the rows. */
export interface Progress {
  /** The last entry of the change log that the file has applied. */
  cursor: Cursor;
  served: Served;
  /** The number of players who have an integer code in the file. */
  players: number;
  /** The number of rows that the build read. */
  builtRows: number;
  /** The number of rows that have been replaced or added since the build. */
  patchedRows: number;
  builtAt: number;
  buildMs: number;
  /**
   * The time of the first erasure of a player since the build, or null if there was none. Deleted rows stay on disk
   * until the file is replaced.
   */
  erasedAt: number | null;
}

/** One game's DuckDB file in the columnar copy. Only one caller at a time may write to it. */
export class CopyFile {
  progress!: Progress;
  private readonly layouts = new Map<TableName, Layout>();
  /** For each table, how many of its layout's columns are known to exist in DuckDB. */
  private readonly columnCounts = new Map<TableName, number>();
  /** The sum of the layouts' versions when they were last saved, so that unchanged layouts aren't saved again. */
  private savedLayoutsVersion = -1;
  /** The players' integer codes, from the table `player_ids`. They are read when a patch first needs them. */
  private players = new Dictionary();

  private constructor(
    private readonly duckDb: DuckDb,
    private readonly writer: Connection,
    readonly gameId: number,
    readonly name: string,
  ) {}

  /** Returns the game id in a file's name, or null if it is not the name of a game's copy. */
  static gameOf(fileName: string): number | null {
    const id = FILE_NAME.exec(fileName)?.[1];
    return id === undefined ? null : Number(id);
  }

  /** Opens an existing file. If its build never finished or it is of another version, this deletes it and throws. */
  static async open(duckDb: DuckDb, fileName: string): Promise<CopyFile> {
    const file = await CopyFile.attach(duckDb, CopyFile.gameOf(fileName)!, FILE_NAME.exec(fileName)![0]);
    return file.removeOnError(async () => {
      const [saved] = (await file.writer.rows(sql`SELECT version, progress, layouts FROM state`)) as [
        string,
        string | null,
        string,
      ][];
      if (saved?.[0] !== file.version() || saved[1] === null)
        throw new Error('Its file is incomplete, or was written by another version of Comeback.');
      file.progress = JSON.parse(saved[1]) as Progress;
      for (const [table, layout] of JSON.parse(saved[2]) as [TableName, SavedLayout][])
        file.layouts.set(table, new Layout(layout));
    });
  }

  /** Builds a new file from all of a game's rows. Changes made meanwhile are in the change log, after the file's cursor. */
  static async build(duckDb: DuckDb, pool: Db, gameId: number, signal: AbortSignal): Promise<CopyFile> {
    const startedAt = Date.now();
    const cursor = await endOfLog(pool, gameId);
    const { served } = (await readBacklogs(pool, [], gameId))[0]!;
    await awaitPublished(pool, gameId);
    const tables = copiedTables(await gameById(pool, gameId), served);

    const name = `game_${gameId}_${randomBytes(6).toString('hex')}`;
    const builder = await duckDb.openBuilder();
    try {
      const file = await CopyFile.attach(builder, gameId, name);
      await file.removeOnError(async () => {
        const builtRows = await file.load(pool, tables, signal);
        const builtAt = Date.now();
        const built = { builtRows, builtAt, buildMs: builtAt - startedAt };
        await file.save({
          ...built,
          cursor,
          served,
          players: file.players.size,
          patchedRows: 0,
          erasedAt: null,
        });
        await file.run(sql`CHECKPOINT`);
      });
      await file.close();
    } finally {
      builder.close();
    }
    return CopyFile.open(duckDb, `${name}.duckdb`);
  }

  /** Applies the next entries of the change log, and loads any newly served labels and scores, in one transaction. */
  async patch(pool: Db, entries: readonly LogEntry[], served: Served, signal: AbortSignal): Promise<void> {
    const { progress, gameId } = this;
    const isStale = {
      segment_labels: !isDeepStrictEqual(served.champions, progress.served.champions),
      scores: !isDeepStrictEqual(served.scoreSets, progress.served.scoreSets),
    } as Partial<Record<TableName, boolean>>;
    if (entries.length === 0 && !Object.values(isStale).includes(true)) return;
    if (isStale.segment_labels) await awaitPublished(pool, gameId);
    const tables = copiedTables(await gameById(pool, gameId), served);

    if (this.players.size < progress.players) this.players = await this.readPlayers();
    const { duckDb, players, run } = this;
    await run(sql`BEGIN`);
    try {
      let { patchedRows } = progress;
      for (const table of tables) {
        const changed = changedRows(
          entries.filter(({ subject }) => table.subjects.some((each) => each === subject)),
        );
        const target = this.target(table, signal);
        if (isStale[table.name]) {
          await run(raw(`DELETE FROM ${table.name}`));
          await loadRows(pool, target);
        } else if (changed.keys.length > 0)
          patchedRows += Math.max(changed.keys.length, await replaceRows(pool, target, changed));
      }
      await savePlayerIds({ duckDb, players, run }, progress.players);
      const { position, token } = entries.at(-1) ?? progress.cursor;
      const erasure = entries.find(({ subject }) => subject === 'erasure');
      const erasedAt =
        progress.erasedAt ?? (erasure ? Math.min(Date.now(), erasure.loggedAt.getTime()) : null);
      await this.save({
        ...progress,
        cursor: { position, token },
        served,
        players: players.size,
        patchedRows,
        erasedAt,
      });
      await run(sql`COMMIT`);
    } catch (error) {
      [this.progress, this.savedLayoutsVersion] = [progress, -1];
      this.columnCounts.clear();
      await run(sql`ROLLBACK`).catch(() => undefined);
      throw error;
    }
  }

  /** Opens a transaction that sees the file as it is now, whatever is written later. No patch may be under way. */
  async snapshot(): Promise<Snapshot> {
    const connection = await this.duckDb.connect();
    try {
      // A transaction takes its snapshot of an attached file only when it first reads that file, hence the SELECT.
      await connection.run(raw(`USE ${this.name}; BEGIN; SELECT version FROM state`));
    } catch (error) {
      connection.close();
      throw error;
    }
    const { served, players, builtRows, patchedRows } = this.progress;
    return {
      connection,
      schema: copySchema((table) => this.layoutOf(table), served),
      players,
      maxEvents: builtRows + patchedRows,
    };
  }

  /** Returns the file's size, including its write-ahead log, or null if the file has been deleted. */
  async bytes(): Promise<number | null> {
    const [file, log] = await Promise.all(this.paths().map((path) => stat(path).catch(() => null)));
    return file ? file.size + (log?.size ?? 0) : null;
  }

  async close(): Promise<void> {
    this.writer.close();
    await this.duckDb.run(raw(`DETACH ${this.name}`)).catch(() => undefined);
  }

  async remove(): Promise<void> {
    await this.close();
    await Promise.allSettled(this.paths().map((path) => rm(path, { force: true })));
  }

  /** Attaches the file to DuckDB, creating it if it doesn't exist. */
  private static async attach(duckDb: DuckDb, gameId: number, name: string): Promise<CopyFile> {
    const file = new CopyFile(duckDb, await duckDb.connect(), gameId, name);
    return file.removeOnError(() =>
      file.writer.run(
        raw(
          `ATTACH ${literal(file.paths()[0])} AS ${name} (TYPE duckdb, ROW_GROUP_SIZE ${ROW_GROUP_ROWS}); USE ${name}`,
        ),
      ),
    );
  }

  private readonly run = (statement: Sql): Promise<void> =>
    this.duckDb.statementQueue.run(() => this.writer.run(statement));

  /** Creates and fills the tables of a new file, and returns the number of rows read. */
  private async load(pool: Db, tables: CopiedTable[], signal: AbortSignal): Promise<number> {
    const { duckDb, players, run } = this;
    await run(sql`BEGIN; ${join(tables.map(createTable), ';')};
      CREATE TABLE player_ids (code INTEGER, id VARCHAR);
      CREATE TABLE state AS SELECT NULL::text AS version, NULL::text AS progress, NULL::text AS layouts; COMMIT`);
    let rows = 0;
    for (const table of tables) rows += await loadRows(pool, this.target(table, signal));
    await savePlayerIds({ duckDb, players, run }, 0);
    return rows;
  }

  /** Runs `work`, and deletes the file if it throws. */
  private async removeOnError(work: () => Promise<unknown>): Promise<this> {
    try {
      await work();
      return this;
    } catch (error) {
      await this.remove();
      throw error;
    }
  }

  private paths(): [file: string, log: string] {
    const path = joinPath(this.duckDb.config.folder, `${this.name}.duckdb`);
    return [path, `${path}.wal`];
  }

  /**
   * The version that a file must have to be reused. It includes the number of migrations, since one may rewrite rows
   * without logging them, and DuckDB's version, since another may hash ids differently.
   */
  private version(): string {
    return `${FORMAT} ${migrations.length} ${this.duckDb.api.version()}`;
  }

  private layoutOf(table: TableName): Layout {
    if (!this.layouts.has(table)) this.layouts.set(table, new Layout());
    return this.layouts.get(table)!;
  }

  private target(table: CopiedTable, signal: AbortSignal): LoadTarget {
    const layout = this.layoutOf(table.name);
    const addColumns = async (): Promise<void> => {
      const added = layout.types
        .map((type, index) => `ALTER TABLE ${table.name} ADD COLUMN IF NOT EXISTS v${index} ${type}`)
        .slice(this.columnCounts.get(table.name));
      this.columnCounts.set(table.name, layout.types.length);
      if (added.length > 0) await this.run(raw(added.join(';')));
    };
    const { duckDb, gameId, players, run } = this;
    return { duckDb, gameId, table, layout, players, run, addColumns, signal };
  }

  private readPlayers(): Promise<Dictionary> {
    return this.duckDb.statementQueue.run(async () => {
      const players = new Dictionary();
      for await (const rows of this.writer.stream(sql`SELECT id FROM player_ids ORDER BY code`))
        for (const [id] of rows) players.codeOf(Buffer.from(id as string));
      return players;
    });
  }

  /** Stores `progress` in the file, with the layouts if they have changed. */
  private async save(progress: Progress): Promise<void> {
    const changes = [...this.layouts.values()].reduce((sum, { version }) => sum + version, 0);
    const layouts =
      changes === this.savedLayoutsVersion
        ? empty
        : sql`, version = ${this.version()}, layouts = ${JSON.stringify([...this.layouts])}`;
    await this.run(sql`UPDATE state SET progress = ${JSON.stringify(progress)} ${layouts}`);
    [this.progress, this.savedLayoutsVersion] = [progress, changes];
  }
}

/** Collects the distinct rows that some change log entries name, and the earliest of their times. */
function changedRows(entries: readonly LogEntry[]): ChangedRows {
  const keys = new Map<string, ChangedRows['keys'][number]>();
  let since: Date | null = null;
  for (const entry of entries) {
    entry.keys?.forEach((key, index) =>
      keys.set(`${key}\0${entry.ids?.[index]}`, { key, id: entry.ids?.[index] }),
    );
    if (entry.since && (!since || entry.since < since)) since = entry.since;
  }
  return { keys: [...keys.values()], since };
}
