import { join } from 'node:path';
import { Session } from 'chdb';

export interface ClickHouse {
  rows(query: string): string[][];
  close(): void;
}

/**
 * ClickHouse on raw events, at its best: players are dense integers, each event carries its player's country so that
 * nothing is joined, and the rows are merged. `events` is sorted by player, and its copy `events_by_name` by name and time.
 */
export function openClickHouse(folder: string, files: { events: string; players: string }): ClickHouse {
  const session = new Session(join(folder, 'clickhouse'));
  for (const [table, order] of [
    ['events', 'player, time'],
    ['events_by_name', 'event, time'],
  ]) {
    session.query(`DROP TABLE IF EXISTS ${table}`);
    session.query(`
      CREATE TABLE ${table} (
        player UInt32, time DateTime('UTC'), event LowCardinality(String), mode LowCardinality(String),
        item LowCardinality(String), price Decimal32(2), country LowCardinality(String)
      ) ENGINE = MergeTree ORDER BY (${order})`);
  }
  session.query(`
    INSERT INTO events
    SELECT number, parseDateTimeBestEffort(time), event, mode, item, toDecimal32OrZero(price, 2), country
    FROM file('${files.events}', CSVWithNames, 'player String, time String, event String, mode String, item String, price String') AS e
    JOIN (SELECT player, country, row_number() OVER () AS number FROM file('${files.players}', CSVWithNames)) AS p USING player`);
  session.query('INSERT INTO events_by_name SELECT * FROM events');
  session.query('OPTIMIZE TABLE events FINAL');
  session.query('OPTIMIZE TABLE events_by_name FINAL');

  return {
    rows: (query) =>
      session
        .query(query, 'TabSeparated')
        .replace(/\n$/, '')
        .split('\n')
        .map((line) => line.split('\t')),
    close: () => {
      session.close();
    },
  };
}
