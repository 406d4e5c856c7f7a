import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import type pg from 'pg';
import { Random } from '../src/analytics/random.js';
import { liveEvents, withSignIns } from './live/messages.js';
import type { TrafficEvent } from './raw-questions/traffic.js';
import { Connection } from './support/connection.js';
import { median, show, showTarget, type Settings } from './support/measure.js';
import { KEY, Product } from './support/product.js';

const BATCH = 100;
const SECONDS = 6;
const SINGLE_CLIENTS = 64;
/** Each side is measured with each of these, and keeps its best. */
const CLIENTS = [2, 8, 32];

interface Message extends Partial<TrafficEvent> {
  messageId: string;
  timestamp: string;
}

type Sender = { send(messages: Message[]): Promise<unknown>; close(): unknown };

/** Tracking over HTTP, with and without sign-ins, against multi-row inserts of the same simulated events into the same table. */
export async function trackingBenchmark({ players = 10_000, rounds = 3, folder }: Settings): Promise<void> {
  const product = await Product.open(join(folder, `tracking-${Date.now()}`));
  await product.run('game', 'create', 'bench');
  const [server, admin] = [await product.serve(), await product.connect()];
  const random = new Random(42, 0);
  const purchase = (): TrafficEvent => ({
    userId: `player-${random.below(players)}`,
    event: 'purchase',
    properties: { item: 'gem pouch', price: 1.99, level: random.below(50) },
  });

  /** Messages a second, into an empty table. */
  async function rate(
    open: () => Promise<Sender>,
    next: () => object,
    clients: number,
    size = BATCH,
  ): Promise<number> {
    // One at a time, since holding one's lock while waiting for another's can deadlock with the server's jobs.
    for (const table of ['player_changes', 'day_changes', 'rollup_changes', 'change_log', 'events'])
      await admin.query(`TRUNCATE ${table}`);
    await admin.query('CHECKPOINT');
    const senders = await Promise.all(Array.from({ length: clients }, open));
    const start = performance.now();
    let [sent, events] = [0, 0];
    await Promise.all(
      senders.map(async (sender) => {
        for (; performance.now() - start < SECONDS * 1000; sent += size) {
          const timestamp = new Date().toISOString();
          const messages = Array.from({ length: size }, () => ({
            messageId: randomUUID(),
            timestamp,
            ...next(),
          }));
          events += messages.filter((message) => 'event' in message).length;
          await sender.send(messages);
        }
      }),
    );
    const seconds = (performance.now() - start) / 1000;
    for (const sender of senders) await sender.close();
    const { rows } = await admin.query<{ count: string }>('SELECT count(*) FROM events');
    if (Number(rows[0]!.count) !== events)
      throw new Error(`${events} events were sent, but ${rows[0]!.count} are stored.`);
    return sent / seconds;
  }

  const tracking = (): Promise<Sender> => tracker(new URL('/v1/batch?game=bench', server.url));
  const inserting = async (): Promise<Sender> => inserter(await product.connect());

  async function compare(next: () => TrafficEvent): Promise<void> {
    const sides = [
      [tracking, next],
      [tracking, withSignIns(next)],
      [inserting, next],
    ] as const;
    await rate(...sides[1], 8);
    const best = sides.map(() => 0);
    for (const clients of CLIENTS) {
      const rates = sides.map((): number[] => []);
      for (let round = 0; round < rounds; round++)
        for (const [side, [open, messages]] of sides.entries())
          rates[side]!.push(await rate(open, messages, clients));
      const medians = rates.map(median);
      show(
        `${clients} clients: Comeback, with sign-ins, and INSERT`,
        `${medians.map(Math.round).join(', ')} a second`,
      );
      for (const [side, each] of medians.entries()) best[side] = Math.max(best[side]!, each);
    }
    const [plain, signingIn, inserts] = best as [number, number, number];
    showTarget('With sign-ins, of the rate without', (100 * signingIn) / plain, '%', { least: 80 });
    showTarget("With sign-ins, of INSERT's rate", (100 * signingIn) / inserts, '%', { least: 60 });
  }

  try {
    console.log(`Batches of ${BATCH} of the live game's events, from ${players} players`);
    await compare(liveEvents(players, 'shuffled'));
    console.log('The same with events of three properties');
    await compare(purchase);

    console.log(`Single events from ${SINGLE_CLIENTS} clients`);
    show('Comeback', `${(await rate(tracking, purchase, SINGLE_CLIENTS, 1)).toFixed(0)} events/s`);
    const { rows } = await admin.query<{ shared: number }>(
      'SELECT count(*)::float / count(DISTINCT xmin::text) AS shared FROM events',
    );
    showTarget('Events to a commit', rows[0]!.shared, '', { least: 2 });
  } finally {
    await admin.end();
    show("The server's peak memory", `${(await server.stop()).toFixed(0)} MB`);
    await product.close();
  }
}

async function tracker(url: URL): Promise<Sender> {
  const connection = await Connection.open(url, KEY);
  return {
    send: (messages) =>
      connection.post(
        JSON.stringify({ batch: messages.map((message) => ({ type: 'track', ...message })) }),
        /"rejected":\[\]/,
      ),
    close: () => connection.close(),
  };
}

/** One prepared statement and one commit for each batch. */
function inserter(client: pg.Client): Sender {
  const rows = Array.from(
    { length: BATCH },
    (_, row) => `(1, ${[1, 2, 3, 4, 5].map((column) => `$${5 * row + column}`).join()})`,
  );
  const text = `INSERT INTO events (game_id, name, player_id, event_id, occurred_at, properties) VALUES ${rows.join()}`;
  return {
    send: (events) =>
      client.query({
        name: 'insert',
        text,
        values: events.flatMap(({ event, userId, messageId, timestamp, properties }) => [
          event,
          userId,
          messageId,
          timestamp,
          JSON.stringify(properties),
        ]),
      }),
    close: () => client.end(),
  };
}
