/** The modes of the simulated game, which between them cover every battle format. `size` is the players per team. */
export const MODES = {
  gemGrab: { teams: 2, size: 3, maps: ['Quartz Quarry', 'Opal Cellar'] },
  brawlBall: { teams: 2, size: 3, maps: ['Rooftop Pitch', 'Dockside Pitch'] },
  soloShowdown: { teams: 10, size: 1, maps: ['Dry Basin', 'Fog Marsh'] },
  duoShowdown: { teams: 5, size: 2, maps: ['Dry Basin', 'Twin Mesas'] },
  trioShowdown: { teams: 4, size: 3, maps: ['Fog Marsh'] },
  duels: { teams: 2, size: 1, maps: ['Narrow Bridge'] },
  bossFight: { teams: 1, size: 3, maps: ['Scrap Yard'] },
  freeRoam: { teams: 3, size: 2, maps: ['Open Meadow'] },
} as const;

export type Mode = keyof typeof MODES;

/** An archetype of simulated player, with the parameters from which their behaviour is drawn. */
export interface PlayerType {
  name: string;
  /** The fraction of all players who are of this type. */
  fraction: number;
  /** Sets how long players stay: the chance of lasting `d` days is `(1 + d / lifetimeScale) ^ -0.75`. */
  lifetimeScale: number;
  /** The chance of playing on any one day, after the first days' enthusiasm and before leaving for good. */
  dailyPlayChance: number;
  battlesPerDay: number;
  /** The chance of making a purchase on a day of play. */
  purchaseChance: number;
  clanChance: number;
  winChance: number;
  /** The relative weight with which each mode is chosen for a battle. */
  modes: Partial<Record<Mode, number>>;
  /** The median of each numeric profile property. */
  profile: Record<'trophies' | 'expPoints' | '3vs3Victories' | 'soloVictories' | 'duoVictories', number>;
}

export const PLAYER_TYPES: readonly PlayerType[] = [
  {
    name: 'tourist',
    fraction: 0.45,
    lifetimeScale: 0.3,
    dailyPlayChance: 0.35,
    battlesPerDay: 1.8,
    purchaseChance: 0.005,
    clanChance: 0.05,
    winChance: 0.4,
    modes: { gemGrab: 4, soloShowdown: 3, brawlBall: 1, bossFight: 1, freeRoam: 1 },
    profile: { trophies: 600, expPoints: 900, '3vs3Victories': 40, soloVictories: 10, duoVictories: 8 },
  },
  {
    name: 'team player',
    fraction: 0.22,
    lifetimeScale: 2.6,
    dailyPlayChance: 0.45,
    battlesPerDay: 3,
    purchaseChance: 0.03,
    clanChance: 0.7,
    winChance: 0.55,
    modes: { brawlBall: 10, gemGrab: 6, trioShowdown: 1, bossFight: 1 },
    profile: {
      trophies: 18_000,
      expPoints: 70_000,
      '3vs3Victories': 6000,
      soloVictories: 150,
      duoVictories: 200,
    },
  },
  {
    name: 'lone wolf',
    fraction: 0.16,
    lifetimeScale: 1.5,
    dailyPlayChance: 0.4,
    battlesPerDay: 3.2,
    purchaseChance: 0.015,
    clanChance: 0.2,
    winChance: 0.52,
    modes: { soloShowdown: 12, duels: 4, gemGrab: 1 },
    profile: {
      trophies: 15_000,
      expPoints: 55_000,
      '3vs3Victories': 600,
      soloVictories: 1800,
      duoVictories: 150,
    },
  },
  {
    name: 'duo partner',
    fraction: 0.12,
    lifetimeScale: 2.2,
    dailyPlayChance: 0.35,
    battlesPerDay: 2.6,
    purchaseChance: 0.025,
    clanChance: 0.5,
    winChance: 0.5,
    modes: { duoShowdown: 12, trioShowdown: 3, brawlBall: 1, freeRoam: 1 },
    profile: {
      trophies: 13_000,
      expPoints: 50_000,
      '3vs3Victories': 800,
      soloVictories: 180,
      duoVictories: 2000,
    },
  },
  {
    name: 'veteran',
    fraction: 0.05,
    lifetimeScale: 9,
    dailyPlayChance: 0.6,
    battlesPerDay: 3.6,
    purchaseChance: 0.12,
    clanChance: 0.9,
    winChance: 0.62,
    modes: { brawlBall: 4, gemGrab: 3, soloShowdown: 3, duoShowdown: 3, duels: 2, bossFight: 1 },
    profile: {
      trophies: 42_000,
      expPoints: 210_000,
      '3vs3Victories': 14_000,
      soloVictories: 1900,
      duoVictories: 2100,
    },
  },
];
