// Runs once before the tests: starts Postgres, and migrates the template that each test file clones.
import { randomBytes } from 'node:crypto';
import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openPool } from '../../dist/src/store/database.js';
import { locateDatabase } from '../../dist/src/store/locate-database.js';
import { migrate, migrateToCluster } from '../../dist/src/store/migrate.js';
import { createOnEveryNode, formCluster, run, workerUrls } from './nodes.js';

export default async function startDatabase() {
  const folder = await mkdtemp(join(tmpdir(), 'comeback-test-'));
  // Not DATABASE_URL, which may be somebody's real data.
  const lease = await locateDatabase({ databaseUrl: process.env.TEST_DATABASE_URL, dataDir: folder });
  const template = `comeback_test_${randomBytes(4).toString('hex')}`;
  globalThis.testDatabase = { folder, lease, template };
  // No test cuts the power. A killed Postgres still finds what it wrote, in the kernel's cache.
  if (!process.env.TEST_DATABASE_URL)
    await run(
      lease.url,
      'ALTER SYSTEM SET fsync = off',
      'ALTER SYSTEM SET full_page_writes = off',
      'SELECT pg_reload_conf()',
    );

  const pool = await openPool(
    await createOnEveryNode(lease.url, template, "TEMPLATE template0 ENCODING 'UTF8'"),
  );
  await migrate(pool);
  if (workerUrls().length > 0) {
    await formCluster(lease.url, template);
    await migrateToCluster(pool.manager);
  }
  await pool.destroy();
  // Citus keeps connections of its own, and a database that has any can't be cloned.
  for (const url of [lease.url, ...workerUrls()])
    await run(
      url,
      `ALTER DATABASE ${template} ALLOW_CONNECTIONS false`,
      `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '${template}'`,
    );

  Object.assign(process.env, { TEST_SERVER_URL: lease.url, TEST_TEMPLATE: template, TEST_FOLDER: folder });
}
