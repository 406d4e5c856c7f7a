import type { Readable, Writable } from 'node:stream';
import pg from 'pg';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import sql, { raw } from 'sql-template-tag';
import { InputError } from '../errors.js';
import { query, queryOne, tableNames, type Db } from './database.js';
import { UPLOAD_TABLES } from './imports/uploads.js';
import { appliedMigrations, refuseNewerVersion, runPendingMigrations, undoLastMigration } from './migrate.js';
import { withGlobalSnapshot } from './snapshots.js';

/** Describes a backup: its schema version, its tables and its sequences. The rows are stored separately. */
export interface BackupContents {
  /** The names of the migrations that the database had run, oldest first. */
  migrations: string[];
  /** The tables, in an order that satisfies their foreign keys when they are loaded. */
  tables: { name: string; columns: string[]; rows: number }[];
  /** The last value of each sequence that has been used, by the sequence's name. */
  sequences: Record<string, number>;
}

const { escapeIdentifier } = pg;

/**
 * Streams each table's rows to `save` in the text format of `COPY`, and returns a description of the backup. All tables
 * are read from one snapshot, and writers don't wait for the dump.
 */
export function dumpTables(
  pool: Db,
  save: (table: string, rows: Readable) => Promise<void>,
): Promise<BackupContents> {
  return withGlobalSnapshot(pool, async (db) => {
    const client = (await db.queryRunner!.connect()) as pg.PoolClient;
    const tables: BackupContents['tables'] = [];
    for (const table of await listTables(db)) {
      const rows = client.query(copyTo(`COPY ${tableWithColumns(table)} TO STDOUT`));
      await save(table.name, rows);
      const { count } = await queryOne<{ count: number }>(
        db,
        raw(`SELECT count(*) FROM ${escapeIdentifier(table.name)}`),
      );
      tables.push({ ...table, rows: count });
    }
    const { sequences } = await queryOne<Pick<BackupContents, 'sequences'>>(
      db,
      sql`SELECT coalesce(json_object_agg(sequencename, last_value), '{}') AS sequences FROM pg_sequences
          WHERE schemaname = current_schema AND last_value IS NOT NULL AND sequencename <> 'migrations_id_seq'`,
    );
    return { migrations: await appliedMigrations(db), tables, sequences };
  });
}

/**
 * Restores a backup into a new database, in one transaction. `load` writes a table's rows to the stream that it is given.
 * A backup from an older release is loaded into that release's schema, and then migrated.
 */
export function restoreTables(
  pool: Db,
  { migrations, tables, sequences }: BackupContents,
  load: (table: string, into: Writable) => Promise<void>,
): Promise<void> {
  refuseNewerVersion(migrations, 'The backup');
  return pool.transaction(async (db) => {
    await query(db, sql`LOCK TABLE games`);
    // Even a deleted game rules out a restore, since a server may have cached it under an id that the backup uses.
    const used = await query(db, sql`SELECT FROM games UNION SELECT FROM games_id_seq WHERE is_called`);
    if (used.length > 0)
      throw new InputError(
        'This database has been used. Restore into a new one: set COMEBACK_DATA_DIR or DATABASE_URL.',
      );
    while ((await appliedMigrations(db)).length > migrations.length) await undoLastMigration(db);

    const client = (await db.queryRunner!.connect()) as pg.PoolClient;
    for (const table of tables) {
      const into = client.query(copyFrom(`COPY ${tableWithColumns(table)} FROM STDIN`));
      await load(table.name, into);
      if (into.rowCount !== table.rows)
        throw new InputError(
          `The backup should have ${table.rows} rows of ${table.name}, but has ${into.rowCount}.`,
        );
    }
    for (const [name, last] of Object.entries(sequences)) {
      // `setval` is rolled back with the transaction only if the sequence was restarted in that transaction.
      await query(db, raw(`ALTER SEQUENCE ${escapeIdentifier(name)} RESTART`));
      await query(db, sql`SELECT setval(${name}, ${last})`);
    }
    await runPendingMigrations(db);
    // An export may have recorded versions from after the backup, and would skip changed rows if a version number came
    // round again. Jumping to the current time in milliseconds keeps new versions above all earlier ones.
    await query(
      db,
      sql`UPDATE game_summaries SET version = greatest(version, 1000 * date_part('epoch', now()))`,
    );
    for (const { name } of await listTables(db)) await query(db, raw(`ANALYZE ${escapeIdentifier(name)}`));
  });
}

/** Lists the tables to back up, with their columns. Each table comes after those that its foreign keys refer to. */
function listTables(db: Db): Promise<{ name: string; columns: string[] }[]> {
  const names = tableNames(db).filter((name) => !UPLOAD_TABLES.includes(name));
  return query(
    db,
    sql`WITH RECURSIVE depths AS (
          SELECT to_regclass(name)::oid AS id, 0 AS depth FROM unnest(${names}::text[]) name
          UNION
          SELECT conrelid, depth + 1 FROM depths JOIN pg_constraint ON confrelid = id AND conrelid <> id
        )
        SELECT relname::text AS name,
               ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = id AND attnum > 0 AND NOT attisdropped ORDER BY attnum) AS columns
        FROM depths JOIN pg_class ON oid = id GROUP BY id, relname HAVING min(depth) = 0 ORDER BY max(depth), relname`,
  );
}

/** Formats a table for `COPY`, as `"table" ("column", ...)`. */
function tableWithColumns({ name, columns }: { name: string; columns: string[] }): string {
  return `${escapeIdentifier(name)} (${columns.map(escapeIdentifier).join(', ')})`;
}
