import { rm } from 'node:fs/promises';
import { run, workerUrls } from './nodes.js';

export default async function stopDatabase() {
  const { folder, lease, template } = globalThis.testDatabase;
  for (const url of [lease.url, ...workerUrls()]) {
    const made = await run(url, `SELECT datname FROM pg_database WHERE starts_with(datname, '${template}')`);
    for (const { datname } of made) await run(url, `DROP DATABASE ${datname} WITH (FORCE)`);
  }
  await lease.release();
  await rm(folder, { recursive: true, force: true });
}
