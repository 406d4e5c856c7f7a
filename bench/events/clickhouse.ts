import { openClickHouse, type ClickHouse } from '../support/clickhouse.js';

const TRAITS = 'country String, platform String, trophies Int32, expPoints Int32';

/** The simulated game of narrow events, from its CSV files. */
export function openNarrowGame(
  folder: string,
  players: number,
  files: { events: string; players: string },
): ClickHouse {
  return openClickHouse(folder, {
    name: `game-${players}`,
    events: `SELECT player, generateUUIDv4() AS id, event, parseDateTimeBestEffort(e.time, 'UTC') AS time,
                    multiIf(mode != '', concat('{"mode":"', mode, '"}'), item != '', concat('{"item":"', item, '","price":', price, '}'), '{}') AS properties
             FROM file('${files.events}', CSVWithNames, 'player String, time String, event String, mode String, item String, price String') AS e`,
    players: `SELECT player, formatRowNoNewline('JSONEachRow', country, platform, trophies, expPoints) AS properties
              FROM file('${files.players}', CSVWithNames, 'player String, ${TRAITS}')`,
    time: "DateTime('UTC')",
    columns: { mode: 'LowCardinality(String)', item: 'LowCardinality(String)', price: 'Decimal32(2)' },
    playerColumns: ['country'],
  });
}
