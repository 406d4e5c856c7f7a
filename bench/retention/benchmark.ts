import assert from 'node:assert/strict';
import { dayOf } from '../../src/analytics/calendar.js';
import { loadedProduct } from '../support/loaded-product.js';
import { race, show, showTarget, timed, type Settings } from '../support/measure.js';
import type { Server } from '../support/product.js';
import { eventsCsv, playersCsv, worldOf } from '../support/simulated-files.js';
import { clickHouse, duckDb, type Forms, type Question, type Row } from './peers.js';

const OFFSETS = [0, 1, 3, 7, 14, 28, 56];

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
    clickHouse: clickHouse(folder, files),
    duckDb: await duckDb(files.events),
  };
  const client = await product.connect();
  const [{ count }] = (await client.query('SELECT count(*) FROM events')).rows as [{ count: string }];
  await client.end();
  console.log(
    `${count} simulated events of ${players} players, ${world.days} daily cohorts by ${OFFSETS.length} offsets`,
  );

  const server = await product.serve();
  try {
    const full = { offsets: OFFSETS };
    await contest('The full table', rounds, server, full, [
      { name: 'ClickHouse on raw events', forms: peers.clickHouse.forms(full), least: 10 },
      { name: 'DuckDB on player-days', forms: peers.duckDb.forms(full), least: 3 },
    ]);
    const split = { offsets: OFFSETS, mode: 'brawlBall' };
    await contest('Returns to one mode, by country', rounds, server, split, [
      { name: 'ClickHouse on raw events', forms: peers.clickHouse.forms(split), least: 5 },
    ]);
    await timeOthers(rounds, server);
  } finally {
    showTarget("The server's peak memory", await server.stop(), ' MB', { most: 1024 });
    for (const peer of Object.values(peers)) peer.close();
    await product.close();
  }
}

async function contest(
  title: string,
  rounds: number,
  server: Server,
  question: Question,
  rivals: { name: string; forms: Forms; least: number }[],
): Promise<void> {
  const { offsets, mode } = question;
  const input = {
    offsets,
    ...(mode && { returnedBy: { modes: [mode] }, breakdown: { by: 'PROPERTY', name: 'country' } }),
  };
  const comeback = async (): Promise<Report> =>
    (await server.ask<{ game: { retention: Report } }>(QUERY, { input })).game.retention;

  console.log(title);
  const [firstMs, report] = await timed(comeback);
  show('Comeback, the first time', `${firstMs.toFixed(0)} ms`);
  await race(5, { comeback });

  const contenders: Record<string, () => unknown> = { Comeback: comeback };
  for (const { name, forms } of rivals) {
    for (const form of Object.values(forms)) assertAgreement(report, await form(), offsets);
    const [best] = Object.entries(await race(3, forms)).sort(([, a], [, b]) => a - b)[0]!;
    show(`${name}, quickest form`, best);
    contenders[name] = forms[best]!;
  }
  const medians = await race(rounds, contenders);
  for (const [name, ms] of Object.entries(medians)) show(name, `${ms.toFixed(1)} ms`);
  for (const { name, least } of rivals)
    showTarget(`Faster than ${name}`, medians[name]! / medians.Comeback!, '×', { least });
}

/** Questions that the materialized table can't answer, with every figure of every point. */
async function timeOthers(rounds: number, server: Server): Promise<void> {
  const query = QUERY.replace('{ retained }', '{ eligible retained rate interval { low high } actions }');
  const ask = (input: object) => () => server.ask(query, { input });
  const medians = await race(rounds, {
    Bounded: ask({}),
    'Unbounded, by week': ask({ kind: 'UNBOUNDED', unit: 'WEEK' }),
    'Started by any battle': ask({ startedBy: { events: ['battle'] } }),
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
