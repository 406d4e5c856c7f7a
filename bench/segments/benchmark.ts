import assert from 'node:assert/strict';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Segmentation } from '../../src/store/models/segments.js';
import { loadedProduct } from '../support/loaded-product.js';
import { median, show, showTarget, timed, type Settings } from '../support/measure.js';
import type { Product } from '../support/product.js';
import { python } from '../support/python.js';
import { playersCsv, worldOf } from '../support/simulated-files.js';

const RACE_PLAYERS = 23_000;
const TRAIN = [
  'run',
  'train-segments',
  '--game',
  'bench',
  '--promote',
  '--features',
  'expPoints,3vs3Victories,soloVictories,duoVictories',
];

interface Scikit {
  ms: number;
  searchMs: number;
  curve: { inertia: number }[];
  sameLabels: Record<'inertia' | 'silhouette' | 'daviesBouldin' | 'calinskiHarabasz', number>;
}

const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

/** The whole training command, with its feature store and labels, against scikit-learn's computation alone. */
export async function segmentsBenchmark({
  players = 1_000_000,
  rounds = 3,
  folder,
}: Settings): Promise<void> {
  await withPlayers(folder, RACE_PLAYERS, (product, csv) => race(product, csv, folder, rounds));

  console.log('Training and labelling at scale');
  const times: number[] = [];
  for (const size of [players / 10, players]) {
    await withPlayers(folder, size, async (product) => {
      const [ms, { peakMb }] = await timed(() => product.run(...TRAIN));
      times.push(ms);
      show(`${size} players`, seconds(ms));
      showTarget("The command's peak memory", peakMb, ' MB', { most: 1024 });
    });
  }
  showTarget('Time for ten times the players', times[1]! / times[0]!, '×', { most: 12 });
}

async function withPlayers(
  folder: string,
  players: number,
  work: (product: Product, csv: string) => Promise<void>,
): Promise<void> {
  const csv = await playersCsv(folder, worldOf(players));
  const product = await loadedProduct(folder, `players-${players}`, { players: csv });
  await work(product, csv).finally(() => product.close());
}

async function race(product: Product, csv: string, folder: string, rounds: number): Promise<void> {
  const ours: number[] = [];
  const theirs: Scikit[] = [];
  for (let round = 0; round < rounds; round++) {
    ours.push((await timed(() => product.run(...TRAIN)))[0]);
    const { output } = await product.run('model', 'export', 'default', '--game', 'bench');
    await writeFile(join(folder, 'model.json'), output);
    theirs.push(await python<Scikit>('bench/segments/scikit.py', csv, join(folder, 'model.json')));
    assertAgreement(JSON.parse(output) as Segmentation, theirs[round]!);
  }
  const scikitMs = median(theirs.map(({ ms }) => ms));
  console.log(
    `${RACE_PLAYERS} simulated players by 4 features: k from 2 to 12, 5 folds, 10 starts, exact metrics for each k`,
  );
  show('Comeback', seconds(median(ours)));
  show(
    'scikit-learn',
    `${seconds(scikitMs)}, of which the fits ${seconds(median(theirs.map(({ searchMs }) => searchMs)))}`,
  );
  showTarget('Faster than scikit-learn', scikitMs / median(ours), '×', { least: 1.5 });
}

function assertAgreement(model: Segmentation, scikit: Scikit): void {
  for (const [name, expected] of Object.entries(scikit.sameLabels) as [
    keyof Scikit['sameLabels'],
    number,
  ][]) {
    assert.ok(
      Math.abs(model.metrics[name] / expected - 1) < 1e-6,
      `${name} is ${model.metrics[name]}, and scikit-learn's ${expected}.`,
    );
  }
  model.details.candidates.forEach(({ clusters, inertia }, place) => {
    assert.ok(
      inertia <= 1.01 * scikit.curve[place]!.inertia,
      `Inertia at k = ${clusters} is ${inertia}, and scikit-learn's ${scikit.curve[place]!.inertia}.`,
    );
  });
}
