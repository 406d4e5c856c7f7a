import pg from 'pg';

/** The workers of the Citus cluster under test, if it is one. */
export const workerUrls = () => process.env.TEST_WORKER_URLS?.split(',') ?? [];

export function inDatabase(serverUrl, name) {
  const url = new URL(serverUrl);
  url.pathname = name;
  return url.href;
}

export async function run(url, ...statements) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    let result;
    for (const statement of statements) result = await client.query(statement);
    return result.rows;
  } finally {
    await client.end();
  }
}

/** A Citus database is a database of one name on every node. */
export async function createOnEveryNode(serverUrl, name, options) {
  for (const url of [serverUrl, ...workerUrls()]) await run(url, `CREATE DATABASE ${name} ${options}`);
  return inDatabase(serverUrl, name);
}

export async function formCluster(serverUrl, name) {
  for (const url of [serverUrl, ...workerUrls()]) await run(inDatabase(url, name), 'CREATE EXTENSION citus');
  for (const { hostname, port } of workerUrls().map((url) => new URL(url)))
    await run(inDatabase(serverUrl, name), `SELECT citus_add_node('${hostname}', ${port || 5432})`);
}
