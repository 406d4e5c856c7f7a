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
  'A grouping that has no rollup':
    'clanStats(input: { groupBy: ["level"], measures: [{ aggregate: MEAN, field: "points" }] }) { groups { values } }',
  'The top tenth against the rest':
    'compareTop(input: { subject: CLANS, by: "points" }) { differences { field } }',
  'The profile of every column': 'profile(input: { subject: CLANS }) { columns { distinctValues } }',
};

const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

/** The public table's size, simulated: its import, groupings over HTTP against DuckDB in memory, and training on all of it. */
export async function clansBenchmark({
  players: clans = 3_500_000,
  rounds = 21,
  folder,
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
    await raceGroupings(server, csv, rounds)
      .then(() => askOthers(server))
      .finally(() => server.stop());

    for (const target of ['type', 'meanMemberTrophies']) {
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
  show('The import, with its rollups', seconds(ms));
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
    showTarget('Faster than DuckDB', ms.theirs / ms.ours, '×', { least: 1 });
  }
  instance.closeSync();
}

async function askOthers(server: Server): Promise<void> {
  for (const [title, fields] of Object.entries(OTHER_QUESTIONS)) {
    const [ms] = await timed(() => server.ask(`{ game(slug: "bench") { ${fields} } }`));
    show(title, `${ms.toFixed(0)} ms`);
  }
}
