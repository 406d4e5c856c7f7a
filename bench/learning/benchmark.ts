import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Examples } from '../../src/analytics/learning/estimator.js';
import { lossOf, metricsOf } from '../../src/analytics/learning/metrics.js';
import { estimatorOf, type Candidate } from '../../src/analytics/learning/pipeline.js';
import { sharedDoubles, sharedFloats } from '../../src/analytics/learning/table.js';
import { Random } from '../../src/analytics/random.js';
import { fitExamples } from '../../src/workers/learning.js';
import { withWorkers, type RunTask } from '../../src/workers/pool.js';
import { median, show, showTarget, timed, type Settings } from '../support/measure.js';
import { python } from '../support/python.js';

const FEATURES = 20;
const TEST_ROWS = 100_000;

const RACES: (Candidate & { peer: string; least: number })[] = [
  { algorithm: 'LINEAR', settings: { strength: 1e-4, l1Ratio: 0 }, peer: 'scikit-learn', least: 1 },
  {
    algorithm: 'RANDOM_FOREST',
    settings: { trees: 20, minLeafRows: 250, featureShare: 0.3 },
    peer: 'scikit-learn',
    least: 2,
  },
  {
    algorithm: 'GRADIENT_BOOSTING',
    settings: { depth: 6, learningRate: 0.1, maxRounds: 100 },
    peer: 'XGBoost',
    least: 0.5,
  },
];

/** One fit of each algorithm against its peer's, with the same settings, rows and cores. Neither side's start-up is timed. */
export async function learningBenchmark({
  players: rows = 1_000_000,
  rounds = 3,
  folder,
}: Settings): Promise<void> {
  for (const [task, classes] of [
    ['classes', 2],
    ['number', 0],
  ] as const) {
    const parts = { training: simulate(rows, classes, 1), test: simulate(TEST_ROWS, classes, 2) };
    for (const [part, { features, target }] of Object.entries(parts)) {
      await writeFile(
        join(folder, `${task}-${part}-features`),
        features.map(({ values }) => Buffer.from(values.buffer)),
      );
      await writeFile(join(folder, `${task}-${part}-target`), Buffer.from(target.values.buffer));
    }
    await withWorkers(new AbortController().signal, async (run) => {
      for (const race of RACES) {
        console.log(
          `${race.algorithm} for ${classes ? 'two classes' : 'a number'}, on ${rows} simulated rows of ${FEATURES} features`,
        );
        const theirs = () =>
          python<Outcome>(
            'bench/learning/peers.py',
            folder,
            task,
            race.algorithm,
            JSON.stringify(race.settings),
          );
        await contest(race, rounds, () => fit(run, race, parts), theirs);
      }
    });
  }
}

interface Outcome {
  ms: number;
  loss: number;
}

async function fit(
  run: RunTask,
  candidate: Candidate,
  { training, test }: Record<'training' | 'test', Examples>,
): Promise<Outcome> {
  await fitExamples(run, simulate(10_000, test.target.classes, 3), candidate, 1);
  const [ms, model] = await timed(() => fitExamples(run, training, candidate, 1));
  return {
    ms,
    loss: lossOf(
      metricsOf(test.target, estimatorOf(candidate.algorithm).predict(model, test, test.target.classes)),
    ),
  };
}

async function contest(
  { peer, least }: (typeof RACES)[number],
  rounds: number,
  ...sides: (() => Promise<Outcome>)[]
): Promise<void> {
  const outcomes: Outcome[][] = [[], []];
  for (let round = 0; round < rounds; round++)
    for (const [side, fitOnce] of sides.entries()) outcomes[side]!.push(await fitOnce());
  const [ours, theirs] = outcomes.map((each) => ({
    ms: median(each.map(({ ms }) => ms)),
    loss: median(each.map(({ loss }) => loss)),
  })) as [Outcome, Outcome];
  show(`Comeback, and ${peer}`, `${ours.ms.toFixed(0)} and ${theirs.ms.toFixed(0)} ms`);
  show('Their losses on other rows', `${ours.loss.toFixed(4)} and ${theirs.loss.toFixed(4)}`);
  showTarget(`Loss as a share of ${peer}'s`, (100 * ours.loss) / theirs.loss, '%', { most: 102 });
  showTarget(`Speed as a multiple of ${peer}'s`, theirs.ms / ours.ms, '×', { least });
}

/** Correlated features, of which half matter: some linearly, some by a threshold or in a product. */
function simulate(rows: number, classes: number, seed: number): Examples {
  const random = new Random(seed);
  const features = Array.from({ length: FEATURES }, () => ({ values: sharedFloats(rows), levels: 0 }));
  const values = sharedDoubles(rows);
  for (let row = 0; row < rows; row++) {
    const shared = random.normal();
    const x = features.map((feature) => (feature.values[row] = 0.5 * shared + 0.866 * random.normal()));
    const linear = x
      .slice(0, 6)
      .reduce((sum, value, place) => sum + (place % 2 ? -value : value) / (1 + place / 2), 0);
    const y =
      linear + x[6]! * x[7]! * 0.6 + Math.sign(x[8]!) * 0.5 + Math.abs(x[9]!) - 0.95 + random.normal();
    values[row] = classes ? Number(y > 0) : y / 2;
  }
  return { rows, features, target: { classes, values } };
}
