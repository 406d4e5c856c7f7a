import { growthBookVariant, openFeatureClient } from '../peers/flags.js';
import { useDatabase } from '../support/database.js';
import { experimentTools } from '../support/experiments.js';
import { segmentTools, THREE_KINDS } from '../support/segments.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);
const segments = segmentTools(database, server);
const variants = [
  { key: 'a', weight: 0.5 },
  { key: 'b', weight: 0.5 },
];
const variantOf = (id) => growthBookVariant({ seed: 'gate', variants, coverage: 1 }, id);
let game, key, label;

beforeAll(async () => {
  game = await segments.load(THREE_KINDS);
  await segments.train(game, { features: ['gold', 'wins'], minClusters: 3, maxClusters: 3 });
  await experimentTools(server).create(game);
  key = (await server.createKey(['LABELS'], game)).secret;
  label = await segments.labels(game, 'rich0');
});

function evaluate(path, body = { context: { targetingKey: 'rich0' } }, headers = {}) {
  return fetch(`${server.url}/ofrep/v1/evaluate/flags${path}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${key}`, 'content-type': 'application/json', ...headers },
    body: typeof body === 'string' ? body : JSON.stringify(body),
  });
}

it("serves labels and variants to OpenFeature's provider", async () => {
  const client = await openFeatureClient(server.url, key);
  const read = (flag, targetingKey) => client.getStringDetails(flag, 'fallback', { targetingKey });
  expect(await read('segment.default', 'rich0')).toMatchObject({ value: label, reason: 'TARGETING_MATCH' });
  expect(await read('segment.default', 'stranger')).toMatchObject({ value: 'fallback' });
  expect(await read('experiment.gate', 'stranger')).toMatchObject({
    value: variantOf('stranger'),
    reason: 'SPLIT',
  });
  expect(await read('segment.other', 'rich0')).toMatchObject({
    value: 'fallback',
    errorCode: 'FLAG_NOT_FOUND',
  });
});

it("hands a variant's value to the provider and to GraphQL, in its own type", async () => {
  const { game: shop } = await database.load('players', 'player\np1\np2\np3\np4\np5\np6');
  const { secret } = await server.createKey(['LABELS'], shop);
  const values = {
    Boolean: [false, true, true],
    Number: [0, 4.99, -1],
    String: ['', 'Kaufen 🛒', 'fallback'],
    Object: [{ lives: 3, levels: [1, { boss: null }] }, [1, 2], {}],
  };
  for (const [type, [a, b]] of Object.entries(values))
    await experimentTools(server).create(shop, {
      key: type,
      seed: 'gate',
      variants: [
        { key: 'a', value: a },
        { key: 'b', value: b },
      ],
    });
  await experimentTools(server).create(shop, {
    variants: [
      { key: 'a', value: null },
      { key: 'b', value: 7 },
    ],
  });

  const client = await openFeatureClient(server.url, secret);
  const players = ['a', 'b'].map((variant) =>
    ['p1', 'p2', 'p3', 'p4', 'p5', 'p6'].find((id) => variantOf(id) === variant),
  );
  const asked = async (playerId, experiment) =>
    (
      await server.ask(
        `{ game(slug: "${shop}") { player(playerId: "${playerId}") { variantValue(experiment: "${experiment}") } } }`,
        {},
        secret,
      )
    ).game.player.variantValue;
  for (const [type, given] of Object.entries(values)) {
    for (const [index, targetingKey] of players.entries()) {
      const { value, variant, reason } = await client[`get${type}Details`](`experiment.${type}`, given[2], {
        targetingKey,
      });
      expect([value, variant, reason]).toEqual([given[index], 'ab'[index], 'SPLIT']);
      expect(await asked(targetingKey, type)).toEqual(given[index]);
    }
  }
  const plain = await evaluate(
    '/experiment.gate',
    { context: { targetingKey: players[0] } },
    { authorization: `Bearer ${secret}` },
  );
  expect(await plain.text()).toBe('{"key":"experiment.gate","value":"a","reason":"SPLIT","variant":"a"}');
  expect([await asked(players[0], 'gate'), await asked(players[0], 'unknown')]).toEqual([null, null]);
});

it('serves all flags with an ETag', async () => {
  const response = await evaluate('');
  expect((await response.json()).flags.map(({ key, value }) => [key, value])).toEqual([
    ['segment.default', label],
    ['experiment.gate', variantOf('rich0')],
  ]);
  const headers = { 'if-none-match': response.headers.get('etag') };
  expect((await evaluate('', undefined, headers)).status).toBe(304);
  expect((await evaluate('', { context: { targetingKey: 'new0' } }, headers)).status).toBe(200);
});

it.each([
  [{ context: {} }, 'TARGETING_KEY_MISSING'],
  [{ context: { targetingKey: 'a\u0000' } }, 'INVALID_CONTEXT'],
  ['{', 'PARSE_ERROR'],
])('refuses the body %j', async (body, errorCode) => {
  const response = await evaluate('/segment.default', body);
  expect([response.status, (await response.json()).errorCode]).toEqual([400, errorCode]);
});

it("needs a LABELS key of the game's own", async () => {
  const statusWith = async (secret, path = '') =>
    (await evaluate(path, undefined, { authorization: `Bearer ${secret}` })).status;
  const other = (await server.createKey(['LABELS'], (await database.newGame()).slug)).secret;
  expect(await statusWith('wrong')).toBe(401);
  expect(await statusWith((await server.createKey(['INGEST'], game)).secret)).toBe(403);
  expect(await statusWith(other, `?game=${game}`)).toBe(403);
});
