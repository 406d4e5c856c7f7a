import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import type pg from 'pg';
import { Random } from '../src/analytics/random.js';
import { Connection } from './support/connection.js';
import { median, show, showTarget, type Settings } from './support/measure.js';
import { KEY, Product } from './support/product.js';

const BATCH = 100;
const SECONDS = 6;
const SINGLE_CLIENTS = 64;
/** Each side is measured with each of these, and keeps its best. */
const CLIENTS = [2, 8, 32];

interface Purchase {
  userId: string;
  messageId: string;
  timestamp: string;
  properties: object;
}

type Sender = { send(events: Purchase[]): Promise<unknown>; close(): unknown };

/** Tracking over HTTP against multi-row inserts into the same table, with the same simulated events. */
export async function trackingBenchmark({ players = 10_000, rounds = 3, folder }: Settings): Promise<void> {
  const product = await Product.open(join(folder, `tracking-${Date.now()}`));
  await product.run('game', 'create', 'bench');
  const [server, admin] = [await product.serve(), await product.connect()];
  const random = new Random(42, 0);
  const purchase = (): Purchase => ({
    userId: `player-${random.below(players)}`,
    messageId: randomUUID(),
    timestamp: new Date().toISOString(),
    properties: { item: 'gem pouch', price: 1.99, level: random.below(50) },
  });

  /** Events a second, into an empty table. */
  async function rate(open: () => Promise<Sender>, clients: number, size: number): Promise<number> {
    await admin.query('TRUNCATE events, player_changes, day_changes, change_log');
    await admin.query('CHECKPOINT');
    const senders = await Promise.all(Array.from({ length: clients }, open));
    const start = performance.now();
    let sent = 0;
    await Promise.all(
      senders.map(async (sender) => {
        for (; performance.now() - start < SECONDS * 1000; sent += size)
          await sender.send(Array.from({ length: size }, purchase));
      }),
    );
    const seconds = (performance.now() - start) / 1000;
    for (const sender of senders) await sender.close();
    const { rows } = await admin.query<{ count: string }>('SELECT count(*) FROM events');
    if (Number(rows[0]!.count) !== sent)
      throw new Error(`${sent} events were sent, but ${rows[0]!.count} are stored.`);
    return sent / seconds;
  }

  const tracking = (): Promise<Sender> => tracker(new URL('/v1/batch?game=bench', server.url));
  const inserting = async (): Promise<Sender> => inserter(await product.connect());
  try {
    await rate(tracking, 8, BATCH);
    console.log(`Batches of ${BATCH} events, from ${players} players`);
    const best = { ours: 0, theirs: 0 };
    for (const clients of CLIENTS) {
      const [ours, theirs]: [number[], number[]] = [[], []];
      for (let round = 0; round < rounds; round++) {
        ours.push(await rate(tracking, clients, BATCH));
        theirs.push(await rate(inserting, clients, BATCH));
      }
      show(
        `${clients} clients: Comeback, and INSERT`,
        `${median(ours).toFixed(0)} and ${median(theirs).toFixed(0)} events/s`,
      );
      best.ours = Math.max(best.ours, median(ours));
      best.theirs = Math.max(best.theirs, median(theirs));
    }
    showTarget("Share of INSERT's best rate", (100 * best.ours) / best.theirs, '%', { least: 50 });

    console.log(`Single events from ${SINGLE_CLIENTS} clients`);
    show('Comeback', `${(await rate(tracking, SINGLE_CLIENTS, 1)).toFixed(0)} events/s`);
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
    send: (events) =>
      connection.post(
        JSON.stringify({ batch: events.map((event) => ({ type: 'track', event: 'purchase', ...event })) }),
        /"rejected":\[\]/,
      ),
    close: () => connection.close(),
  };
}

/** One prepared statement and one commit for each batch. */
function inserter(client: pg.Client): Sender {
  const rows = Array.from(
    { length: BATCH },
    (_, row) => `(1, 'purchase', ${[1, 2, 3, 4].map((place) => `$${4 * row + place}`).join()})`,
  );
  const text = `INSERT INTO events (game_id, name, player_id, event_id, occurred_at, properties) VALUES ${rows.join()}`;
  return {
    send: (events) =>
      client.query({
        name: 'insert',
        text,
        values: events.flatMap(({ userId, messageId, timestamp, properties }) => [
          userId,
          messageId,
          timestamp,
          JSON.stringify(properties),
        ]),
      }),
    close: () => client.end(),
  };
}
