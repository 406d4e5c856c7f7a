import { start, startServing } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { graphql } from '../support/graphql.js';
import { run } from '../support/nodes.js';

const KEY = 'admin-key';
let env;
let servers;
let workers;

async function ask({ url }, query, key = KEY) {
  const { data, errors } = await graphql(url, key, query);
  return errors?.[0].extensions.code ?? data;
}

const everyServerSays = (query, expected, key) =>
  Promise.all(
    servers.map((server) =>
      eventually(async () => JSON.stringify(await ask(server, query, key)) === JSON.stringify(expected)),
    ),
  );

const startWorkers = () => (workers = [1, 2, 3].map(() => start(env, 'worker')));

async function stop(processes) {
  for (const { child } of processes) child.kill();
  for (const { ended } of processes) expect(await ended).toMatchObject({ code: 0, stderr: '' });
}

// They all start together on an empty database, so each of them tries to migrate it.
beforeAll(async () => {
  env = { DATABASE_URL: await createDatabase('template0', "ENCODING 'UTF8'"), COMEBACK_ADMIN_KEY: KEY };
  startWorkers();
  servers = await Promise.all([1, 2].map(() => startServing(env, '--no-jobs')));
  await ask(servers[0], 'mutation { createGame(input: { slug: "g" }) { slug } }');
});
afterAll(() => stop([...servers, ...workers]));

it('every server reports what one of them was sent', async () => {
  const size = `{ game(slug: "g") { retention(input: { kind: UNBOUNDED, offsets: [0] }) { series { overall { size } } } } }`;
  for (const [sent, server] of servers.entries()) {
    // Half of the players play on one day, and half on five.
    const events = Array.from({ length: 20 }, (_, player) =>
      Array.from(
        { length: sent === 0 ? 1 : 5 },
        (_, day) =>
          `{ playerId: "p${sent}-${player}", name: "play", occurredAt: "2024-03-0${day + 1}T12:00:00Z" }`,
      ),
    );
    await ask(
      server,
      `mutation { track(game: "g", events: [${events.join()}]) { accepted } refreshGame(game: "g") { id } }`,
    );
    await everyServerSays(size, {
      game: { retention: { series: [{ overall: { size: 20 * (sent + 1) } }] } },
    });
  }
});

it('three workers run an overdue schedule once, and every server has its labels', async () => {
  await stop(workers);
  await ask(
    servers[0],
    'mutation { scheduleSegments(game: "g", cron: "0 4 29 2 *", input: { maxClusters: 2 }) { id } }',
  );
  const labels = '{ game(slug: "g") { player(playerId: "p0-0") { segment { __typename } } } }';
  await everyServerSays(labels, { game: { player: { segment: null } } });

  await run(env.DATABASE_URL, `UPDATE schedules SET next_run_at = '2001-01-01'`);
  startWorkers();
  await everyServerSays(labels, { game: { player: { segment: { __typename: 'Segment' } } } });
  await eventually(() => workers.every(({ stdout }) => stdout));
  expect(
    await ask(servers[1], '{ game(slug: "g") { jobs(name: "train-segments") { nodes { attempts } } } }'),
  ).toEqual({ game: { jobs: { nodes: [{ attempts: 1 }] } } });
});

it('every server refuses a key that one of them revokes', async () => {
  const { id, secret } = (
    await ask(servers[0], 'mutation { createApiKey(input: { name: "k", scopes: [READ] }) { id secret } }')
  ).createApiKey;
  const slug = '{ game(slug: "g") { slug } }';
  await everyServerSays(slug, { game: { slug: 'g' } }, secret);
  await ask(servers[1], `mutation { revokeApiKey(id: "${id}") { id } }`);
  await everyServerSays(slug, 'UNAUTHENTICATED', secret);
});
