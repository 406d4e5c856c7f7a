import { simulateClan } from './clans.js';

/** Maps each column of the public Clash of Clans clan table to the `ClanRecord` field that fills it. */
const COLUMNS = {
  clan_tag: 'tag',
  clan_name: 'name',
  clan_type: 'type',
  clan_description: 'description',
  clan_location: 'location',
  isFamilyFriendly: 'isFamilyFriendly',
  clan_badge_url: 'badgeUrl',
  clan_level: 'level',
  clan_points: 'points',
  clan_builder_base_points: 'builderBasePoints',
  clan_versus_points: 'versusPoints',
  required_trophies: 'requiredTrophies',
  war_frequency: 'warFrequency',
  war_win_streak: 'warWinStreak',
  war_wins: 'warWins',
  war_ties: 'warTies',
  war_losses: 'warLosses',
  clan_war_league: 'warLeague',
  num_members: 'memberCount',
  required_builder_base_trophies: 'requiredBuilderBaseTrophies',
  required_versus_trophies: 'requiredVersusTrophies',
  required_townhall_level: 'requiredTownhallLevel',
  clan_capital_hall_level: 'capitalHallLevel',
  clan_capital_points: 'capitalPoints',
  capital_league: 'capitalLeague',
  mean_member_level: 'meanMemberLevel',
  mean_member_trophies: 'meanMemberTrophies',
} as const;

const ROWS_PER_CHUNK = 1000;

/** Yields a CSV of simulated clans in chunks, with the public table's columns, formatted as pandas would write it. */
export function* clanTable(seed: number, clans: number): Generator<string> {
  yield `${Object.keys(COLUMNS).join()}\n`;
  const fields = Object.values(COLUMNS);
  for (let first = 0; first < clans; first += ROWS_PER_CHUNK) {
    const chunk = Array.from({ length: Math.min(ROWS_PER_CHUNK, clans - first) }, (_, offset) =>
      simulateClan(seed, first + offset),
    );
    yield chunk.map((clan) => `${fields.map((field) => csvCell(clan[field])).join()}\n`).join('');
  }
}

function csvCell(value: string | number | boolean | null): string {
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  return typeof value === 'string' && /[",\r\n]/.test(value)
    ? `"${value.replaceAll('"', '""')}"`
    : String(value ?? '');
}
