import { coverageOf, FIGURES, forecastLives, trialsOf, truthOf } from '../../bench/forecasts/coverage.js';
import { GAME_SHAPES } from '../../bench/forecasts/games.js';
import { Random } from '../../src/analytics/random.js';

/** Players of one cohort. `paidAt` gives a day's payment, 0 for a day of free play, or null for none. */
function cohort(players, lastAge, paidAt, start = 0) {
  return Array.from({ length: players }, (_, player) => ({
    start,
    days: Array.from({ length: lastAge + 1 }, (_, age) => ({ age, paid: paidAt(age, player) })).filter(
      ({ paid }) => paid !== null,
    ),
  }));
}

const from = (lives, observedDays, offsets) => forecastLives(lives, { through: 5000, observedDays }, offsets);
const width = ({ interval }) => interval.high - interval.low;

it('covers the truth at least 85% of the time in simulated games, with intervals of some use', () => {
  const trials = Object.values(GAME_SHAPES).flatMap((shape, seed) => trialsOf(shape, 2000, 77 + seed));
  for (const figure of FIGURES)
    expect(coverageOf(trials.filter((trial) => trial.figure === figure))).toBeGreaterThanOrEqual(0.85);

  const widths = trials
    .filter(
      ({ figure, situation, offset }) =>
        figure === 'activeDays' && situation === '30 observed days' && offset === 90,
    )
    .map(({ estimate, truth }) => width(estimate) / truth);
  expect(widths).toHaveLength(12);
  expect(Math.max(...widths)).toBeLessThan(0.7);
});

it('follows the days of the week in a single cohort', () => {
  const shareAt = (age) => (age === 0 ? 1 : 0.3 * age ** -0.5 * (age % 7 >= 5 ? 2 : 1));
  const lives = cohort(5000, 28, (age, player) => (player < 5000 * shareAt(age) ? 0 : null));
  for (const { offset, retention } of from(lives, 28, [45, 47]).points)
    expect(Math.abs(retention.value / shareAt(offset) - 1)).toBeLessThan(0.1);
});

it('keeps a flat curve flat, and holds a rising one level with room above', () => {
  const [flat] = from(
    cohort(200, 30, () => 2),
    30,
    [365],
  ).points;
  expect(FIGURES.map((figure) => flat[figure].value)).toEqual([
    expect.closeTo(1, 2),
    expect.closeTo(366, 0),
    expect.closeTo(732, -1),
  ]);

  const rising = cohort(1000, 30, (age, player) => (age === 0 || player < 100 + 10 * age ? 0 : null));
  const [{ retention }] = from(rising, 30, [50]).points;
  expect(retention.value).toBeCloseTo(0.4, 1);
  expect(retention.interval.high).toBeGreaterThan(0.6);
});

it('takes the refunded share off the revenue to come', () => {
  // Every player pays 4 a day, but each day a twentieth of them get 10 back instead.
  const lives = cohort(500, 200, (age, player) => (age > 0 && player % 20 === age % 20 ? -10 : 4));
  const [{ revenuePerPlayer }] = from(lives, 40, [200]).points;
  expect(Math.abs(revenuePerPlayer.value / truthOf(lives, 200).revenuePerPlayer - 1)).toBeLessThan(0.02);
});

it('does not take one huge payment on the last day for a trend', () => {
  const usual = (age, player) => (player < 1000 / (age + 1) ? 5 : null);
  const lives = cohort(1000, 30, (age, player) => (age === 30 && player === 0 ? 10_000 : usual(age, player)));
  // 30.2 is paid by day 30, of which 10 is the one payment. Paying 10 more each day would give 330.
  const [{ revenuePerPlayer }] = from(lives, 30, [60]).points;
  expect(revenuePerPlayer.value).toBeGreaterThan(33);
  expect(revenuePerPlayer.value).toBeLessThan(40);
});

it('covers monthly renewals, between which nobody is active', () => {
  const lives = cohort(3000, 365, (age, player) =>
    age % 30 === 0 && player < 3000 * 0.9 ** (age / 30) ? 10 : null,
  );
  const [{ revenuePerPlayer }] = from(lives, 100, [365]).points;
  const truth = (10 * (1 - 0.9 ** 13)) / 0.1;
  expect(revenuePerPlayer.interval.low).toBeLessThan(truth);
  expect(revenuePerPlayer.interval.high).toBeGreaterThan(truth);
});

it('gives finite, ordered figures within their limits for odd games', () => {
  let extrapolated = 0;
  for (let seed = 0; seed < 300; seed++) {
    const random = new Random(seed);
    const lastAge = random.pick([0, 3, 7, 8, 15, 40, 40, 200, 1500]);
    const [level, exponent, period] = [
      random.pick([0.01, 0.3, 1]),
      random.pick([-12, -3, -1, 0, 0.5]),
      random.pick([1, 1, 1, 7, 30]),
    ];
    const [firstAge, spread, refunds] = [
      random.pick([0, 0, 1, 6]),
      random.pick([0, 1, 4]),
      random.pick([0, 0.1, 0.9]),
    ];
    const paidAt = (age) => {
      if (age < firstAge || age % period > 0 || !random.chance(age === 0 ? 1 : level * age ** exponent))
        return null;
      return (random.chance(refunds) ? -1 : 1) * Math.exp(spread * random.normal());
    };
    const lives = Array.from({ length: random.pick([1, 1, 5]) }, (_, start) =>
      cohort(random.pick([1, 25, lastAge > 100 ? 40 : 400]), lastAge, paidAt, 2 * start),
    ).flat();
    const offsets = [...new Set([0, 1, 7, 8, lastAge, lastAge + 1, 30, 365, 4000])].sort((a, b) => a - b);
    const { points, retentionFit, revenueFit } = forecastLives(
      lives,
      { through: lastAge, observedDays: Infinity },
      offsets,
    );

    const faults = [];
    const check = (name, { value, interval: { low, high } }, least, most) => {
      if (!(least <= low && low <= value && value <= high && high <= most))
        faults.push({ name, low, value, high });
    };
    let earlier = 0;
    for (const { offset, retention, activeDays, revenuePerPlayer } of points) {
      if (retention) check(`retention ${offset}`, retention, 0, 1);
      if (activeDays) check(`activeDays ${offset}`, activeDays, 0, offset + 1);
      if (activeDays?.value < earlier) faults.push(`activeDays fell at ${offset}`);
      if (revenuePerPlayer) check(`revenue ${offset}`, revenuePerPlayer, -1e30, 1e30);
      earlier = activeDays?.value ?? earlier;
    }
    const parameters = [retentionFit, revenueFit].flatMap((fit) => fit?.parameters ?? []);
    faults.push(...parameters.filter(({ value }) => !Number.isFinite(value)));
    expect({ seed, faults }).toEqual({ seed, faults: [] });
    if (retentionFit) extrapolated++;
  }
  expect(extrapolated).toBeGreaterThan(50);
});
