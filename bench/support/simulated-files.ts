import { createWriteStream, existsSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { dayOf, MS_PER_DAY } from '../../src/analytics/calendar.js';
import { simulatePlayers, tagOf, type World } from '../../src/simulation/players.js';

export function worldOf(players: number): World {
  return { seed: 1, players, firstDay: dayOf('2025-01-01'), days: 181 };
}

export interface LoggedEvent {
  player: string;
  time: Date;
  event: string;
  /** Empty except in a battle. */
  mode: string;
  /** Empty except in a purchase. */
  item: string;
  price: string;
}

/** The simulated game's events in order of time, as a server would have logged them. */
export function* eventLog(world: World): Generator<LoggedEvent> {
  // Second, player and kind fit in one double, which a typed array sorts quickly.
  const [PLAYERS, KINDS] = [2 ** 24, 2 ** 5];
  const start = world.firstDay * MS_PER_DAY;
  const kinds: string[] = [];
  let keys = new Float64Array(world.players * 20);
  let length = 0;
  for (const { index, actions } of simulatePlayers(world)) {
    for (const action of actions) {
      const bought = action.name === 'purchase' ? `${action.item},${action.price}` : ',';
      const kind = `${action.name},${action.name === 'battle' ? action.mode : ''},${bought}`;
      if (!kinds.includes(kind)) kinds.push(kind);
      if (length === keys.length) keys = Float64Array.from({ length: 2 * length }, (_, at) => keys[at] ?? 0);
      keys[length++] =
        (((action.at.getTime() - start) / 1000) * PLAYERS + index) * KINDS + kinds.indexOf(kind);
    }
  }
  const tags = Array.from({ length: world.players }, (_, index) => tagOf(index));
  const parts = kinds.map((kind) => kind.split(','));
  for (const key of keys.subarray(0, length).sort()) {
    const [event, mode, item, price] = parts[key % KINDS] as [string, string, string, string];
    const time = new Date(start + Math.floor(key / KINDS / PLAYERS) * 1000);
    yield { player: tags[Math.floor(key / KINDS) % PLAYERS]!, time, event, mode, item, price };
  }
}

/** Writes a file unless it is there, and returns its path. */
export async function generated<Item>(
  folder: string,
  name: string,
  header: string,
  items: Iterable<Item>,
  line: (item: Item) => string,
): Promise<string> {
  const path = join(folder, name);
  if (existsSync(path)) return path;
  function* chunks(): Generator<string> {
    let chunk = header;
    for (const item of items) {
      chunk += `${line(item)}\n`;
      if (chunk.length > 1 << 16) {
        yield chunk;
        chunk = '';
      }
    }
    yield chunk;
  }
  await pipeline(chunks(), createWriteStream(`${path}.part`));
  await rename(`${path}.part`, path);
  return path;
}

export function eventsCsv(folder: string, world: World): Promise<string> {
  return generated(
    folder,
    `events-${world.players}.csv`,
    'player,time,event,mode,item,price\n',
    eventLog(world),
    ({ player, time, event, mode, item, price }) =>
      [player, time.toISOString(), event, mode, item, price].join(),
  );
}

export function playersCsv(folder: string, world: World): Promise<string> {
  const columns = [
    'country',
    'platform',
    'trophies',
    'expPoints',
    '3vs3Victories',
    'soloVictories',
    'duoVictories',
  ];
  return generated(
    folder,
    `players-${world.players}.csv`,
    `player,${columns.join()}\n`,
    simulatePlayers(world),
    ({ record }) => [record.playerId, ...columns.map((column) => record.properties[column])].join(),
  );
}
