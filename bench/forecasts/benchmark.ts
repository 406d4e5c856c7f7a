import { median, show, showTarget, type Settings } from '../support/measure.js';
import { coverageOf, FIGURES, trialsOf, type Trial } from './coverage.js';
import { GAME_SHAPES } from './games.js';

const SEED = 50_000;

/** Measures how often forecasts' intervals hold the truth in simulated games, and how wide they are. */
export function forecastsBenchmark({
  players,
  rounds = 10,
}: Pick<Settings, 'players' | 'rounds'>): Promise<void> {
  const trials = Object.entries(GAME_SHAPES).flatMap(([game, shape], index) =>
    (players ? [players] : [500, 3000, 20_000]).flatMap((size) =>
      Array.from({ length: rounds }, (_, round) => trialsOf(shape, size, SEED + 100 * index + round))
        .flat()
        .map((trial) => ({ ...trial, game, size: `${size} players`, horizon: `day ${trial.offset}` })),
    ),
  );
  console.log(
    'Coverage, then the median width and the median error as shares of the truth, and the share refused',
  );
  show('', FIGURES.map((figure) => figure.padEnd(22)).join(''));
  for (const dimension of ['game', 'size', 'situation', 'horizon'] as const) {
    for (const name of new Set(trials.map((trial) => trial[dimension])))
      show(name, summarise(trials.filter((trial) => trial[dimension] === name)));
    console.log();
  }
  show('all', summarise(trials));
  for (const figure of FIGURES) {
    const coverage = coverageOf(trials.filter((trial) => trial.figure === figure));
    showTarget(`coverage of ${figure}`, 100 * coverage, '%', { least: 85 });
  }
  return Promise.resolve();
}

function summarise(all: readonly Trial[]): string {
  return FIGURES.map((figure) => {
    const trials = all.filter((trial) => trial.figure === figure);
    const answered = trials.flatMap(({ truth, estimate }) =>
      estimate && truth > 0 ? { truth, ...estimate } : [],
    );
    const shares = [
      coverageOf(trials),
      median(answered.map(({ truth, interval }) => (interval.high - interval.low) / truth)),
      median(answered.map(({ truth, value }) => Math.abs(value / truth - 1))),
      trials.filter(({ estimate }) => !estimate).length / trials.length,
    ];
    return shares
      .map((share) => `${Math.round(100 * share)}%`.padStart(5))
      .join('')
      .padEnd(22);
  }).join('');
}
