import type { BattleFormat } from '../../entities/battle.js';
import type { LogEntry } from './log-entry.js';

const FORMAT_BY_MODE = new Map<string, BattleFormat>([
  ['soloShowdown', 'SOLO'],
  ['duoShowdown', 'DUO'],
  ['trioShowdown', 'TRIO'],
  ['duels', 'DUEL'],
  ['bossFight', 'SPECIAL'],
  ['roboRumble', 'SPECIAL'],
  ['lastStand', 'SPECIAL'],
  ['bigGame', 'SPECIAL'],
]);

const FORMAT_BY_TEAM_SIZE: readonly BattleFormat[] = ['OTHER', 'SOLO', 'DUO', 'TRIO'];

/**
 * Detects a battle's format from its mode's name or, since new modes appear often, from the entry's structure. The
 * number of players isn't enough, because friendly games can be of any size.
 */
export function detectFormat(mode: string, battle: LogEntry['battle']): BattleFormat {
  const named = FORMAT_BY_MODE.get(mode);
  if (named) return named;
  if (battle.level ?? battle.bigBrawler) return 'SPECIAL';
  if (battle.rank != null)
    return FORMAT_BY_TEAM_SIZE[Math.max(1, ...(battle.teams ?? []).map((team) => team.length))] ?? 'OTHER';
  return battle.teams?.length === 2 ? 'TEAM' : 'OTHER';
}
