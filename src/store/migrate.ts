import sql from 'sql-template-tag';
import { MigrationExecutor, type DataSource } from 'typeorm';
import { UnavailableError } from '../errors.js';
import { query, queryOne } from './database.js';

const MIGRATION_LOCK = 7_260_001;

/** Brings the schema up to date and names the migrations it ran. Processes that start together take turns. */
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
    const ran = await new MigrationExecutor(source, db.queryRunner).executePendingMigrations();
    return ran.map((migration) => migration.name);
  });
}
