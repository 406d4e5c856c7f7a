import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { clanTable } from '../src/simulation/clan-table.js';
import { comparable, race, show, showTarget, timed, type Settings } from './support/measure.js';
import { Product, type Server } from './support/product.js';
import { generated } from './support/simulated-files.js';

const GROUPINGS = { type: 'clan_type', location: 'clan_location', warLeague: 'clan_war_league' };
const MEASURES = { points: 'clan_points', warWins: 'war_wins', meanMemberTrophies: 'mean_member_trophies' };

const OTHER_QUESTIONS = {
  'The ranking of one location': 'clanRanking(location: "Region 2") { nodes { rank clan { name } } }',
  'All clans sorted by war wins': 'clans(orderBy: { field: "warWins" }) { nodes { name } }',
};

const AGAINST_RELEASE = {
  'The top tenth against the rest':
    'compareTop(input: { subject: CLANS, by: "points" }) { threshold differences { field value top rest effectSize } }',
  'The profile of every column':
    'profile(input: { subject: CLANS }) { columns { name count distinctValues mean deviation commonValues { value count } quantiles { value } histogram { count } } }',
};

const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

/** The public table's size, simulated: its import, groupings over HTTP against DuckDB in memory, and training on all of it. */
export async function clansBenchmark({
  players: clans = 3_500_000,
  rounds = 21,
  folder,
  skipsTraining,
}: Settings): Promise<void> {
  const csv = await generated(folder, `clans-${clans}.csv`, '', clanTable(1, clans), (piece) =>
    piece.slice(0, -1),
  );
  const isLoaded = existsSync(join(folder, `clans-${clans}`));
  const product = await Product.open(join(folder, `clans-${clans}`));
  try {
    console.log(`${clans} simulated clans`);
    if (!isLoaded) await load(product, csv, clans);
    const server = await product.serve();
    show('Waiting for the columnar copy', seconds(server.waitedMs));
    await raceGroupings(server, csv, rounds)
      .then(() => askOthers(server))
      .then(() => raceRelease(product, server))
      .finally(() => server.stop());

    for (const target of skipsTraining ? [] : ['type', 'meanMemberTrophies']) {
      const [ms, { output, peakMb }] = await timed(() =>
        product.run('run', 'train-predictor', '--game', 'bench', '--subject', 'clans', '--target', target),
      );
      console.log(output.split('\n\n', 2).join('\n'));
      show('The whole run, with the default search', seconds(ms));
      showTarget("The command's peak memory", peakMb, ' MB', { most: 3072 });
    }
  } finally {
    await product.close();
  }
}

async function load(product: Product, csv: string, clans: number): Promise<void> {
  const [ms, { output, peakMb }] = await timed(() =>
    product.run('import', 'clans', csv, '--game', 'bench', '--json'),
  );
  assert.equal((JSON.parse(output) as { stored: number }).stored, clans);
  show('The import', seconds(ms));
  showTarget("The import's peak memory", peakMb, ' MB', { most: 512 });
  await product.settle();
}

async function raceGroupings(server: Server, csv: string, rounds: number): Promise<void> {
  const instance = await DuckDBInstance.create(':memory:');
  const duckDb = await instance.connect();
  // Enums are DuckDB's quickest form of a key.
  await duckDb.run(
    `CREATE TABLE clans AS SELECT ${Object.values({ ...GROUPINGS, ...MEASURES }).join()} FROM read_csv('${csv}', comment = '', strict_mode = false)`,
  );
  for (const column of Object.values(GROUPINGS))
    await duckDb.run(
      `CREATE TYPE ${column}_enum AS ENUM (SELECT DISTINCT ${column} FROM clans WHERE ${column} IS NOT NULL); ALTER TABLE clans ALTER ${column} TYPE ${column}_enum`,
    );

  const measures = [
    '{ aggregate: COUNT }',
    ...Object.keys(MEASURES).map((field) => `{ aggregate: MEAN, field: "${field}" }`),
  ];
  for (const [field, column] of Object.entries(GROUPINGS)) {
    const ours = async (): Promise<unknown[][]> => {
      const query = `{ game(slug: "bench") { clanStats(input: { groupBy: ["${field}"], measures: [${measures.join()}] }) { groups { key values } } } }`;
      const { game } = await server.ask<{
        game: { clanStats: { groups: { key: unknown[]; values: unknown[] }[] } };
      }>(query);
      return game.clanStats.groups.map(({ key, values }) => [...key, ...values]);
    };
    const means = Object.values(MEASURES).map((each) => `avg(${each})`);
    const theirs = async (): Promise<unknown[][]> =>
      (
        await duckDb.runAndReadAll(`SELECT ${column}, count(*), ${means.join()} FROM clans GROUP BY 1`)
      ).getRows();
    assert.deepEqual(comparable(await ours()), comparable(await theirs()));

    const ms = await race(rounds, { ours, theirs });
    show(
      `A count and three means by ${field}: Comeback, and DuckDB`,
      `${ms.ours.toFixed(1)} and ${ms.theirs.toFixed(1)} ms`,
    );
    showTarget("Of DuckDB's time", ms.ours / ms.theirs, '×', { most: 2 });
  }
  instance.closeSync();
}

async function askOthers(server: Server): Promise<void> {
  for (const [title, fields] of Object.entries(OTHER_QUESTIONS)) {
    const [ms] = await timed(() => server.ask(`{ game(slug: "bench") { ${fields} } }`));
    show(title, `${ms.toFixed(0)} ms`);
  }
}

/** Ten digits of each number. The first release gave a column of booleans no mean, and it still has no deviation. */
function inCommon(this: { deviation?: unknown }, key: string, value: unknown): unknown {
  if (key === 'mean' && this.deviation === null) return null;
  return typeof value === 'number' ? value.toPrecision(10) : value;
}

async function raceRelease(product: Product, server: Server): Promise<void> {
  const release = await product.serveFirstRelease();
  try {
    for (const [title, fields] of Object.entries(AGAINST_RELEASE)) {
      const ask = async (whom: Server): Promise<string> =>
        JSON.stringify(await whom.ask(`{ game(slug: "bench") { ${fields} } }`), inCommon, 1);
      const [theirs, answer] = await timed(() => ask(release));
      assert.equal(await ask(server), answer, 'The first release must agree.');
      const { ours } = await race(3, { ours: () => ask(server) });
      show(`${title}: now, and at first`, `${ours.toFixed(0)} and ${theirs.toFixed(0)} ms`);
      showTarget('Faster than the first release', theirs / ours, '×', { least: 10 });
    }
  } finally {
    await release.stop();
  }
}
