import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Random } from '../../src/analytics/random.js';
import { tagOf } from '../../src/simulation/players.js';
import { loadedProduct } from '../support/loaded-product.js';
import { median, show, showTarget, type Settings } from '../support/measure.js';
import type { Server } from '../support/product.js';
import { eventsCsv, playersCsv, worldOf } from '../support/simulated-files.js';
import { latencies, throughput, type Target } from './load.js';

const CLIENTS = 64;
/** About a twentieth and a fifth of what the server can answer. */
const RATES = [300, 1500];
const REPORT_EVERY_MS = 500;

const LOOKUP = 'query ($id: ID!) { game(slug: "bench") { player(playerId: $id) { segment { key } } } }';
const CONSTANT = 'query ($id: ID!) { label(playerId: $id) }';
const REPORT = `{ game(slug: "bench") { retention(input: { cohortPeriod: WEEK, returnedBy: { modes: ["brawlBall"] }, breakdown: { by: SEGMENT } }) {
  series { key cohorts { from curve { size points { rate } } } } } } }`;

/** Single lookups of random players with a LABELS key, alone and while the server trains and reports. */
export async function labelsBenchmark({ players = 200_000, rounds = 3, folder }: Settings): Promise<void> {
  const world = worldOf(players);
  const files = { events: await eventsCsv(folder, world), players: await playersCsv(folder, world) };
  const product = await loadedProduct(folder, `game-${players}`, files);
  if (!(await product.run('model', 'list', '--game', 'bench')).output.includes('champion')) {
    await product.run('run', 'train-segments', '--game', 'bench');
  }
  const key = (await product.run('key', 'create', 'bench', '--scopes', 'labels')).output.trim();

  const server = await product.serve();
  const peer = spawn(process.execPath, [fileURLToPath(import.meta.resolve('./constant-server.js'))], {
    env: { NODE_ENV: 'production' },
  });
  try {
    const [peerUrl] = (await once(createInterface(peer.stdout), 'line')) as [string];
    const random = new Random(1);
    const ids = Array.from({ length: players }, (_, index) => tagOf(index));
    const targetOf = (url: string, query: string): Target => ({
      url,
      key,
      body: () => JSON.stringify({ query, variables: { id: random.pick(ids) } }),
    });
    const lookups = targetOf(server.url, LOOKUP);
    await compareRates(lookups, targetOf(peerUrl, CONSTANT), rounds);
    for (const rate of RATES) await compareLatencies(server, lookups, rate, rounds);
  } finally {
    peer.kill();
    await server.stop();
    await product.close();
  }
}

async function compareRates(lookups: Target, constant: Target, rounds: number): Promise<void> {
  const rates: [number[], number[]] = [[], []];
  for (let round = 0; round <= rounds; round++) {
    rates[0].push(await throughput(lookups, CLIENTS, 5000));
    rates[1].push(await throughput(constant, CLIENTS, 5000));
  }
  const [ours, theirs] = rates.map(([, ...afterWarmUp]) => median(afterWarmUp)) as [number, number];
  console.log(`As fast as ${CLIENTS} connections can ask`);
  show('Comeback, a label', `${ours.toFixed(0)} a second`);
  show('Apollo, a constant', `${theirs.toFixed(0)} a second`);
  showTarget("Share of Apollo's rate", (100 * ours) / theirs, '%', { least: 60 });
}

async function compareLatencies(
  server: Server,
  lookups: Target,
  rate: number,
  rounds: number,
): Promise<void> {
  await server.ask(REPORT);
  const quiet: number[] = [];
  const busy: number[] = [];
  for (let round = 0; round < rounds; round++) {
    quiet.push(...(await latencies(lookups, rate, 10_000)));
    await whileTraining(server, async () => busy.push(...(await latencies(lookups, rate, 2000))));
  }
  const at = (times: number[], share: number): number =>
    times.sort((a, b) => a - b)[Math.floor(share * times.length)]!;
  console.log(`At ${rate} lookups a second`);
  for (const [name, times] of [
    ['Alone', quiet],
    [`During training, with a report every ${REPORT_EVERY_MS} ms`, busy],
  ] as const) {
    show(name, `median ${at(times, 0.5).toFixed(1)} ms, p99 ${at(times, 0.99).toFixed(1)} ms`);
  }
  showTarget('Growth of p99', at(busy, 0.99) / at(quiet, 0.99), '×', { most: 3 });
}

/** Repeats `measure` from the start of a training run to its end, while an analyst keeps asking for retention. */
async function whileTraining(server: Server, measure: () => Promise<unknown>): Promise<void> {
  const { trainSegments: job } = await server.ask<{ trainSegments: { id: string } }>(
    'mutation { trainSegments(game: "bench") { id } }',
  );
  let status = 'QUEUED';
  const isTraining = (): boolean => status === 'QUEUED' || status === 'RUNNING';
  const analyst = async (): Promise<void> => {
    while (isTraining()) {
      await Promise.all([server.ask(REPORT), sleep(REPORT_EVERY_MS)]);
      ({ status } = (
        await server.ask<{ job: { status: string } }>(`{ job(id: "${job.id}") { status } }`)
      ).job);
    }
  };
  const service = async (): Promise<void> => {
    while (isTraining()) await measure();
  };
  await Promise.all([analyst(), service()]);
  if (status !== 'SUCCEEDED') throw new Error(`The training ended as ${status}.`);
}
