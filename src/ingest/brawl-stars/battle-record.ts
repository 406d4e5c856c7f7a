import { hash } from 'node:crypto';
import type { BattleFormat, BattleMember, BattleTeam, BrawlerPick } from '../../entities/battle.js';
import { checkKey, type BattleRecord } from '../records.js';
import { detectFormat } from './format.js';
import { tagsOf, type LogEntry, type Participant } from './log-entry.js';
import { findOwner } from './owner.js';

type RawBattle = LogEntry['battle'];

/** What is known about a battle from outside its log entry. */
export interface LogContext {
  /** The tag of the log's owner (the player whose battle log it is). */
  owner: string;
  playedAt: Date;
  /** Whether the log had the maximum length, and so may have lost older battles. Null for a battle outside a log. */
  inFullLog: boolean | null;
}

/** Converts an entry of a Brawl Stars battle log to a battle record, from the point of view of the log's owner. */
export function battleRecord(
  entry: LogEntry,
  { owner: claimedOwner, playedAt, inFullLog }: LogContext,
): BattleRecord {
  const { battle, event } = entry;
  const owner = checkKey("owner's tag", findOwner(entry, claimedOwner));
  const mode = checkKey('mode', battle.mode || event?.mode || 'unknown');
  const detectedFormat = detectFormat(mode, battle);

  const sides = sidesOf(battle, detectedFormat);
  const teamIndex = sides.findIndex((side) => side.some(({ tag }) => tag === owner));
  const teams = sides.map((side, index): BattleTeam => ({
    ...outcomeOf(battle, index, teamIndex, sides.length),
    members: side.map((participant) => memberOf(participant, owner, battle.starPlayer?.tag)),
  }));
  const own = teams[teamIndex]!;

  // In a duel each brawler carries its own change.
  const changes = own.members
    .find((member) => member.isOwner)!
    .brawlers.flatMap((pick) => pick.trophyChange ?? []);
  return {
    playerId: owner,
    // The id hashes the participants as well as the time, since real logs hold two different battles in one second.
    matchId: hash(
      'sha256',
      JSON.stringify([playedAt.getTime(), ...[...tagsOf(entry)].sort()]),
      'base64url',
    ).slice(0, 22),
    playedAt,
    mode,
    detectedFormat,
    map: event?.map || null,
    mapId: event?.id ?? null,
    type: battle.type || null,
    result: battle.result?.toLowerCase() || null,
    rank: battle.rank ?? null,
    won: own.won ?? null,
    duration: battle.duration ?? null,
    trophyChange: battle.trophyChange ?? (changes.length > 0 ? changes.reduce((a, b) => (a + b) | 0) : null),
    level: battle.level?.name ?? null,
    isStarPlayer: battle.starPlayer?.tag === owner,
    teamIndex,
    teams,
    inFullLog,
  };
}

/**
 * Groups a battle's participants into sides. In a `SPECIAL` battle, `players` is one team against the computer or the
 * big brawler. In any other, each of `players` is a side.
 */
function sidesOf({ teams, players, bigBrawler }: RawBattle, format: BattleFormat): Participant[][] {
  const individuals = players ?? [];
  const grouped = format === 'SPECIAL' ? [individuals] : individuals.map((player) => [player]);
  return [...(teams ?? []), ...grouped, bigBrawler ? [bigBrawler] : []].filter((side) => side.length > 0);
}

/**
 * Returns one side's rank and whether it won, as far as they are known. A log gives only its owner's outcome, from
 * which the others' can be derived if there are two sides or a finishing order.
 */
function outcomeOf(
  { rank, result }: RawBattle,
  side: number,
  ownSide: number,
  sides: number,
): Omit<BattleTeam, 'members'> {
  if (rank != null) {
    // Showdown lists its teams as they finished. That is trusted only where it agrees with the owner's rank.
    const sideRank = side === ownSide ? rank : rank === ownSide + 1 ? side + 1 : undefined;
    return sideRank === undefined ? {} : { rank: sideRank, won: sideRank <= Math.max(1, sides / 2) };
  }
  const outcome = result?.toLowerCase();
  if (outcome !== 'victory' && outcome !== 'defeat' && outcome !== 'draw') return {};
  if (side === ownSide) return { won: outcome === 'victory' };
  return sides === 2 ? { won: outcome === 'defeat' } : {};
}

function memberOf(
  { tag, name, brawler, brawlers }: Participant,
  owner: string,
  star: string | null | undefined,
): BattleMember {
  // Friendly games give -1 for power and trophies.
  const known = (value: number | null | undefined): number | undefined =>
    value == null || value < 0 ? undefined : value;
  return {
    tag,
    name: name ?? undefined,
    isOwner: tag === owner || undefined,
    isStarPlayer: tag === star || undefined,
    brawlers: (brawlers ?? (brawler ? [brawler] : [])).map((pick): BrawlerPick => ({
      name: pick.name ?? String(pick.id ?? 'unknown'),
      id: pick.id ?? undefined,
      power: known(pick.power),
      trophies: known(pick.trophies),
      trophyChange: pick.trophyChange ?? undefined,
    })),
  };
}
