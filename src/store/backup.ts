import type { Readable, Writable } from 'node:stream';
import pg from 'pg';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import sql, { raw } from 'sql-template-tag';
import { InputError } from '../errors.js';
import { query, queryOne, tableNames, type Db } from './database.js';
import { ranMigrations, refuseNewer, runPendingMigrations, undoLastMigration } from './migrate.js';
import { readEverything } from './snapshots.js';

/** What a backup holds besides its rows. */
export interface Contents {
  migrations: string[];
  /** In the order in which to load them. */
  tables: { name: string; columns: string[]; rows: number }[];
  /** The last value of each that has been used. */
  sequences: Record<string, number>;
}

const { escapeIdentifier } = pg;

/** Hands over every table's rows in the text form of `COPY`, as of one instant. Writers don't wait. */
export function copyOut(pool: Db, save: (table: string, rows: Readable) => Promise<void>): Promise<Contents> {
  return readEverything(pool, async (db) => {
    const client = (await db.queryRunner!.connect()) as pg.PoolClient;
    const tables: Contents['tables'] = [];
    for (const table of await listTables(db)) {
      const rows = client.query(copyTo(`COPY ${withColumns(table)} TO STDOUT`));
      await save(table.name, rows);
      const { count } = await queryOne<{ count: number }>(
        db,
        raw(`SELECT count(*) FROM ${escapeIdentifier(table.name)}`),
      );
      tables.push({ ...table, rows: count });
    }
    const { sequences } = await queryOne<Pick<Contents, 'sequences'>>(
      db,
      sql`SELECT coalesce(json_object_agg(sequencename, last_value), '{}') AS sequences FROM pg_sequences
          WHERE schemaname = current_schema AND last_value IS NOT NULL AND sequencename <> 'migrations_id_seq'`,
    );
    return { migrations: await ranMigrations(db), tables, sequences };
  });
}

/** Fills a new database, whole or not at all. An older version's rows are loaded into that version's tables, and then migrated. */
export function copyIn(
  pool: Db,
  { migrations, tables, sequences }: Contents,
  load: (table: string, into: Writable) => Promise<void>,
): Promise<void> {
  refuseNewer(migrations, 'The backup');
  return pool.transaction(async (db) => {
    await query(db, sql`LOCK TABLE games`);
    // A server may still remember a deleted game under an id that the backup uses.
    const used = await query(db, sql`SELECT FROM games UNION SELECT FROM games_id_seq WHERE is_called`);
    if (used.length > 0)
      throw new InputError(
        'This database has been used. Restore into a new one: set COMEBACK_DATA_DIR or DATABASE_URL.',
      );
    while ((await ranMigrations(db)).length > migrations.length) await undoLastMigration(db);

    const client = (await db.queryRunner!.connect()) as pg.PoolClient;
    for (const table of tables) {
      const into = client.query(copyFrom(`COPY ${withColumns(table)} FROM STDIN`));
      await load(table.name, into);
      if (into.rowCount !== table.rows)
        throw new InputError(
          `The backup should have ${table.rows} rows of ${table.name}, but has ${into.rowCount}.`,
        );
    }
    for (const [name, last] of Object.entries(sequences)) {
      // Only after a restart is `setval` rolled back with the transaction.
      await query(db, raw(`ALTER SEQUENCE ${escapeIdentifier(name)} RESTART`));
      await query(db, sql`SELECT setval(${name}, ${last})`);
    }
    await runPendingMigrations(db);
    // An export may know versions from after the backup, and would take the same number for the same rows.
    await query(
      db,
      sql`UPDATE game_summaries SET version = greatest(version, 1000 * date_part('epoch', now()))`,
    );
    for (const { name } of await listTables(db)) await query(db, raw(`ANALYZE ${escapeIdentifier(name)}`));
  });
}

/** Each comes after those that it refers to. */
function listTables(db: Db): Promise<{ name: string; columns: string[] }[]> {
  return query(
    db,
    sql`WITH RECURSIVE depths AS (
          SELECT to_regclass(name)::oid AS id, 0 AS depth FROM unnest(${tableNames(db)}::text[]) name
          UNION
          SELECT conrelid, depth + 1 FROM depths JOIN pg_constraint ON confrelid = id AND conrelid <> id
        )
        SELECT relname::text AS name,
               ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = id AND attnum > 0 AND NOT attisdropped ORDER BY attnum) AS columns
        FROM depths JOIN pg_class ON oid = id GROUP BY id, relname HAVING min(depth) = 0 ORDER BY max(depth), relname`,
  );
}

function withColumns({ name, columns }: { name: string; columns: string[] }): string {
  return `${escapeIdentifier(name)} (${columns.map(escapeIdentifier).join(', ')})`;
}
