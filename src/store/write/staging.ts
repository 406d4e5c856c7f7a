import { finished } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import sql, { raw, type Sql } from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { codeOf, InputError } from '../../errors.js';
import { query, queryOne, snakeCase, UNIQUE_VIOLATION, type Db } from '../database.js';
import { expiredMessage } from '../expiry/require-raw-rows.js';
import { writeCheckingForMerges } from '../identities/anonymous-ids.js';
import { copyField, type ColumnType } from './copy-text.js';
import { analyseOnGrowth } from './statistics.js';
import { beginWrites, inWriteTransaction } from './target.js';
import type { Writer } from './writer.js';

/**
 * Pending text becomes a buffer at this length, so that its strings are short-lived. Joining a megabyte of strings kept the
 * garbage collector busy for a third of an import.
 */
const CHUNK_CHARS = 1 << 13;
const CHUNKS_PER_COPY = 128;
const BYTES_PER_COMMIT = 8 << 20;
const BYTES_PER_PAGE = 8 << 10;

export interface StoreOptions {
  importId?: number;
  /** Called after each transaction with the progress, from 0 to 1. */
  onCommit?: (progress: number) => void;
}

let tablesMade = 0;

/** The `COPY` that each connection has under way. Several stagings may share a connection. */
const pendingCopies = new WeakMap<Db, Promise<void>>();

/**
 * Gathers any number of records in a temporary table, then writes them in key order. Nothing reaches the real
 * tables until the whole source has been read, and a process that dies leaves nothing to clean up.
 */
export class Staging<Row> {
  /** The number of records that have been added and not discarded. */
  size = 0;

  private readonly table = `staged_${++tablesMade}`;
  private readonly fields: [keyof Row & string, ColumnType][];
  /** The next record's index in the order of arrival. */
  private position = 0;
  private text = '';
  private chunks: Buffer[] = [];

  private constructor(
    private readonly db: Db,
    private readonly writer: Writer<Row>,
  ) {
    this.fields = Object.entries(writer.fields) as [keyof Row & string, ColumnType][];
  }

  /** Runs `work` with an empty staging. `db` must keep its connection: see `withConnection`. */
  static async use<Row, Result>(
    db: Db,
    writer: Writer<Row>,
    work: (staging: Staging<Row>) => Promise<Result>,
  ): Promise<Result> {
    const staging = new Staging(db, writer);
    const { table, fields } = staging;
    const stagedTypes: Partial<Record<ColumnType, string>> = {
      text: 'text COLLATE "C"',
      timestamptz: 'bigint',
    };
    const columns = fields.map(([field, type]) => `${snakeCase(field)} ${stagedTypes[type] ?? type}`);
    await query(db, raw(`CREATE TEMP TABLE ${table} (file integer, position bigint, ${columns.join(', ')})`));
    try {
      return await work(staging);
    } finally {
      // These fail only after an earlier failure, which is the one to report, and which drops the tables anyway.
      await pendingCopies.get(db)?.catch(() => undefined);
      await query(db, raw(`DROP TABLE IF EXISTS ${table}, ${table}_arranged, ${table}_revised`)).catch(
        () => undefined,
      );
    }
  }

  /** Stages records. `file` is the number of the file that they came from. */
  async add(records: Iterable<Row>, file = 0): Promise<void> {
    for (const record of records) {
      let line = `${file}\t${this.position++}`;
      for (const [field, type] of this.fields) line += `\t${copyField(type, record[field])}`;
      this.text += `${line}\n`;
      this.size++;
      if (this.text.length < CHUNK_CHARS) continue;
      this.chunks.push(Buffer.from(this.text));
      this.text = '';
      if (this.chunks.length >= CHUNKS_PER_COPY) await this.send();
    }
  }

  /** Forgets the records of a file that turned out to be unreadable. */
  async discard(file: number): Promise<void> {
    await this.flush();
    const { count } = await queryOne<{ count: number }>(
      this.db,
      sql`WITH discarded AS (DELETE FROM ${raw(this.table)} WHERE file = ${file} RETURNING 1) SELECT count(*) FROM discarded`,
    );
    this.size -= count;
  }

  /** Returns a subquery of the staged records, with `file`, `position` and the writer's fields. */
  async incoming(): Promise<Sql> {
    await this.flush();
    const columns = this.fields.map(([field, type]) => {
      const name = snakeCase(field);
      return type === 'timestamptz' ? `timestamptz 'epoch' + ${name} * interval '1 ms' AS ${name}` : name;
    });
    return raw(`(SELECT file, position, ${columns.join(', ')} FROM ${this.table})`);
  }

  async countDistinct(field: keyof Row & string): Promise<number> {
    const statement = sql`SELECT count(DISTINCT ${raw(snakeCase(field))}) FROM ${await this.incoming()} incoming`;
    return (await queryOne<{ count: number }>(this.db, statement)).count;
  }

  /** Sets `field` in some staged records, and returns how many. `changes` selects each one's `position` and its new value. */
  async revise(field: keyof Row & string, changes: Sql): Promise<number> {
    const [table, revised] = [raw(this.table), raw(`${this.table}_revised`)];
    // The changes go through a table, since on Citus an update of a local table can't read distributed ones.
    await query(this.db, sql`CREATE TEMP TABLE ${revised} (position, value) AS ${changes}`);
    const { count } = await queryOne<{ count: number }>(
      this.db,
      sql`WITH updated AS (
            UPDATE ${table} SET ${raw(snakeCase(field))} = value FROM ${revised} WHERE ${revised}.position = ${table}.position RETURNING 1
          )
          SELECT count(*) FROM updated`,
    );
    await query(this.db, sql`DROP TABLE ${revised}`);
    return count;
  }

  /** Returns a subquery of the rows that the writer would write, for all the staged records or those of some files. */
  async arranged(files?: number[]): Promise<Sql> {
    const incoming = sql`(SELECT * FROM ${await this.incoming()} staged WHERE ${files ? sql`file = ANY(${files})` : sql`true`})`;
    return sql`(WITH incoming AS NOT MATERIALIZED ${incoming} ${this.writer.arrange})`;
  }

  /** Throws if any staged record falls on a day that has expired. The `importing` lock keeps that from changing. */
  async refuseExpired(game: Pick<Game, 'firstKeptDay' | 'expiredBefore'>): Promise<void> {
    if (!this.writer.time || game.expiredBefore === null) return;
    const statement = sql`SELECT count(*) FROM ${await this.incoming()} incoming WHERE ${this.writer.time} < ${game.expiredBefore}`;
    const { count } = await queryOne<{ count: number }>(this.db, statement);
    if (count > 0)
      throw new InputError(
        `${expiredMessage(game)}, so new rows of those days can't be told from replays. Take out the ${count} that are that old.`,
      );
  }

  /**
   * Writes the staged records to the real tables, in several transactions, and returns how many changed anything. The caller
   * shares the game's `importing` lock.
   */
  async store(gameId: number, options: StoreOptions = {}): Promise<number> {
    if (this.size === 0) return 0;
    const arranged = raw(`${this.table}_arranged`);
    await query(this.db, sql`CREATE TEMP TABLE ${arranged} AS ${await this.arranged()}`);
    await query(this.db, raw(`TRUNCATE ${this.table}`));
    return this.write(gameId, arranged, options);
  }

  /** Sends the buffered records and waits for them to land, which frees the connection for other statements. */
  async flush(): Promise<void> {
    await this.send();
    await pendingCopies.get(this.db);
  }

  /** Writes the sorted table `arranged` in order, with one transaction for each range of its pages. */
  private async write(gameId: number, arranged: Sql, { importId, onCommit }: StoreOptions): Promise<number> {
    const { pages } = await queryOne<{ pages: number }>(
      this.db,
      sql`SELECT pg_relation_size(${arranged.text}) / current_setting('block_size')::integer AS pages`,
    );

    const pagesPerCommit = (this.writer.bytesPerCommit ?? BYTES_PER_COMMIT) / BYTES_PER_PAGE;
    let stored = 0;
    // A large import skips the check for duplicates until it meets one. Postgres logs that error, and the batch is redone.
    let expectsNewRows = pages > pagesPerCommit;
    for (let page = 0; page < pages; page += pagesPerCommit) {
      const end = page + pagesPerCommit;
      const rows = sql`(SELECT * FROM ${arranged} WHERE ctid >= ${`(${page},0)`}::tid AND ctid < ${`(${end},0)`}::tid)`;
      const commit = (): Promise<number> =>
        inWriteTransaction(this.db, async (db) => {
          const game = { ...(await beginWrites(db, gameId)), expectsNewRows, importId };
          const write = (): Promise<number> => this.writer.write(db, game, rows);
          return 'playerId' in this.writer.fields ? writeCheckingForMerges(db, game, rows, write) : write();
        });
      const before = stored;
      stored += await commit().catch((error: unknown) => {
        if (!expectsNewRows || codeOf(error) !== UNIQUE_VIOLATION) throw error;
        expectsNewRows = false;
        return commit();
      });
      await analyseOnGrowth(this.db, [this.writer.table], before, stored);
      onCommit?.(Math.min(1, end / pages));
    }
    return stored;
  }

  /** Starts a `COPY` of the buffered records. It waits only for the previous one, so Postgres works while more are parsed. */
  private async send(): Promise<void> {
    const lines = Buffer.concat([...this.chunks, Buffer.from(this.text)]);
    this.text = '';
    this.chunks = [];
    await pendingCopies.get(this.db);
    if (lines.length === 0) return;
    const client = (await this.db.queryRunner!.connect()) as pg.PoolClient;
    const copy = finished(client.query(copyFrom(`COPY ${this.table} FROM STDIN`)).end(lines));
    pendingCopies.set(this.db, copy);
    // A failure is thrown by whichever call waits for this `COPY` next.
    copy.catch(() => undefined);
  }
}
