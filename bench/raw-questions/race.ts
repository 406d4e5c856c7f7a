import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ClickHouse } from '../support/clickhouse.js';
import { comparable, race, show, showTarget, timed } from '../support/measure.js';
import type { Product, Server } from '../support/product.js';
import { POSTHOG, type Asked, type Form, type RawQuestion, type Table } from './question.js';
import { duringTraffic, type TrafficEvent } from './traffic.js';

export interface RawRace {
  product: Product;
  clickHouse: ClickHouse;
  typed: Form[];
  questions: RawQuestion[];
  rounds: number;
  nextEvent: () => TrafficEvent;
}

/** A contender that takes longer than this is timed once. */
const SLOW_MS = 3000;
const QUIET_TRAFFIC_MS = 15_000;

export async function askGame(server: Server, { fields }: Asked): Promise<never> {
  return (await server.ask<{ game: { answer: never } }>(`{ game(slug: "bench") { answer: ${fields} } }`)).game
    .answer;
}

const geometricMean = (values: number[]): number =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** Builds the columnar copy, and asks questions of raw rows: against the peers, with little memory, under writes, and of Postgres alone. No job runs. */
export async function raceRawQuestions(contest: RawRace): Promise<void> {
  const { product, questions } = contest;
  await removeTraffic(product);
  await product.deleteCopy();
  const server = await product.serve({}, '--no-jobs');
  let answers: unknown[];
  try {
    await showCopy(contest, server);
    answers = await racePeers(contest, server);
  } finally {
    showTarget("The server's peak memory", await server.stop(), ' MB', { most: 2048 });
  }

  console.log('With a limit of 256 MB');
  await product.deleteCopy();
  const small = await product.serve({ COMEBACK_COPY_MEMORY_MB: '256' }, '--no-jobs');
  show('Building the copy', `${(small.waitedMs / 1000).toFixed(1)} s`);
  await askAgain(small, questions, answers);

  const restarted = await product.serve({}, '--no-jobs');
  try {
    console.log('After a restart');
    show('Waiting for the copy', `${restarted.waitedMs.toFixed(0)} ms`);
    await raceTraffic(contest, restarted);
  } finally {
    await restarted.stop();
    await removeTraffic(product);
  }

  console.log('Without the copy');
  await askAgain(await product.serve({ COMEBACK_COPY: 'off' }, '--no-jobs'), questions, answers);
}

/** Times each question once, checks that its answer is the same, and stops the server. */
export async function askAgain(server: Server, questions: Asked[], answers: unknown[]): Promise<void> {
  try {
    for (const [index, question] of questions.entries()) {
      const [ms, answer] = await timed(() => askGame(server, question));
      assert.deepEqual(answer, answers[index]);
      show(question.title, `${ms.toFixed(0)} ms`);
    }
  } finally {
    show("The server's peak memory", `${(await server.stop()).toFixed(0)} MB`);
  }
}

async function showCopy(
  { product, clickHouse }: RawRace,
  server: Server & { waitedMs: number },
): Promise<void> {
  const events = Number(clickHouse.rows('SELECT count() FROM events'));
  const client = await product.connect();
  const { rows } = await client.query<{ bytes: string }>(
    `SELECT sum(pg_total_relation_size(name)) AS bytes FROM unnest('{events,players,player_summaries,exposures}'::text[]) name`,
  );
  await client.end();
  const { game } = await server.ask<{ game: { columnarCopy: { bytes: number } } }>(
    '{ game(slug: "bench") { columnarCopy { bytes } } }',
  );
  console.log(`The columnar copy of ${events} simulated events`);
  showTarget('Building it', (1000 * events) / server.waitedMs, ' events/s', { least: 300_000 });
  show(
    'Bytes for each event, and in Postgres',
    `${(game.columnarCopy.bytes / events).toFixed(0)} and ${(Number(rows[0]!.bytes) / events).toFixed(0)}`,
  );
  showTarget("Of Postgres's size", (100 * game.columnarCopy.bytes) / Number(rows[0]!.bytes), '%', {
    most: 20,
  });
}

/** Returns Comeback's answers, which every peer has agreed with. */
async function racePeers(
  { product, clickHouse, typed, questions, rounds }: RawRace,
  server: Server,
): Promise<unknown[]> {
  const release = await product.serveFirstRelease();
  const [answers, ratios]: [unknown[], number[]] = [[], []];
  try {
    for (const question of questions) {
      console.log(question.title);
      const [firstMs, answer] = await timed(() => askGame(server, question));
      answers.push(answer);
      assert.deepEqual(await askGame(release, question), answer, 'The first release must agree.');
      const expected = question.toTable(answer);
      const typedQuery = await quickestQuery(
        clickHouse,
        typedQueries(typed.map((form) => question.clickHouse(form))),
        expected,
      );
      const postHogQuery = await quickestQuery(clickHouse, [question.clickHouse(POSTHOG)], expected);

      const ms = await raceSlowOnesOnce(rounds, {
        Comeback: () => askGame(server, question),
        'ClickHouse, typed by hand': () => clickHouse.rows(typedQuery),
        'ClickHouse as PostHog deploys it': () => clickHouse.rows(postHogQuery),
        'The first release': () => askGame(release, question),
      });
      show('Comeback, the first time', `${firstMs.toFixed(0)} ms`);
      for (const [name, median] of Object.entries(ms)) show(name, `${median.toFixed(1)} ms`);
      showTarget('Faster than the first release', ms['The first release'] / ms.Comeback, '×', { least: 5 });
      showTarget(
        'Faster than ClickHouse as PostHog deploys it',
        ms['ClickHouse as PostHog deploys it'] / ms.Comeback,
        '×',
        { least: 1 },
      );
      ratios.push(ms.Comeback / ms['ClickHouse, typed by hand']);
    }
  } finally {
    await release.stop();
  }
  console.log('All of them');
  showTarget("Of typed ClickHouse's time, as a geometric mean", geometricMean(ratios), '×', { most: 3 });
  return answers;
}

/** Gives each query of a table that was typed by hand with and without the setting that exploits its sort order. */
export function typedQueries(queries: string[]): string[] {
  return queries.flatMap((query) =>
    [0, 1].map((is) => `${query} SETTINGS optimize_aggregation_in_order = ${is}`),
  );
}

/** Checks that each of some queries gives Comeback's answer, and returns the quickest. */
export async function quickestQuery(
  clickHouse: ClickHouse,
  queries: string[],
  expected: Table,
): Promise<string> {
  for (const query of queries)
    assert.deepEqual(comparable(clickHouse.rows(query)), comparable(expected), `This must agree: ${query}`);
  if (queries.length === 1) return queries[0]!;
  const trials = await race(
    1,
    Object.fromEntries(queries.map((query) => [query, () => clickHouse.rows(query)])),
  );
  return queries.toSorted((a, b) => trials[a]! - trials[b]!)[0]!;
}

async function raceSlowOnesOnce<Name extends string>(
  rounds: number,
  contenders: Record<Name, () => unknown>,
): Promise<Record<Name, number>> {
  const once = await race(1, contenders);
  const quick = Object.entries<() => unknown>(contenders).filter(([name]) => once[name as Name] < SLOW_MS);
  return { ...once, ...(await race(rounds, Object.fromEntries(quick))) };
}

async function raceTraffic({ questions, rounds, nextEvent }: RawRace, server: Server): Promise<void> {
  const contenders = Object.fromEntries(
    questions.map((question) => [question.title, () => askGame(server, question)]),
  );
  await race(1, contenders);
  await duringTraffic(server, nextEvent, () => sleep(QUIET_TRAFFIC_MS / 3));
  const quiet = await race(rounds, contenders);
  const p99Alone = await duringTraffic(server, nextEvent, () => sleep(QUIET_TRAFFIC_MS));
  let busy = quiet;
  const p99 = await duringTraffic(server, nextEvent, async () => (busy = await race(rounds, contenders)));

  console.log('One question after another, without writes and while 1,000 events a second arrive');
  for (const { title } of questions)
    show(title, `${quiet[title]!.toFixed(0)} and ${busy[title]!.toFixed(0)} ms`);
  showTarget(
    'Slower, as a geometric mean',
    geometricMean(questions.map(({ title }) => busy[title]! / quiet[title]!)),
    '×',
    { most: 1.5 },
  );
  show("Tracking's p99, alone and beside the questions", `${p99Alone.toFixed(1)} and ${p99.toFixed(1)} ms`);
  showTarget('Slower', p99 / p99Alone, '×', { most: 2 });
}

/** Leaves a kept database as it was loaded. Its simulated days are all in 2025. */
async function removeTraffic(product: Product): Promise<void> {
  const client = await product.connect();
  await client.query(
    `DELETE FROM events WHERE game_id = 1 AND occurred_at >= '2026-01-01'; TRUNCATE player_changes, day_changes, rollup_changes, change_log`,
  );
  await client.end();
}
