import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readConfig } from '../../src/config.js';
import { fromSnappy } from '../../src/ingest/kafka/compression.js';
import { RecordReader } from '../../src/ingest/kafka/record-reader.js';
import { lockGame } from '../../src/store/locks.js';
import { start, startServing } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { describeWithKafka, useKafka } from '../support/kafka.js';
import { breakableDatabase } from '../support/relay.js';
import { secureBroker } from '../support/secure-broker.js';
import { ADMIN_KEY, useServer } from '../support/server.js';
import { contents, post, tablesHolding, track, trackedGame } from '../support/tracking.js';

it.each([
  [{ KAFKA_BROKERS: '127.0.0.1:1' }, /together with KAFKA_TOPICS/],
  [{ KAFKA_BROKERS: 'kafka://127.0.0.1' }, /KAFKA_BROKERS: expected host:port/],
  [
    { KAFKA_BROKERS: '127.0.0.1:1', KAFKA_TOPICS: 'events' },
    /KAFKA_TOPICS: expected pairs such as topic=game/,
  ],
  [
    { KAFKA_BROKERS: '127.0.0.1:1', KAFKA_TOPICS: 'a=b', KAFKA_SASL_USERNAME: 'ann' },
    /both KAFKA_SASL_USERNAME and/,
  ],
])('names the setting at fault (%#)', (env, message) => {
  expect(() => readConfig(env)).toThrow(message);
});

it("reads Snappy in the blocks of Java's clients", () => {
  const header = '82534e4150505900 00000001 00000001';
  const [literal, repeated] = ['00000005 03 08 616263', '00000006 06 00 78 0501'];
  expect(fromSnappy(Buffer.from((header + literal + repeated).replaceAll(' ', ''), 'hex')).toString()).toBe(
    'abcxxxxxx',
  );
});

it('rejects a record on which the parser itself fails', () => {
  const value = Buffer.from(`{"note": "${'\\n'.repeat(6e6)}`);
  expect(
    new RecordReader({}).read({ timezone: 'UTC' }, { topic: 't', partition: 0, offset: '7', value }),
  ).toMatchObject([{ source: 'kafka:t/0', line: 7 }]);
});

it("takes the record's time before a property that only looks like one", () => {
  const time = new Date('2024-03-05T00:00:00Z');
  const read = (attributes) => {
    const value = Buffer.from(JSON.stringify({ event_type: 'hit', user_id: 'u', attributes }));
    return new RecordReader({}).read(
      { timezone: 'UTC' },
      { topic: 't', partition: 0, offset: '7', time, value },
    )[0].event;
  };
  for (const properties of [{ day: 3 }, { time: 12.5 }, { date: '2020-05-05' }])
    expect(read(properties)).toMatchObject({ occurredAt: time, properties });
  expect(read({ timestamp: '2024-01-01T00:00:00Z' }).occurredAt).toEqual(new Date('2024-01-01'));
});

it.each(['25/04/2026', '03/04/2026', '26-04-03'])(
  'rejects the date %s with advice that a producer can follow',
  (timestamp) => {
    const value = Buffer.from(JSON.stringify({ event_type: 'hit', user_id: 'u', timestamp }));
    expect(
      new RecordReader({}).read({ timezone: 'UTC' }, { topic: 't', partition: 0, offset: '7', value }),
    ).toMatchObject([
      {
        reason: `The date ${timestamp} doesn't begin with a four-digit year. Send it like 2026-01-31T17:05:00Z.`,
      },
    ]);
  },
);

describeWithKafka('over the real protocol', () => {
  const database = useDatabase();
  const server = useServer(database);
  const kafka = useKafka();

  /** A game with a topic and a consumer group of its own. */
  async function setUp(settings = {}) {
    const [game, topic] = [await database.newGame(), kafka.newTopic()];
    const env = {
      KAFKA_BROKERS: kafka.broker,
      KAFKA_TOPICS: `${topic}=${game.slug}`,
      KAFKA_GROUP_ID: topic,
      ...settings,
    };
    const landed = (offsets) =>
      eventually(async () => (await kafka.committed(topic, topic)) === offsets, 100);
    return { ...game, ...contents(database, game), topic, env, landed };
  }

  async function consuming(env, work, link = database) {
    const running = await startServing({ ...env, DATABASE_URL: link.url, COMEBACK_ADMIN_KEY: ADMIN_KEY });
    await work(running.url).finally(() => running.child.kill());
    expect((await running.ended).code).toBe(0);
  }

  it.concurrent('records and passes an event whose name is beyond the limit', async () => {
    const game = await setUp({ COMEBACK_MAX_EVENT_NAMES: '1' });
    await kafka.produce(
      game.topic,
      ...['play', 'won_7', 'play'].map((event) => ({ value: { player: 'ann', event } })),
    );
    await consuming(game.env, () => game.landed(3));

    expect((await game.events()).map(({ name }) => name)).toEqual(['play', 'play']);
    expect(await game.rejections()).toMatchObject([
      {
        source: `kafka:${game.topic}/0`,
        line: 1,
        reason: expect.stringContaining('"won_7" would be one more'),
      },
    ]);
  });

  it.concurrent("lands Segment's messages and flat ones, and records and passes poison", async () => {
    const game = await setUp();
    const timestamp = String(Date.UTC(2024, 0, 5));
    const flat = {
      event_type: 'purchase_weapon',
      Host: 'User1.example.net:5000',
      Cookie: 'sid=SECRET',
      attributes: '{"gold_cost": 150, "type": "bow"}',
    };
    await kafka.produce(
      game.topic,
      ...[
        flat,
        flat,
        '{"Authorization": "Bearer SECRET", "event_type": ',
        Buffer.from([0, 0xff, 0xfe]),
        { event_type: 'lost' },
        null,
        {
          batch: [
            track({ anonymousId: 'device' }),
            { type: 'identify', userId: 'ann', anonymousId: 'device' },
          ],
        },
        { player_id: 'bob', event: 'loot', ts: 1704196800, id: 'sword', batch: [] },
      ].map((value) => ({ value, timestamp })),
    );
    await consuming(game.env, () => game.landed(8));

    const purchase = {
      player: 'user1.example.net',
      name: 'purchase_weapon',
      at: new Date('2024-01-05'),
      properties: { host: 'user1.example.net', domain: 'example.net', gold_cost: 150, type: 'bow' },
    };
    expect(await game.events()).toEqual([
      { player: 'ann', name: 'play', at: new Date('2024-01-01T12:00Z'), properties: {} },
      {
        player: 'bob',
        name: 'loot',
        at: new Date('2024-01-02T12:00Z'),
        properties: { id: 'sword', batch: [] },
      },
      purchase,
      purchase,
    ]);
    expect(
      (await game.rejections()).map(({ source, line, reason }) => `${source} ${line} ${reason}`),
    ).toEqual([
      expect.stringContaining(`kafka:${game.topic}/0 2 Not valid JSON`),
      expect.stringContaining('/0 3 The record is not UTF-8 text.'),
      expect.stringContaining(
        '/0 4 No column looks like the player. Name it with KAFKA_COLUMNS player=<header>.',
      ),
    ]);
    expect(await tablesHolding(database, 'SECRET')).toEqual([]);
  });

  it.concurrent(
    'signs in over TLS with SASL, and takes the player from the field that it is told',
    async () => {
      const front = await secureBroker(kafka.broker, 'comeback', 'open sesame');
      const game = await setUp({
        KAFKA_BROKERS: front.broker,
        KAFKA_TLS_CA_FILE: front.caFile,
        KAFKA_SASL_USERNAME: 'comeback',
        KAFKA_COLUMNS: 'player=hero',
      });
      await kafka.produce(game.topic, { value: { hero: 'ann', user_id: 'bob', event: 'play' } });

      const refused = start(
        {
          ...game.env,
          DATABASE_URL: database.url,
          COMEBACK_ADMIN_KEY: ADMIN_KEY,
          KAFKA_SASL_PASSWORD: 'wrong horse',
        },
        'serve',
        '--port',
        '0',
      );
      await eventually(() => /SASL PLAIN authentication failed/.test(refused.stderr)).finally(() =>
        refused.child.kill(),
      );
      expect((await refused.ended).stderr).not.toContain('wrong horse');
      expect(await game.counts()).toEqual({});

      await consuming({ ...game.env, KAFKA_SASL_PASSWORD: 'open sesame' }, () => game.landed(1));
      front.close();
      expect(await game.counts()).toEqual({ ann: 1 });
    },
  );

  it.concurrent('reads what another client has compressed', async () => {
    const game = await setUp();
    // Long enough for several blocks, and with a stretch that doesn't compress.
    const notes = Array.from({ length: 300 }, (_, n) =>
      n < 150 ? 'ab'.repeat(n * 5) : randomBytes(750).toString('base64'),
    );
    const codecs = ['gzip', 'lz4', 'snappy', 'zstd'];
    for (const codec of codecs) {
      const input = notes
        .map((note, n) => `${JSON.stringify({ player: codec, event: 'say', ts: 1704067200 + n, note })}\n`)
        .join('');
      expect(
        spawnSync('kcat', ['-P', '-b', kafka.broker, '-t', game.topic, '-p', '0', '-z', codec], { input })
          .status,
      ).toBe(0);
    }
    await consuming(game.env, () => game.landed(4 * 300));
    expect((await game.events()).map(({ player, properties }) => [player, properties.note])).toEqual(
      codecs.flatMap((codec) => notes.map((note) => [codec, note])),
    );
  });

  it.concurrent('stores a tracked message that flattening has taken over the size limit', async () => {
    const [game, topic] = [await trackedGame(database, server), kafka.newTopic()];
    const inventory = Object.fromEntries(Array.from({ length: 1500 }, (_, n) => [`slot${n}`, 1000]));
    await consuming(
      { KAFKA_BROKERS: kafka.broker, KAFKA_TRACKING_TOPIC: topic, KAFKA_GROUP_ID: topic },
      async (url) => {
        const batch = [track({ userId: 'ann' }, 'save', { properties: { inventory } })];
        expect(await post(`${url}/v1/batch`, game.key, { batch })).toMatchObject({ accepted: 1 });
        await eventually(async () => (await kafka.committed(topic, topic)) === 1, 100);
      },
    );
    expect(await game.counts()).toEqual({ ann: 1 });
  });

  it.concurrent('lets tracking outlast an outage of the database', async () => {
    const [game, topic, link] = [
      await trackedGame(database, server),
      kafka.newTopic(),
      await breakableDatabase(database.url),
    ];
    const env = { KAFKA_BROKERS: kafka.broker, KAFKA_TRACKING_TOPIC: topic, KAFKA_GROUP_ID: topic };
    const work = async (url) => {
      const send = (...batch) => post(`${url}/v1/batch`, game.key, { batch });
      expect(
        (await send(track({ anonymousId: 'device' }, 'play', { properties: { a: { b: 1 } } }))).status,
      ).toBe(200);
      await eventually(async () => (await kafka.committed(topic, topic)) === 1, 100);
      link.cut();
      const identify = {
        type: 'identify',
        userId: 'ann',
        anonymousId: 'device',
        traits: { name: 'Ann', level: 2 },
      };
      expect(await send(identify, track({ userId: 'ann' }, ''))).toMatchObject({
        status: 200,
        accepted: 1,
        rejected: [{ index: 1 }],
      });
      expect((await post(`${url}/v1/batch`, 'unknown', { batch: [] })).status).toBe(503);
      expect(await kafka.committed(topic, topic)).toBe(1);
      link.mend();
      await eventually(async () => (await kafka.committed(topic, topic)) === 3, 100);
    };
    await consuming(env, work, link).finally(() => link.close());

    expect(await game.events()).toEqual([
      { player: 'ann', name: 'play', at: new Date('2024-01-01T12:00Z'), properties: { 'a.b': 1 } },
    ]);
    expect(await game.players()).toEqual([
      { id: 'ann', name: 'Ann', installedAt: null, properties: { level: 2 } },
    ]);
    expect(await game.rejections()).toMatchObject([
      { source: 'tracking', reason: "The event's name is missing." },
    ]);
  });

  it.concurrent(
    'loses and doubles nothing when the consumer is killed in a batch, or its offsets are lost',
    async () => {
      const game = await setUp();
      const produce = () =>
        kafka.produce(
          game.topic,
          ...Array.from({ length: 400 }, (_, n) => ({
            partition: n % 4,
            value: { event_type: 'play', Host: 'a.example.net' },
          })),
        );
      await produce();
      const doomed = await startServing({
        ...game.env,
        DATABASE_URL: database.url,
        COMEBACK_ADMIN_KEY: ADMIN_KEY,
      });
      try {
        await game.landed(400);
        await database.db.transaction(async (db) => {
          await lockGame(db, game.id, 'writes', 'exclusive');
          await produce();
          await eventually(
            async () =>
              (
                await database.rows(
                  `SELECT FROM pg_locks WHERE locktype = 'advisory' AND objid = $1 AND NOT granted`,
                  game.id,
                )
              ).length,
          );
          doomed.child.kill('SIGKILL');
          await doomed.ended;
        });
      } finally {
        doomed.child.kill('SIGKILL');
      }
      expect(await kafka.committed(game.topic, game.topic)).toBe(400);

      await consuming(game.env, () => game.landed(800));
      expect(await game.counts()).toEqual({ 'a.example.net': 800 });
      await consuming({ ...game.env, KAFKA_GROUP_ID: 'anew' }, () =>
        eventually(async () => (await kafka.committed('anew', game.topic)) === 800, 100),
      );
      expect(await game.counts()).toEqual({ 'a.example.net': 800 });
    },
  );
});
