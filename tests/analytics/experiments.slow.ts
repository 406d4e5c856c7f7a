import { differenceOf } from '../../src/analytics/experiments/difference.js';
import { effectsOf } from '../../src/analytics/experiments/inference.js';
import { playersForPower } from '../../src/analytics/experiments/power.js';
import { addSums, NO_SUMS } from '../../src/analytics/experiments/sums.js';
import { Random } from '../../src/analytics/random.js';
import { CUPED, FIXED, MEAN, PROPORTION, RATIO, SEQUENTIAL, sumsOf } from '../support/experiment-sums.js';

describe('simulated experiments', () => {
  /** Each day's p-value, as players arrive in both variants. */
  function run(random, method, { days, perDay, lift = 0 }) {
    const arms = [NO_SUMS, NO_SUMS];
    return Array.from({ length: days }, () => {
      for (const arm of [0, 1]) {
        const habits = Array.from({ length: perDay }, () => 0.5 + 3 * random.next());
        const values = habits.map((habit) =>
          method === PROPORTION ? Number(random.chance(0.2 * (1 + arm * lift))) : random.poisson(habit),
        );
        const seconds =
          method === CUPED || method === RATIO ? habits.map((habit) => random.poisson(habit)) : [];
        arms[arm] = addSums(arms[arm], sumsOf(values, seconds));
      }
      const difference = differenceOf(...arms, method);
      return (settings, scale) => effectsOf(difference, settings)[scale]?.pValue ?? 1;
    });
  }
  const shareOf = (runs, test) => runs.filter(test).length / runs.length;

  // With 1,000 runs, a share of 5% has a standard error of 0.7%.
  it.each(Object.entries({ MEAN, PROPORTION, RATIO, CUPED }))(
    'A/A of a %s: about 5%% are false at one look, and at most that with daily looks',
    (_name, method) => {
      const random = new Random(1);
      const runs = Array.from({ length: 1000 }, () => run(random, method, { days: 14, perDay: 30 }));
      for (const scale of ['absolute', 'relative']) {
        expect(Math.abs(shareOf(runs, (looks) => looks.at(-1)(FIXED, scale) < 0.05) - 0.05)).toBeLessThan(
          0.02,
        );
        expect(shareOf(runs, (looks) => looks.some((look) => look(FIXED, scale) < 0.05))).toBeGreaterThan(
          0.15,
        );
        for (const tuning of [400, 5000])
          expect(
            shareOf(runs, (looks) => looks.some((look) => look({ ...SEQUENTIAL, tuning }, scale) < 0.05)),
          ).toBeLessThanOrEqual(0.05);
      }
    },
  );

  it.each([FIXED, SEQUENTIAL])('the planned size has the planned power under $analysis', (settings) => {
    const perDay = playersForPower(0.8, {
      ...settings,
      mean: 0.2,
      deviation: null,
      lift: 0.5,
      comparisons: 1,
    });
    const random = new Random(2);
    const runs = Array.from({ length: 600 }, () => run(random, PROPORTION, { days: 1, perDay, lift: 0.5 }));
    expect(Math.abs(shareOf(runs, ([look]) => look(settings, 'absolute') < 0.05) - 0.8)).toBeLessThan(0.05);
  });
});
