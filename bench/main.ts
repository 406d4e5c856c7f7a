import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import type { Settings } from './support/measure.js';

const BENCHMARKS: Record<string, () => Promise<(settings: Settings) => Promise<void>>> = {
  behaviour: async () => (await import('./live/behaviour.js')).behaviourBenchmark,
  clans: async () => (await import('./clans.js')).clansBenchmark,
  learning: async () => (await import('./learning/benchmark.js')).learningBenchmark,
  events: async () => (await import('./events/benchmark.js')).eventsBenchmark,
  experiments: async () => (await import('./experiments.js')).experimentsBenchmark,
  forecasts: async () => (await import('./forecasts/benchmark.js')).forecastsBenchmark,
  gameplay: async () => (await import('./live/gameplay.js')).gameplayBenchmark,
  import: async () => (await import('./import.js')).importBenchmark,
  labels: async () => (await import('./labels/benchmark.js')).labelsBenchmark,
  live: async () => (await import('./live/benchmark.js')).liveBenchmark,
  migrating: async () => (await import('./migrating/benchmark.js')).migratingBenchmark,
  polling: async () => (await import('./polling.js')).pollingBenchmark,
  propensity: async () => (await import('./propensity/benchmark.js')).propensityBenchmark,
  segments: async () => (await import('./segments/benchmark.js')).segmentsBenchmark,
  refresh: async () => (await import('./live/refresh.js')).refreshBenchmark,
  sustained: async () => (await import('./live/sustained.js')).sustainedBenchmark,
  retention: async () => (await import('./retention/benchmark.js')).retentionBenchmark,
  tracking: async () => (await import('./tracking.js')).trackingBenchmark,
};

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: {
    players: { type: 'string' },
    rounds: { type: 'string' },
    rate: { type: 'string' },
    keep: { type: 'string' },
    'no-training': { type: 'boolean' },
    'no-questions': { type: 'boolean' },
  },
});
const benchmark = BENCHMARKS[positionals[0] ?? ''];
if (!benchmark) {
  console.error(
    `Usage: npm run bench -- <${Object.keys(BENCHMARKS).join('|')}> [--players N] [--rounds N] [--rate N] [--keep FOLDER] [--no-training] [--no-questions]`,
  );
  process.exit(1);
}

const folder = values.keep ? resolve(values.keep) : await mkdtemp(join(tmpdir(), 'comeback-bench-'));
await mkdir(folder, { recursive: true });
console.log(
  `${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`,
);
try {
  const [players, rounds, rate] = [values.players, values.rounds, values.rate].map((text) =>
    text ? Number(text) : undefined,
  );
  await (
    await benchmark()
  )({
    players,
    rounds,
    rate,
    folder,
    skipsTraining: values['no-training'],
    skipsQuestions: values['no-questions'],
  });
} finally {
  if (!values.keep) await rm(folder, { recursive: true });
}
