import { openPool, TABLES_WITHOUT_ENTITIES } from '../../src/store/database.js';
import { migrate } from '../../src/store/migrate.js';
import { createDatabase, useDatabase } from '../support/database.js';

const database = useDatabase();

it('build exactly the columns that the entities describe', async () => {
  const built = await database.rows(
    `
    SELECT relname || '.' || attname || ' ' || atttypid::regtype || CASE WHEN attnotnull THEN '' ELSE '?' END AS column
    FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
    WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND attnum > 0 AND NOT attisdropped
      AND relname <> ALL($1)`,
    ['migrations', 'change_log', ...TABLES_WITHOUT_ENTITIES],
  );
  const { driver, entityMetadatas } = database.db.dataSource;
  const described = entityMetadatas.flatMap(({ tableName, columns }) =>
    columns.map(
      (column) =>
        `${tableName}.${column.databaseName} ${driver.normalizeType(column)}${column.isArray ? '[]' : ''}${column.isNullable ? '?' : ''}`,
    ),
  );
  expect(built.map((row) => row.column).sort()).toEqual(described.sort());
});

it('run once when processes start together, and can be undone', async () => {
  const url = await createDatabase('template0', "ENCODING 'UTF8'");
  const pools = await Promise.all([openPool(url), openPool(url), openPool(url)]);
  const ran = (await Promise.all(pools.map(migrate))).flat();
  expect(ran).toHaveLength(pools[0].migrations.length);

  for (let left = ran.length; left > 0; left--) await pools[0].undoLastMigration();
  expect(
    await pools[0].query(`SELECT table_name FROM information_schema.tables WHERE table_schema = 'public'`),
  ).toEqual([{ table_name: 'migrations' }]);
  await Promise.all(pools.map((pool) => pool.destroy()));
});

it("refuse a database that can't hold every name", async () => {
  const pool = await openPool(
    await createDatabase('template0', "ENCODING 'LATIN1' LOCALE_PROVIDER libc LOCALE 'C'"),
  );
  await expect(migrate(pool)).rejects.toThrow(
    "The database's encoding is LATIN1. Create it with ENCODING 'UTF8'.",
  );
  await pool.destroy();
});

it('refuse a database from a newer version', async () => {
  const pool = await openPool(await createDatabase());
  await pool.query(`INSERT INTO migrations (timestamp, name) VALUES (9999999999999, 'Later9999999999999')`);
  await expect(migrate(pool)).rejects.toThrow(
    'The database is from a newer version of Comeback, with the migration Later9999999999999. Upgrade Comeback.',
  );
  await pool.destroy();
});
