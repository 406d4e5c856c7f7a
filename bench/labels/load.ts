import { setTimeout as sleep } from 'node:timers/promises';
import { Connection } from '../support/connection.js';

export interface Target {
  url: string;
  key: string;
  /** A request's body; another each time. */
  body: () => string;
}

const LABEL = /"s\d+"/;

async function withConnections<Result>(
  target: Target,
  count: number,
  work: (connections: Connection[]) => Promise<Result>,
): Promise<Result> {
  const connections = await Promise.all(
    Array.from({ length: count }, () => Connection.open(new URL(target.url), target.key)),
  );
  return work([...connections]).finally(() => {
    for (const connection of connections) connection.close();
  });
}

/** Requests a second, when each of some connections asks again as soon as it has an answer. */
export function throughput(target: Target, clients: number, ms: number): Promise<number> {
  return withConnections(target, clients, async (connections) => {
    const start = performance.now();
    let answers = 0;
    await Promise.all(
      connections.map(async (connection) => {
        for (; performance.now() - start < ms; answers++) await connection.post(target.body(), LABEL);
      }),
    );
    return (1000 * answers) / (performance.now() - start);
  });
}

/** Latencies at a steady rate. Requests are sent whether or not earlier ones are answered, so a stall counts in full. */
export function latencies(target: Target, perSecond: number, ms: number): Promise<number[]> {
  return withConnections(target, 200, async (idle) => {
    const start = performance.now();
    const answers: Promise<number>[] = [];
    for (let due = start; due < start + ms; due += 1000 / perSecond) {
      if (due > performance.now()) await sleep(due - performance.now());
      const sent = performance.now();
      while (idle.length === 0) await sleep(1);
      const connection = idle.pop()!;
      answers.push(
        connection.post(target.body(), LABEL).then(() => {
          idle.push(connection);
          return performance.now() - sent;
        }),
      );
    }
    return Promise.all(answers);
  });
}
