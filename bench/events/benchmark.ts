import assert from 'node:assert/strict';
import { Random } from '../../src/analytics/random.js';
import { tagOf } from '../../src/simulation/players.js';
import {
  funnels,
  REVENUE_BY_COUNTRY,
  stats,
  typedForms,
  type RawQuestion,
} from '../raw-questions/question.js';
import { askGame, raceRawQuestions } from '../raw-questions/race.js';
import type { ClickHouse } from '../support/clickhouse.js';
import { loadedProduct } from '../support/loaded-product.js';
import { comparable, race, show, showTarget, timed, type Settings } from '../support/measure.js';
import type { Server } from '../support/product.js';
import { eventsCsv, playersCsv, worldOf } from '../support/simulated-files.js';
import { openNarrowGame } from './clickhouse.js';
import { PREPARED, type PreparedQuestion } from './questions.js';

const RAW: RawQuestion[] = [
  ...funnels(
    {
      steps: [['tutorial_complete'], ['battle'], ['purchase']],
      hours: 168,
      from: '2025-01-01',
      to: '2025-06-30',
    },
    { from: '2025-03-03', to: '2025-03-09' },
    { steps: [['tutorial_complete'], ['battle', 'mode', 'gemGrab'], ['purchase']], breakdown: 'country' },
  ),
  {
    title: "Distinct players by mode and country, in a month's battles",
    ...stats(`events: ["battle"], during: { from: "2025-03-01", to: "2025-03-31" }, groupBy: ["mode"],
              breakdown: { by: PROPERTY, name: "country" }, measures: [{ aggregate: PLAYERS }]`),
    clickHouse: ({ table, player, time, text, ofPlayer }) =>
      `SELECT ${text('mode')} AS a, ${ofPlayer('country')} AS b, uniqExact(${player}) FROM ${table}
       WHERE event = 'battle' AND toYYYYMM(${time}) = 202503 GROUP BY a, b`,
  },
  {
    title: 'The median price by month',
    ...stats('events: ["purchase"], groupBy: ["$month"], measures: [{ aggregate: MEDIAN, field: "price" }]'),
    clickHouse: ({ table, time, number }) =>
      `SELECT toStartOfMonth(${time}) AS month, quantileExactInclusive(0.5)(toFloat64(${number('price')})) FROM ${table}
       WHERE event = 'purchase' GROUP BY month`,
  },
  REVENUE_BY_COUNTRY,
];

/** KPIs and event questions over HTTP, about many players with a few narrow events each. */
export async function eventsBenchmark({ players = 1_000_000, rounds = 7, folder }: Settings): Promise<void> {
  const world = worldOf(players);
  const files = { events: await eventsCsv(folder, world), players: await playersCsv(folder, world) };
  const product = await loadedProduct(folder, `game-${players}`, files);
  const clickHouse = openNarrowGame(folder, players, files);
  const random = new Random(7);
  try {
    await raceRawQuestions({
      ...{ product, clickHouse, rounds, questions: RAW, typed: typedForms(['time', 1]) },
      nextEvent: () => ({
        userId: tagOf(random.below(players)),
        event: 'battle',
        properties: { mode: 'gemGrab' },
      }),
    });
    const server = await product.serve({ COMEBACK_COPY: 'off' });
    try {
      for (const question of PREPARED) await racePrepared(question, 3 * rounds, server, clickHouse);
    } finally {
      await server.stop();
    }
  } finally {
    clickHouse.close();
    await product.close();
  }
}

async function racePrepared(
  question: PreparedQuestion,
  rounds: number,
  server: Server,
  clickHouse: ClickHouse,
): Promise<void> {
  console.log(question.title);
  const comeback = (): Promise<never> => askGame(server, question);
  const [firstMs, answer] = await timed(comeback);
  show('Comeback, the first time', `${firstMs.toFixed(0)} ms`);
  await race(5, { comeback });

  let best = { ms: Infinity, query: '' };
  for (const [form, query] of Object.entries(question.clickHouse)) {
    assert.deepEqual(
      comparable(question.toTable(answer)),
      comparable(clickHouse.rows(query)),
      `ClickHouse, ${form}, must agree.`,
    );
    const [ms] = await timed(() => clickHouse.rows(query));
    if (ms < best.ms) best = { ms, query };
  }
  const medians = await race(rounds, { Comeback: comeback, ClickHouse: () => clickHouse.rows(best.query) });
  for (const [name, ms] of Object.entries(medians)) show(name, `${ms.toFixed(1)} ms`);
  showTarget('Faster than ClickHouse', medians.ClickHouse / medians.Comeback, '×', { least: 5 });
}
