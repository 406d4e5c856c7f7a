import { setTimeout } from 'node:timers/promises';
import { dateOf } from '../../src/analytics/calendar.js';
import { POSTHOG, type Asked, type Form } from '../raw-questions/question.js';
import { askAgain, askGame, quickestQuery, typedQueries } from '../raw-questions/race.js';
import type { ClickHouse } from '../support/clickhouse.js';
import { race, show, showTarget, type Settings } from '../support/measure.js';
import type { Server } from '../support/product.js';
import { DAYS, FIRST_DAY } from './game.js';
import { liveClickHouse, liveProduct, TYPED_FORMS } from './load.js';

/** A question with several queries for each of ClickHouse's tables. The quickest is raced. */
interface Question extends Asked {
  clickHouse(form: Form): string[];
}

/** A player who has no event after this day has been inactive for 7 days by the last complete day. */
const LEFT_BY = dateOf(FIRST_DAY + DAYS - 2 - 7);

const LEVELS: Question = {
  title: 'Levels: players, attempts, median attempts and leavers',
  fields:
    'progression { series { levels { level players completedBy starts completions failures medianAttempts leftHere } } }',
  toTable: ({ series }: { series: { levels: Record<string, unknown>[] }[] }) =>
    series[0]!.levels.map((level) => Object.values(level).map((value) => value ?? 0)),
  clickHouse({ table, player, time, number }) {
    const events = `${table} WHERE event IN ('level_start', 'level_complete', 'level_fail')`;
    const hasLeft = `NOT IN (SELECT ${player} FROM ${table} WHERE toDate(${time}) > '${LEFT_BY}')`;
    const byPlayer = `
      SELECT ${player} AS who, ${number('level')} AS key, countIf(event = 'level_start') AS starts,
             countIf(event = 'level_complete') AS wins, countIf(event = 'level_fail') AS losses, max(${time}) AS last,
             minIf(${time}, event = 'level_complete') AS won_at,
             1 + arrayCount(at -> at <= won_at, groupArrayIf(${time}, event = 'level_fail')) AS attempts
      FROM ${events} GROUP BY who, key`;
    const totals = `key, count(), countIf(wins > 0), sum(starts), sum(wins), sum(losses),
                    ifNotFinite(quantileExactInclusiveIf(0.5)(attempts, wins > 0), 0)`;
    const leavers = `
      SELECT key, count() AS leavers FROM (
        SELECT max((${time}, ${number('level')})).2 AS key FROM ${events} AND ${player} ${hasLeft} GROUP BY ${player}
      ) GROUP BY key`;
    return [
      `SELECT ${totals}, countIf(is_latest AND who ${hasLeft})
       FROM (SELECT *, (last, key) = max((last, key)) OVER (PARTITION BY who) AS is_latest FROM (${byPlayer})) GROUP BY key`,
      `SELECT * FROM (SELECT ${totals} FROM (${byPlayer}) GROUP BY key) AS levels LEFT JOIN (${leavers}) AS left_at USING key`,
    ];
  },
};

interface Currency {
  currency: string;
  reasons: { reason: string; sources: string; sinks: string }[];
  periods: {
    to: string;
    sources: string;
    sinks: string;
    activePlayers: number;
    balance: { median: number };
  }[];
}

const ECONOMY: Question = {
  title: 'The economy by reason and by week, with median balances',
  fields: `economy { series { currencies {
    currency reasons { reason sources sinks } periods { to sources sinks activePlayers balance { median } }
  } } }`,
  toTable: ({ series: [all] }: { series: { currencies: Currency[] }[] }) => [
    ...all!.currencies.flatMap(({ currency, reasons, periods }) => [
      ...reasons.map(({ reason, sources, sinks }) => [currency, reason, sources, sinks, 0]),
      ...periods.map(({ to, sources, sinks, balance }) => [currency, to, sources, sinks, balance.median]),
    ]),
    ...all!.currencies[0]!.periods.map(({ to, activePlayers }) => ['', to, activePlayers, 0, 0]),
  ],
  clickHouse(form) {
    const { table, player, time } = form;
    // Extracting a tuple parses an event's JSON once, instead of once for each property.
    const properties =
      form === POSTHOG
        ? `(JSONExtract(properties, 'Tuple(virtual_currency String, reason String, amount UInt32, balance UInt32)') AS own).1
             AS virtual_currency, own.2 AS reason, own.3 AS amount, own.4 AS balance`
        : 'virtual_currency, reason, amount, balance';
    const sunday = `toMonday(${time}) + 6`;
    const events = `(SELECT ${player} AS who, ${time} AS at, ${sunday} AS week, event, ${properties}
                     FROM ${table} WHERE event IN ('currency_earned', 'currency_spent'))`;
    const sums =
      "sumIf(amount, event = 'currency_earned') AS sources, sumIf(amount, event = 'currency_spent') AS sinks";
    const closing = `SELECT virtual_currency, week, ${sums}, argMax(balance, at) AS closing`;
    const median = 'quantileExactInclusive(0.5)(closing)';
    const flows = [
      `SELECT virtual_currency, if(reason = '', toString(week), reason) AS key, sum(sources), sum(sinks), if(key = any(reason), 0, ${median})
       FROM (${closing}, reason FROM ${events} GROUP BY GROUPING SETS ((virtual_currency, reason), (virtual_currency, week, who)))
       GROUP BY virtual_currency, key`,
      `SELECT virtual_currency, reason, ${sums}, 0 FROM ${events} GROUP BY virtual_currency, reason
       UNION ALL
       SELECT virtual_currency, toString(week), sum(sources), sum(sinks), ${median}
       FROM (${closing} FROM ${events} GROUP BY virtual_currency, week, who) GROUP BY virtual_currency, week`,
    ];
    const active = `SELECT '', toString(week), players, 0, 0
                    FROM (SELECT ${sunday} AS week, uniqExact(${player}) AS players FROM ${table} GROUP BY week)`;
    return flows.map((each) => `SELECT * FROM (${each} UNION ALL ${active})`);
  },
};

/** The levels and the economy of the live game, against ClickHouse in both its forms, and then without the columnar copy. */
export async function gameplayBenchmark({ players = 20_000, rounds = 7, folder }: Settings): Promise<void> {
  const shape = { dailyPlayers: players, days: DAYS };
  const [product, clickHouse] = [await liveProduct(folder, shape), await liveClickHouse(folder, shape)];
  const questions = [LEVELS, ECONOMY];
  try {
    const server = await product.serve({}, '--no-jobs');
    const answers: unknown[] = [];
    try {
      for (const question of questions)
        answers.push(await raceClickHouse(server, clickHouse, question, rounds));
    } finally {
      show("The server's peak memory", `${(await server.stop()).toFixed(0)} MB`);
    }
    console.log('Without the copy');
    await askAgain(await product.serve({ COMEBACK_COPY: 'off' }, '--no-jobs'), questions, answers);
  } finally {
    clickHouse.close();
    await product.close();
  }
}

/** Returns Comeback's answer, which every query of ClickHouse has agreed with. */
async function raceClickHouse(
  server: Server,
  clickHouse: ClickHouse,
  question: Question,
  rounds: number,
): Promise<unknown> {
  console.log(question.title);
  const answer = await askGame(server, question);
  const expected = question.toTable(answer);
  const forms = typedQueries(TYPED_FORMS.flatMap((form) => question.clickHouse(form)));
  const typed = await quickestQuery(clickHouse, forms, expected);
  const postHog = await quickestQuery(clickHouse, question.clickHouse(POSTHOG), expected);
  // ClickHouse has blocked this thread for minutes, so the client has yet to see the server close its idle connection.
  await setTimeout(100);
  const ms = await race(rounds, {
    Comeback: () => askGame(server, question),
    'ClickHouse, typed by hand': () => clickHouse.rows(typed),
    'ClickHouse as PostHog deploys it': () => clickHouse.rows(postHog),
  });
  for (const [name, median] of Object.entries(ms)) show(name, `${median.toFixed(0)} ms`);
  const ratio = ms['ClickHouse as PostHog deploys it'] / ms.Comeback;
  showTarget('Faster than ClickHouse as PostHog deploys it', ratio, '×', { least: 1 });
  return answer;
}
