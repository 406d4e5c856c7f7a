import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import produceRequest from 'kafkajs/src/protocol/requests/produce/v3/request.js';
import encodeRequest from 'kafkajs/src/protocol/request.js';
import { scheduleJob } from '../../src/jobs/schedules.js';
import { enqueueJob, finishJob, startJob } from '../../src/store/jobs.js';
import { lockGame } from '../../src/store/locks.js';
import { start } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { describeWithKafka, useKafka } from '../support/kafka.js';
import { breakableDatabase } from '../support/relay.js';
import { ADMIN_KEY, useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database, { runsJobs: false });

/** Each series' value, by its name without `comeback_`. It gives up when Prometheus would. */
async function scrape(url, key = ADMIN_KEY) {
  const response = await fetch(`${url}/metrics`, {
    headers: { authorization: `Bearer ${key}` },
    signal: AbortSignal.timeout(10_000),
  });
  const samples = [...(await response.text()).matchAll(/^comeback_(\S+) (\S+)$/gm)];
  return { status: response.status, ...Object.fromEntries(samples.map(([, name, value]) => [name, +value])) };
}

const hasPromtool = !spawnSync('promtool', ['--version']).error || process.env.TEST_EVERYTHING;
(hasPromtool ? it : it.skip).each([
  'test rules alerts.test.yml',
  'check rules alerts.yml',
  'check config --syntax-only prometheus.yml',
])('the example passes promtool %s', (command) => {
  const run = spawnSync('promtool', command.split(' '), { cwd: 'examples/prometheus', encoding: 'utf8' });
  expect(run).toMatchObject({ status: 0, stdout: expect.stringContaining('SUCCESS') });
});

it('shows an overdue schedule, and a failed one until its own next success', async () => {
  const game = await database.newGame();
  const labels = `{game="${game.slug}",name="export"}`;
  const health = async () => {
    const metrics = await scrape(server.url);
    return [
      Math.floor(metrics[`schedule_overdue_seconds${labels}`] / 100),
      metrics[`schedule_failed${labels}`],
    ];
  };
  const run = async (to, outcome) =>
    finishJob(
      database.db,
      await startJob(database.db, { gameId: game.id, name: 'export', parameters: { to } }),
      outcome,
    );
  for (const to of ['a', 'b'])
    await scheduleJob(database.db, game, '0 4 29 2 *', { job: 'export', name: to, parameters: { to } });
  await run('unscheduled', { error: 'No.' });
  expect(await health()).toEqual([0, 0]);

  await database.rows(`UPDATE schedules SET next_run_at = now() - interval '700 seconds' WHERE name = 'a'`);
  await run('a', { error: 'No.' });
  await run('b', { result: {} });
  await enqueueJob(database.db, { gameId: game.id, name: 'export', parameters: { to: 'a' } });
  expect(await health()).toEqual([7, 1]);
  await run('a', { result: {} });
  expect(await health()).toEqual([7, 0]);
});

describeWithKafka("a consumer's metrics", () => {
  const kafka = useKafka();
  const running = [];
  afterAll(() => Promise.all(running.map((run) => (run.child.kill('SIGKILL'), run.ended))));

  /** Starts a server that consumes a topic, in the group of that name. */
  async function consume(topic, game, env = {}) {
    const settings = {
      KAFKA_BROKERS: kafka.broker,
      KAFKA_TOPICS: `${topic}=${game.slug}`,
      KAFKA_GROUP_ID: topic,
    };
    const run = start(
      {
        ...settings,
        DATABASE_URL: database.url,
        COMEBACK_ADMIN_KEY: ADMIN_KEY,
        COMEBACK_COPY: 'off',
        ...env,
      },
      ...'serve --no-jobs --port 0'.split(' '),
    );
    running.push(run);
    const [url] = await eventually(() => /http:\/\/[\d.]+:\d+/.exec(run.stdout));
    return {
      url,
      stop: async () => (run.child.kill(), (await run.ended).code),
      /** The first scrape that has the consumer in a state, and has a lag if one is given. */
      reaches: (state, lag, key) =>
        eventually(async () => {
          const metrics = await scrape(url, key);
          const isThere = metrics[`kafka_consumer_state{state="${state}"}`] === 1;
          return isThere && (lag === undefined || metrics[lagOf(topic)] === lag) && metrics;
        }, 200),
    };
  }
  const lagOf = (topic) => `kafka_lag_records{topic="${topic}",partition="0"}`;
  const produce = (topic, count) =>
    kafka.produce(topic, ...Array(count).fill({ value: { player: 'ann', event: 'play' } }));
  async function setUp(env) {
    const [game, topic] = [await database.newGame(), kafka.newTopic()];
    await produce(topic, 2);
    return { game, topic, consumer: await consume(topic, game, env) };
  }

  it.concurrent('has a lag that grows while a write waits for a lock', async () => {
    const { game, topic, consumer } = await setUp();
    await consumer.reaches('RUNNING', 0);
    await database.db.transaction(async (db) => {
      await lockGame(db, game.id, 'writes', 'exclusive');
      await produce(topic, 3);
      await consumer.reaches('STALLED', 3);
      await produce(topic, 4);
      expect(await scrape(consumer.url)).toMatchObject({
        [lagOf(topic)]: 7,
        [`kafka_end_offset{topic="${topic}",partition="0"}`]: 9,
        'kafka_consumer_state{state="RUNNING"}': 0,
      });
    });
    expect(await consumer.reaches('RUNNING', 0)).toMatchObject({ kafka_consumer_crashes_total: 0 });
    expect(await consumer.stop()).toBe(0);
  });

  it.concurrent('outlasts the database, for a key that has scraped before', async () => {
    const link = await breakableDatabase(database.url);
    try {
      const { topic, consumer } = await setUp({ DATABASE_URL: link.url });
      const [known, unseen, ingest] = await Promise.all(
        ['READ', 'READ', 'INGEST'].map((scope) => server.createKey([scope])),
      );
      expect(await consumer.reaches('RUNNING', 0, known.secret)).toMatchObject({ database_up: 1 });
      expect(await scrape(consumer.url, ingest.secret)).toEqual({ status: 403 });
      link.cut();
      await produce(topic, 3);
      expect(await consumer.reaches('STALLED', 3, known.secret)).toMatchObject({
        database_up: 0,
        kafka_up: 1,
      });
      expect(await scrape(consumer.url, unseen.secret)).toEqual({ status: 503 });
      expect(await scrape(consumer.url, ingest.secret)).toEqual({ status: 403 });
      link.mend();
      await consumer.reaches('RUNNING', 0);
      await consumer.stop();
    } finally {
      link.close();
    }
  });

  it.concurrent('shows a rebalance, during which it still has the lag', async () => {
    const { game, topic, consumer } = await setUp();
    await consumer.reaches('RUNNING', 0);
    const [second, metrics] = await Promise.all([consume(topic, game), consumer.reaches('REBALANCING')]);
    expect(metrics).toMatchObject({ kafka_consumer_crashes_total: 0, [lagOf(topic)]: 0 });
    // The mock cluster refuses a member that syncs after the leader, so two may take many rounds to settle.
    await second.stop();
    await consumer.reaches('RUNNING', 0);
    await consumer.stop();
  });

  /** Appends a record to partition 0 with these bits set in its batch's attributes, as no client would. */
  async function produceWithAttributes(topic, bits) {
    const partitions = [
      { partition: 0, messages: [{ key: Buffer.from([0, 0, 0, 1]), value: Buffer.alloc(6) }] },
    ];
    const request = produceRequest({ acks: 1, timeout: 1000, topicData: [{ topic, partitions }] });
    const { buffer } = await encodeRequest({ correlationId: 1, clientId: 'test', request });
    // From the topic's name: three 4-byte fields to the batch, and 22 bytes to the low byte of its attributes.
    buffer[buffer.indexOf(topic) + topic.length + 12 + 22] |= bits;
    const socket = connect(Number(kafka.broker.split(':')[1]), '127.0.0.1');
    socket.write(buffer);
    await once(socket, 'data');
    socket.destroy();
  }

  it.concurrent(
    'counts no lag for a transaction marker, and all of it behind a batch that crashes it',
    async () => {
      const [CONTROL_BATCH, GZIP] = [0x30, 0x01];
      const { game, topic, consumer } = await setUp();
      await consumer.reaches('RUNNING', 0);
      await produceWithAttributes(topic, CONTROL_BATCH);
      await eventually(async () => (await kafka.committed(topic, topic)) === 3, 100, 20_000);
      expect((await scrape(consumer.url))[lagOf(topic)]).toBe(0);
      expect(await database.rows('SELECT FROM rejections WHERE game_id = $1', game.id)).toEqual([]);

      await produceWithAttributes(topic, GZIP);
      await produce(topic, 4);
      expect((await consumer.reaches('CRASHED', 5)).kafka_consumer_crashes_total).toBeGreaterThan(0);
      expect(await consumer.stop()).toBe(0);
    },
  );

  it.concurrent('shows a broker that refuses connections', async () => {
    const { topic, consumer } = await setUp({ KAFKA_BROKERS: '127.0.0.1:1' });
    const metrics = await consumer.reaches('CRASHED');
    expect([metrics.kafka_up, metrics.database_up, metrics[lagOf(topic)]]).toEqual([0, 1, undefined]);
    expect(await consumer.stop()).toBe(0);
  });

  it.concurrent('has every metric and label that the alert rules name', async () => {
    const { game, consumer } = await setUp();
    const request = { gameId: game.id, name: 'train-segments' };
    await scheduleJob(database.db, game, '0 4 29 2 *', { job: request.name, name: 'a', parameters: {} });
    await finishJob(database.db, await startJob(database.db, request), { error: 'No.' });
    await enqueueJob(database.db, request);
    const series = Object.keys(await consumer.reaches('RUNNING', 0));
    await consumer.stop();

    const rules = readFileSync('examples/prometheus/alerts.yml', 'utf8');
    const selectors = [...rules.matchAll(/(?:by \(job, (.*?)\) \()?comeback_(\w+)(?:\{(.*?)\})?/g)];
    expect(selectors.length).toBeGreaterThan(10);
    const missing = selectors.filter(([, groups, name, matcher = '']) => {
      const labels = [matcher, ...(groups?.split(', ').map((label) => `${label}="`) ?? [])];
      return !series.some(
        (one) => one.split('{')[0] === name && labels.every((label) => one.includes(label)),
      );
    });
    expect(missing.map(([text]) => text)).toEqual([]);
  });

  // It freezes the cluster, so it runs alone.
  describe('when the broker goes silent', () => {
    it('answers in time, with no stale lag, and recovers', async () => {
      const { topic, consumer } = await setUp();
      await consumer.reaches('RUNNING', 0);
      kafka.signal('SIGSTOP');
      const metrics = await consumer.reaches('CONNECTING').finally(() => kafka.signal('SIGCONT'));
      expect([metrics.kafka_up, metrics.database_up, metrics[lagOf(topic)]]).toEqual([0, 1, undefined]);
      await produce(topic, 1);
      expect(await consumer.reaches('RUNNING', 0)).toMatchObject({ kafka_up: 1 });
    });
  });
});

it('answers in time while the database hangs', async () => {
  await database.db.transaction(async (db) => {
    await db.query('LOCK TABLE schedules');
    expect(await scrape(server.url)).toMatchObject({ status: 200, database_up: 0 });
  });
});
