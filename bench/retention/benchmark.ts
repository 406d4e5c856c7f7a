import assert from 'node:assert/strict';
import { dayOf } from '../../src/analytics/calendar.js';
import { loadedProduct } from '../support/loaded-product.js';
import { median, race, show, showTarget, timed, type Settings } from '../support/measure.js';
import type { Product, Server } from '../support/product.js';
import { eventsCsv, playersCsv, worldOf } from '../support/simulated-files.js';
import { clickHouse, duckDb, type Forms, type Question, type Row } from './peers.js';

const OFFSETS = [0, 1, 3, 7, 14, 28, 56];
const RESTARTS = 3;
const CLICKHOUSE = 'ClickHouse on raw events';

/** The figures that the peers compute: each cohort's size, and its retained players at each offset. */
const QUERY = `query ($input: RetentionInput!) {
  game(slug: "bench") {
    retention(input: $input) { through series { key cohorts { from curve { size points { retained } } } } }
  }
}`;

interface Report {
  through: string;
  series: {
    key: string | null;
    cohorts: { from: string; curve: { size: number; points: { retained: number }[] } }[];
  }[];
}

/** Cohort tables over HTTP, with no result cache, against the peers in this process. */
export async function retentionBenchmark({
  players = 1_000_000,
  rounds = 31,
  folder,
}: Settings): Promise<void> {
  const world = worldOf(players);
  const files = { events: await eventsCsv(folder, world), players: await playersCsv(folder, world) };
  const product = await loadedProduct(folder, `game-${players}`, files);
  const peers = {
    clickHouse: clickHouse(folder, players, files),
    duckDb: await duckDb(files.events),
  };
  const client = await product.connect();
  const [{ count }] = (await client.query('SELECT count(*) FROM events')).rows as [{ count: string }];
  await client.query('DELETE FROM saved_blocks');
  await client.end();
  console.log(
    `${count} simulated events of ${players} players, ${world.days} daily cohorts by ${OFFSETS.length} offsets`,
  );

  const [full, split] = [{ offsets: OFFSETS }, { offsets: OFFSETS, mode: 'brawlBall' }];
  const results: Result[] = [];
  try {
    const server = await product.serve();
    try {
      results.push(
        await contest('The full table', rounds, server, full, [
          { name: CLICKHOUSE, forms: peers.clickHouse.forms(full), least: 10 },
          { name: 'DuckDB on player-days', forms: peers.duckDb.forms(full), least: 3 },
        ]),
      );
      results.push(
        await contest('Returns to one mode, by country', rounds, server, split, [
          { name: CLICKHOUSE, forms: peers.clickHouse.forms(split), least: 5 },
        ]),
      );
      await timeOthers(rounds, server);
    } finally {
      showTarget("The server's peak memory", await server.stop(), ' MB', { most: 1024 });
    }
    for (const result of results) await timeRestarts(product, result);
  } finally {
    for (const peer of Object.values(peers)) peer.close();
    await product.close();
  }
}

interface Result {
  title: string;
  question: Question;
  report: Report;
  clickHouseMs: number;
}

async function ask(server: Server, { offsets, mode }: Question): Promise<Report> {
  const input = {
    offsets,
    ...(mode && { returnedBy: { modes: [mode] }, breakdown: { by: 'PROPERTY', name: 'country' } }),
  };
  return (await server.ask<{ game: { retention: Report } }>(QUERY, { input })).game.retention;
}

/** The first request of a new process, which finds the copies that an earlier one saved. Postgres keeps running. */
async function timeRestarts(
  product: Product,
  { title, question, report, clickHouseMs }: Result,
): Promise<void> {
  const times: number[] = [];
  while (times.length < RESTARTS) {
    const server = await product.serve();
    const [ms, answer] = await timed(() => ask(server, question)).finally(() => server.stop());
    assert.deepEqual(answer, report, 'A restarted server must give the same table.');
    times.push(ms);
  }
  console.log(`${title}, as a restarted server's first answer`);
  show('Comeback', `${median(times).toFixed(0)} ms`);
  showTarget("As a multiple of ClickHouse's time", median(times) / clickHouseMs, '×', { most: 10 });
}

async function contest(
  title: string,
  rounds: number,
  server: Server,
  question: Question,
  rivals: { name: string; forms: Forms; least: number }[],
): Promise<Result> {
  const comeback = (): Promise<Report> => ask(server, question);

  console.log(title);
  const [firstMs, report] = await timed(comeback);
  show('Comeback, the first time, with nothing saved', `${firstMs.toFixed(0)} ms`);
  await race(5, { comeback });

  const contenders: Record<string, () => unknown> = { Comeback: comeback };
  for (const { name, forms } of rivals) {
    for (const form of Object.values(forms)) assertAgreement(report, await form(), question.offsets);
    const [best] = Object.entries(await race(3, forms)).sort(([, a], [, b]) => a - b)[0]!;
    show(`${name}, quickest form`, best);
    contenders[name] = forms[best]!;
  }
  const medians = await race(rounds, contenders);
  for (const [name, ms] of Object.entries(medians)) show(name, `${ms.toFixed(1)} ms`);
  for (const { name, least } of rivals)
    showTarget(`Faster than ${name}`, medians[name]! / medians.Comeback!, '×', { least });
  return { title, question, report, clickHouseMs: medians[CLICKHOUSE]! };
}

/** Questions that the materialized table can't answer, with every figure of every point. */
async function timeOthers(rounds: number, server: Server): Promise<void> {
  const query = QUERY.replace('{ retained }', '{ eligible retained rate interval { low high } actions }');
  const asking = (input: object) => () => server.ask(query, { input });
  const medians = await race(rounds, {
    Bounded: asking({}),
    'Unbounded, by week': asking({ kind: 'UNBOUNDED', unit: 'WEEK' }),
    'Started by any battle': asking({ startedBy: { events: ['battle'] } }),
  });
  console.log('Comeback alone, with intervals and actions');
  for (const [name, ms] of Object.entries(medians)) show(name, `${ms.toFixed(1)} ms`);
}

/** The peers count every cell. Comeback counts only those whose day is over, so theirs are cut the same way. */
function assertAgreement(report: Report, theirs: Row[], offsets: number[]): void {
  const ours = report.series.flatMap(({ key, cohorts }) =>
    cohorts.map(({ from, curve }) =>
      [key ?? '', from, curve.size, ...curve.points.map(({ retained }) => retained)].join(),
    ),
  );
  const cut = theirs.map(([series, day, size, ...retained]) =>
    [
      series,
      day,
      size,
      ...retained.map((count, slot) => (dayOf(day) + offsets[slot]! <= dayOf(report.through) ? count : 0)),
    ].join(),
  );
  assert.deepEqual(ours.sort(), cut.sort(), 'The peers must give the same table.');
}
