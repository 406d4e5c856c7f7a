import sql from 'sql-template-tag';
import { MigrationExecutor, type DataSource } from 'typeorm';
import { migrations } from '../../migrations/index.js';
import { UnavailableError } from '../errors.js';
import { query, queryOne, type Db } from './database.js';
import { distribute, isDistributed } from './distribution.js';

/** The key of the advisory lock that lets one process migrate at a time. */
const MIGRATION_LOCK = 7_260_001;

/** Brings the schema up to date, and returns the names of the migrations that it ran. Processes migrate one at a time. */
export async function migrate(source: DataSource): Promise<string[]> {
  return source.transaction(async (db) => {
    const { encoding } = await queryOne<{ encoding: string }>(
      db,
      sql`SELECT current_setting('server_encoding') AS encoding`,
    );
    if (encoding !== 'UTF8') {
      throw new UnavailableError(`The database's encoding is ${encoding}. Create it with ENCODING 'UTF8'.`);
    }
    await query(db, sql`SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`);
    return runPendingMigrations(db);
  });
}

/**
 * Runs the pending migrations, distributes any new tables on Citus, and returns the migrations' names. `db` must be
 * a transaction.
 */
export async function runPendingMigrations(db: Db): Promise<string[]> {
  refuseNewerVersion(await appliedMigrations(db), 'The database');
  const ran = await executorOf(db).executePendingMigrations();
  if (ran.length > 0 && (await isDistributed(db))) await distribute(db);
  return ran.map(({ name }) => name);
}

/** Distributes a migrated database over a Citus cluster in one transaction, and returns the moved tables' names. */
export function migrateToCluster(pool: Db): Promise<string[]> {
  return pool.transaction(async (db) => {
    await query(db, sql`SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`);
    return distribute(db);
  });
}

/** Lists the names of the migrations that the database has run, oldest first. */
export async function appliedMigrations(db: Db): Promise<string[]> {
  return (await executorOf(db).getExecutedMigrations()).map(({ name }) => name).reverse();
}

export function undoLastMigration(db: Db): Promise<void> {
  return executorOf(db).undoLastMigration();
}

/** Throws if any of these migrations is unknown to this release. `what` begins the message, as in "The backup". */
export function refuseNewerVersion(ran: readonly string[], what: string): void {
  const unknown = ran.find((name) => !migrations.some((known) => known.name === name));
  if (unknown !== undefined)
    throw new UnavailableError(
      `${what} is from a newer version of Comeback, with the migration ${unknown}. Upgrade Comeback.`,
    );
}

function executorOf(db: Db): MigrationExecutor {
  return new MigrationExecutor(db.dataSource, db.queryRunner);
}
