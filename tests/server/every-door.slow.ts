import { channel } from 'node:diagnostics_channel';
import { useDatabase } from '../support/database.js';
import { ALL_FIELDS, openFields } from '../support/every-field.js';
import { experimentTools } from '../support/experiments.js';
import { segmentTools, THREE_KINDS } from '../support/segments.js';
import { useServer } from '../support/server.js';
import { track } from '../support/tracking.js';

const routes = [];
channel('fastify.initialization').subscribe(({ fastify }) =>
  fastify.addHook('onRoute', ({ method, url }) =>
    routes.push(
      ...[method]
        .flat()
        .filter((each) => each !== 'HEAD')
        .map((each) => `${each} ${url}`),
    ),
  ),
);

const database = useDatabase();
const server = useServer(database);
const keys = { none: null };
let theirIds;

beforeAll(async () => {
  const segments = segmentTools(database, server);
  await segments.load(THREE_KINDS, 'mine');
  const job = await segments.start(await segments.load(THREE_KINDS, 'theirs'));
  await experimentTools(server).create('theirs');
  theirIds = [job, (await segments.ended(job)).model.id, (await server.createKey(['READ'], 'theirs')).id];
  for (const scope of ['ANALYST', 'READ', 'LABELS', 'INGEST'])
    keys[scope] = (await server.createKey([scope])).secret;
  keys.mine = (await server.createKey(['ADMIN'], 'mine')).secret;
});

describe('of all fields', () => {
  const openTo = (key) =>
    openFields(async (operation) => {
      const refusal = (await server.refusal(operation, {}, key)) ?? '';
      expect(`${operation} ${refusal}`).not.toMatch(/INTERNAL|Cannot query|Expected value/);
      return !/^(FORBIDDEN|UNAUTHENTICATED)/.test(refusal);
    });
  const named = (fields) =>
    Object.entries(fields)
      .flatMap(([type, names]) => names.split(' ').map((name) => `${type}.${name}`))
      .sort();

  it('none is open without a key', async () => {
    expect(
      await openFields(async (operation) => (await server.send(operation, {}, null)).status === 401),
    ).toEqual(ALL_FIELDS);
  });

  it('an INGEST key can only send', async () => {
    expect(await openTo(keys.INGEST)).toEqual(
      named({
        Mutation: 'track identify recordExposures',
        TrackingReceipt: 'accepted rejected',
        RejectedMessage: 'index reason',
      }),
    );
  });

  it('a LABELS key reads only labels', async () => {
    expect(await openTo(keys.LABELS)).toEqual(
      named({
        Query: 'game games',
        Game: 'id slug name timezone player playersById',
        Player: 'id playerId segment propensity variant variantValue inCohort',
        Segment: 'id key name',
        Score: 'probability percentile scoredAt',
      }),
    );
  });

  it("a READ key changes nothing, and reads all but keys, uploads, webhooks' addresses and players' exports", async () => {
    const closed =
      /^(Mutation|GameTraining|ApiKey|CreatedApiKey|TrackingReceipt|RejectedMessage|Upload|ImportPreview|ImportField|AddedEvents|Previewed\w+|WebhookTest)\.|^(Query.apiKeys|Player.export|Game.(upload|importPreview)|Webhook.(host|signingSecret))$/;
    expect(await openTo(keys.READ)).toEqual(ALL_FIELDS.filter((field) => !closed.test(field)));
  });

  it('an ANALYST key saves and trains, and neither deletes nor sees keys', async () => {
    const open = await openTo(keys.ANALYST);
    expect(open.filter((field) => /^(Mutation|ApiKey)\.|^Player.export$/.test(field))).toEqual(
      named({
        Mutation: `saveAlert pauseAlert saveAnnotation saveChart saveCohort saveDashboard cancelJob promoteModel renameSegment rollBackModel scheduleSegments scorePropensity trainPredictor trainPropensity trainPropensityForAllGames trainSegments`,
      }),
    );
  });

  it("another game's ADMIN key is refused every way in, but for those that name no game", async () => {
    const answered = new Set();
    const isWayIn = async (operation, field) =>
      /^(Query|Mutation)\./.test(field) &&
      !/^(FORBIDDEN|NOT_FOUND)/.test(await server.refusal(operation, {}, keys.mine));
    for (const id of theirIds)
      for (const field of await openFields(isWayIn, (name) => (/^ids?$/.test(name) ? id : 'theirs')))
        answered.add(field);
    expect([...answered].sort()).toEqual([
      'Mutation.trainPropensityForAllGames',
      'Query.apiKeys',
      'Query.experiments',
      'Query.games',
      'Query.planExperiment',
      'Query.viewer',
    ]);
    expect(
      await server.ask(
        '{ games { slug } apiKeys { game { slug } } experiments { nodes { key } } }',
        {},
        keys.mine,
      ),
    ).toEqual({
      games: [{ slug: 'mine' }],
      apiKeys: [{ game: { slug: 'mine' } }],
      experiments: { nodes: [] },
    });
  });
});

it('each route answers only the keys that it is for', async () => {
  const query = '{ game(slug: "theirs") { slug } }';
  const message = track({ userId: 'ann', previousId: 'device', groupId: 'guild' });
  const body = JSON.stringify({ ...message, batch: [message], query, context: { targetingKey: 'new0' } });
  const openTo = {};
  for (const route of routes) {
    const [method, path] = route.split(' ');
    const names = [];
    for (const [name, key] of Object.entries(keys)) {
      const response = await fetch(
        `${server.url}${path.replace('*', 'segment.default')}?${new URLSearchParams({ game: 'theirs', query })}`,
        {
          method,
          headers: { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) },
          body: /^P/.test(method) ? body : undefined,
        },
      );
      if (!(await response.text()).startsWith('{"errors"') && response.ok) names.push(name);
    }
    (openTo[names.join(' ')] ??= []).push(route);
  }
  const matching = (pattern) => routes.filter((route) => pattern.test(route));
  expect(openTo).toEqual({
    'none ANALYST READ LABELS INGEST mine': matching(
      /^GET \/(healthz|readyz|v1\/projects\/:writeKey\/settings|graphiql|(graphiql\/)?(|index.html|main.js|main.css))$/,
    ),
    'ANALYST READ LABELS': matching(/ \/(graphql|ofrep\/.*)$/),
    INGEST: matching(/^(POST|PUT) \/v1\//),
    'ANALYST READ': ['GET /metrics'],
    '': ['PUT /uploads/:id'],
  });
});
