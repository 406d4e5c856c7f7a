import sql, { empty, join, raw, type Sql } from 'sql-template-tag';
import { yieldIfDue } from '../../time-slices.js';
import { withConnection, type Db } from '../database.js';
import { withPlansForSmallGame } from '../planner.js';
import { Batch } from './batch.js';
import { eachBinaryRow } from './binary-copy.js';
import { Decoder, type FieldType } from './decoder.js';
import { highHash, lowHash, type Dictionary } from './dictionary.js';
import type { DuckDb } from './duckdb.js';
import type { Layout } from './layout.js';
import type { CopiedTable } from './tables.js';

/*
 * Loads rows from Postgres into a table of the columnar copy (DuckDB). They are read with a binary COPY, decoded into
 * columnar batches, and inserted from those.
 */

/** During a build, the partly filled batches may take this many times the memory limit of the build's DuckDB. */
const BATCH_MEMORY_FACTOR = 2;

/**
 * For each DuckDB type, how its field is decoded and the type that Postgres casts it to. A column of any other type is
 * sent as text, which DuckDB casts.
 */
const FIELD_TYPES: Partial<Record<string, [field: FieldType, inPostgres: string]>> = {
  BOOLEAN: ['boolean', 'boolean'],
  INTEGER: ['integer', 'integer'],
  DOUBLE: ['double', 'double precision'],
  DATE: ['date', 'date'],
  TIMESTAMP: ['time', 'timestamptz'],
};

/** The rows that some change log entries name. */
export interface ChangedRows {
  /** Each `key` is a player's id or a clan's tag. `id` is the event's or match's id, for events and battles. */
  keys: { key: string; id?: string | undefined }[];
  /** For events and battles, the earliest time of any of the rows. */
  since: Date | null;
}

/** A table in a game's DuckDB file, with everything that is needed to write to it. */
export interface LoadTarget {
  duckDb: DuckDb;
  gameId: number;
  table: CopiedTable;
  layout: Layout;
  players: Dictionary;
  run: (statement: Sql) => Promise<void>;
  /** Adds to the table any property columns that the layout has gained. */
  addColumns: () => Promise<void>;
  signal: AbortSignal;
}

/** One of a table's fixed columns (not a property's): its DuckDB type, how it is decoded, and what Postgres selects for it. */
interface Field {
  name: string;
  type: string;
  field: FieldType;
  value: Sql;
}

function fieldsOf({ name: table, alias, key, row, columns }: CopiedTable): Field[] {
  const value = raw(`${alias}.${key}`);
  const fields: Field[] = [
    key === 'tag'
      ? { name: key, type: 'VARCHAR', field: 'text', value }
      : { name: key, type: 'INTEGER', field: 'player', value },
  ];
  if (row) fields.push({ name: 'id_hash', type: 'BIGINT', field: 'id', value: row.id });
  for (const [name, [type, value]] of Object.entries(columns)) {
    const [field, cast] = FIELD_TYPES[type] ?? [
      table === 'events' && name === 'name' ? 'name' : 'text',
      'text',
    ];
    fields.push({ name, type, field, value: sql`(${value})::${raw(cast)}` });
  }
  return fields;
}

export function createTable(table: CopiedTable): Sql {
  const definitions = fieldsOf(table).map(({ name, type }) => `"${name}" ${type}`);
  return raw(`CREATE TABLE ${table.name} (game_id INTEGER, ${definitions.join()})`);
}

function decoderFor({ table, layout, players }: LoadTarget): Decoder {
  const fields = fieldsOf(table).map(({ field }) => field);
  return new Decoder(table.properties ? [...fields, 'properties'] : fields, layout, players);
}

/** Loads all of a game's rows into a table, and returns how many there were. */
export async function loadRows(pool: Db, target: LoadTarget): Promise<number> {
  const { duckDb, gameId, signal } = target;
  const decoder = decoderFor(target);

  // DuckDB inserts one set of batches while the next is being read from Postgres.
  let writing = Promise.resolve();
  async function insert(batches: Batch[]): Promise<void> {
    if (batches.length === 0) return;
    await writing;
    writing = target.addColumns().then(() => insertBatches(target, batches));
    writing.catch(() => undefined);
  }

  try {
    signal.throwIfAborted();
    await withPlansForSmallGame(pool, gameId, (db) =>
      eachBinaryRow(db, selectRows(target), decoder.addRow, async () => {
        signal.throwIfAborted();
        await insert(decoder.takeBatches(BATCH_MEMORY_FACTOR * duckDb.config.memoryBytes));
        await yieldIfDue();
      }),
    );
    await insert(decoder.takeBatches(0));
    await writing;
    return decoder.rows;
  } finally {
    await Promise.allSettled([writing]);
  }
}

/** Replaces the changed rows of a table with what Postgres has now, and returns how many rows it read. */
export async function replaceRows(pool: Db, target: LoadTarget, changed: ChangedRows): Promise<number> {
  const decoder = decoderFor(target);
  target.signal.throwIfAborted();
  await withConnection(pool, (db) =>
    eachBinaryRow(db, selectRows(target, changed), decoder.addRow, yieldIfDue),
  );
  await target.addColumns();
  await deleteRows(target, changed);
  if (decoder.rows > 0) await insertBatches(target, decoder.takeBatches(0));
  return decoder.rows;
}

/** Adds the code and id of each player to the table `player_ids`, starting from `firstCode`. */
export async function savePlayerIds(
  { duckDb, players, run }: Pick<LoadTarget, 'duckDb' | 'players' | 'run'>,
  firstCode: number,
): Promise<void> {
  for (let code = firstCode; code < players.size;) {
    const batch = new Batch();
    for (; code < players.size && !batch.isFull; code++) {
      batch.addRow();
      batch.setInt32(0, 'INTEGER', code);
      batch.setText(1, players.bytesOf(code));
    }
    await duckDb.staging.use({ batches: [batch] }, (staged) =>
      run(sql`INSERT INTO player_ids SELECT c0, c1 FROM ${staged}`),
    );
  }
}

/** Builds the Postgres query for all of a table's rows, or for only the changed ones. */
function selectRows({ gameId, table }: LoadTarget, changed?: ChangedRows): Sql {
  const { from, alias, row, properties, where = sql`true` } = table;
  const [game, key] = [raw(`${alias}.game_id`), raw(`${alias}.${table.key}`)];
  const list = join([...fieldsOf(table).map(({ value }) => value), ...(properties ? [properties] : [])]);
  if (!changed) return sql`SELECT ${list} FROM ${from} WHERE ${game} = ${gameId} AND ${where}`;

  // The game's id is repeated with each key, and `IS TRUE` keeps the time from being an index condition. That makes the
  // planner look up primary keys, even for a game that its statistics haven't seen.
  const keys = JSON.stringify(changed.keys.map((each) => ({ g: gameId, k: each.key, i: each.id })));
  return sql`SELECT ${list} FROM ${from}
             JOIN json_to_recordset(${keys}) AS changed (g integer, k text, i text) ON ${game} = g AND ${key} = k
             WHERE ${where} ${row ? sql`AND ${row.id} = i AND (${row.time} >= ${changed.since}) IS TRUE` : empty}`;
}

async function deleteRows({ duckDb, table, players, run }: LoadTarget, changed: ChangedRows): Promise<void> {
  const batch = new Batch();
  for (const each of changed.keys) {
    const [key, id] = [Buffer.from(each.key), Buffer.from(each.id ?? '')];
    const code = table.key === 'tag' ? 0 : players.find(key);
    if (code < 0) continue;
    batch.addRow();
    if (table.key === 'tag') batch.setText(0, key);
    else batch.setInt32(0, 'INTEGER', code);
    batch.setInt64(1, 'BIGINT', highHash(id, 0, id.length), lowHash(id, 0, id.length));
  }
  if (batch.rows === 0) return;
  const isSameRow = table.row ? sql`AND id_hash = c1 AND occurred_at >= ${changed.since}` : empty;
  await duckDb.staging.use({ batches: [batch] }, (staged) =>
    run(sql`DELETE FROM ${raw(table.name)} USING ${staged} WHERE ${raw(table.key)} = c0 ${isSameRow}`),
  );
}

async function insertBatches(target: LoadTarget, batches: Batch[]): Promise<void> {
  const { duckDb, gameId, table, run } = target;
  const fields = fieldsOf(table);
  const valueOf = (column: number): string => {
    const { name, type } = fields[column] ?? { name: `v${column - fields.length}`, type: '' };
    if (type === 'TIMESTAMP') return `epoch_ms(c${column}::BIGINT) AS "${name}"`;
    return `c${column}${type.startsWith('STRUCT') ? '::JSON' : ''} AS "${name}"`;
  };
  // Storing rows in time order lets a query skip the days that it doesn't need, and leaves a scan little to sort.
  const sortBy = table.row && fields.findIndex(({ field }) => field === 'time');
  await duckDb.staging.use({ batches, sortBy }, (staged, columns) =>
    run(
      raw(
        `INSERT INTO ${table.name} BY NAME SELECT ${gameId} AS game_id, ${columns.map(valueOf).join()} FROM ${staged.text}`,
      ),
    ),
  );
  for (const batch of batches) batch.clear();
}
