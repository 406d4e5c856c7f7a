import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { startServing } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { DEMO_TIMEOUT_MS, keyOf, restoreDemo } from '../support/demo.js';
import { tempFolder } from '../support/files.js';
import { graphql } from '../support/graphql.js';

const database = useDatabase();
let env;
let server;
const ask = (query) => graphql(server.url, keyOf(server), query);

async function stop() {
  server.child.kill();
  expect(await server.ended).toMatchObject({ code: 0, stderr: '' });
}

beforeAll(async () => {
  env = { DATABASE_URL: database.url, COMEBACK_DATA_DIR: tempFolder() };
  await restoreDemo(env);
  server = await startServing(env, '--demo');
}, DEMO_TIMEOUT_MS);
afterAll(stop);

const examples = readFileSync('examples/queries.graphql', 'utf8').split(/\n\n(?=#)/);

it.each(examples.map((query) => [/^query (\w+)/m.exec(query)[1], query]))(
  'the example %s has an answer',
  async (_name, query) => {
    const { data, errors } = await ask(query);
    expect(errors).toBeUndefined();
    expect(JSON.stringify(data)).not.toMatch(/"(nodes|series|cohorts)":\[\]|"size":0|"warnings":\["/);
  },
);

const pages = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)];
const codeBlocks = (language) =>
  pages.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(new RegExp(`\`\`\`${language}\n([^\`]*)`, 'g'))].map(
      ([, code]) => [page, code],
    ),
  );

it.each(codeBlocks('graphql'))('a GraphQL example in %s runs', async (_page, query) => {
  expect((await ask(query)).errors).toBeUndefined();
});

const queries = codeBlocks('sql').filter(([, statement]) => !statement.startsWith('SELECT citus_'));

it.each(queries)('an SQL example in %s has rows', async (_page, statement) => {
  expect(await database.rows(statement)).not.toEqual([]);
});

it('is named as simulated, and has every format, clans and decaying retention', async () => {
  const { game } = (
    await ask(`{ game(slug: "demo") { name
    clans(where: [{ field: "memberCount", op: GT, value: 0 }], first: 1) { nodes { tag memberCount } }
    retention { series { overall { points { rate } } } } } }`)
  ).data;
  expect(game.name).toContain('simulated');

  const rates = game.retention.series[0].overall.points.map(({ rate }) => rate);
  expect(rates).toEqual(rates.toSorted((a, b) => b - a));
  expect([rates[0], rates.at(-1) > 0]).toEqual([1, true]);

  const formats = await database.rows('SELECT DISTINCT format FROM battles ORDER BY 1');
  expect(formats.map(({ format }) => format)).toEqual([
    'DUEL',
    'DUO',
    'OTHER',
    'SOLO',
    'SPECIAL',
    'TEAM',
    'TRIO',
  ]);

  const [{ tag, memberCount }] = game.clans.nodes;
  const members = await ask(
    `{ game(slug: "demo") { players(where: { conditions: [{ field: "$clan", value: "${tag}" }] }) { nodes { clan { tag } } } } }`,
  );
  expect(members.data.game.players.nodes).toEqual(Array(memberCount).fill({ clan: { tag } }));
});

it("has segments that are the simulator's types of player", async () => {
  const table =
    await database.rows(`SELECT segment_key AS segment, properties ->> 'simulatedType' AS type, count(*) AS players
    FROM player_segments JOIN players USING (player_id) WHERE segmentation = 'default' GROUP BY 1, 2`);
  // The adjusted Rand index, from the contingency table.
  const pairs = (count) => (count * (count - 1)) / 2;
  const pairsWithin = (keyOf) => {
    const sizes = {};
    for (const row of table) sizes[keyOf(row)] = (sizes[keyOf(row)] ?? 0) + row.players;
    return Object.values(sizes).reduce((sum, size) => sum + pairs(size), 0);
  };
  const [both, segments, types] = [
    (row) => row.segment + row.type,
    (row) => row.segment,
    (row) => row.type,
  ].map(pairsWithin);
  const byChance = (segments * types) / pairs(2000);
  expect((both - byChance) / ((segments + types) / 2 - byChance)).toBeGreaterThan(0.9);
});

it('has a cohort of the players who are still active and likely to leave', async () => {
  const likely = await database.rows(`SELECT player_id AS "playerId",
      max(occurred_at AT TIME ZONE 'UTC')::date > (SELECT least(last_active_day, (now() AT TIME ZONE 'UTC')::date) - 8 FROM game_summaries) AS "isActive"
    FROM player_scores JOIN activity USING (player_id) WHERE probability > 0.5 GROUP BY 1 ORDER BY 1`);
  const expected = likely.filter(({ isActive }) => isActive).map(({ playerId }) => ({ playerId }));
  expect(expected.length).toBeGreaterThan(10);
  expect(expected.length).toBeLessThan(likely.length);
  const { data } = await ask(
    '{ game(slug: "demo") { players(where: { cohort: "Active and at risk" }, first: 500) { nodes { playerId } } } }',
  );
  expect(data.game.players.nodes).toEqual(expected);
});

it('serves the example game service', async () => {
  const rows = await database.rows(`SELECT player_id AS id, segment_key AS queue, probability > 0.8 AS gift
    FROM player_segments JOIN player_scores USING (player_id) ORDER BY 1 LIMIT 30`);
  const service = spawn(process.execPath, ['examples/label-service/server.js'], {
    env: { COMEBACK_URL: server.url, COMEBACK_KEY: keyOf(server), PORT: '0' },
  });
  try {
    const [url] = /http\S+/.exec(await once(service.stdout, 'data'));
    const logIn = async (id) => ({
      id,
      ...(await (await fetch(`${url}/login?player=${encodeURIComponent(id)}`)).json()),
    });
    const expected = [...rows, { id: 'stranger', queue: 'open', gift: false }];
    expect(await Promise.all(expected.map(({ id }) => logIn(id)))).toEqual(expected);
  } finally {
    service.kill();
  }
});

it('is loaded once, and its link outlasts a restart', async () => {
  const state = async () => [
    keyOf(server),
    await database.rows(
      'SELECT (SELECT count(*) FROM battles) AS battles, (SELECT count(*) FROM games) AS games',
    ),
  ];
  const before = await state();
  await stop();
  server = await startServing(env, '--demo');
  expect(await state()).toEqual(before);
});
