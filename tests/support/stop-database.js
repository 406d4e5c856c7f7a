import { rm } from 'node:fs/promises';
import pg from 'pg';

export default async function stopDatabase() {
  const { folder, lease, template } = globalThis.testDatabase;
  const admin = new pg.Client(lease.url);
  await admin.connect();
  const { rows } = await admin.query('SELECT datname FROM pg_database WHERE starts_with(datname, $1)', [
    template,
  ]);
  for (const { datname } of rows) await admin.query(`DROP DATABASE ${datname} WITH (FORCE)`);
  await admin.end();
  await lease.release();
  await rm(folder, { recursive: true, force: true });
}
