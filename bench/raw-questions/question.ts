/** Cells as text. Two contenders agree if they have the same rows in any order. */
export type Table = unknown[][];

export interface Asked {
  title: string;
  /** The fields of the game to ask Comeback for, and how its answer becomes a table. */
  fields: string;
  toTable(answer: never): Table;
}

/** One of ClickHouse's tables, and how a query reads it. */
export interface Form {
  table: string;
  player: string;
  time: string;
  /** The time as an integer, and how many of its units are in a second. */
  ticks: [expression: string, perSecond: number];
  text(property: string): string;
  number(property: string): string;
  ofPlayer(property: string): string;
}

/** A question that has to read raw rows. */
export interface RawQuestion extends Asked {
  clickHouse(form: Form): string;
}

export const POSTHOG: Form = {
  table: 'posthog',
  player: 'person_id',
  time: 'timestamp',
  ticks: ['toUInt64(toUnixTimestamp64Milli(timestamp))', 1000],
  text: (property) => `JSONExtractString(properties, '${property}')`,
  number: (property) => `JSONExtractFloat(properties, '${property}')`,
  ofPlayer: (property) => `JSONExtractString(person_properties, '${property}')`,
};

export function typedForms(ticks: Form['ticks']): Form[] {
  const column = (name: string): string => name;
  return ['events', 'events_by_name'].map((table) => ({
    table,
    player: 'player',
    time: 'time',
    ticks,
    text: column,
    number: column,
    ofPlayer: column,
  }));
}

export function stats(input: string): Omit<Asked, 'title'> {
  return {
    fields: `eventStats(input: { ${input} }, first: 10000) { groups { key values } }`,
    toTable: ({ groups }: { groups: { key: unknown[]; values: unknown[] }[] }) =>
      groups.map(({ key, values }) => [
        ...key.map((part) => part ?? ''),
        ...values.map((value) => value ?? 0),
      ]),
  };
}

export interface Funnel {
  /** Each is an event, with any property that it must have and that property's value. */
  steps: [event: string, property?: string, value?: string][];
  hours: number;
  from: string;
  to: string;
  /** A property of players. */
  breakdown?: string;
}

/** Comeback also finds the median time of each step. ClickHouse is asked only for the counts. */
export function funnel({ steps, hours, from, to, breakdown }: Funnel): Omit<RawQuestion, 'title'> {
  const listed = steps.map(
    ([event, field, value]) =>
      `{ event: "${event}", conditions: [${field ? `{ field: "${field}", value: "${value}" }` : ''}] }`,
  );
  const split = breakdown ? `breakdown: { by: PROPERTY, name: "${breakdown}" }` : '';
  return {
    fields: `funnel(input: { steps: [${listed.join()}], withinHours: ${hours}, during: { from: "${from}", to: "${to}" }, ${split} }) {
      series { key steps { players medianSeconds } }
    }`,
    toTable: ({ series }: { series: { key: string | null; steps: { players: number }[] }[] }) =>
      series.map(({ key, steps }) => [key ?? '', ...steps.map(({ players }) => players)]),
    clickHouse({ table, player, time, ticks: [ticks, perSecond], text, ofPlayer }) {
      const tests = steps.map(
        ([event, field, value]) => `event = '${event}'${field ? ` AND ${text(field)} = '${value}'` : ''}`,
      );
      return `
        SELECT series, ${steps.map((_, step) => `countIf(reached > ${step})`).join()}
        FROM (
          SELECT ${breakdown ? `any(${ofPlayer(breakdown)})` : "''"} AS series,
                 windowFunnel(${hours * 3600 * perSecond})(${ticks}, toDate(${time}) <= '${to}' AND ${tests.join()}) AS reached
          FROM ${table}
          WHERE toDate(${time}) BETWEEN '${from}' AND toDate('${to}') + ${Math.ceil(hours / 24)} AND (${tests.join(' OR ')})
          GROUP BY ${player} HAVING reached > 0
        ) GROUP BY series`;
    },
  };
}

/** The same funnel over all days, for one week's entrants, and with a condition and a breakdown. */
export function funnels(
  all: Funnel,
  week: Pick<Funnel, 'from' | 'to'>,
  narrowed: Partial<Funnel>,
): RawQuestion[] {
  return [
    { title: 'A funnel of three steps, for all days', ...funnel(all) },
    { title: 'The same for those who entered it in one week', ...funnel({ ...all, ...week }) },
    { title: 'The same for all days, with a condition and a breakdown', ...funnel({ ...all, ...narrowed }) },
  ];
}

export const REVENUE_BY_COUNTRY: RawQuestion = {
  title: "Revenue by the player's country",
  ...stats(
    'events: ["purchase"], breakdown: { by: PROPERTY, name: "country" }, measures: [{ aggregate: SUM, field: "price" }]',
  ),
  clickHouse: ({ table, number, ofPlayer }) =>
    `SELECT ${ofPlayer('country')} AS key, round(sum(${number('price')}), 2) FROM ${table} WHERE event = 'purchase' GROUP BY key`,
};
