import { access, chmod, mkdir, rm } from 'node:fs/promises';
import { join as joinPath } from 'node:path';
import type * as Api from '@duckdb/node-api';
import type * as Bindings from '@duckdb/node-bindings';
import sql, { raw, type Sql } from 'sql-template-tag';
import type { CopyConfig } from '../../config.js';
import { messageOf } from '../../errors.js';
import { Queue } from '../../queue.js';
import type { Cell } from '../reads/backend.js';
import { guardExit } from './exit-guard.js';
import { PlayerSorter } from './player-sorter.js';
import { Staging } from './staging.js';

/** A query that outgrows DuckDB's memory limit may spill up to this many times that limit to disk. */
const SPILL_PER_MEMORY = 10;
/**
 * The memory of a build's own DuckDB, as a fraction of the configured limit and in addition to it. The minimum must
 * hold a row group of 200 columns.
 */
const BUILD_MEMORY = { fraction: 1 / 8, minBytes: 128 << 20 };

/** Thrown when the columnar copy can't answer a read, or can't answer it exactly. The report then runs on Postgres. */
export class CopyDeclined extends Error {}

/** Matches the DuckDB errors that affect only one statement, such as a number with too many digits. */
const STATEMENT_ERROR =
  /^(?:.*?: )??(?:Conversion|Invalid Input|Out of Range|Out of Memory|Binder|Parser|INTERRUPT) Error/;

/** Whether an error affects only the statement that raised it, so that the DuckDB file can still be trusted. */
export function isStatementError(error: unknown): boolean {
  return error instanceof CopyDeclined || STATEMENT_ERROR.test(messageOf(error));
}

/**
 * The server's DuckDB instance. Each game's file of the columnar copy is attached to it, so that all games share its
 * memory and threads.
 */
export class DuckDb {
  /**
   * Limits how many statements run at once. Each holds one of libuv's four threads, so two statements and a build leave
   * one thread for files, DNS and compression.
   */
  readonly statementQueue = new Queue(2);
  /** Runs scans one at a time, so that their memory use doesn't add up. */
  readonly scanQueue = new Queue(1);
  readonly playerSorter: PlayerSorter;
  readonly staging: Staging;

  private constructor(
    readonly api: typeof Api,
    /** The low-level bindings under `api`, which read and write columns as raw bytes. */
    private readonly bindings: typeof Bindings,
    private readonly instance: Api.DuckDBInstance,
    readonly config: CopyConfig,
  ) {
    this.playerSorter = new PlayerSorter(api, bindings);
    this.staging = new Staging(api, bindings);
  }

  /**
   * Opens DuckDB on the configured folder. Fails if DuckDB has no binary for this platform, if the folder can't be
   * written, or if another process is using the folder.
   */
  static async open(config: CopyConfig): Promise<DuckDb> {
    const { folder } = config;
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await chmod(folder, 0o700);
    // The main database file is empty. DuckDB's lock on it keeps other processes out of the folder.
    const create = (): Promise<DuckDb> => DuckDb.create(joinPath(folder, LOCK_FILE), 'spill', config);
    return create().catch(async (error: unknown) => {
      if (/conflicting lock|set lock|another process/i.test(messageOf(error)))
        throw new Error(`Another process is using ${folder}.`, { cause: error });
      await rm(joinPath(folder, LOCK_FILE), { force: true });
      return create();
    });
  }

  /**
   * Opens a second DuckDB, in which to build one game's file. It has one thread, since a second would spin while the
   * first waits for rows. It has its own memory, so that a build evicts nothing that reports are reading.
   */
  openBuilder(): Promise<DuckDb> {
    const memoryBytes = Math.max(
      BUILD_MEMORY.minBytes,
      Math.floor(BUILD_MEMORY.fraction * this.config.memoryBytes),
    );
    return DuckDb.create(':memory:', 'build-spill', { ...this.config, threads: 1, memoryBytes });
  }

  private static async create(path: string, spillFolder: string, config: CopyConfig): Promise<DuckDb> {
    const { folder, memoryBytes, threads } = config;
    const api = await import('@duckdb/node-api');
    const bindings = (await import('@duckdb/node-bindings')).default as unknown as typeof Bindings;
    const instance = await api.DuckDBInstance.create(path, {
      threads: String(threads),
      memory_limit: `${memoryBytes}B`,
      max_temp_directory_size: `${SPILL_PER_MEMORY * memoryBytes}B`,
      temp_directory: joinPath(folder, spillFolder),
      autoinstall_known_extensions: 'false',
      autoload_known_extensions: 'false',
      allow_community_extensions: 'false',
      enable_external_file_cache: 'false',
    });
    const duckDb = new DuckDb(api, bindings, instance, config);
    const connection = await instance.connect();
    connection.registerTableFunction(duckDb.staging.tableFunction());
    connection.registerScalarFunction(duckDb.playerSorter.scalarFunction());
    connection.closeSync();
    await duckDb.run(
      raw(
        `SET allowed_directories = [${literal(folder)}]; SET enable_external_access = false; SET lock_configuration = true`,
      ),
    );
    return duckDb;
  }

  async connect(): Promise<Connection> {
    return new Connection(this.api, this.bindings, await this.instance.connect());
  }

  async run(statement: Sql): Promise<void> {
    const connection = await this.connect();
    await connection.run(statement).finally(() => {
      connection.close();
    });
  }

  /** Returns false if the folder has been deleted, or if a fatal error has made DuckDB refuse all statements. */
  async isHealthy(): Promise<boolean> {
    try {
      await access(joinPath(this.config.folder, LOCK_FILE));
      await this.run(sql`SELECT 1`);
      return true;
    } catch {
      return false;
    }
  }

  close(): void {
    this.instance.closeSync();
  }
}

/** The empty database file that a process holds open to claim the folder. */
export const LOCK_FILE = 'owner.duckdb';

/** Quotes text as an SQL string literal. It is for paths, where DuckDB doesn't accept a bound parameter. */
export function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

const UTF8 = new TextDecoder('utf-8', { ignoreBOM: true });

/** A DuckDB connection that runs `sql` templates. */
export class Connection {
  constructor(
    private readonly api: typeof Api,
    private readonly bindings: typeof Bindings,
    private readonly connection: Api.DuckDBConnection,
  ) {}

  async run(statement: Sql): Promise<void> {
    (await guardExit(this.connection.run(statement.text, ...this.bind(statement)))).closeSync();
  }

  async rows(statement: Sql): Promise<Cell[][]> {
    const rows: Cell[][] = [];
    for await (const chunkRows of this.stream(statement)) rows.push(...chunkRows);
    return rows;
  }

  /** Runs a statement, and yields its rows one chunk at a time. */
  async *stream(statement: Sql): AsyncGenerator<Cell[][]> {
    const result = await this.connection.stream(statement.text, ...this.bind(statement));
    try {
      for (let chunk = await result.fetchChunk(); chunk?.rowCount; chunk = await result.fetchChunk())
        yield this.rowsOf(chunk);
    } finally {
      result.closeSync();
    }
  }

  interrupt(): void {
    this.connection.interrupt();
  }

  close(): void {
    this.connection.closeSync();
  }

  /** Converts a chunk to rows. Text is decoded here from bytes, since the library's decoder drops a byte-order mark. */
  private rowsOf(chunk: Api.DuckDBDataChunk): Cell[][] {
    const { api, bindings } = this;
    const columns = Array.from({ length: chunk.columnCount }, (_, index) => {
      const vector = chunk.getColumnVector(index);
      if (!(vector instanceof api.DuckDBVarCharVector)) return vector.toArray() as Cell[];
      return api.DuckDBBlobVector.fromRawVector(
        bindings.data_chunk_get_vector(chunk.chunk, index),
        chunk.rowCount,
      )
        .toArray()
        .map((blob) => blob && UTF8.decode(blob.bytes));
    });
    return Array.from({ length: chunk.rowCount }, (_, row) => columns.map((column) => column[row] ?? null));
  }

  /** Converts a statement's parameters to DuckDB's values and types. */
  private bind({ values }: Sql): [values?: Api.DuckDBValue[], types?: Api.DuckDBType[]] {
    if (values.length === 0) return [];
    const { api } = this;
    // Postgres rejects U+0000. Declining sends the read there, so that it fails in the same way with or without a copy.
    if (values.flat().some((value) => typeof value === 'string' && value.includes('\0')))
      throw new CopyDeclined('A text has the character U+0000.');
    const bound = values.map((value): [Api.DuckDBValue, Api.DuckDBType] => {
      if (Array.isArray(value)) return [api.listValue(value as string[]), api.LIST(api.VARCHAR)];
      if (value instanceof Date) return [api.timestampValue(1000n * BigInt(value.getTime())), api.TIMESTAMP];
      if (typeof value !== 'number') return [value as string, api.VARCHAR];
      return [value, (value | 0) === value ? api.INTEGER : api.DOUBLE];
    });
    return [bound.map(([value]) => value), bound.map(([, type]) => type)];
  }
}
