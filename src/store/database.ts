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

/** The pool, or one transaction. Every function of the store takes either. */
export type Db = EntityManager;

export const snakeCase = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

class SnakeCaseColumns extends DefaultNamingStrategy {
  override columnName(property: string): string {
    return snakeCase(property);
  }
}

/** A `date` stays `2026-01-31`, whatever the process's time zone, and a count is a number. */
function resultTypes(): pg.CustomTypesConfig {
  const DATE_ARRAY = 1182;
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.DATE, String);
  types.setTypeParser(pg.types.builtins.INT8, Number);
  types.setTypeParser(DATE_ARRAY, (text: string) => (text === '{}' ? [] : text.slice(1, -1).split(',')));
  return types;
}

const SETTINGS = {
  // Compiling a plan takes longer than most of these statements run.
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

/** For a connection outside the pool. */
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

/** A statement's text with its values quoted into it, for `COPY` and for several statements at once, which take no parameters. */
export function withLiterals({ strings, values }: Sql): string {
  const literals = values.map((value) => {
    if (typeof value === 'number') return `(${value})`;
    if (value instanceof Date) return `'${value.toISOString()}'`;
    if (typeof value === 'string') return pg.escapeLiteral(value);
    throw new Error(`Expected a number, a time or text, but got ${JSON.stringify(value)}.`);
  });
  return strings.map((text, index) => text + (literals[index] ?? '')).join('');
}

/** For a statement that always returns one row, such as an aggregate. */
export async function queryOne<Row>(db: Db, statement: Sql): Promise<Row> {
  const [row] = await query<Row>(db, statement);
  if (row === undefined) throw new Error(`Expected a row from: ${statement.text}`);
  return row;
}

/** Hands over a statement's rows as they arrive, and keeps none. Unlike a cursor, it leaves Postgres free to work in parallel. */
export function eachRow(pool: Db, statement: Sql, take: (row: unknown[]) => void): Promise<void> {
  return withConnection(pool, async (db) => {
    const client = (await db.queryRunner!.connect()) as pg.PoolClient;
    const rows = new pg.Query({
      text: statement.text,
      values: statement.values,
      rowMode: 'array',
    } as pg.QueryConfig);
    // What `take` throws must not reach the socket's handler.
    const failures: unknown[] = [];
    rows.on('row', (row) => {
      try {
        if (failures.length === 0) take(row as unknown[]);
      } catch (error) {
        failures.push(error);
      }
    });
    await once(client.query(rows), 'end');
    if (failures.length > 0) throw failures[0];
  });
}

/** Hands over a statement's rows in batches, and reads the next only when `take` has finished with one. */
export function eachBatch(
  pool: Db,
  statement: Sql,
  size: number,
  take: (rows: unknown[][]) => Promise<void> | void,
): Promise<void> {
  return pool.transaction(async (db) => {
    const client = (await db.queryRunner!.connect()) as pg.PoolClient;
    // Otherwise the plan would favour the first rows over the whole.
    await client.query('SET LOCAL cursor_tuple_fraction = 1');
    await client.query(`DECLARE batches NO SCROLL CURSOR FOR ${statement.text}`, statement.values);
    for (let count = size; count === size;) {
      const { rows } = await client.query<unknown[]>({
        text: `FETCH ${size} FROM batches`,
        rowMode: 'array',
      });
      count = rows.length;
      if (count > 0) await take(rows);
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

/** A select list that gives rows the shape of an entity: `p.player_id AS "playerId", ...`. */
export function columnsOf(db: Db, entity: new () => object, alias: string): Sql {
  const columns = db.dataSource.getMetadata(entity).columns.filter((column) => column.isSelect);
  return raw(
    columns.map((column) => `${alias}.${column.databaseName} AS "${column.propertyName}"`).join(', '),
  );
}

/** Tables that only SQL uses. Each has a `game_id`. */
export const TABLES_WITHOUT_ENTITIES = [
  'player_changes',
  'day_changes',
  'rollup_changes',
  'event_rollups',
  'event_properties',
  'model_names',
];

/** Comeback's own, as a backup has them. It leaves out `change_log`, so that no copy goes on after a restore. */
export function tableNames(db: Db): string[] {
  return [...db.dataSource.entityMetadatas.map(({ tableName }) => tableName), ...TABLES_WITHOUT_ENTITIES];
}

/** Postgres raises an error, not an empty result, when a uuid column is compared with other text. */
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
