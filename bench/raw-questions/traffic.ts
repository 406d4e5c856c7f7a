import { setTimeout as sleep } from 'node:timers/promises';
import { Connection } from '../support/connection.js';
import { KEY, type Server } from '../support/product.js';

const BATCH = 20;

export interface TrafficEvent {
  userId: string;
  event: string;
  properties: object;
}

/**
 * Sends so many messages a second, dated now, for as long as `work` lasts. Returns the 99th percentile of a batch's latency,
 * which counts from when it was due, so that a stall shows in every batch that it held up.
 */
export async function duringTraffic(
  server: Server,
  next: () => object,
  work: () => Promise<unknown>,
  perSecond = 1000,
): Promise<number> {
  const url = new URL('/v1/batch?game=bench', server.url);
  const idle: Connection[] = [];
  const [sending, latencies]: [Promise<void>[], number[]] = [[], []];
  async function send(due: number): Promise<void> {
    const reused = idle.pop();
    const connection = reused?.isOpen ? reused : await Connection.open(url, KEY);
    const timestamp = new Date().toISOString();
    const batch = Array.from({ length: BATCH }, () => ({
      type: 'track',
      messageId: crypto.randomUUID(),
      timestamp,
      ...next(),
    }));
    await connection.post(JSON.stringify({ batch }), /"rejected":\[\]/);
    latencies.push(performance.now() - due);
    idle.push(connection);
  }

  let isWorking = true;
  const working = work().finally(() => (isWorking = false));
  for (let due = performance.now(); isWorking; due += (1000 * BATCH) / perSecond) {
    await sleep(Math.max(0, due - performance.now()));
    sending.push(send(due));
  }
  await Promise.all([working, ...sending]);
  for (const connection of idle) connection.close();
  return latencies.sort((a, b) => a - b)[Math.floor(0.99 * latencies.length)]!;
}
