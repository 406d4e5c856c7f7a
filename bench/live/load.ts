import { createReadStream, existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { from as copyFrom } from 'pg-copy-streams';
import { typedForms } from '../raw-questions/question.js';
import { openClickHouse, type ClickHouse } from '../support/clickhouse.js';
import { Product } from '../support/product.js';
import { generated } from '../support/simulated-files.js';
import { FIRST_DAY, LiveGame, type LiveEvent, type LiveShape } from './game.js';

/** Tab-separated, without a header. Properties are one JSON text. */
export interface LiveFiles {
  /** Player, event id, name, time and properties, in order of time. */
  events: string;
  /** Player, install time and properties. */
  players: string;
}

function nameOf({ dailyPlayers, days, isLoyal }: LiveShape): string {
  return `${isLoyal ? 'loyal' : 'live'}-${dailyPlayers}x${days}`;
}

export async function liveFiles(folder: string, shape: LiveShape): Promise<LiveFiles> {
  const game = new LiveGame(shape);
  function* events(): Generator<LiveEvent> {
    for (let day = 0; day < shape.days; day++) yield* game.play(FIRST_DAY + day);
  }
  const iso = (time: number): string => new Date(time).toISOString();
  return {
    events: await generated(folder, `${nameOf(shape)}-events.tsv`, '', events(), (event) =>
      [event.player, event.id, event.name, iso(event.time), JSON.stringify(event.properties)].join('\t'),
    ),
    players: await generated(folder, `${nameOf(shape)}-players.tsv`, '', game.players, (player) =>
      [player.id, iso(player.installedAt), JSON.stringify(player.traits)].join('\t'),
    ),
  };
}

/**
 * A product whose game `bench` is the live game. Rows are copied straight into their tables, which leaves them in order
 * of time, as a month of tracking would. An import would lay them out by player. Only the last day is rolled up, since no
 * benchmark times the others' rollups, and they would take most of the load.
 */
export async function liveProduct(folder: string, shape: LiveShape): Promise<Product> {
  const product = await Product.open(join(folder, nameOf(shape)));
  const mark = join(folder, nameOf(shape), 'loaded');
  await product.run('migrate');
  if (existsSync(mark)) return product;

  await product.run('game', 'create', 'bench');
  await product.run('game', 'update', 'bench', '--revenue', 'purchase:price', '--default-currency', 'USD');
  const files = await liveFiles(folder, shape);
  const client = await product.connect();
  for (const [table, columns] of [
    ['players', 'player_id, installed_at, properties'],
    ['events', 'player_id, event_id, name, occurred_at, properties'],
  ] as const) {
    await client.query(`ALTER TABLE ${table} ALTER game_id SET DEFAULT 1`);
    await pipeline(
      createReadStream(files[table]),
      client.query(copyFrom(`COPY ${table} (${columns}) FROM STDIN`)),
    );
    await client.query(`ALTER TABLE ${table} ALTER game_id DROP DEFAULT`);
  }
  await client.query(`
    INSERT INTO player_changes SELECT game_id, player_id FROM players;
    INSERT INTO day_changes SELECT 1, DATE '1970-01-01' + generate_series(${FIRST_DAY}, ${FIRST_DAY + shape.days});
    INSERT INTO rollup_changes SELECT game_id, day FROM day_changes WHERE day >= DATE '1970-01-01' + ${FIRST_DAY + shape.days - 1}`);
  await client.end();
  await product.settle();
  for (const job of ['refresh', 'roll-up']) await product.run('run', job, '--game', 'bench');
  await product.settle();
  await writeFile(mark, '');
  return product;
}

/** The tables of `liveClickHouse` that are typed by hand. */
export const TYPED_FORMS = typedForms(['toUInt64(toUnixTimestamp64Milli(time))', 1000]);

const TEXT = 'LowCardinality(String)';

export async function liveClickHouse(folder: string, shape: LiveShape): Promise<ClickHouse> {
  const files = await liveFiles(folder, shape);
  return openClickHouse(folder, {
    name: `live-${shape.dailyPlayers}`,
    events: `SELECT player, id, event, parseDateTime64BestEffort(at, 3, 'UTC') AS time, properties
             FROM file('${files.events}', TSVRaw, 'player String, id UUID, event String, at String, properties String')`,
    players: `SELECT player, properties FROM file('${files.players}', TSVRaw, 'player String, at String, properties String')`,
    time: "DateTime64(3, 'UTC')",
    columns: {
      platform: TEXT,
      app_version: TEXT,
      difficulty: TEXT,
      virtual_currency: TEXT,
      reason: TEXT,
      level: 'UInt16',
      amount: 'UInt32',
      balance: 'UInt32',
      duration: 'Float64',
      price: 'Decimal32(2)',
    },
    playerColumns: ['country'],
  });
}
