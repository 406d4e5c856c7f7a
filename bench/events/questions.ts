import { stats, type Asked } from '../raw-questions/question.js';

/** A question that a summary or a rollup answers. */
export interface PreparedQuestion extends Asked {
  /** Ways to ask ClickHouse. The benchmark races the quickest. */
  clickHouse: Record<string, string>;
}

function kpis(figures: string): Omit<Asked, 'title'> {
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

export const PREPARED: PreparedQuestion[] = [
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
