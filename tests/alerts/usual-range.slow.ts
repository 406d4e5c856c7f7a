import { HISTORY_DAYS, usualRange } from '../../src/analytics/alerts/usual-range.js';
import { Random } from '../../src/analytics/random.js';

// With PRINT_RATES=1, this simulation runs longer and prints the figures in docs/alerts.md.
const TRIALS = process.env.PRINT_RATES ? 10_000 : 1000;
const WEEKDAYS = [0.9, 0.9, 0.9, 0.95, 1.05, 1.2, 1.1];

const poisson = (random, mean) =>
  mean < 200 ? random.poisson(mean) : Math.round(mean + Math.sqrt(mean) * random.normal());

/** Each draws a day's value, given a factor that holds the weekday's effect, the day's luck and any drop. */
const players = (mean) => (random, factor) => ({ value: poisson(random, mean * factor), dispersion: 1 });
const retention = (cohort) => (random, factor) => {
  let retained = 0;
  for (let player = 0; player < cohort; player++) retained += random.chance(0.4 * factor);
  return { value: retained / cohort, dispersion: (1 - retained / cohort) / cohort };
};
const revenue = (meanPayers) => (random, factor) => {
  const payers = poisson(random, meanPayers * factor);
  let value = 0;
  for (let payer = 0; payer < payers; payer++) value += 5 * Math.exp(random.normal());
  return { value, dispersion: payers && value / payers };
};

/** The fractions of games in which the last day is outside its range: as it is, and with drops of 25% and 50%. */
function alarmRates(draw, { days = HISTORY_DAYS, growth = 0, outage = false } = {}) {
  const random = new Random(1);
  const alarms = [0, 0, 0];
  for (let trial = 0; trial < TRIALS; trial++) {
    const dayAt = (day, kept = 1) =>
      draw(
        random,
        kept * WEEKDAYS[(trial + day) % 7] * (1 + growth) ** (day - days) * Math.exp(0.03 * random.normal()),
      );
    const history = Array.from({ length: days }, (_, day) =>
      dayAt(day, outage && day >= days - 8 && day <= days - 6 ? 0 : 1),
    );
    [1, 0.75, 0.5].forEach((kept, index) => {
      const { value, dispersion } = dayAt(days, kept);
      const { low, high } = usualRange(history, dispersion);
      alarms[index] += value < low || (kept === 1 && value > high);
    });
  }
  return alarms.map((count) => count / TRIALS);
}

it.each([
  ['10,000 players', players(10_000), {}, [0.99, 0.99]],
  ['1,000 players', players(1000), {}, [0.8, 0.99]],
  ['100 players', players(100), {}, [0.05, 0.8]],
  ['5 players', players(5), {}, [0, 0]],
  ['1,000 players with 28 days of history', players(1000), { days: 28 }, [0.3, 0.9]],
  ['1,000 players, growing 1% a day', players(1000), { growth: 0.01 }, [0.7, 0.99]],
  ['1,000 players, a week after a 3-day outage', players(1000), { outage: true }, [0.6, 0.99]],
  ['D1 of 40% in cohorts of 500', retention(500), {}, [0.4, 0.99]],
  ['revenue from 100 payers', revenue(100), {}, [0, 0.3]],
  ['revenue from 2 payers', revenue(2), {}, [0, 0]],
])('seldom raises a false alarm, and finds real drops: %s', (name, draw, options, [quarter, half]) => {
  const rates = alarmRates(draw, options);
  if (process.env.PRINT_RATES) process.stdout.write(`${name}: ${rates.join(' ')}\n`);
  expect(rates[0]).toBeLessThanOrEqual(0.01);
  expect(rates[1]).toBeGreaterThanOrEqual(quarter);
  expect(rates[2]).toBeGreaterThanOrEqual(half);
});
