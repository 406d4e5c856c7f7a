import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { comeback, startServing } from './cli.js';
import { createDatabase } from './database.js';
import { eventually } from './eventually.js';
import { tempFolder } from './files.js';
import { graphql } from './graphql.js';

/** How long to allow for `restoreDemo`. */
export const DEMO_TIMEOUT_MS = 400_000;

/** The key in the link that `serve` printed. */
export const keyOf = ({ stdout }) => /^GraphiQL: http\S+\/graphiql\/#key=(\S+)$/m.exec(stdout)[1];

/** Fills a new database with the demo and its models. The first test file to ask has them made, and the others share them. */
export async function restoreDemo(env) {
  const backup = join(process.env.TEST_FOLDER, 'demo', 'backup');
  const isFirst = mkdirSync(join(process.env.TEST_FOLDER, 'demo'), { recursive: true }) !== undefined;
  if (isFirst) await backUpTrainedDemo(backup);
  else await eventually(() => existsSync(backup), 200, DEMO_TIMEOUT_MS);
  expect(await comeback(env, 'restore', backup)).toMatchObject({ code: 0, stderr: '' });
}

async function backUpTrainedDemo(backup) {
  const env = { DATABASE_URL: await createDatabase(), COMEBACK_DATA_DIR: tempFolder() };
  const server = await startServing(env, '--demo');
  const query = '{ game(slug: "demo") { jobs { nodes { error finishedAt } } } }';
  const finishedJobs = async () => {
    const { nodes } = (await graphql(server.url, keyOf(server), query)).data.game.jobs;
    return nodes.every(({ finishedAt }) => finishedAt) && nodes;
  };
  const jobs = await eventually(finishedJobs, 200, DEMO_TIMEOUT_MS).finally(() => server.child.kill());
  expect(jobs.flatMap(({ error }) => error ?? [])).toEqual([]);
  expect(await server.ended).toMatchObject({ code: 0, stderr: '' });
  expect(await comeback(env, 'backup', backup)).toMatchObject({ code: 0, stderr: '' });
}
