import { createReadStream, existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { from as copyFrom } from 'pg-copy-streams';
import { Product } from '../support/product.js';
import { generated } from '../support/simulated-files.js';
import { DAYS, FIRST_DAY, LiveGame, type LiveEvent } from './game.js';

/** Tab-separated, without a header. Properties are one JSON text. */
export interface LiveFiles {
  /** Player, event id, name, time and properties, in order of time. */
  events: string;
  /** Player, install time and properties. */
  players: string;
}

export async function liveFiles(folder: string, dailyPlayers: number): Promise<LiveFiles> {
  const game = new LiveGame(dailyPlayers);
  function* events(): Generator<LiveEvent> {
    for (let day = 0; day < DAYS; day++) yield* game.play(FIRST_DAY + day);
  }
  const iso = (time: number): string => new Date(time).toISOString();
  return {
    events: await generated(folder, `live-events-${dailyPlayers}.tsv`, '', events(), (event) =>
      [event.player, event.id, event.name, iso(event.time), JSON.stringify(event.properties)].join('\t'),
    ),
    players: await generated(folder, `live-players-${dailyPlayers}.tsv`, '', game.players, (player) =>
      [player.id, iso(player.installedAt), JSON.stringify(player.traits)].join('\t'),
    ),
  };
}

/**
 * A product whose game `bench` is the live game. Rows are copied straight into their tables, which leaves them in order
 * of time, as a month of tracking would. An import would lay them out by player.
 */
export async function liveProduct(folder: string, dailyPlayers: number, files: LiveFiles): Promise<Product> {
  const product = await Product.open(join(folder, `live-${dailyPlayers}`));
  const mark = join(folder, `live-${dailyPlayers}`, 'loaded');
  await product.run('migrate');
  if (existsSync(mark)) return product;

  await product.run('game', 'create', 'bench');
  await product.run('game', 'update', 'bench', '--revenue', 'purchase:price', '--default-currency', 'USD');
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
    INSERT INTO day_changes SELECT 1, DATE '1970-01-01' + generate_series(${FIRST_DAY}, ${FIRST_DAY + DAYS})`);
  await client.end();
  await product.settle();
  for (const job of ['refresh', 'roll-up']) await product.run('run', job, '--game', 'bench');
  await product.settle();
  await writeFile(mark, '');
  return product;
}
