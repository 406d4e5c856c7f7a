/** Cells as text. Two contenders agree if they have the same rows in any order. */
export type Table = unknown[][];

export interface Question {
  title: string;
  /** The fields of the game to ask Comeback for, and how its answer becomes a table. */
  fields: string;
  toTable(answer: never): Table;
  /** Ways to ask each peer. The benchmark races the quickest. */
  clickHouse: Record<string, string>;
  /** With these the target is Postgres's time, and otherwise a fifth of ClickHouse's. */
  postgres?: Record<string, string>;
}

function stats(input: string): Pick<Question, 'fields' | 'toTable'> {
  return {
    fields: `eventStats(input: { ${input} }, first: 10000) { groups { key values } }`,
    toTable: ({ groups }: { groups: { key: unknown[]; values: unknown[] }[] }) =>
      groups.map(({ key, values }) => [
        ...key.map((part) => part ?? ''),
        ...values.map((value) => value ?? 0),
      ]),
  };
}

function kpis(figures: string): Pick<Question, 'fields' | 'toTable'> {
  const cells = (value: unknown): unknown[] =>
    typeof value === 'object' && value ? Object.values(value).flatMap(cells) : [value];
  return {
    fields: `kpis { series { periods { from ${figures} } } }`,
    toTable: ({ series }: { series: { periods: object[] }[] }) => series[0]!.periods.map(cells),
  };
}

const inBothTables = (query: (table: string) => string): Record<string, string> => ({
  'sorted by player': query('events'),
  'sorted by name': query('events_by_name'),
});

const IN_ORDER = 'SETTINGS optimize_aggregation_in_order = 1';
const andInOrder = (name: string, query: string): Record<string, string> => ({
  [name]: query,
  [`${name}, in key order`]: `${query} ${IN_ORDER}`,
});

/** Each player's days, with the gap since their day before; 0 for their first. */
const GAPS = `
  SELECT day, least(gap, 30) AS gap, count() AS players
  FROM (SELECT arraySort(groupUniqArray(toDate(time))) AS days FROM events GROUP BY player)
  ARRAY JOIN days AS day, arrayDifference(days) AS gap GROUP BY day, gap`;

const DAU = `SELECT toDate(time) AS day, groupBitmap(player) AS dau FROM events GROUP BY day`;

const KPIS: Question[] = [
  {
    title: 'DAU, WAU, MAU, new and returning players, by day',
    ...kpis('dau wau mau newPlayers returningPlayers'),
    clickHouse: {
      ...andInOrder(
        'gaps between days',
        `SELECT day + back AS today, sumIf(players, back = 0) AS dau, sumIf(players, back < 7 AND (gap = 0 OR gap + back >= 7)),
                sumIf(players, gap = 0 OR gap + back >= 30), sumIf(players, back = 0 AND gap = 0), sumIf(players, back = 0 AND gap = 1)
         FROM (${GAPS}) ARRAY JOIN range(30) AS back GROUP BY today HAVING dau > 0`,
      ),
      'bitmaps of players': `
        SELECT day, bitmapCardinality(players), groupBitmapOr(players) OVER (ORDER BY day ROWS 6 PRECEDING),
               groupBitmapOr(players) OVER (ORDER BY day ROWS 29 PRECEDING),
               groupBitmapOr(players) OVER (ORDER BY day ROWS UNBOUNDED PRECEDING) - groupBitmapOr(players) OVER (ORDER BY day ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING),
               bitmapCardinality(players) + groupBitmapOr(players) OVER (ORDER BY day ROWS BETWEEN 1 PRECEDING AND 1 PRECEDING) - groupBitmapOr(players) OVER (ORDER BY day ROWS 1 PRECEDING)
        FROM (SELECT toDate(time) AS day, groupBitmapState(player) AS players FROM events GROUP BY day)`,
    },
  },
  {
    title: 'Sessions and their mean length, by day',
    ...kpis('sessions meanSessionSeconds'),
    clickHouse: andInOrder(
      'arrays of times',
      `SELECT toDate(begin) AS day, count(), avg(end - begin)
       FROM (
         SELECT arraySort(groupArray(time)) AS times, arrayMap(gap -> gap > 1800, arrayPopFront(arrayDifference(times))) AS breaks,
                arrayFilter((t, is) -> is, times, arrayPushFront(breaks, 1)) AS begins, arrayFilter((t, is) -> is, times, arrayPushBack(breaks, 1)) AS ends
         FROM events GROUP BY player
       ) ARRAY JOIN begins AS begin, ends AS end GROUP BY day`,
    ),
  },
  {
    title: 'Revenue, payers, conversion, ARPDAU and ARPPU, by day',
    ...kpis('payers conversion revenue { amount arpdau arppu }'),
    clickHouse: Object.fromEntries(
      Object.entries({
        'bitmaps of players': DAU,
        'sets of players': DAU.replace('groupBitmap', 'uniqExact'),
        'days of players': `SELECT day, sum(players) AS dau FROM (${GAPS}) GROUP BY day`,
      }).map(([name, dau]) => [
        name,
        `SELECT day, payers, payers / dau, amount, toFloat64(amount) / dau, toFloat64(amount) / payers FROM (${dau}) active
         JOIN (SELECT toDate(time) AS day, uniqExact(player) AS payers, sum(price) AS amount FROM events_by_name WHERE event = 'purchase' GROUP BY day) paid USING day`,
      ]),
    ),
  },
  {
    title: 'Counts by day and event',
    ...stats('groupBy: ["$day", "$event"]'),
    clickHouse: inBothTables(
      (table) => `SELECT toDate(time) AS day, event, count() FROM ${table} GROUP BY day, event`,
    ),
  },
  {
    title: 'Counts by day, event and mode',
    ...stats('groupBy: ["$day", "$event", "mode"]'),
    clickHouse: inBothTables(
      (table) => `SELECT toDate(time) AS day, event, mode, count() FROM ${table} GROUP BY day, event, mode`,
    ),
  },
  {
    title: 'Sums by day, event and item',
    ...stats('groupBy: ["$day", "$event", "item"], measures: [{ aggregate: SUM, field: "price" }]'),
    clickHouse: inBothTables(
      (table) =>
        `SELECT toDate(time) AS day, event, item, sum(price) FROM ${table} GROUP BY day, event, item`,
    ),
  },
];

function funnel(from: string, to: string): Omit<Question, 'title'> {
  const steps = '[{ event: "tutorial_complete" }, { event: "battle" }, { event: "purchase" }]';
  const [begin, end] = [
    `'${from} 00:00+00'::timestamptz`,
    `('${to} 00:00+00'::timestamptz + interval '24 hours')`,
  ];
  const entrants = `SELECT player_id, occurred_at AS t0 FROM events WHERE game_id = 1 AND name = 'tutorial_complete' AND occurred_at >= ${begin} AND occurred_at < ${end}`;
  const isNext = (name: string, after: string): string =>
    `e.game_id = 1 AND e.player_id = a.player_id AND e.name = '${name}' AND e.occurred_at BETWEEN ${after} AND t0 + interval '168 hours'
     AND e.occurred_at >= ${begin} AND e.occurred_at < ${end} + interval '168 hours'`;
  const median = (wait: string): string =>
    `percentile_cont(0.5) WITHIN GROUP (ORDER BY date_part('epoch', ${wait}))`;
  const figures = `SELECT count(*), count(t1), count(t2), ${median('t1 - t0')}, ${median('t2 - t1')}`;
  const isEntry = `event = 'tutorial_complete' AND toDate(time) BETWEEN '${from}' AND '${to}'`;
  return {
    fields: `funnel(input: { steps: ${steps}, during: { from: "${from}", to: "${to}" } }) { series { steps { players medianSeconds } } }`,
    toTable: ({ series: [only] }: { series: { steps: { players: number; medianSeconds: number }[] }[] }) => [
      [
        ...only!.steps.map(({ players }) => players),
        ...only!.steps.slice(1).map(({ medianSeconds }) => medianSeconds),
      ],
    ],
    // These peers may rely on a player's doing the tutorial only once, which Comeback can't know.
    postgres: {
      'a lookup for each step': `
        ${figures} FROM (${entrants}) a,
          LATERAL (SELECT min(occurred_at) AS t1 FROM (SELECT occurred_at FROM events e WHERE ${isNext('battle', 't0')} OFFSET 0) e) b,
          LATERAL (SELECT min(occurred_at) AS t2 FROM (SELECT occurred_at FROM events e WHERE ${isNext('purchase', 't1')} OFFSET 0) e) c`,
      'a join for each step': `
        WITH b AS (SELECT a.player_id, t0, min(e.occurred_at) AS t1 FROM (${entrants}) a LEFT JOIN events e ON ${isNext('battle', 't0')} GROUP BY 1, 2),
             c AS (SELECT t0, t1, min(e.occurred_at) AS t2 FROM b a LEFT JOIN events e ON ${isNext('purchase', 't1')} GROUP BY a.player_id, 1, 2)
        ${figures} FROM c`,
    },
    clickHouse: inBothTables(
      (table) => `
        SELECT count(), countIf(t1 > 0), countIf(t1 > 0 AND t2 > 0), quantileExactInclusiveIf(0.5)(t1 - t0, t1 > 0), quantileExactInclusiveIf(0.5)(t2 - t1, t1 > 0 AND t2 > 0)
        FROM (
          SELECT minIf(toUInt32(time), ${isEntry}) AS t0,
                 arrayMin(arrayFilter(t -> t BETWEEN t0 AND t0 + 604800, groupArrayIf(toUInt32(time), event = 'battle'))) AS t1,
                 arrayMin(arrayFilter(t -> t BETWEEN t1 AND t0 + 604800, groupArrayIf(toUInt32(time), event = 'purchase'))) AS t2
          FROM ${table} WHERE toDate(time) BETWEEN '${from}' AND toDate('${to}') + 8 GROUP BY player HAVING t0 > 0
        )`,
    ),
  };
}

const IN_MARCH = `game_id = 1 AND name = 'battle' AND occurred_at >= '2025-03-01 00:00+00' AND occurred_at < '2025-04-01 00:00+00'`;

const AD_HOC: Question[] = [
  { title: 'A funnel of three steps with median times, for all days', ...funnel('2025-01-01', '2025-06-30') },
  { title: 'The same for those who entered it in one week', ...funnel('2025-03-03', '2025-03-09') },
  {
    title: "Distinct players by mode, in one month's battles",
    ...stats(
      'events: ["battle"], during: { from: "2025-03-01", to: "2025-03-31" }, groupBy: ["mode"], measures: [{ aggregate: PLAYERS }]',
    ),
    postgres: {
      'count distinct': `SELECT properties ->> 'mode', count(DISTINCT player_id) FROM events WHERE ${IN_MARCH} GROUP BY 1`,
      'group twice': `SELECT mode, count(*) FROM (SELECT properties ->> 'mode' AS mode FROM events WHERE ${IN_MARCH} GROUP BY 1, player_id) pairs GROUP BY 1`,
    },
    clickHouse: inBothTables(
      (table) =>
        `SELECT mode, uniqExact(player) FROM ${table} WHERE event = 'battle' AND toYYYYMM(time) = 202503 GROUP BY mode`,
    ),
  },
  {
    title: 'The median price by month',
    ...stats('events: ["purchase"], groupBy: ["$month"], measures: [{ aggregate: MEDIAN, field: "price" }]'),
    postgres: {
      plain: `SELECT date_trunc('month', occurred_at AT TIME ZONE 'UTC')::date::text, percentile_cont(0.5) WITHIN GROUP (ORDER BY (properties -> 'price')::float8)
              FROM events WHERE game_id = 1 AND name = 'purchase' GROUP BY date_trunc('month', occurred_at AT TIME ZONE 'UTC')`,
    },
    clickHouse: inBothTables(
      (table) =>
        `SELECT toStartOfMonth(time) AS month, quantileExactInclusive(0.5)(toFloat64(price)) FROM ${table} WHERE event = 'purchase' GROUP BY month`,
    ),
  },
  {
    title: "Revenue by the player's country",
    ...stats(
      'events: ["purchase"], breakdown: { by: PROPERTY, name: "country" }, measures: [{ aggregate: SUM, field: "price" }]',
    ),
    postgres: {
      plain: `SELECT p.properties ->> 'country', sum((e.properties -> 'price')::numeric)
              FROM events e JOIN players p USING (game_id, player_id) WHERE game_id = 1 AND e.name = 'purchase' GROUP BY 1`,
    },
    clickHouse: inBothTables(
      (table) => `SELECT country, sum(price) FROM ${table} WHERE event = 'purchase' GROUP BY country`,
    ),
  },
];

export const QUESTIONS = [...KPIS, ...AD_HOC];
