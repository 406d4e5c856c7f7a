import { gzipSync } from 'node:zlib';
import { getIntrospectionQuery } from 'graphql';
import { log } from '../../src/log.js';
import { useDatabase } from '../support/database.js';
import { lines } from '../support/files.js';
import { ADMIN_KEY, useServer, useServerProcess } from '../support/server.js';
import { post } from '../support/tracking.js';

const database = useDatabase();
const server = useServer(database, { statementTimeoutMs: 1500 });
const capped = useServerProcess(database, { NODE_OPTIONS: '--max-old-space-size=192' });

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join(' ');
const inGame = (fields) => `{ game(slug: "g") { ${fields} } }`;
const NESTED = `query ($n: Int!) ${inGame('players(first: $n) { nodes { battles(first: 500) { nodes { mode map } } } }')}`;

beforeAll(() =>
  database.load(
    'events',
    lines('player,time', ...times(400, (n) => `p${n},${1_600_000_000 + n * 86_400}`).split(' ')),
    { game: 'g' },
  ),
);

it.each([
  [
    'depth',
    inGame(
      `battles(first: 1) { nodes { ${'player { battles(first: 1) { nodes { '.repeat(6)} id ${'} } }'.repeat(6)} } }`,
    ),
    {},
    'over 20 levels deep',
  ],
  ['brackets', `{ game(slug: ${'['.repeat(9000)}) }`, {}, 'nested too deeply'],
  ['aliases', inGame(times(101, (n) => `a${n}: slug`)), {}, 'over 100 aliases'],
  [
    'aliases in a fragment',
    `{ a: games { ...F } b: games { ...F } } fragment F on Game { ${times(50, (n) => `a${n}: slug`)} }`,
    {},
    'over 100 aliases',
  ],
  ['a repeated field', inGame(times(1500, () => 'slug')), {}, 'selects game.slug over 50 times'],
  [
    'fragments that double',
    `{ ...F0 } ${times(40, (n) => `fragment F${n} on Query { ...F${n + 1} ...F${n + 1} }`)}`,
    {},
    'selects over 2000 fields',
  ],
  ['tokens', inGame(`playersById(playerIds: [${times(10_001, String)}]) { id }`), {}, 'over 10000 tokens'],
  [
    'nested variables',
    '{ __typename }',
    JSON.parse(`${'{"a":'.repeat(40)}1${'}'.repeat(40)}`),
    'variables nested over 32',
  ],
  [
    'scans',
    inGame(`cohorts { ${times(20, (n) => `a${n}: players(first: 0) { totalCount }`)} }`),
    {},
    "The query's cost is",
  ],
  ['cost, through a variable', NESTED, { n: 1000 }, "The query's cost is"],
  [
    'ids',
    `query ($ids: [ID!]!) ${inGame('playersById(playerIds: $ids) { id }')}`,
    { ids: Array(1001).fill('a') },
    'takes 1000 ids at most',
  ],
  [
    'the size of a report',
    inGame(
      `retention(input: { offsets: [${times(1000, String)}] }) { series { cohorts { curve { points { label offset eligible retained rate actions } } } } }`,
    ),
    {},
    'over 2000000 values',
  ],
  ['the body', '{ __typename }', { filler: 'x'.repeat(2 ** 20) }, 'body is over 1048576 bytes'],
  ['a page', inGame('players(first: 1001) { nodes { id } }'), {}, 'A page holds 1000 items'],
  [
    'offsets',
    inGame(`retention(input: { offsets: [${times(1001, String)}] }) { through }`),
    {},
    'offsets may have 1000',
  ],
  [
    'series',
    inGame('retention(input: { breakdown: { by: PROPERTY, name: "serial" } }) { through }'),
    {},
    '500',
  ],
  [
    'conditions',
    `query ($all: [Condition!]) ${inGame('players(where: { conditions: $all }) { totalCount }')}`,
    { all: Array(51).fill({ field: 'a', value: 1 }) },
    '50',
  ],
  [
    'keys',
    inGame(`eventStats(input: { groupBy: [${times(11, (n) => `"k${n}"`)}] }) { warnings }`),
    {},
    'groupBy may have 10',
  ],
  [
    'named events',
    inGame(`eventStats(input: { events: [${times(201, (n) => `"e${n}"`)}] }) { warnings }`),
    {},
    'may name 200 events',
  ],
  [
    'funnel steps',
    inGame(`funnel(input: { steps: [${times(21, () => '{ event: "e" }')}] }) { warnings }`),
    {},
    'may have 20 steps',
  ],
  [
    'tracked events',
    'mutation ($all: [EventInput!]!) { track(game: "g", events: $all) { accepted } }',
    { all: Array(2501).fill({ name: 'e', playerId: 'p' }) },
    '2500',
  ],
  [
    'a grid of clusterings',
    `mutation { trainSegments(game: "g", input: { maxClusters: 50, maxIterations: [${times(2000, (n) => n + 1)}], tolerances: [${times(2000, (n) => (n + 1) / 1e6)}] }) { id } }`,
    {},
    'The grid has',
  ],
  [
    'a grid of predictors',
    `mutation { trainPredictor(game: "g", input: { name: "m", subject: PLAYERS, target: "serial", grid: { ${['trees', 'minLeafRows', 'maxRounds'].map((name) => `${name}: [${times(20, (n) => n + 1)}]`)} learningRate: [${times(20, (n) => (n + 1) / 1e3)}] } }) { id } }`,
    {},
    'The grid has',
  ],
])('limits %s, in a server with little memory', async (_limit, query, variables, message) => {
  const refusal = await capped.refusal(query, variables);
  expect(refusal).toMatch(/^LIMIT_EXCEEDED: /);
  expect(refusal).toContain(message);
});

beforeAll(() =>
  database.load(
    'players',
    lines('player,serial,installedAt', ...times(600, (n) => `q${n},s${n},2020-09-14`).split(' ')),
    {
      game: 'g',
    },
  ),
);

it('limits what a body unzips to', async () => {
  const bomb = Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(2 ** 20, ' '))));
  expect(
    (await post(`${capped.url}/v1/batch?game=g`, ADMIN_KEY, bomb, { 'content-encoding': 'gzip' })).status,
  ).toBe(413);
  expect((await fetch(`${capped.url}/readyz`)).status).toBe(200);
});

it('is above real use', async () => {
  const curve = 'size points { label offset eligible retained rate actions interval { low high } }';
  expect((await server.ask(getIntrospectionQuery())).__schema.types.length).toBeGreaterThan(50);
  expect((await server.ask(NESTED, { n: 10 })).game.players.nodes).toHaveLength(10);
  expect(await server.refusal(NESTED, { n: 1000 })).toContain('cost');
  expect(
    (
      await server.game(
        'g',
        'players(first: 1000) { nodes { name battles { nodes { mode map won playedAt } } } }',
      )
    ).players.nodes,
  ).toHaveLength(1000);
  const { retention } = await server.game(
    'g',
    `retention(input: { offsets: [${times(91, String)}] }) { series { cohorts { from curve { ${curve} } } } }`,
  );
  expect(retention.series[0].cohorts).toHaveLength(400);
});

it('cancels a statement that takes too long', async () => {
  await database.db.transaction(async (db) => {
    await db.query('LOCK TABLE battles');
    expect(await server.refusal(inGame('battles { totalCount }'))).toMatch(
      /^LIMIT_EXCEEDED: The query took longer than the statement time limit/,
    );
  });
});

it('shows a client neither SQL nor a stack trace', async () => {
  log.level = 'silent';
  await database.rows('ALTER TABLE clans RENAME TO gone');
  const { errors } = await server.send(inGame('clans { nodes { tag } }'));
  log.level = 'warn';
  expect(errors).toEqual([
    {
      message:
        'Something went wrong in the server. Its log has the cause, under the id in the X-Request-Id header.',
      locations: [{ line: 1, column: 21 }],
      path: ['game', 'clans'],
      extensions: { code: 'INTERNAL_SERVER_ERROR' },
    },
  ]);
});

it.each([
  ['{"query": ', 400],
  ['{}', 400],
  ['{"query": "subscription { x }"}', 400],
  ['{"query": "{ games {"}', 400],
  ['{"query": "{ nothing }"}', 400],
  ['{"query": "{ ...A } fragment A on Query { ...A }"}', 400],
  ['{"query": "query ($s: String!) { game(slug: $s) { id } }", "variables": {"s": 5}}', 400],
  ['{"query": "query ($s: String = \\"g\\") { game(slug: $s) { id } }", "variables": {"s": null}}', 400],
  ['{"query": "query A { __typename }", "operationName": "B"}', 400],
])('answers the bad request %s with a coded error', async (body, status) => {
  const headers = { authorization: `Bearer ${ADMIN_KEY}`, 'content-type': 'application/json' };
  const response = await fetch(`${server.url}/graphql`, { method: 'POST', headers, body });
  expect([response.status, (await response.json()).errors[0].extensions]).toEqual([
    status,
    { code: 'BAD_USER_INPUT' },
  ]);
});
