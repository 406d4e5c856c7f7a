import { randomUUID } from 'node:crypto';
import { cpus } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { duringTraffic } from '../raw-questions/traffic.js';
import { median, show, showTarget, timed, type Settings } from '../support/measure.js';
import { KEY, type Product, type Server } from '../support/product.js';
import { QUESTIONS } from './benchmark.js';
import { DAYS } from './game.js';
import { liveProduct } from './load.js';
import { liveEvents, withSignIns } from './messages.js';

/** What the analyst asks, in turn: the questions of raw rows, and reports from summaries and rollups. */
const REPORTS = [
  ...QUESTIONS.map(({ fields }) => fields),
  'retention { series { cohorts { from curve { size points { rate } } } } }',
  'retention(input: { breakdown: { by: PROPERTY, name: "country" } }) { series { key overall { points { rate } } } }',
  'kpis { series { periods { from dau wau mau } } }',
  'eventStats(input: { groupBy: ["$event"], measures: [{ aggregate: COUNT }] }) { groups { key values } }',
];

interface Sample {
  lagSeconds: number;
  memoryMb: number;
}

/**
 * A server that runs its own jobs takes a steady stream of messages, with sign-ins, while an analyst asks a question each
 * second. `rounds` is in minutes. A refusal or a failed question ends the run. The game keeps what it is sent.
 */
export async function sustainedBenchmark({
  players = 20_000,
  rounds = 10,
  rate = 2000,
  folder,
  skipsQuestions,
}: Settings): Promise<void> {
  const product = await liveProduct(folder, { dailyPlayers: players, days: DAYS });
  const server = await product.serve();
  try {
    await showBytes(product);
    const next = withSignIns(liveEvents(players, 'shuffled'));
    const [samples, delays, questions]: [Sample[], number[], number[]] = [[], [], []];
    const end = performance.now() + rounds * 60_000;
    async function eachSecond(work: () => Promise<unknown>): Promise<void> {
      while (performance.now() < end) await Promise.all([work(), sleep(1000)]);
    }
    const ask = (): Promise<unknown> =>
      server.ask(`{ game(slug: "bench") { ${REPORTS[questions.length % REPORTS.length]} } }`);

    const busyBefore = othersCpuMs();
    const [ms, trackingP99] = await timed(() =>
      duringTraffic(
        server,
        next,
        () =>
          Promise.all([
            skipsQuestions || eachSecond(async () => questions.push((await timed(ask))[0])),
            eachSecond(async () => samples.push(await sample(server))),
            eachSecond(async () => delays.push((await timed(() => awaitNewPlayer(server)))[0] / 1000)),
          ]),
        rate,
      ),
    );

    console.log(`${rounds} minutes of ${rate} messages a second, in a game of ${players} daily players`);
    showTarget("The longest wait for an event to reach its player's summary", Math.max(...delays), ' s', {
      most: 60,
    });
    showTarget('The greatest refresh lag', Math.max(...samples.map(({ lagSeconds }) => lagSeconds)), ' s', {
      most: 60,
    });
    show('Median lag in each third of the run', `${thirds(samples.map(({ lagSeconds }) => lagSeconds))} s`);
    show("The server's median memory in each third", `${thirds(samples.map(({ memoryMb }) => memoryMb))} MB`);
    if (!skipsQuestions)
      show(
        `${questions.length} questions: the median, and the slowest`,
        `${median(questions).toFixed(0)} and ${Math.max(...questions).toFixed(0)} ms`,
      );
    show("Tracking's p99", `${trackingP99.toFixed(0)} ms`);
    show('Cores used by the server and Postgres', ((othersCpuMs() - busyBefore) / ms).toFixed(2));
  } finally {
    show("The server's peak memory", `${(await server.stop()).toFixed(0)} MB`);
    await product.close();
  }
}

async function showBytes(product: Product): Promise<void> {
  const client = await product.connect();
  const { rows } = await client.query<Record<'event' | 'player' | 'day', string>>(`
    SELECT pg_total_relation_size('events') / (SELECT count(*) FROM events) AS event,
           pg_total_relation_size('players') / (SELECT count(*) FROM players) AS player,
           pg_total_relation_size('player_summaries') / (SELECT sum(cardinality(active_days)) FROM player_summaries) AS day`);
  await client.end();
  const { event, player, day } = rows[0]!;
  show("Bytes for an event, a player, and a summary's active day", `${event}, ${player} and ${day}`);
}

/** Tracks a new player's first event, and resolves when a refresh has counted it. */
async function awaitNewPlayer(server: Server): Promise<void> {
  const userId = randomUUID();
  await fetch(new URL('/v1/track?game=bench', server.url), {
    method: 'POST',
    headers: { authorization: `Bearer ${KEY}`, 'content-type': 'application/json' },
    body: JSON.stringify({ userId, event: 'session_start' }),
  });
  for (; ; await sleep(500)) {
    const { game } = await server.ask<{ game: { player: { activeDays: number } } }>(
      `{ game(slug: "bench") { player(playerId: "${userId}") { activeDays } } }`,
    );
    if (game.player.activeDays > 0) return;
  }
}

async function sample(server: Server): Promise<Sample> {
  const response = await fetch(new URL('/metrics', server.url), {
    headers: { authorization: `Bearer ${KEY}` },
  });
  const text = await response.text();
  const gauge = (name: string): number => Number(new RegExp(`^\\w*${name}\\S* (\\S+)$`, 'm').exec(text)![1]);
  return {
    lagSeconds: gauge('refresh_lag_seconds'),
    memoryMb: gauge('process_resident_memory_bytes') / 2 ** 20,
  };
}

/** The processor time that the machine has spent outside this process. */
function othersCpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (
    cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys + times.irq, 0) -
    (user + system) / 1000
  );
}

function thirds(values: number[]): string {
  const size = Math.floor(values.length / 3);
  return [0, 1, 2]
    .map((third) => median(values.slice(third * size, (third + 1) * size)).toFixed(0))
    .join(', ');
}
