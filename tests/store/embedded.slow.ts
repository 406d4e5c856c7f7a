import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import pg from 'pg';
import { Cluster } from '../../src/store/embedded/cluster.js';
import { comeback, startServing } from '../support/cli.js';
import { eventually } from '../support/eventually.js';
import { lines, tempFile, tempFolder } from '../support/files.js';
import { graphql } from '../support/graphql.js';

// The folder's parents are closed to other users, as root's home is.
let env;
let server;
const inCluster = (name) => join(env.COMEBACK_DATA_DIR, 'postgres', name);
const postgresPid = () => Number.parseInt(readFileSync(inCluster('postmaster.pid'), 'utf8'));
const isRunning = () => statSync(inCluster('postmaster.pid'), { throwIfNoEntry: false }) !== undefined;
const importOne = (player) =>
  comeback(
    env,
    'import',
    'events',
    tempFile(lines('player,time,event', `${player},2024-01-01,play`)),
    '--game',
    'g',
  );
const playerCount = async () =>
  (await graphql(server.url, 'key', '{ game(slug: "g") { players { totalCount } } }')).data?.game.players
    .totalCount;

beforeAll(() => {
  env = { COMEBACK_DATA_DIR: join(tempFolder(), 'my data'), COMEBACK_ADMIN_KEY: 'key' };
});
afterEach(async () => {
  server?.child.kill();
  await server?.ended;
});

it('is created once by commands that start together, and stopped by the last to leave', async () => {
  const results = await Promise.all(['a', 'b', 'c'].map(importOne));
  expect(results.map(({ code, stderr }) => [code, stderr])).toEqual(Array(3).fill([0, '']));
  expect(isRunning()).toBe(false);
});

it("is joined by a second command, which doesn't stop it, and asks for its password", async () => {
  server = await startServing(env);
  const pid = postgresPid();
  expect((await importOne('d')).code).toBe(0);
  expect(postgresPid()).toBe(pid);
  expect(await playerCount()).toBe(4);

  const url = new URL((await comeback(env, 'database-url')).stdout.trim());
  expect(url.hostname).toBe('127.0.0.1');
  url.password = 'guess';
  await expect(new pg.Client(url.href).connect()).rejects.toThrow('password authentication failed');

  server.child.kill();
  expect((await server.ended).code).toBe(0);
  expect(isRunning()).toBe(false);
});

it('comes back after kill -9, under a server that keeps running', async () => {
  server = await startServing(env);
  const pid = postgresPid();
  process.kill(pid, 'SIGKILL');
  await eventually(async () => isRunning() && postgresPid() !== pid && (await playerCount()) === 4, 200);
  expect(server.child.exitCode).toBeNull();
});

it('is taken over after its server is killed, and after both are', async () => {
  for (const killsPostgres of [false, true]) {
    server = await startServing(env);
    const pid = postgresPid();
    server.child.kill('SIGKILL');
    await server.ended;
    if (killsPostgres) process.kill(pid, 'SIGKILL');

    expect((await comeback(env, 'retention', '--game', 'g')).stdout).toMatch(/Overall +4 /);
    expect(isRunning()).toBe(false);
  }
});

it('has stopped for one command even if another starts it again at once', async () => {
  const cluster = await Cluster.open(env.COMEBACK_DATA_DIR);
  const restart = () => eventually(() => !isRunning(), 1).then(() => cluster.start());
  await cluster.start();
  // Whether a restart falls between two looks at the lock file is a matter of timing.
  for (let round = 0; round < 5; round++) {
    const pid = postgresPid();
    await Promise.all([cluster.stop(), restart()]);
    expect(postgresPid()).not.toBe(pid);
  }
  await cluster.stop();
  expect(isRunning()).toBe(false);
});

it('keeps its port if that is busy for a moment, and moves if it stays so', async () => {
  const cluster = await Cluster.open(env.COMEBACK_DATA_DIR);
  const port = async () => Number(new URL(await cluster.url()).port);
  const usual = await port();
  async function portAfter(meanwhile) {
    const squatter = createServer().listen(usual, '127.0.0.1');
    await once(squatter, 'listening');
    meanwhile(squatter);
    await cluster.start().finally(() => squatter.close());
    await cluster.stop();
    return port();
  }
  expect(await portAfter((squatter) => setTimeout(() => squatter.close(), 300))).toBe(usual);
  expect(await portAfter(() => undefined)).not.toBe(usual);
});
