// Runs once before the tests: starts Postgres, and migrates the template that each test file clones.
import { randomBytes } from 'node:crypto';
import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { openPool } from '../../dist/src/store/database.js';
import { locateDatabase } from '../../dist/src/store/locate-database.js';
import { migrate } from '../../dist/src/store/migrate.js';

export default async function startDatabase() {
  const folder = await mkdtemp(join(tmpdir(), 'comeback-test-'));
  // Not DATABASE_URL, which may be somebody's real data.
  const lease = await locateDatabase({ databaseUrl: process.env.TEST_DATABASE_URL, dataDir: folder });
  const template = `comeback_test_${randomBytes(4).toString('hex')}`;
  globalThis.testDatabase = { folder, lease, template };

  const admin = new pg.Client(lease.url);
  await admin.connect();
  await admin.query(`CREATE DATABASE ${template} TEMPLATE template0 ENCODING 'UTF8'`);
  await admin.end();

  const url = new URL(lease.url);
  url.pathname = template;
  const pool = await openPool(url.href);
  await migrate(pool);
  await pool.destroy();
  Object.assign(process.env, { TEST_SERVER_URL: lease.url, TEST_TEMPLATE: template, TEST_FOLDER: folder });
}
