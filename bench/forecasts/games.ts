import type { Random } from '../../src/analytics/random.js';

/** A simulated player's active days, in order, each with what they paid on it. */
export interface Life {
  start: number;
  days: { age: number; paid: number }[];
}

/** A kind of simulated game. */
export interface GameShape {
  /** Draws a player, as their probability of being active at each age after day 0. */
  player(random: Random, start: number): (age: number) => number;
  /** The standard deviation of the logarithm of a payer's usual amount. The default is 0.8. */
  spendSpread?: number;
  /** The elasticity of a payment's amount with the player's age. */
  spendGrowth?: number;
  /** The number of days over which players start. The default is 28. */
  startDays?: number;
}

export const HORIZON = 365;

/** A player who is active on a share of days until their lifetime ends. */
function until(lifetime: number, share: number): (age: number) => number {
  return (age) => (age <= lifetime ? share : 0);
}

function exponential(random: Random, mean: number): number {
  return -mean * Math.log(1 - random.next());
}

function pareto(random: Random, scale: number, shape: number): number {
  return scale * ((1 - random.next()) ** (-1 / shape) - 1);
}

/** Some follow a fitted curve, and others follow none: mixtures, lognormal lives, a cliff, changing cohorts. */
export const GAME_SHAPES: Record<string, GameShape> = {
  'power curve': {
    player(random) {
      const keenness = 0.1 + 0.6 * random.next();
      return (age) => keenness * age ** -0.55;
    },
  },
  'leaving for good': { player: (random) => until(pareto(random, 1.5, 0.7), 1) },
  'occasional buyers': { player: (random) => until(pareto(random, 40, 0.6), exponential(random, 0.04)) },
  weibull: { player: (random) => until(8 * exponential(random, 1) ** 2.2, 0.6) },
  exponential: { player: (random) => until(exponential(random, 25), 0.5) },
  'lognormal lives': {
    player: (random) => until(Math.exp(1 + 2 * random.normal()), 0.3 + 0.6 * random.next()),
  },
  'a loyal core': { player: (random) => until(random.chance(0.07) ? Infinity : exponential(random, 4), 0.6) },
  'three kinds of player': {
    player: (random) => until(exponential(random, random.pick([1.5, 1.5, 1.5, 1.5, 15, 15, 150])), 0.6),
  },
  'one cohort, busy weekends': {
    startDays: 1,
    player(random) {
      const lifetime = pareto(random, 3, 0.7);
      return (age) => (age > lifetime ? 0 : age % 7 >= 5 ? 0.7 : 0.35);
    },
  },
  'whales who spend more and more': {
    spendSpread: 1.5,
    spendGrowth: 0.2,
    player: (random) => until(pareto(random, 3, 0.6), 0.5),
  },
  'later cohorts are worse': {
    player: (random, start) => until(random.chance(0.9 - start / 50) ? pareto(random, 4, 0.7) : 0, 0.5),
  },
  'content ends near day 60': {
    player: (random) =>
      until(
        Math.min(
          pareto(random, 3, 0.6),
          random.chance(0.3) ? Infinity : 60 * Math.exp(0.3 * random.normal()),
        ),
        0.5,
      ),
  },
};

/** Simulates a year of each player. A fifth of them pay, on about a third of their active days. */
export function simulateLives(shape: GameShape, players: number, random: Random): Life[] {
  const { spendSpread = 0.8, spendGrowth = 0, startDays = 28 } = shape;
  return Array.from({ length: players }, () => {
    const start = random.below(startDays);
    const chanceAt = shape.player(random, start);
    const spend = random.chance(0.2) ? 3 * Math.exp(spendSpread * random.normal()) : 0;
    const days: Life['days'] = [];
    for (let age = 0; age <= HORIZON; age++) {
      const chance = age === 0 ? 1 : chanceAt(age);
      if (chance === 0) break;
      if (!random.chance(chance)) continue;
      const pays = spend > 0 && random.chance(0.35);
      days.push({ age, paid: pays ? spend * (age + 1) ** spendGrowth * Math.exp(0.5 * random.normal()) : 0 });
    }
    return { start, days };
  });
}
