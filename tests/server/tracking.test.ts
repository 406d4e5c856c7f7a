import { gzipSync } from 'node:zlib';
import { Analytics } from '@segment/analytics-node';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { breakableDatabase } from '../support/relay.js';
import { ADMIN_KEY, serve, useServer } from '../support/server.js';
import { post, tablesHolding, track, trackedGame } from '../support/tracking.js';
import { lockGame } from '../../src/store/locks.js';

const database = useDatabase();
const server = useServer(database);
const newGame = (zone?) => trackedGame(database, server, zone);
const ann = { userId: 'ann' };

describe("Segment's own client", () => {
  it('works when only its host is changed, and its events reach reports', async () => {
    const game = await newGame();
    const analytics = new Analytics({ writeKey: game.key, host: server.url, flushInterval: 10 });
    const failures = [];
    analytics.on('error', (error) => failures.push(error));
    const day = (number) => ({ timestamp: new Date(Date.UTC(2024, 0, number, 12)) });
    analytics.track({ anonymousId: 'device', event: 'tutorial', ...day(1) });
    analytics.identify({
      ...ann,
      anonymousId: 'device',
      traits: { name: 'Ann', level: 3, guild: { id: 7 } },
    });
    analytics.track({ ...ann, event: 'purchase', properties: { price: 1.99, cart: ['gem'] }, ...day(2) });
    analytics.screen({
      ...ann,
      name: 'Shop',
      context: { app: { version: '1.10' }, ip: '192.0.2.1' },
      ...day(3),
    });
    analytics.page({ anonymousId: 'browser', name: 'Home', ...day(4) });
    analytics.alias({ ...ann, previousId: 'browser' });
    analytics.group({ ...ann, groupId: 'owls', traits: { size: 30 } });
    await analytics.closeAndFlush();

    expect(failures).toEqual([]);
    expect((await game.events()).map(({ player, name, properties }) => [player, name, properties])).toEqual([
      ['ann', 'tutorial', {}],
      ['ann', 'purchase', { price: 1.99, cart: ['gem'] }],
      ['ann', 'screen', { name: 'Shop', 'context.app.version': '1.10' }],
      ['ann', 'page', { name: 'Home' }],
    ]);
    expect(await game.players()).toEqual([
      {
        id: 'ann',
        name: 'Ann',
        installedAt: null,
        properties: { level: 3, 'guild.id': 7, groupId: 'owls', 'group.size': 30 },
      },
    ]);
    await game.refresh();
    const { retention } = await server.game(
      game.slug,
      'retention(input: {offsets: [0, 1]}) { series { overall { size points { retained } } } }',
    );
    expect(retention.series[0].overall).toEqual({ size: 1, points: [{ retained: 1 }, { retained: 1 }] });
  });
});

describe('a request', () => {
  it('may be gzipped, and may carry its key in the body or as a bearer', async () => {
    const game = await newGame();
    const message = () => ({ ...track(ann), type: undefined });
    const answers = [
      await post(`${server.url}/v1/batch`, game.key, gzipSync(JSON.stringify({ batch: [track(ann)] })), {
        'content-encoding': 'gzip',
      }),
      await post(
        `${server.url}/v1/track`,
        null,
        { ...message(), writeKey: game.key },
        { 'content-type': 'application/json' },
      ),
      await post(`${server.url}/v1/t?game=${game.slug}`, null, message(), {
        authorization: `Bearer ${ADMIN_KEY}`,
      }),
    ];
    for (const answer of answers)
      expect(answer).toMatchObject({ status: 200, success: true, accepted: 1, rejected: [] });
    expect(await game.counts()).toEqual({ ann: 3 });
  });

  it('needs an INGEST key that says which game it is for', async () => {
    const [game, other] = [await newGame(), await newGame()];
    const revoked = await server.createKey(['INGEST'], game.slug);
    const status = async (key, query = '') =>
      (await post(`${server.url}/v1/batch${query}`, key, { batch: [track(ann)] })).status;
    expect(await status(revoked.secret)).toBe(200);
    await server.ask(`mutation { revokeApiKey(id: "${revoked.id}") { id } }`);

    expect([await status(null), await status('wrong'), await status(revoked.secret)]).toEqual([
      401, 401, 401,
    ]);
    expect(await status((await server.createKey(['READ'], game.slug)).secret)).toBe(403);
    expect([await status(other.key, `?game=${game.slug}`), await status(ADMIN_KEY)]).toEqual([403, 403]);
    expect(await game.counts()).toEqual({ ann: 1 });
  });

  it.each([
    ['{"batch": [', {}, 400, /^Not valid JSON/],
    ['[]', {}, 400, /not a JSON object/],
    ['{"batch": 1}', {}, 400, /list of messages/],
    ['{"batch": []}', { 'content-encoding': 'gzip' }, 400, /not valid gzip/],
    ['{"batch": []}', { 'content-encoding': 'br' }, 400, /gzip, not "br"/],
    [JSON.stringify({ batch: Array(2501).fill({}) }), {}, 400, /2500 messages at most/],
    [' '.repeat(5 << 20), {}, 413, /over 4194304 bytes/],
    [gzipSync(Buffer.alloc(100 << 20)), { 'content-encoding': 'gzip' }, 413, /over 4194304 bytes/],
  ])('is refused whole only if it is no batch (%#)', async (body, headers, status, message) => {
    const answer = await post(`${server.url}/v1/batch`, (await newGame()).key, body, headers);
    expect(answer).toMatchObject({ status, errors: [{ message: expect.stringMatching(message) }] });
  });
});

describe('a message', () => {
  it('is rejected by itself, with a reason that analysts can query', async () => {
    const game = await newGame();
    const deep = JSON.parse(`${'{"a":'.repeat(40)}1${'}'.repeat(40)}`);
    const wide = {
      ['x'.repeat(1000)]: Object.fromEntries(Array.from({ length: 100 }, (_, key) => [key, 1])),
    };
    const faults = [
      ['text', 'Expected an object, but found "text".'],
      [
        { ...track(ann), type: 'buy' },
        'The type is "buy", not one of track, identify, alias, page, screen, group.',
      ],
      [
        track({ anonymousId: 'undefined' }),
        'The message has neither a userId nor an anonymousId that names a player.',
      ],
      [track(ann, ' '), "The event's name is missing."],
      [
        track(ann, 'play', { timestamp: 'soon' }),
        '"soon" is not a time. Write it like 2026-01-31T17:05:00Z, or as seconds since 1970.',
      ],
      [
        track(ann, 'play', { timestamp: '2099-01-01T00:00:00Z' }),
        'The time "2099-01-01T00:00:00Z" is more than a day in the future.',
      ],
      [track(ann, 'play', { properties: [1] }), 'The properties are not an object: [1].'],
      [track(ann, 'play', { properties: { log: 'é'.repeat(17_000) } }), 'The message is over 32768 bytes.'],
      [track(ann, 'play', { properties: deep }), 'The JSON is nested more than 32 levels deep.'],
      [
        track(ann, 'play', { properties: wide }),
        'The dotted names of the properties come to over 32768 characters.',
      ],
      [{ type: 'alias', ...ann }, 'An alias needs a userId and a previousId.'],
    ];
    const answer = await game.send(...faults.map(([message]) => message), track(ann));
    expect(answer).toMatchObject({
      status: 200,
      accepted: 1,
      rejected: faults.map(([, reason], index) => ({ index, reason })),
    });
    expect(await game.counts()).toEqual({ ann: 1 });

    const { rejections, files } = await server.game(
      game.slug,
      'rejections(source: "tracking") { nodes { reason } } files: rejections(source: "/") { totalCount }',
    );
    expect(rejections.nodes.map(({ reason }) => reason).reverse()).toEqual(
      faults.map(([, reason]) => reason),
    );
    expect(files.totalCount).toBe(0);
  });

  it('that the database refuses holds back no other', async () => {
    const game = await newGame();
    await database.rows(`ALTER TABLE events ADD CHECK (name <> 'cursed')`);
    const answer = await game.send(track(ann), track(ann), track(ann, 'cursed'), track(ann));
    expect(answer.rejected).toEqual([
      { index: 2, reason: 'The database refused the message with the code 23514.' },
    ]);
    expect(await game.counts()).toEqual({ ann: 3 });
  });

  it('is cleaned of U+0000 and half a surrogate pair, and keeps odd names and long ids', async () => {
    const game = await newGame();
    const properties = String.raw`{"note": "a\u0000b\ud83d", "__proto__": "x", "'; --": "\\u0000"}`;
    const body = `{"batch": [{"type": "track", "userId": 1234567890123456789, "event": "play", "properties": ${properties}}]}`;
    expect(await post(`${server.url}/v1/batch`, game.key, body)).toMatchObject({ status: 200, accepted: 1 });
    const [event] = await game.events();
    expect(event.player).toBe('1234567890123456789');
    expect(Object.entries(event.properties).sort()).toEqual([
      ["'; --", '\\u0000'],
      ['__proto__', 'x'],
      ['note', 'a\uFFFDb\uFFFD'],
    ]);
  });

  it('counts once, however often and whenever it is sent', async () => {
    const game = await newGame();
    const purchase = track(ann, 'purchase', { properties: { price: 5 } });
    for (const sentAt of [new Date(), new Date(Date.now() - 3_600_000)])
      await post(`${server.url}/v1/batch`, game.key, { batch: [purchase, purchase], sentAt });
    expect(await game.events()).toEqual([
      { player: 'ann', name: 'purchase', at: new Date(purchase.timestamp), properties: { price: 5 } },
    ]);
  });

  it("is moved by its device's clock only when that is minutes off", async () => {
    const game = await newGame('Asia/Tokyo');
    const send = (userId, timestamp, sentAt?) =>
      post(`${server.url}/v1/batch`, game.key, { batch: [track({ userId }, 'play', { timestamp })], sentAt });
    const before = Date.now();
    await send('a', '1970-01-01T00:00:00Z', '1970-01-01T01:00:00Z');
    const after = Date.now();
    await send('b', '2024-01-01T12:00:00Z', new Date(Date.now() - 30_000));
    await send('c', '2024-01-01 12:00:00');
    await send('d', Date.UTC(2024, 0, 1, 11), '2024-01-01T12:00:00Z');

    const [skewed, late, local, epoch] = (await game.events()).map(({ at }) => at.getTime());
    expect(skewed + 3_600_000).toBeGreaterThanOrEqual(before);
    expect(skewed + 3_600_000).toBeLessThanOrEqual(after);
    expect(epoch + 3_600_000).toBeGreaterThanOrEqual(after);
    expect([late, local]).toEqual([Date.UTC(2024, 0, 1, 12), Date.UTC(2024, 0, 1, 3)]);
  });

  it('leaves no credential or cookie from a header in any table', async () => {
    const game = await newGame();
    const headers = {
      host: 'a.example.net',
      cookie: 'sid=SECRET',
      Authorization: 'Bearer SECRET',
      'x-api-key': 'SECRET',
    };
    await post(
      `${server.url}/v1/batch`,
      game.key,
      {
        batch: [
          track(ann, 'a', { properties: headers, context: { headers } }),
          track(ann, 'b', { properties: { cookie: 'chocolate' } }),
          track({}, 'rejected', {
            properties: { headers, text: JSON.stringify(headers) },
            writeKey: game.key,
          }),
        ],
      },
      { cookie: 'sid=SECRET' },
    );
    expect((await game.events()).map(({ properties }) => properties)).toEqual([
      { host: 'a.example.net' },
      { cookie: 'chocolate' },
    ]);
    expect(await game.rejections()).toHaveLength(1);
    expect([
      ...(await tablesHolding(database, 'SECRET')),
      ...(await tablesHolding(database, game.key)),
    ]).toEqual([]);
  });
});

it('takes events and traits through GraphQL with an INGEST key', async () => {
  const game = await newGame();
  const data = await server.ask(
    `mutation ($game: String!) {
      track(game: $game, events: [{ anonymousId: "device", name: "play", occurredAt: "2024-01-01T12:00:00Z", properties: { level: 2 } }, { name: "lost" }]) {
        accepted rejected { index }
      }
      identify(game: $game, players: [{ playerId: "ann", anonymousId: "device", name: "Ann", installedAt: "2023-12-31T00:00:00Z", properties: { vip: true } }]) { accepted }
    }`,
    { game: game.slug },
    game.key,
  );
  expect(data).toEqual({ track: { accepted: 1, rejected: [{ index: 1 }] }, identify: { accepted: 1 } });
  expect(await game.events()).toEqual([
    { player: 'ann', name: 'play', at: new Date('2024-01-01T12:00Z'), properties: { level: 2 } },
  ]);
  expect(await game.players()).toEqual([
    { id: 'ann', name: 'Ann', installedAt: new Date('2023-12-31'), properties: { vip: true } },
  ]);
});

describe('while writes are held up', () => {
  /** Holds the game's writers back until `work` ends. */
  const holding = (game, work) =>
    database.db.transaction(async (db) => {
      await lockGame(db, game.id, 'writes', 'exclusive');
      await work();
    });

  it('nothing is acknowledged, and what waits then shares its commits', async () => {
    const game = await newGame();
    let answered = 0;
    let sending;
    await holding(game, async () => {
      sending = Array.from({ length: 40 }, () => game.send(track(ann)).then(() => answered++));
      await eventually(
        async () =>
          (
            await database.rows(
              `SELECT FROM pg_locks WHERE locktype = 'advisory' AND objid = $1 AND NOT granted`,
              game.id,
            )
          ).length,
      );
      await game.send();
      expect(answered).toBe(0);
    });
    await Promise.all(sending);
    const [{ events, commits }] = await database.rows(
      'SELECT count(*) AS events, count(DISTINCT xmin::text) AS commits FROM events WHERE game_id = $1',
      game.id,
    );
    expect(events).toBe(40);
    expect(commits).toBeLessThan(20);
  });

  it.each([
    [
      'bytes',
      12,
      () =>
        Array.from({ length: 100 }, () => track(ann, 'play', { properties: { pad: 'x'.repeat(30_000) } })),
    ],
    ['messages', 21, () => Array.from({ length: 2500 }, () => track(ann))],
  ])('more %s than fit are answered 429, and the rest are stored', async (_limit, requests, batch) => {
    const game = await newGame();
    let sending;
    await holding(game, async () => {
      sending = Array.from({ length: requests }, () => game.send(...batch()));
      expect(await Promise.race(sending)).toMatchObject({ status: 429, retryAfter: '2' });
    });
    const accepted = (await Promise.all(sending)).reduce((sum, answer) => sum + (answer.accepted ?? 0), 0);
    expect(accepted).toBeGreaterThan(0);
    expect(await game.counts()).toEqual({ ann: accepted });
    expect((await game.send(...batch())).status).toBe(200);
  });
});

it('answers 503 while the database is down, and carries on when it is back', async () => {
  const game = await newGame();
  const link = await breakableDatabase(database.url);
  const other = await serve(link);
  const send = () => post(`${other.url}/v1/batch`, game.key, { batch: [track(ann)] });
  try {
    expect((await send()).status).toBe(200);
    link.cut();
    expect(await send()).toMatchObject({ status: 503, retryAfter: '2' });
    link.mend();
    expect((await send()).status).toBe(200);
    expect(await game.counts()).toEqual({ ann: 2 });
  } finally {
    await other.stop();
    link.close();
  }
});
