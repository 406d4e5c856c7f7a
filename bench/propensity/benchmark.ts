import assert from 'node:assert/strict';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import sql from 'sql-template-tag';
import { applyDescriptors } from '../../src/analytics/propensity/apply.js';
import { featureNameOf, isWindowDescriptor } from '../../src/analytics/propensity/descriptor.js';
import { layoutOf } from '../../src/analytics/propensity/timelines.js';
import { openPool } from '../../src/store/database.js';
import { requireGame } from '../../src/store/games.js';
import { requireModel } from '../../src/store/models/registry.js';
import { activitySpan, readExamples } from '../../src/store/propensity/examples.js';
import type { Propensity } from '../../src/store/propensity/models.js';
import { readTimelines } from '../../src/store/propensity/timelines.js';
import { readsOf } from '../../src/store/reads/reads.js';
import { loadedProduct } from '../support/loaded-product.js';
import { median, show, showTarget, timed, type Settings } from '../support/measure.js';
import type { Product } from '../support/product.js';
import { python } from '../support/python.js';
import { eventsCsv, playersCsv, worldOf } from '../support/simulated-files.js';

const NAME = ['--game', 'bench', '--name', 'bench'];
/** With the game's whole life as history, every player is scored. */
const TRAIN = ['run', 'train-propensity', ...NAME, '--history-days', '180', '--no-daily'];

const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

/** Training and scoring at two sizes, and the application of features against pandas. */
export async function propensityBenchmark({
  players = 1_000_000,
  rounds = 3,
  folder,
}: Settings): Promise<void> {
  const times: number[] = [];
  for (const size of [players / 10, players]) {
    const world = worldOf(size);
    const product = await loadedProduct(folder, `game-${size}`, {
      events: await eventsCsv(folder, world),
      players: await playersCsv(folder, world),
    });
    try {
      const [trainingMs, trained] = await timed(() => product.run(...TRAIN));
      const [ms, { output, peakMb }] = await timed(() => product.run('run', 'score-propensity', ...NAME));
      times.push(ms);
      console.log(
        `${size} simulated players, of whom ${(JSON.parse(output) as { players: number }).players} are scored`,
      );
      show('Training, with its scoring', seconds(trainingMs));
      show('Featurising, scoring and publishing', seconds(ms));
      showTarget('Peak memory of either', Math.max(peakMb, trained.peakMb), ' MB', { most: 2048 });
      if (size < players) await raceFeatures(product, folder, rounds);
    } finally {
      await product.close();
    }
  }
  showTarget('Time for ten times the players', times[1]! / times[0]!, '×', { most: 12 });
}

/** Both sides start from the same events in memory, and use one core. */
async function raceFeatures(product: Product, folder: string, rounds: number): Promise<void> {
  const pool = await openPool(product.url);
  const db = pool.manager;
  const game = await requireGame(db, 'bench');
  const { features, fitted } = (await requireModel(db, { gameId: game.id, name: 'bench' })) as Propensity;
  const descriptors = features.map(({ descriptor }) => descriptor).filter(isWindowDescriptor);
  const examples = await readExamples(db, game, fitted.question, {
    at: (await activitySpan(db, game.id))!.last,
    playerCondition: sql`true`,
  });
  const layout = layoutOf(descriptors);
  const [readMs, timelines] = await timed(() =>
    readTimelines(readsOf(db, game), layout, fitted.question.historyDays, examples),
  );
  await pool.destroy();

  const files = {
    'rows.f32': timelines.rows,
    'first-row.u32': timelines.firstRow,
    'tenure.f32': timelines.tenure,
    'task.json': JSON.stringify({ layout, descriptors }),
  };
  for (const [name, content] of Object.entries(files)) await writeFile(join(folder, name), content);
  const [ours, theirs]: [number[], number[]] = [[], []];
  for (let round = 0; round < rounds; round++) {
    const [ms, columns] = await timed(() => applyDescriptors(descriptors, timelines));
    const pandas = await python<{ ms: number; totals: [number, number][] }>(
      'bench/propensity/features.py',
      folder,
    );
    ours.push(ms);
    theirs.push(pandas.ms);
    pandas.totals.forEach(([sum, count], place) => {
      const known = columns[place]!.filter((value) => !Number.isNaN(value));
      const difference = known.reduce((total, value) => total + Math.abs(value), 0) - sum;
      assert.ok(
        known.length === count && Math.abs(difference) <= 1e-5 * sum,
        `${featureNameOf(descriptors[place]!)} must agree.`,
      );
    });
  }
  show(`Reading their ${timelines.firstRow.at(-1)} events from Postgres`, seconds(readMs));
  show(
    `Applying ${descriptors.length} features: Comeback, and pandas`,
    `${median(ours).toFixed(0)} and ${median(theirs).toFixed(0)} ms`,
  );
  showTarget('Faster than pandas', median(theirs) / median(ours), '×', { least: 1 });
}
