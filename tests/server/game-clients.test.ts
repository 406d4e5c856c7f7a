import { get } from 'node:http';
import { json } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { useDatabase } from '../support/database.js';
import { ADMIN_KEY, serve, useServer } from '../support/server.js';
import { post, track, trackedGame } from '../support/tracking.js';

const database = useDatabase();
const server = useServer(database);
const newGame = () => trackedGame(database, server);
const [HOUR, DAY] = [3_600_000, 86_400_000];

describe("an SDK's settings", () => {
  // `fetch` can't set Host.
  const settings = (url, headers = {}) =>
    new Promise((resolve) => get(`${url}/v1/projects/cb_key/settings`, { headers }, resolve)).then(json);

  it('name the key and this server, whatever the key, and turn off reports to Segment', async () => {
    expect(await settings(server.url)).toEqual({
      integrations: { 'Segment.io': { apiKey: 'cb_key', apiHost: `${new URL(server.url).host}/v1` } },
      metrics: { sampleRate: 0 },
    });
  });

  it.each([
    [{ host: 'stats.example.net' }, 'stats.example.net/v1'],
    [{ 'x-forwarded-host': 'stats.example.net:8443, inner' }, 'stats.example.net:8443/v1'],
    [{ 'x-forwarded-host': 'example.net', 'x-forwarded-prefix': '/stats/' }, 'example.net/stats/v1'],
    [{ forwarded: 'for=192.0.2.1;Host="example.net:8443";proto=https, host=inner' }, 'example.net:8443/v1'],
  ])('name the address in front of a proxy that sends %j', async (headers, apiHost) => {
    expect((await settings(server.url, headers)).integrations['Segment.io'].apiHost).toBe(apiHost);
  });

  it('name COMEBACK_PUBLIC_URL if it is set', async () => {
    const other = await serve(database, { publicUrl: 'https://example.net/stats', runsJobs: false });
    const answer = await settings(other.url, { 'x-forwarded-host': 'inner' }).finally(() => other.stop());
    expect(answer.integrations['Segment.io'].apiHost).toBe('example.net/stats/v1');
  });
});

it('takes a gzipped batch without a content type, and a plain one by PUT', async () => {
  const game = await newGame();
  const body = () => JSON.stringify({ batch: [track({ userId: 'ann' })], writeKey: game.key });
  await post(`${server.url}/v1/b`, null, gzipSync(body()), { 'content-encoding': 'gzip' });
  await fetch(`${server.url}/v1/b`, { method: 'PUT', body: body() });
  expect(await game.counts()).toEqual({ ann: 2 });
});

describe('an event of an hour before its batch was closed', () => {
  /** How long before the upload the event is stored, to the hour, if `sentAt` is the instant given. */
  async function hoursAgo(name, sentAt) {
    const game = await newGame();
    const message = track({ userId: 'ann' }, 'play', {
      timestamp: new Date(sentAt - HOUR),
      context: { library: { name } },
    });
    await post(`${server.url}/v1/b`, game.key, { batch: [message], sentAt: new Date(sentAt) });
    return Math.round((Date.now() - (await game.events())[0].at) / HOUR);
  }

  describe.each(['Analytics-CSharp', 'analytics-kotlin', 'analytics-swift'])('by %s', (name) => {
    it('stays on its day when it is uploaded a week later', async () => {
      expect(await hoursAgo(name, Date.now() - 7 * DAY)).toBe(7 * 24 + 1);
    });

    it('is corrected for a clock that is ahead, or that has been reset', async () => {
      expect(await hoursAgo(name, Date.now() + 3 * DAY)).toBe(1);
      expect(await hoursAgo(name, Date.UTC(2001, 0, 1))).toBe(1);
    });
  });

  it('by an SDK that stamps each attempt is corrected for a clock that is behind', async () => {
    expect(await hoursAgo('analytics.js', Date.now() - 7 * DAY)).toBe(1);
  });
});

describe('whole numbers that a double would round', () => {
  const [FIRST, SECOND] = ['76561198000000001', '76561198000000002'];
  const headers = { authorization: `Bearer ${ADMIN_KEY}`, 'content-type': 'application/json' };
  const send = async (query, variables = '{}') => {
    const body = `{"query": ${JSON.stringify(query)}, "variables": ${variables}}`;
    return (await fetch(`${server.url}/graphql`, { method: 'POST', headers, body })).json();
  };

  it('keep their digits in variables and literals, as ids, properties and conditions', async () => {
    const game = await newGame();
    await send(
      `mutation ($events: [EventInput!]!) { track(game: "${game.slug}", events: $events) { accepted } }`,
      `{"events": [{"playerId": ${FIRST}, "name": "a \\" ${FIRST}", "properties": {"friend": ${SECOND}.0, "big": 1e20, "tiny": 0.${FIRST}}}]}`,
    );
    await send(`mutation {
      track(game: "${game.slug}", events: [{ playerId: ${SECOND}, name: "b", properties: { friend: ${FIRST}, list: [-${FIRST}, 5] } }]) { accepted }
    }`);
    expect((await game.events()).map(({ player, name, properties }) => [player, name, properties])).toEqual([
      [FIRST, `a " ${FIRST}`, { friend: SECOND, big: 1e20, tiny: 0.76561198 }],
      [SECOND, 'b', { friend: FIRST, list: [`-${FIRST}`, 5] }],
    ]);

    const friends = (value) =>
      `game(slug: "${game.slug}") { events(conditions: [{ field: "friend", value: ${value} }]) { nodes { name } } }`;
    const [query, variables] = [`query ($id: JSON) { ${friends('$id')} }`, `{"id": ${FIRST}}`];
    const byGet = await fetch(`${server.url}/graphql?${new URLSearchParams({ query, variables })}`, {
      headers,
    });
    for (const answer of [
      await send(`{ ${friends(FIRST)} }`),
      await send(query, variables),
      await byGet.json(),
    ])
      expect(answer).toEqual({ data: { game: { events: { nodes: [{ name: 'b' }] } } } });
  });
});
