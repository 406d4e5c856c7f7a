import { Random } from '../analytics/random.js';
import { battleRecord } from '../ingest/brawl-stars/battle-record.js';
import type { LogEntry, Participant } from '../ingest/brawl-stars/log-entry.js';
import type { BattleRecord } from '../ingest/records.js';
import { MODES, type Mode } from './player-types.js';
import { nameOf, tagOf, type SimulatedPlayer, type World } from './players.js';

const BRAWLERS = [
  'ANVIL',
  'BRAMBLE',
  'CINDER',
  'DYNAMO',
  'ECHO',
  'FLINT',
  'GALE',
  'HALO',
  'INK',
  'JUNO',
  'KELP',
  'LUMEN',
];

/**
 * Generates a player's battles with their line-ups. Each is built as a Brawl Stars battle log entry, and then converted
 * by the same code as real entries.
 */
export function simulateBattles(world: World, player: SimulatedPlayer): BattleRecord[] {
  const random = new Random(~world.seed, player.index);
  return player.actions.flatMap((action) => {
    if (action.name !== 'battle') return [];
    const entry: LogEntry = {
      battleTime: action.at.toISOString(),
      event: { id: 1 + Object.keys(MODES).indexOf(action.mode), map: random.pick(MODES[action.mode].maps) },
      battle: simulateBattle(world, player, action.mode, random),
    };
    return battleRecord(entry, { owner: player.record.playerId, playedAt: action.at, inFullLog: false });
  });
}

/** Generates one battle, in the shape that the Brawl Stars API uses for its mode. */
function simulateBattle(
  world: World,
  player: SimulatedPlayer,
  mode: Mode,
  random: Random,
): LogEntry['battle'] {
  const { teams: teamCount, size } = MODES[mode];
  const won = random.chance(player.type.winChance);
  const winningTeams = Math.max(1, Math.floor(teamCount / 2));
  const ownTeam =
    won || teamCount === 1
      ? random.below(winningTeams)
      : winningTeams + random.below(teamCount - winningTeams);

  // Squaring the draw makes the first brawlers the popular ones.
  const pick = (): Participant['brawler'] & object => ({
    name: BRAWLERS[Math.floor(random.next() ** 2 * BRAWLERS.length)],
    power: 1 + random.below(11),
    trophies: random.below(900),
  });
  let other = player.index + random.below(world.players);
  const participant = (isOwner: boolean): Participant => {
    // Other participants take consecutive indexes, skipping the player whose battle log this is.
    if (!isOwner) other += (other + 1) % world.players === player.index ? 2 : 1;
    const index = isOwner ? player.index : other % world.players;
    return {
      tag: tagOf(index),
      name: nameOf(index),
      brawlers: mode === 'duels' ? [pick(), pick(), pick()] : [pick()],
    };
  };
  const teams = Array.from({ length: teamCount }, (_, side) =>
    Array.from({ length: size }, (_, seat) => participant(side === ownTeam && seat === 0)),
  );

  const rankedFields = { mode, type: 'ranked', trophyChange: won ? 8 : -5 };
  const resultFields = {
    ...rankedFields,
    result: won ? 'victory' : 'defeat',
    duration: 60 + random.below(120),
  };
  if (mode === 'bossFight')
    return { mode, result: resultFields.result, level: { name: 'Hard' }, players: teams.flat() };
  if (mode === 'duels') return { ...resultFields, players: teams.flat() };
  if (mode === 'soloShowdown') return { ...rankedFields, rank: ownTeam + 1, players: teams.flat() };
  if (mode === 'freeRoam') return { mode, type: 'friendly', teams };
  return teamCount === 2
    ? { ...resultFields, teams, starPlayer: random.pick(teams[0]!) }
    : { ...rankedFields, rank: ownTeam + 1, teams };
}
