import { join } from 'node:path';
import { Session } from 'chdb';

export interface ClickHouse {
  rows(query: string): string[][];
  close(): void;
}

/** A game's files, as ClickHouse selects them. */
export interface ClickHouseSource {
  name: string;
  /** Selects `player`, `id`, `event`, `time` and `properties`, which is JSON text. */
  events: string;
  /** Selects `player` and `properties`. */
  players: string;
  /** The type of `time`, and of each event property and player property that gets a column. */
  time: string;
  columns: Record<string, string>;
  playerColumns: string[];
}

/**
 * ClickHouse in two forms, with all rows merged. `posthog` is laid out as PostHog deploys it: properties are one JSON
 * text, and each event also carries its person's. The others are typed by hand, with dense integers for players and
 * nothing to join: `events` is sorted by player, and `events_by_name` by name and time.
 */
export function openClickHouse(folder: string, source: ClickHouseSource): ClickHouse {
  const session = new Session(join(folder, `clickhouse-${source.name}`));
  const rows = (query: string): string[][] =>
    session
      .query(query, 'TabSeparated')
      .replace(/\n$/, '')
      .split('\n')
      .map((line) => line.split('\t'));
  if (rows('EXISTS TABLE loaded').join() !== '1')
    for (const statement of loading(source)) session.query(statement);
  return {
    rows,
    close: () => {
      session.close();
    },
  };
}

function loading({ events, players, time, columns, playerColumns }: ClickHouseSource): string[] {
  const typed = [
    ...Object.entries(columns).map(([name, type]) => [
      name,
      type,
      `JSONExtract(e.properties, '${name}', '${type}')`,
    ]),
    ...playerColumns.map((name) => [
      name,
      'LowCardinality(String)',
      `JSONExtractString(p.properties, '${name}')`,
    ]),
  ];
  const definitions = `player UInt32, time ${time}, event LowCardinality(String), ${typed.map(([name, type]) => `${name} ${type}`).join()}`;
  const joined = `(${events}) AS e JOIN (SELECT *, row_number() OVER () AS number FROM (${players})) AS p USING player`;
  const tables = ['events', 'events_by_name', 'posthog'];
  return [
    ...tables.map((table) => `DROP TABLE IF EXISTS ${table}`),
    `CREATE TABLE events (${definitions}) ENGINE = MergeTree ORDER BY (player, time)`,
    `CREATE TABLE events_by_name (${definitions}) ENGINE = MergeTree ORDER BY (event, time)`,
    `CREATE TABLE posthog (
       uuid UUID, event String, properties String CODEC(ZSTD(3)), timestamp DateTime64(6, 'UTC'),
       distinct_id String, person_id UUID, person_properties String CODEC(ZSTD(3))
     ) ENGINE = MergeTree PARTITION BY toYYYYMM(timestamp) ORDER BY (toDate(timestamp), event, cityHash64(distinct_id), cityHash64(uuid))`,
    `INSERT INTO events SELECT number, time, event, ${typed.map(([, , value]) => value).join()} FROM ${joined}`,
    'INSERT INTO events_by_name SELECT * FROM events',
    `INSERT INTO posthog SELECT id, event, e.properties, time, player, reinterpretAsUUID(MD5(player)), p.properties FROM ${joined}`,
    ...tables.map((table) => `OPTIMIZE TABLE ${table} FINAL`),
    'CREATE TABLE loaded (at DateTime) ENGINE = Log',
  ];
}
