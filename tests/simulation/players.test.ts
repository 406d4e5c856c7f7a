import { simulatePlayer, simulatePlayers } from '../../src/simulation/players.js';

const world = { seed: 5, players: 3000, firstDay: 20_000, days: 60 };
const players = [...simulatePlayers(world)];

it('gives the same player for the same seed, alone or among others', () => {
  expect(simulatePlayer(world, 1234)).toEqual(players[1234]);
  expect(simulatePlayer({ ...world, seed: 6 }, 1234)).not.toEqual(players[1234]);
});

it("gives each player an own id, and actions in order within the world's days", () => {
  expect(new Set(players.map(({ record }) => record.playerId)).size).toBe(3000);
  for (const { actions } of players) {
    const days = actions.map(({ at }) => at.getTime() / 86_400_000 - world.firstDay);
    expect(days).toEqual(days.toSorted((a, b) => a - b));
    expect([days[0] >= 0, days.at(-1) < 60]).toEqual([true, true]);
  }
});

it('has veterans outlast tourists', () => {
  const meanActions = (name) => {
    const ofType = players.filter(({ type }) => type.name === name);
    return ofType.reduce((sum, { actions }) => sum + actions.length, 0) / ofType.length;
  };
  expect(meanActions('veteran')).toBeGreaterThan(5 * meanActions('tourist'));
});
