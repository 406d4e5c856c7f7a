import { Random } from '../analytics/random.js';

/** One call to the example game server. */
export interface QuestRequest {
  /** The request's Host header, which identifies the player. */
  host: string;
  event: string;
  parameters: Record<string, string | number | boolean>;
}

const DOMAINS = ['example.net', 'example.net', 'example.org', 'example.com'];
const WEAPONS = [
  { weapon_type: 'sword', damage: 12, range: 1, gold_cost: 150 },
  { weapon_type: 'bow', damage: 8, range: 30, gold_cost: 120 },
  { weapon_type: 'axe', damage: 15, range: 1, gold_cost: 180 },
  { weapon_type: 'wand', damage: 20, range: 12.5, gold_cost: 400 },
];
const GUILDS = [
  { guild_name: 'Owls', special_power: 'stealth' },
  { guild_name: 'Embers', special_power: 'fire' },
  { guild_name: 'Tides', special_power: 'healing' },
];
const ENEMIES = [
  { enemy: 'goblin', strength: 0.2 },
  { enemy: 'wolf', strength: 0.35 },
  { enemy: 'troll', strength: 0.6 },
  { enemy: 'dragon', strength: 0.85 },
];

/** Yields simulated requests for the example game, Quest. The same settings always give the same requests. */
export function* questTraffic(settings: {
  seed: number;
  players: number;
  requests: number;
}): Generator<QuestRequest> {
  const random = new Random(settings.seed, 0);
  /** Picks a random item, with earlier items more likely than later ones. */
  const pickSkewed = <Item>(items: Item[]): Item =>
    items[Math.min(random.below(items.length), random.below(items.length))]!;

  for (let sent = 0; sent < settings.requests; sent++) {
    const player = random.below(settings.players);
    const host = `user${player + 1}.${DOMAINS[player % DOMAINS.length]!}`;
    if (random.chance(0.6)) {
      const { enemy, strength } = pickSkewed(ENEMIES);
      const won = !random.chance(strength);
      yield {
        host,
        event: 'enter_battle',
        parameters: { enemy, outcome: won ? 'won' : 'lost', won },
      };
    } else if (random.chance(0.7)) {
      yield { host, event: 'purchase_weapon', parameters: pickSkewed(WEAPONS) };
    } else {
      yield { host, event: 'join_guild', parameters: pickSkewed(GUILDS) };
    }
  }
}
