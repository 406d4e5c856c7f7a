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
