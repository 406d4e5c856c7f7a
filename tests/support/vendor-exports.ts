import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { jsonLines, lines, tempFile } from './files.js';

const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
const mapValues = (row, change) =>
  Object.fromEntries(Object.entries(row).map(([key, value]) => [key, change(value)]));

/** A row as pandas' `json_normalize` flattens it. */
function dotted(row, prefix = '') {
  return Object.entries(row).reduce(
    (flat, [key, value]) => ({
      ...flat,
      ...(isObject(value) ? dotted(value, `${prefix}${key}.`) : { [prefix + key]: value }),
    }),
    {},
  );
}

function python(value) {
  if (Array.isArray(value)) return `[${value.map(python).join(', ')}]`;
  if (isObject(value))
    return `{${Object.entries(value)
      .map(([key, inner]) => `'${key}': ${python(inner)}`)
      .join(', ')}}`;
  if (typeof value === 'string') return `'${value}'`;
  return { true: 'True', false: 'False', null: 'None' }[value] ?? String(value);
}

/** A table with every column that some row has. `write` gives the text of a value that is not a string. */
export function csv(rows, write = JSON.stringify) {
  const columns = [...new Set(rows.flatMap(Object.keys))];
  const cell = (value) =>
    value == null ? '' : `"${(typeof value === 'string' ? value : write(value)).replaceAll('"', '""')}"`;
  return lines(columns.join(), ...rows.map((row) => columns.map((column) => cell(row[column])).join()));
}

/** A Parquet file with the types that DuckDB infers: structs for objects, and timestamps without a zone. */
async function parquet(rows) {
  const source = tempFile(jsonLines(...rows), 'rows.jsonl');
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  await connection.run(`COPY (FROM read_json('${source}')) TO '${source}.parquet'`);
  connection.closeSync();
  instance.closeSync();
  return readFileSync(`${source}.parquet`);
}

const withJsonText = (row) =>
  mapValues(row, (value) => (typeof value === 'object' && value !== null ? JSON.stringify(value) : value));
// pandas writes the integers of a column with gaps as floats.
const asPandas = (value) => (Number.isInteger(value) ? `${value}.0` : python(value));

/** The ways of saving an export's rows, by name. */
export const FORMS = {
  'JSON Lines in reverse': (rows) => jsonLines(...rows.toReversed()),
  'a JSON array': (rows) => JSON.stringify(rows, null, 2),
  'a wrapped list': (rows) => JSON.stringify({ count: rows.length, events: rows }),
  'JSON with dotted keys': (rows) => jsonLines(...rows.map((row) => dotted(row))),
  'CSV from json_normalize': (rows) =>
    csv(
      rows.map((row) => dotted(row)),
      asPandas,
    ),
  'CSV with JSON in its cells': (rows) => csv(rows),
  'CSV with Python in its cells': (rows) => csv(rows, python),
  'CSV with capitals for headers': (rows) => csv(rows).replace(/.*/, (header) => header.toUpperCase()),
  'nested Parquet': parquet,
  'Parquet with JSON text': (rows) => parquet(rows.map(withJsonText)),
};

/** Imports vendors' rows into a new game whose own zone is far from UTC, and reads back what was stored. */
export function vendorImports(database) {
  const select = (game, text) =>
    database.rows(text.replace('$game', '(SELECT id FROM games WHERE slug = $1)'), game);

  return async function load(content, options = {}) {
    const text = Array.isArray(content) ? jsonLines(...content) : content;
    const summary = await database.load('events', text, { timezone: 'Pacific/Auckland', ...options });
    const { game } = summary;
    const events = await select(
      game,
      'SELECT * FROM events WHERE game_id = $game ORDER BY occurred_at, name, player_id',
    );
    const players = await select(game, 'SELECT * FROM players WHERE game_id = $game');
    const exposures = await select(
      game,
      'SELECT player_id, experiment, variant FROM exposures WHERE game_id = $game',
    );
    const [settings] = await select(
      game,
      'SELECT revenue_settings -> 0 AS revenue FROM games WHERE id = $game',
    );
    return {
      ...summary,
      reasons: summary.rejections.map(({ reason }) => reason),
      events: events.map((row) => [row.player_id, row.occurred_at.toISOString(), row.name, row.properties]),
      owners: events.map((row) => row.player_id),
      eventIds: events.map((row) => row.event_id),
      players: Object.fromEntries(
        players.map((row) => [row.player_id, [row.installed_at?.toISOString() ?? null, row.properties]]),
      ),
      exposures: exposures.map(Object.values),
      setting: settings?.revenue,
    };
  };
}
