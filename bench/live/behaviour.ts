import { dateOf } from '../../src/analytics/calendar.js';
import type { Asked } from '../raw-questions/question.js';
import { askGame, quickestQuery } from '../raw-questions/race.js';
import { race, show, showTarget, type Settings } from '../support/measure.js';
import type { Product } from '../support/product.js';
import { DAYS, FIRST_DAY } from './game.js';
import { liveClickHouse, liveFiles, liveProduct } from './load.js';

/** The smaller game, from which growth is measured, has this fraction of the daily players. */
const SMALL_FRACTION = 1 / 4;
const [FROM, THROUGH] = [dateOf(FIRST_DAY), dateOf(FIRST_DAY + DAYS - 2)];

/** A question with several forms for ClickHouse as PostHog deploys it. The quickest is raced. */
interface Question extends Asked {
  clickHouse: string[];
}

/** The players who are eligible for D7, with their start day. PostHog keeps such a table of persons. */
const ELIGIBLE = `(SELECT person_id, start FROM persons WHERE start BETWEEN '${FROM}' AND toDate('${THROUGH}') - 7)`;

function retentionSplit(
  behaviour: string,
  test: string,
  toDay: number,
  atLeast: number,
): Omit<Question, 'title'> {
  const totals = (players: string): string =>
    `SELECT if(did, 'true', 'false') AS key, count(), countIf(retained) FROM (${players}) GROUP BY key`;
  return {
    fields: `retention(input: {
      offsets: [7], started: { from: "${FROM}" }, through: "${THROUGH}",
      breakdown: { by: BEHAVIOUR, behaviour: { ${behaviour}, toDay: ${toDay}, atLeast: ${atLeast} } }
    }) { series { key overall { points { eligible retained } } } }`,
    toTable: ({
      series,
    }: {
      series: { key: string; overall: { points: { eligible: number; retained: number }[] } }[];
    }) => series.map(({ key, overall }) => [key, overall.points[0]!.eligible, overall.points[0]!.retained]),
    clickHouse: [
      totals(`
        SELECT arrayCount(day -> day <= start + ${toDay}, did_on) >= ${atLeast} AS did, has(days, start + 7) AS retained
        FROM (SELECT person_id, groupUniqArray(toDate(timestamp)) AS days FROM posthog GROUP BY person_id) AS active
        JOIN ${ELIGIBLE} AS eligible ON eligible.person_id = active.person_id
        LEFT JOIN (SELECT person_id, groupArray(toDate(timestamp)) AS did_on FROM posthog WHERE ${test} GROUP BY person_id) AS doers
          ON doers.person_id = active.person_id`),
      totals(`
        SELECT person_id IN (
                 SELECT person_id FROM posthog JOIN ${ELIGIBLE} AS eligible USING person_id
                 WHERE ${test} AND toDate(timestamp) <= start + ${toDay} GROUP BY person_id HAVING count() >= ${atLeast}
               ) AS did,
               person_id IN (SELECT person_id FROM posthog WHERE (person_id, toDate(timestamp)) IN (SELECT person_id, start + 7 FROM ${ELIGIBLE})) AS retained
        FROM ${ELIGIBLE}`),
    ],
  };
}

function paths(anchor: 'AFTER' | 'BEFORE' | 'BEFORE_LEAVING', event = ''): Omit<Question, 'title'> {
  const steps = `arrayCompact(arrayMap(each -> each.3, arraySort(groupArray((timestamp, event != '${event}', event)))))`;
  const at = `indexOf(steps, '${event}')`;
  const [path, has, who] =
    anchor === 'BEFORE_LEAVING'
      ? [
          'arraySlice(steps, -least(3, length(steps)))',
          `toDate(max(timestamp)) <= toDate('${THROUGH}') - 7`,
          '',
        ]
      : [
          anchor === 'AFTER'
            ? `arraySlice(steps, ${at} + 1, 3)`
            : `arraySlice(steps, greatest(1, ${at} - 3), least(3, ${at} - 1))`,
          `countIf(event = '${event}') > 0`,
          `event = '${event}'`,
        ];
  const counted = (where: string): string => `
    SELECT arrayStringConcat(${path}, ' ') AS path, count()
    FROM (SELECT ${steps} AS steps FROM posthog WHERE ${where} GROUP BY person_id HAVING ${has}) GROUP BY path`;
  const narrowed = who
    ? `person_id IN (SELECT person_id FROM posthog WHERE ${who})`
    : `person_id NOT IN (SELECT person_id FROM posthog WHERE toDate(timestamp) > toDate('${THROUGH}') - 7)`;
  return {
    fields: `paths(input: { anchor: ${anchor} ${event && `, event: "${event}"`} }) { paths(first: 1000) { events players } }`,
    toTable: (answer: { paths: { events: string[]; players: number }[] }) =>
      answer.paths.map(({ events, players }) => [events.join(' '), players]),
    clickHouse: [counted('true'), counted(narrowed)],
  };
}

/** The event '' stands for every player, so its row has the totals. */
const DRIVERS = `
  SELECT event, argMax(times, rank), argMax(players, rank), argMax(retained, rank)
  FROM (
    SELECT *, max(players) OVER () AS all_players, max(retained) OVER () AS all_retained,
           (ifNotFinite(abs(retained * all_players - all_retained * players) / sqrt(players * (all_players - players)), -1), -times) AS rank
    FROM (
      SELECT event, times, sum(count()) OVER by_times AS players, sum(countIf(is_retained)) OVER by_times AS retained
      FROM (
        SELECT max(toDate(timestamp) = start + 7) AS is_retained, sumMapIf([event], [1], toDate(timestamp) = start) AS counts
        FROM posthog JOIN ${ELIGIBLE} AS eligible USING person_id
        WHERE (person_id, toDate(timestamp)) IN (SELECT person_id, arrayJoin([start, start + 7]) FROM ${ELIGIBLE})
        GROUP BY person_id
      )
      ARRAY JOIN arrayPushBack(counts.1, '') AS event, arrayPushBack(counts.2, 1) AS times
      GROUP BY event, times WINDOW by_times AS (PARTITION BY event ORDER BY times DESC)
    )
  )
  WHERE event != '' GROUP BY event`;

const QUESTIONS: Question[] = [
  {
    title: 'D7 of those who finished the tutorial on day 0, and of the rest',
    ...retentionSplit('event: "tutorial_complete"', "event = 'tutorial_complete'", 0, 1),
  },
  {
    title: 'D7 of those who failed a hard level three times by day 1, and of the rest',
    ...retentionSplit(
      'event: "level_fail", conditions: [{ field: "difficulty", value: "hard" }]',
      "event = 'level_fail' AND JSONExtractString(properties, 'difficulty') = 'hard'",
      1,
      3,
    ),
  },
  { title: 'Paths after opening the shop', ...paths('AFTER', 'shop_open') },
  { title: 'Paths before the first purchase', ...paths('BEFORE', 'purchase') },
  { title: 'Paths before leaving', ...paths('BEFORE_LEAVING') },
  {
    title: "Day 0's drivers of D7",
    fields: `retentionDrivers(input: { started: { from: "${FROM}" }, through: "${THROUGH}" }) { drivers { event atLeast players retained } }`,
    toTable: ({ drivers }: { drivers: Record<string, unknown>[] }) =>
      drivers.map((driver) => Object.values(driver)),
    clickHouse: [
      DRIVERS,
      DRIVERS.replace(/WHERE \(person_id.*/, 'WHERE toDate(timestamp) - start IN (0, 7)'),
    ],
  },
];

/** Retention split by a behaviour, paths and drivers of the live game: against ClickHouse, and against a smaller game. */
export async function behaviourBenchmark({ players = 20_000, rounds = 7, folder }: Settings): Promise<void> {
  const shape = { dailyPlayers: players, days: DAYS };
  const smallProduct = await liveProduct(folder, { ...shape, dailyPlayers: SMALL_FRACTION * players });
  const product = await liveProduct(folder, shape);
  const clickHouse = await liveClickHouse(folder, shape);
  clickHouse.rows(`
    CREATE TABLE IF NOT EXISTS persons ENGINE = MergeTree ORDER BY person_id AS
    SELECT reinterpretAsUUID(MD5(player)) AS person_id, toDate(parseDateTimeBestEffort(at, 'UTC')) AS start
    FROM file('${(await liveFiles(folder, shape)).players}', TSVRaw, 'player String, at String, properties String')`);
  const [small, server] = [await smallProduct.serve({}, '--no-jobs'), await product.serve({}, '--no-jobs')];
  try {
    const [smallEvents, events] = [await countEvents(smallProduct), await countEvents(product)];
    for (const question of QUESTIONS) {
      console.log(question.title);
      const expected = question.toTable(await askGame(server, question));
      await askGame(small, question);
      const quickest = await quickestQuery(clickHouse, question.clickHouse, expected);
      const ms = await race(rounds, {
        ours: () => askGame(server, question),
        small: () => askGame(small, question),
        peer: () => clickHouse.rows(quickest),
      });
      show(
        'Comeback, and ClickHouse as PostHog deploys it',
        `${ms.ours.toFixed(0)} and ${ms.peer.toFixed(0)} ms`,
      );
      showTarget('Faster than ClickHouse', ms.peer / ms.ours, '×', { least: 1 });
      showTarget(`Growth of the time from ${smallEvents} to ${events} events`, ms.ours / ms.small, '×', {
        most: Number((events / smallEvents).toFixed(2)),
      });
    }
  } finally {
    await Promise.all([small.stop(), server.stop()]);
    clickHouse.close();
    await Promise.all([smallProduct.close(), product.close()]);
  }
}

async function countEvents(product: Product): Promise<number> {
  const client = await product.connect();
  const { rows } = await client.query<{ count: string }>('SELECT count(*) FROM events');
  await client.end();
  return Number(rows[0]!.count);
}
