import { Random } from '../analytics/random.js';
import type { ClanRecord, PlayerRecord } from '../ingest/records.js';
import { tagOf, type World } from './players.js';

/** The fraction of clans that lack each field, as in the public table of 3.5M Clash of Clans clans. */
const MISSING_RATES = { location: 0.41, description: 0.38 };

/** These include quotes, line breaks, a formula and non-Latin text, to exercise CSV handling. */
const DESCRIPTIONS = [
  'Simulated clan. Be active, and donate.',
  'Simulated: war every day,\nuse "both" attacks',
  '=Simulated(); no rushers\r\n\r\njust fun',
  'シミュレーション 🏰 محاكاة \\ clan',
  '"Simulated", they said',
];
const WAR_FREQUENCIES = [
  'unknown',
  'never',
  'lessThanOncePerWeek',
  'oncePerWeek',
  'moreThanOncePerWeek',
  'always',
];
const LEAGUES = [
  'Unranked',
  ...['Bronze', 'Silver', 'Gold', 'Crystal', 'Master', 'Champion'].flatMap((metal) =>
    ['III', 'II', 'I'].map((step) => `${metal} League ${step}`),
  ),
];
const LOCATION_COUNT = 250;

/**
 * Generates a clan whose statistics all derive, with noise, from one hidden strength between 0 and 1. The result
 * depends only on `seed` and `index`, so clans can be generated in any order.
 */
export function simulateClan(seed: number, index: number): ClanRecord {
  const random = new Random(~seed, -1 - index);
  const strength = random.next() ** 3;
  const logNormal = (median: number, spread: number): number =>
    Math.round(median * Math.exp(spread * random.normal()));
  const league = (): string => LEAGUES[Math.min(LEAGUES.length - 1, logNormal(strength * 14, 0.4))]!;

  const memberCount = Math.min(50, 1 + logNormal(strength * 40, 0.6));
  const meanMemberTrophies = logNormal(600 + 2800 * strength, 0.3);
  const builderBasePoints = logNormal(memberCount * meanMemberTrophies * 0.3, 0.4);
  const [warWins, hasPublicLog] = [logNormal(strength * 250, 0.8), random.chance(0.6)];
  const requiredBuilderBaseTrophies = 200 * Math.min(25, logNormal(strength * 5, 1));
  const draw = random.next() + 0.35 * strength - (memberCount === 1 ? 0.1 : 0);
  return {
    tag: tagOf(index, 'C'),
    name: `Simulated clan ${index + 1}`,
    type: draw < 0.65 ? 'open' : random.chance(0.3 + strength) ? 'inviteOnly' : 'closed',
    description: random.chance(MISSING_RATES.description)
      ? null
      : `${random.pick(DESCRIPTIONS)} ${index + 1}`,
    location: random.chance(MISSING_RATES.location)
      ? null
      : `Region ${1 + Math.floor(random.next() ** 4 * LOCATION_COUNT)}`,
    isFamilyFriendly: random.chance(0.2),
    badgeUrl: `https://example.com/badges/${random.below(50_000)}.png`,
    level: Math.min(30, 1 + logNormal(strength * 18, 0.4)),
    points: logNormal(memberCount * meanMemberTrophies * 0.4, 0.15),
    builderBasePoints,
    versusPoints: builderBasePoints,
    requiredTrophies: 200 * Math.min(27, logNormal(strength * (draw < 0.65 ? 4 : 10), 0.8)),
    requiredBuilderBaseTrophies,
    requiredVersusTrophies: requiredBuilderBaseTrophies,
    requiredTownhallLevel: Math.min(15, 1 + logNormal(strength * 9, 0.6)),
    warFrequency: random.chance(strength) ? 'always' : random.pick(WAR_FREQUENCIES),
    warWinStreak: random.poisson(strength * 2),
    warWins,
    warTies: hasPublicLog ? random.poisson(warWins / 100) : null,
    warLosses: hasPublicLog ? logNormal(warWins * 0.7, 0.5) : null,
    warLeague: league(),
    capitalHallLevel: Math.min(10, logNormal(strength * 9, 0.4)),
    capitalPoints: logNormal(strength ** 2 * 3000, 0.5),
    capitalLeague: league(),
    memberCount,
    meanMemberLevel: logNormal(30 + 160 * strength, 0.25),
    meanMemberTrophies,
    properties: {},
    members: null,
  };
}

/** Generates the clans that these players belong to, with points, member counts and means that match the members. */
export function simulateClans(world: World, players: Iterable<PlayerRecord>): ClanRecord[] {
  const rosters = new Map<string, PlayerRecord[]>();
  for (const player of players) {
    if (player.clanTag !== null)
      rosters.set(player.clanTag, [...(rosters.get(player.clanTag) ?? []), player]);
  }
  return [...rosters].map(([tag, members], index) => {
    const total = (property: string): number =>
      members.reduce((sum, member) => sum + Number(member.properties[property]), 0);
    return {
      ...simulateClan(world.seed, index),
      tag,
      location: members[0]!.properties.country as string,
      points: total('trophies'),
      memberCount: members.length,
      meanMemberLevel: Math.round(Math.sqrt(total('expPoints') / members.length / 5)),
      meanMemberTrophies: total('trophies') / members.length,
    };
  });
}
