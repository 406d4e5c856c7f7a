import { differenceOf } from '../../src/analytics/experiments/difference.js';
import { effectsOf } from '../../src/analytics/experiments/inference.js';
import { NO_SUMS } from '../../src/analytics/experiments/sums.js';
import { Random } from '../../src/analytics/random.js';

// Under Jest each look-up of a global is slow enough to double the time of a simulation.
const { ceil, cos, exp, floor, log, min, PI, sign, sqrt } = Math;
const normal = (random) => sqrt(-2 * log(1 - random.next())) * cos(2 * PI * random.next());

const PAYERS = 0.03;
const SIGMA = 1.5;
const TEST = { alpha: 0.05, tuning: 5000 };

const ANALYSES = {
  fixed: { ...TEST, analysis: 'FIXED_HORIZON' },
  sequential: { ...TEST, analysis: 'SEQUENTIAL' },
  Bayesian: { ...TEST, analysis: 'BAYESIAN' },
  'with a prior': { ...TEST, analysis: 'BAYESIAN', prior: { mean: 0, deviation: 0.3 } },
};

/** `second` gives a player's denominator, or their revenue before the test. */
const METRICS = {
  revenue: { kind: 'MEAN' },
  'capped at 99': { kind: 'MEAN', cap: 99 },
  'capped at 95': { kind: 'MEAN', cap: 95 },
  CUPED: { kind: 'MEAN', isAdjusted: true, second: ({ before }) => before },
  'per purchase': { kind: 'RATIO', second: ({ amount }) => sign(amount) },
  'per purchase, capped at 95': { kind: 'RATIO', cap: 95, second: ({ amount }) => sign(amount) },
  conversion: { kind: 'PROPORTION' },
};

/** Calls `add` for each of some players with a chance. It draws the gaps between them, which is quicker. */
function forSome(random, players, chance, add) {
  const gap = () => 1 + floor(log(1 - random.next()) / log(1 - chance));
  for (let player = gap(); player <= players; player += gap()) add();
}

/** A variant's players who paid in the test or before it. Half of the payers paid before too, and a like amount. */
function simulateVariant(random, players, lift) {
  const payers = [];
  forSome(random, players, PAYERS * (1 + lift), () => {
    const habit = normal(random);
    const isRegular = random.chance(0.5 / (1 + lift));
    const before = isRegular ? exp(SIGMA * (0.8 * habit + 0.6 * normal(random))) : 0;
    payers.push({ amount: exp(SIGMA * habit), before });
  });
  forSome(random, players - payers.length, PAYERS / 2, () =>
    payers.push({ amount: 0, before: exp(SIGMA * normal(random)) }),
  );
  return { players, payers };
}

function sumsOf({ players, payers }, { kind, second }, cap) {
  const sums = { ...NO_SUMS, count: players, zeros: players };
  for (const payer of payers) {
    const y = kind === 'PROPORTION' ? sign(payer.amount) : min(payer.amount, cap);
    const x = second?.(payer) ?? 0;
    if (x !== 0 || y !== 0) sums.zeros--;
    sums.sum += y;
    sums.squares += y * y;
    sums.secondSum += x;
    sums.secondSquares += x * x;
    sums.products += x * y;
  }
  return sums;
}

function percentile(sorted, percent) {
  const at = (percent / 100) * (sorted.length - 1);
  return sorted[floor(at)] + (at % 1) * (sorted[ceil(at)] - sorted[floor(at)]);
}

/**
 * Simulates tests of revenue, in which 3% of players pay a log-normal amount, and `lift` raises the treatment's share
 * of payers. Returns, by metric and analysis, the share of the runs whose interval leaves out 0.
 */
export function significantShares(sizes, { runs, lift = 0, seed = 1 }) {
  const random = new Random(seed);
  const called = {};
  for (let run = 0; run < runs; run++) {
    const variants = sizes.map((players, index) => simulateVariant(random, players, index * lift));
    const amounts = Float64Array.from(
      variants.flatMap(({ payers }) => payers.map(({ amount }) => amount).filter(Boolean)),
    ).sort();
    for (const [name, metric] of Object.entries(METRICS)) {
      const cap = metric.cap ? percentile(amounts, metric.cap) : Infinity;
      const difference = differenceOf(...variants.map((variant) => sumsOf(variant, metric, cap)), metric);
      for (const [analysis, settings] of Object.entries(ANALYSES)) {
        const effects = typeof difference === 'string' ? null : effectsOf(difference, settings);
        const { low, high } = (effects?.relative ?? effects?.absolute)?.interval ?? {};
        (called[name] ??= {})[analysis] = (called[name][analysis] ?? 0) + Number(low > 0 || high < 0) / runs;
      }
    }
  }
  return called;
}
