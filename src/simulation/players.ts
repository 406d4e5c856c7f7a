import { MS_PER_DAY, type Day } from '../analytics/calendar.js';
import { Random } from '../analytics/random.js';
import type { PlayerRecord } from '../ingest/records.js';
import { PLAYER_TYPES, type Mode, type PlayerType } from './player-types.js';

/**
 * The settings of a simulated game, whose days are in UTC. The same settings always give the same game, and each player
 * can be generated independently of the others.
 */
export interface World {
  seed: number;
  players: number;
  firstDay: Day;
  days: number;
}

export type Action =
  | { name: 'battle'; at: Date; mode: Mode }
  | { name: 'purchase'; at: Date; item: string; price: number }
  | { name: 'tutorial_complete'; at: Date };

export interface SimulatedPlayer {
  index: number;
  type: PlayerType;
  record: PlayerRecord;
  /** Everything that the player did, in time order. */
  actions: Action[];
}

const PLAYERS_PER_CLAN = 60;
const COUNTRIES = Object.entries({
  US: 26,
  BR: 16,
  DE: 12,
  KR: 10,
  FR: 9,
  JP: 8,
  MX: 7,
  TR: 5,
  PL: 4,
  FI: 3,
});
const SHOP = [
  { item: 'gem pouch', price: 1.99, weight: 6 },
  { item: 'season pass', price: 6.99, weight: 3 },
  { item: 'gem chest', price: 19.99, weight: 1 },
];
const TAG_LETTERS = '0289PYLQGRJCUV';

/** Makes a Supercell-style tag that is unique to `index`. The index is hashed, so tags are scattered like real ones. */
export function tagOf(index: number, prefix = 'P'): string {
  const digits = (Math.imul(index + 1, 0x9e3779b1) >>> 0).toString(TAG_LETTERS.length).padStart(9, '0');
  return `#${prefix}${digits.replace(/./g, (digit) => TAG_LETTERS.charAt(Number.parseInt(digit, TAG_LETTERS.length)))}`;
}

export function nameOf(index: number): string {
  return `Sim ${index + 1}`;
}

/** Generates the player at `index`: their type, their profile and all their actions. */
export function simulatePlayer(world: World, index: number): SimulatedPlayer {
  const random = new Random(world.seed, index);
  const type = random.weighted(PLAYER_TYPES, ({ fraction }) => fraction);
  const installDay = random.below(world.days);
  const actions = simulateActions(world, type, installDay, random);
  const profile = Object.entries(type.profile).map(([name, median]): [string, number] => [
    name,
    Math.round(median * Math.exp(0.15 * random.normal())),
  ]);
  const clan = random.below(Math.ceil(world.players / PLAYERS_PER_CLAN));

  const record: PlayerRecord = {
    playerId: tagOf(index),
    name: nameOf(index),
    installedAt: new Date(actions[0]!.at.getTime() - 60_000),
    clanTag: random.chance(type.clanChance) ? tagOf(clan, 'C') : null,
    properties: {
      country: random.weighted(COUNTRIES, ([, weight]) => weight)[0],
      platform: random.chance(0.6) ? 'android' : 'ios',
      simulatedType: type.name,
      ...Object.fromEntries(profile),
    },
  };
  return { index, type, record, actions };
}

export function* simulatePlayers(world: World): Generator<SimulatedPlayer> {
  for (let index = 0; index < world.players; index++) yield simulatePlayer(world, index);
}

/** Generates a player's actions, one session per active day. `installDay` counts from the world's first day. */
function simulateActions(world: World, type: PlayerType, installDay: number, random: Random): Action[] {
  const lifetime = type.lifetimeScale * ((1 - random.next()) ** (-1 / 0.75) - 1);
  const lastDay = Math.min(world.days - 1, installDay + lifetime);
  const modes = Object.entries(type.modes) as [Mode, number][];
  const actions: Action[] = [];

  for (let day = installDay; day <= lastDay; day++) {
    // The chance of playing is 1 on the install day, and decays towards the usual chance for the player's type.
    const novelty = 0.9 ** (day - installDay);
    if (!random.chance(novelty + (1 - novelty) * type.dailyPlayChance)) continue;

    // A session begins early enough to end on its own day.
    let time = (world.firstDay + day) * MS_PER_DAY + (600 + random.below(21 * 3600)) * 1000;
    const next = (): Date => new Date((time += (90 + random.below(240)) * 1000));

    if (day === installDay && random.chance(0.8)) actions.push({ name: 'tutorial_complete', at: next() });
    for (let battles = 1 + random.poisson(type.battlesPerDay - 1); battles > 0; battles--) {
      actions.push({ name: 'battle', at: next(), mode: random.weighted(modes, ([, weight]) => weight)[0] });
    }
    if (random.chance(type.purchaseChance)) {
      const { item, price } = random.weighted(SHOP, ({ weight }) => weight);
      actions.push({ name: 'purchase', at: next(), item, price });
    }
  }
  return actions;
}
