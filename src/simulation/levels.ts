import { MS_PER_DAY } from '../analytics/calendar.js';
import { Random } from '../analytics/random.js';
import { eventRecord, type EventRecord } from '../ingest/records.js';
import type { SimulatedPlayer, World } from './players.js';

/** Added to the world's seed, so that levels use other random numbers than the rest of the simulation. */
const LEVEL_STREAM = 16;
const LEVELS = 10;
/** The one level that is far harder than the others. Players are held up there, so more of them leave there. */
const WALL = 4;

/** The second version comes out two thirds of the way through. It eases the wall, and doubles the coins for a win. */
const VERSIONS = [
  { name: '1.0.0', wallWinChance: 0.15, reward: 50 },
  { name: '1.1.0', wallWinChance: 0.45, reward: 100 },
] as const;
const BOOSTER_COINS = 60;
const GEMS = { chest: 5, extraMoves: 3 };

/**
 * Generates a player's attempts at a campaign of levels, and the coins and gems that those earn and cost. An attempt
 * follows each day's first battle, so the player's active days and start stay as they are.
 */
export function simulateLevels(world: World, { index, record, actions }: SimulatedPlayer): EventRecord[] {
  const random = new Random(world.seed + LEVEL_STREAM, index);
  const events: EventRecord[] = [];
  const balances = { coins: 100, gems: 5 };
  let [level, lastDay] = [1, -1];

  for (const { name, at } of actions) {
    const day = Math.floor(at.getTime() / MS_PER_DAY) - world.firstDay;
    if (name !== 'battle' || day === lastDay || level > LEVELS) continue;
    lastDay = day;

    const version = VERSIONS[day < updateOf(world).day ? 0 : 1];
    let time = at.getTime();
    const log = (event: string, own: EventRecord['properties'] = {}): void => {
      const properties = { level, app_version: version.name, ...own };
      events.push(eventRecord(record.playerId, event, new Date((time += 15_000)), properties));
    };
    const move = (currency: keyof typeof balances, change: number, reason: string): void => {
      if (balances[currency] + change < 0) return;
      const properties = { virtual_currency: currency, amount: Math.abs(change), reason };
      log(change > 0 ? 'currency_earned' : 'currency_spent', {
        ...properties,
        balance: (balances[currency] += change),
      });
    };

    log('level_start');
    const isWon = random.chance(level === WALL ? version.wallWinChance : 0.92 - 0.015 * level);
    log(isWon ? 'level_complete' : 'level_fail');
    if (isWon && level % 3 === 0) move('gems', GEMS.chest, 'chest');
    else if (isWon) move('coins', version.reward, 'level reward');
    else if (random.chance(0.4)) move('gems', -GEMS.extraMoves, 'extra moves');
    else if (random.chance(0.6)) move('coins', -BOOSTER_COINS, 'booster');
    if (isWon) level++;
  }
  return events;
}

/** The second version's name, and the day on which it comes out, counted from the world's first. */
export function updateOf(world: World): { name: string; day: number } {
  return { name: VERSIONS[1].name, day: Math.ceil((2 * world.days) / 3) };
}
