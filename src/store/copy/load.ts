import { randomUUID } from 'node:crypto';
import { open, rm, type FileHandle } from 'node:fs/promises';
import { join as joinPath } from 'node:path';
import type pg from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import sql, { empty, join, raw, type Sql } from 'sql-template-tag';
import type { CopyConfig } from '../../config.js';
import { yieldIfDue } from '../../time-slices.js';
import { withConnection, withLiterals, type Db } from '../database.js';
import { withPlansForSmallGame } from '../planner.js';
import { literal } from './duckdb.js';
import type { Layout } from './layout.js';
import { Shredder } from './shredder.js';
import type { CopiedTable } from './tables.js';

/* Moves rows from Postgres into a copy's table: COPY, the shredder, a CSV file for each batch, and DuckDB's reader. */

/** A batch is sorted in DuckDB's memory, where it takes several times its size as CSV. */
const BATCHES_IN_MEMORY = 16;
const MAX_BATCH_BYTES = 64 << 20;

/** The rows that some log entries name. */
export interface ChangedRows {
  keys: { key: string; id?: string | undefined }[];
  /** None of them is earlier. */
  since: Date | null;
}

/** A table of a copy's file, with its layout and the connection that writes it. */
export interface LoadTarget {
  gameId: number;
  table: CopiedTable;
  layout: Layout;
  config: CopyConfig;
  /** Returns how many rows a statement changed. */
  run: (statement: Sql) => Promise<number>;
  /** Adds the columns that the layout has gained. */
  addColumns: () => Promise<void>;
  signal: AbortSignal;
}

export function createTable({ name, key, row, columns }: CopiedTable): Sql {
  const definitions = [
    'game_id INTEGER',
    key === 'tag' ? 'tag VARCHAR' : 'player_id INTEGER',
    ...(row ? ['id_hash UBIGINT'] : []),
    ...Object.entries(columns).map(([column, [type]]) => `"${column}" ${type}`),
  ];
  return raw(`CREATE TABLE ${name} (${definitions.join()})`);
}

/** Adds all of a game's rows to a table, or replaces some with what Postgres has now. Returns how many it read. */
export async function loadRows(pool: Db, target: LoadTarget, changed?: ChangedRows): Promise<number> {
  const { table, layout, config, signal } = target;
  const shredder = new Shredder(layout, {
    fields: 2 + Object.keys(table.columns).length,
    hasProperties: table.properties !== undefined,
    groupField: table.name === 'events' ? 2 : null,
  });
  const batchBytes = Math.min(MAX_BATCH_BYTES, config.memoryBytes / BATCHES_IN_MEMORY);
  let batch = new Batch(config.folder, changed);
  // DuckDB takes one batch while the next is being read.
  let inserting: Promise<void> = Promise.resolve();
  async function flush(): Promise<void> {
    const full = batch;
    batch = new Batch(config.folder);
    const ready = inserting;
    inserting = ready
      .then(() => insertBatch(target, full, shredder.longestLine))
      .finally(() => full.remove());
    inserting.catch(() => undefined);
    await ready;
  }

  try {
    const read = (db: Db): Promise<void> =>
      eachChunk(db, selectRows(target, changed), async (chunk) => {
        signal.throwIfAborted();
        await batch.add(shredder.shred(chunk));
        if (batch.bytes >= batchBytes) await flush();
        await yieldIfDue();
      });
    await (changed ? withConnection(pool, read) : withPlansForSmallGame(pool, target.gameId, read));
    await flush();
    await inserting;
    return shredder.rows;
  } finally {
    await Promise.allSettled([inserting, batch.remove()]);
  }
}

function selectRows({ gameId, table }: LoadTarget, changed: ChangedRows | undefined): Sql {
  const { from, alias, row, columns, properties, where = sql`true` } = table;
  const [game, key] = [raw(`${alias}.game_id`), raw(`${alias}.${table.key}`)];
  const texts = Object.values(columns).map(([type, value]) =>
    type === 'TIMESTAMP' ? sql`(1000 * date_part('epoch', ${value}))::bigint::text` : sql`(${value})::text`,
  );
  const list = join([key, row?.id ?? sql`NULL::text`, ...texts, ...(properties ? [properties] : [])]);
  if (!changed) return sql`SELECT ${list} FROM ${from} WHERE ${game} = ${gameId} AND ${where}`;

  // The game's id comes with each key, and the time is no index condition, so that the planner looks up primary keys
  // also in a game that its statistics haven't seen.
  const keys = JSON.stringify(changed.keys.map((each) => ({ g: gameId, k: each.key, i: each.id })));
  return sql`SELECT ${list} FROM ${from}
             JOIN json_to_recordset(${keys}) AS changed (g integer, k text, i text) ON ${game} = g AND ${key} = k
             WHERE ${where} ${row ? sql`AND ${row.id} = i AND (${row.time} >= ${changed.since}) IS TRUE` : empty}`;
}

/** `db` must keep its connection. */
async function eachChunk(db: Db, select: Sql, take: (chunk: Buffer) => Promise<void>): Promise<void> {
  const client = (await db.queryRunner!.connect()) as pg.PoolClient & pg.Client;
  try {
    for await (const chunk of client.query(
      copyTo(`COPY (${withLiterals(select)}) TO STDOUT (FORMAT binary)`),
    ))
      await take(chunk as Buffer);
  } catch (error) {
    // A COPY that is left unread would hold its connection for good.
    void client.end().catch(() => undefined);
    throw error;
  }
}

/** A CSV file. Lines that begin with 0 are the keys of rows to delete, and those with 1 are rows to insert. */
class Batch {
  readonly path: string;
  bytes = 0;
  private pieces: Buffer[] = [];
  private pending = 0;
  private file: FileHandle | undefined;

  constructor(
    folder: string,
    readonly changed?: ChangedRows,
  ) {
    this.path = joinPath(folder, `${randomUUID()}.csv`);
    const quoted = (text = ''): string => `"${text.replaceAll('"', '""')}"`;
    const lines = (changed?.keys ?? []).map(({ key, id }) => `0,${quoted(key)},${quoted(id)}\n`);
    this.pieces.push(Buffer.from(lines.join('')));
  }

  async add(lines: Buffer): Promise<void> {
    this.pieces.push(lines);
    this.bytes += lines.length;
    if ((this.pending += lines.length) >= 1 << 20) await this.write();
  }

  async write(): Promise<void> {
    const bytes = Buffer.concat(this.pieces);
    [this.pieces, this.pending] = [[], 0];
    this.file ??= await open(this.path, 'w', 0o600);
    await this.file.appendFile(bytes);
  }

  async remove(): Promise<void> {
    await Promise.all([this.file?.close(), this.file && rm(this.path, { force: true })]);
  }
}

async function insertBatch(target: LoadTarget, batch: Batch, longestLine: number): Promise<void> {
  const { gameId, table, layout, run } = target;
  const { changed } = batch;
  if (batch.bytes === 0 && !changed) return;
  await batch.write();
  const types = [...layout.types];
  await target.addColumns();

  const columns = Object.entries(table.columns).map(([name, [type]]) => ({ name: `"${name}"`, type }));
  columns.push(...types.map((type, index) => ({ name: `v${index}`, type })));
  const csv = readCsv(batch.path, columns, longestLine);
  const [name, isByPlayer] = [raw(table.name), table.key === 'player_id'];
  const staged = isByPlayer
    ? sql`${csv} staged JOIN player_ids ON player_ids.id = staged.key`
    : sql`${csv} staged`;
  const key = raw(isByPlayer ? 'code' : 'staged.key');

  if (changed) {
    const isSameRow = table.row ? sql`AND id_hash = gone.hash AND occurred_at >= ${changed.since}` : empty;
    await run(sql`DELETE FROM ${name} USING (SELECT ${key} AS key, hash(row_id) AS hash FROM ${staged} WHERE NOT is_row) gone
                  WHERE ${raw(table.key)} = gone.key ${isSameRow}`);
  }
  if (batch.bytes === 0) return;
  if (isByPlayer)
    await run(sql`INSERT INTO player_ids
                  SELECT (SELECT count(*) FROM player_ids) + row_number() OVER () - 1, key
                  FROM (SELECT DISTINCT key FROM ${csv} WHERE is_row) staged ANTI JOIN player_ids ON id = key`);
  const values = columns.map(
    ({ name, type }) => `${type === 'TIMESTAMP' ? `epoch_ms(${name})` : name} AS ${name}`,
  );
  // In this order, a question reads only the stretches that have its events' names and days.
  await run(sql`INSERT INTO ${name} BY NAME
                SELECT ${gameId}::integer AS game_id, ${key} AS ${raw(table.key)}, ${table.row ? sql`hash(row_id) AS id_hash,` : empty} ${raw(values.join())}
                FROM ${staged} WHERE is_row ${table.name === 'events' ? sql`ORDER BY name, occurred_at` : empty}`);
}

function readCsv(path: string, columns: { name: string; type: string }[], longestLine: number): Sql {
  const stagedType = (type: string): string =>
    type === 'TIMESTAMP' ? 'BIGINT' : type.startsWith('STRUCT') ? 'JSON' : type;
  const types = columns.map(({ name, type }) => `${name}: '${stagedType(type)}'`);
  const lineBytes = Math.max(2 * longestLine, 1 << 18);
  return raw(`read_csv(
    ${literal(path)}, columns = {is_row: 'BOOLEAN', key: 'VARCHAR', row_id: 'VARCHAR', ${types.join()}},
    auto_detect = false, header = false, hive_partitioning = false, delim = ',', quote = '"', escape = '"', new_line = '\\n',
    allow_quoted_nulls = false, null_padding = true, parallel = false, max_line_size = ${lineBytes}, buffer_size = ${4 * lineBytes}
  )`);
}
