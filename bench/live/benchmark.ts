import { funnels, REVENUE_BY_COUNTRY, stats, type RawQuestion } from '../raw-questions/question.js';
import { raceRawQuestions } from '../raw-questions/race.js';
import type { Settings } from '../support/measure.js';
import { behaviourBenchmark } from './behaviour.js';
import { DAYS } from './game.js';
import { gameplayBenchmark } from './gameplay.js';
import { liveClickHouse, liveProduct, TYPED_FORMS } from './load.js';
import { liveEvents } from './messages.js';

export const QUESTIONS: RawQuestion[] = [
  ...funnels(
    {
      steps: [['level_start'], ['level_fail'], ['purchase']],
      hours: 1,
      from: '2025-03-01',
      to: '2025-03-31',
    },
    { from: '2025-03-10', to: '2025-03-16' },
    { steps: [['level_start', 'difficulty', 'hard'], ['level_fail'], ['purchase']], breakdown: 'country' },
  ),
  {
    title: 'Distinct players by platform and app version',
    ...stats('groupBy: ["platform", "app_version"], measures: [{ aggregate: PLAYERS }]'),
    clickHouse: ({ table, player, text }) =>
      `SELECT ${text('platform')} AS a, ${text('app_version')} AS b, uniqExact(${player}) FROM ${table} GROUP BY a, b`,
  },
  {
    title: 'The median duration of each level',
    ...stats(
      'events: ["level_complete"], groupBy: ["level"], measures: [{ aggregate: MEDIAN, field: "duration" }]',
    ),
    clickHouse: ({ table, number }) =>
      `SELECT ${number('level')} AS key, quantileExactInclusive(0.5)(${number('duration')}) FROM ${table} WHERE event = 'level_complete' GROUP BY key`,
  },
  REVENUE_BY_COUNTRY,
];

/** Questions that nobody prepared for, about a month of a live game. `players` is how many play each day. */
export async function liveBenchmark(settings: Settings): Promise<void> {
  const { players = 20_000, rounds = 7, folder } = settings;
  const shape = { dailyPlayers: players, days: DAYS };
  const [product, clickHouse] = [await liveProduct(folder, shape), await liveClickHouse(folder, shape)];

  const nextEvent = liveEvents(players, 'in order');
  try {
    await raceRawQuestions({
      product,
      clickHouse,
      typed: TYPED_FORMS,
      questions: QUESTIONS,
      rounds,
      nextEvent,
    });
  } finally {
    clickHouse.close();
    await product.close();
  }
  await behaviourBenchmark(settings);
  await gameplayBenchmark(settings);
}
