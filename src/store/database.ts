import 'reflect-metadata';
import { once } from 'node:events';
import pg from 'pg';
import { raw, type Sql } from 'sql-template-tag';
import { DataSource, DefaultNamingStrategy, type EntityManager } from 'typeorm';
import { migrations } from '../../migrations/index.js';
import { entities } from '../entities/index.js';
import { messageOf, UnavailableError } from '../errors.js';
import { log } from '../log.js';
import { CONNECT_TIMEOUT_MS, Connection } from './connection.js';
import { endpointAt, type Endpoint } from './endpoint.js';

/** The pool, one of its connections, or one transaction. The store's functions take it as their first argument. */
export type Db = EntityManager;

/** Postgres's error code for a duplicate key. */
export const UNIQUE_VIOLATION = '23505';

export const snakeCase = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

class SnakeCaseColumns extends DefaultNamingStrategy {
  override columnName(property: string): string {
    return snakeCase(property);
  }
}

/** Builds the result parsers: a `date` stays text like `2026-01-31` in any time zone, and a bigint is a number. */
function resultTypes(): pg.CustomTypesConfig {
  const DATE_ARRAY = 1182;
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.DATE, String);
  types.setTypeParser(pg.types.builtins.INT8, Number);
  types.setTypeParser(DATE_ARRAY, (text: string) => (text === '{}' ? [] : text.slice(1, -1).split(',')));
  return types;
}

/** The settings of every pooled session. */
const SETTINGS = {
  // JIT compilation takes longer than most of Comeback's statements take to run.
  jit: 'off',
  DateStyle: 'ISO',
  // Otherwise Citus lets one transaction at a time change a table's shards, and writers would wait for a refresh.
  'citus.enable_deadlock_prevention': 'off',
  'citus.propagate_set_commands': 'local',
};

/**
 * A pooler may have fewer backends than a server's pools have connections: PgBouncer has 20 by default. A connection
 * to one is closed at this age, once it is not in use, so that the other pools and processes get their turn.
 */
const POOLER_LIFETIME_SECONDS = 5;

export interface PoolOptions {
  size?: number;
  /** Set for the pool that serves requests; imports and jobs take as long as they need. */
  statementTimeoutMs?: number;
}

/** Opens a connection pool, or throws an `UnavailableError` that says which address failed and why. */
export async function openPool(url: string, options: PoolOptions = {}): Promise<DataSource> {
  try {
    return await createPool(url, await endpointAt(url), options).initialize();
  } catch (cause) {
    const { host, pathname } = URL.canParse(url) ? new URL(url) : { host: 'DATABASE_URL', pathname: '' };
    throw new UnavailableError(`Can't connect to Postgres at ${host}${pathname}: ${messageOf(cause)}`, {
      cause,
    });
  }
}

function createPool(
  url: string,
  endpoint: Endpoint,
  { size = 5, statementTimeoutMs }: PoolOptions,
): DataSource {
  return new DataSource({
    type: 'postgres',
    driver: pg,
    url,
    entities,
    migrations,
    namingStrategy: new SnakeCaseColumns(),
    installExtensions: false,
    uuidExtension: 'pgcrypto',
    applicationName: 'comeback',
    poolSize: size,
    connectTimeoutMS: CONNECT_TIMEOUT_MS,
    poolErrorHandler: (error: unknown) => {
      log.warn(`An idle database connection was lost: ${messageOf(error)}`);
    },
    extra: {
      Client: Connection,
      usesTls: endpoint.usesTls,
      types: resultTypes(),
      settings: { ...SETTINGS, statement_timeout: statementTimeoutMs },
      // A new backend has to map Postgres's shared memory page by page, which can triple the time of a large query.
      idleTimeoutMillis: 600_000,
      maxLifetimeSeconds: endpoint.isPooler ? POOLER_LIFETIME_SECONDS : 0,
    },
  });
}

/** Returns the database's URL, for opening a connection outside the pool. */
export function urlOf(db: Db): string {
  return (db.dataSource.options as { url: string }).url;
}

/** Runs a statement whose values are all bound, and returns its rows. */
export async function query<Row = never>(db: Db, statement: Sql): Promise<Row[]> {
  const runner = db.queryRunner ?? db.dataSource.createQueryRunner();
  try {
    return (await runner.query(statement.text, statement.values, true)).records as Row[];
  } finally {
    if (!db.queryRunner) await runner.release();
  }
}

/** Returns a statement's text with its values inlined as literals. `COPY` and multi-statement queries take no parameters. */
export function withLiterals({ strings, values }: Sql): string {
  const literals = values.map((value) => {
    if (typeof value === 'number') return `(${value})`;
    if (value instanceof Date) return `'${value.toISOString()}'`;
    if (typeof value === 'string') return pg.escapeLiteral(value);
    throw new Error(`Expected a number, a time or text, but got ${JSON.stringify(value)}.`);
  });
  return strings.map((text, index) => text + (literals[index] ?? '')).join('');
}

/** Runs a statement that always returns a row, such as an aggregate, and returns the first. Throws if there is none. */
export async function queryOne<Row>(db: Db, statement: Sql): Promise<Row> {
  const [row] = await query<Row>(db, statement);
  if (row === undefined) throw new Error(`Expected a row from: ${statement.text}`);
  return row;
}

/**
 * Streams a statement's rows to `onRow` as arrays of values, and keeps none in memory. Unlike a cursor, this leaves
 * Postgres free to use a parallel plan.
 */
export function eachRow(pool: Db, statement: Sql, onRow: (row: unknown[]) => void): Promise<void> {
  return withConnection(pool, async (db) => {
    const client = (await db.queryRunner!.connect()) as pg.PoolClient;
    const rows = new pg.Query({
      text: statement.text,
      values: statement.values,
      rowMode: 'array',
    } as pg.QueryConfig);
    // An error from `onRow` is held until the query ends, since it must not reach the socket's event handler.
    const failures: unknown[] = [];
    rows.on('row', (row) => {
      try {
        if (failures.length === 0) onRow(row as unknown[]);
      } catch (error) {
        failures.push(error);
      }
    });
    await once(client.query(rows), 'end');
    if (failures.length > 0) throw failures[0];
  });
}

/** Reads a statement's rows through a cursor, `size` at a time. It waits for `onBatch` before it fetches more. */
export function eachBatch(
  pool: Db,
  statement: Sql,
  size: number,
  onBatch: (rows: unknown[][]) => Promise<void> | void,
): Promise<void> {
  return pool.transaction(async (db) => {
    const client = (await db.queryRunner!.connect()) as pg.PoolClient;
    // Otherwise Postgres would plan for returning the first rows quickly, rather than all of them.
    await client.query('SET LOCAL cursor_tuple_fraction = 1');
    await client.query(`DECLARE batches NO SCROLL CURSOR FOR ${statement.text}`, statement.values);
    for (let count = size; count === size;) {
      const { rows } = await client.query<unknown[]>({
        text: `FETCH ${size} FROM batches`,
        rowMode: 'array',
      });
      count = rows.length;
      if (count > 0) await onBatch(rows);
    }
    await client.query('CLOSE batches');
  });
}

/** Keeps one connection for `work`, which may then use temporary tables and session locks. */
export async function withConnection<Result>(db: Db, work: (db: Db) => Promise<Result>): Promise<Result> {
  if (db.queryRunner) return work(db);
  const runner = db.dataSource.createQueryRunner();
  try {
    return await work(runner.manager);
  } finally {
    await runner.release();
  }
}

/** Builds a select list that gives rows the shape of an entity: `p.player_id AS "playerId", ...`. */
export function columnsOf(db: Db, entity: new () => object, alias: string): Sql {
  const columns = db.dataSource.getMetadata(entity).columns.filter((column) => column.isSelect);
  return raw(
    columns.map((column) => `${alias}.${column.databaseName} AS "${column.propertyName}"`).join(', '),
  );
}

/** Tables that have no TypeORM entity, because only hand-written SQL uses them. Each has a `game_id`. */
export const TABLES_WITHOUT_ENTITIES = [
  'player_changes',
  'day_changes',
  'rollup_changes',
  'event_rollups',
  'event_properties',
  'model_names',
];

/** Lists the tables but `change_log`. A backup leaves that out, so every columnar copy is rebuilt after a restore. */
export function tableNames(db: Db): string[] {
  return [...db.dataSource.entityMetadatas.map(({ tableName }) => tableName), ...TABLES_WITHOUT_ENTITIES];
}

/** Whether text is a UUID. Check ids first: Postgres raises an error when a uuid column is compared with other text. */
export function isUuid(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text);
}

/** Whether the database answers. */
export function isReachable(db: Db): Promise<boolean> {
  return query(db, raw('SELECT')).then(
    () => true,
    () => false,
  );
}
