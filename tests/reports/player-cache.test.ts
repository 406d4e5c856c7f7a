import { PlayerCache } from '../../src/reports/player-cache.js';
import { RETENTION_DEFAULTS } from '../../src/reports/retention/question.js';
import { retentionReport } from '../../src/reports/retention/report.js';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { useDatabase } from '../support/database.js';
import { writeEvents, writePlayers } from '../support/random-worlds.js';

const database = useDatabase();

/** Three blocks' worth. Every fourth player is Finnish, and every tenth comes back on day 1. */
const PLAYERS = 10_000;
const ids = Array.from({ length: PLAYERS }, (_, n) => `p${n}`);
const play = (player, day) => ({ player, id: day, name: 'play', time: new Date(day) });

async function populatedGame() {
  const game = await database.newGame();
  await writePlayers(
    database.db,
    game,
    ids.map((id, n) => ({ id, country: n % 4 === 0 ? 'FI' : 'SE' })),
  );
  await writeEvents(
    database.db,
    game,
    ids.flatMap((id, n) => [play(id, '2024-01-01'), ...(n % 10 === 0 ? [play(id, '2024-01-02')] : [])]),
  );
  await refreshSummaries(database.db, game.id, { playersPerBatch: 3000 });
  return game;
}

async function dayOne(cache, game) {
  const question = {
    ...RETENTION_DEFAULTS,
    offsets: [1],
    through: '2024-01-02',
    breakdown: { by: 'PROPERTY', name: 'country' },
  };
  const { series } = await retentionReport(database.db, cache, game, question);
  return Object.fromEntries(
    series.map(({ key, overall }) => [key, `${overall.points[0].retained}/${overall.size}`]),
  );
}

const AT_FIRST = { FI: '500/2500', SE: '500/7500' };

it.each([
  ['nothing', 0],
  ['part of the game', 150_000],
  ['all of it', 2 ** 24],
])('answers alike, before and after changes, with room for %s', async (_room, budget) => {
  const cache = new PlayerCache(budget);
  const game = await populatedGame();
  expect(await dayOne(cache, game)).toEqual(AT_FIRST);

  await writeEvents(database.db, game, [
    play('p1', '2024-01-02'),
    play('p9999', '2024-01-02'),
    play('newcomer', '2024-01-01'),
  ]);
  await writePlayers(database.db, game, [{ id: 'p0', country: 'NO' }]);
  await refreshSummaries(database.db, game.id);

  expect(await dayOne(cache, game)).toEqual({ FI: '499/2499', SE: '502/7500', NO: '1/1', null: '0/1' });
  expect(cache.bytes).toBeLessThanOrEqual(budget);
  expect(cache.bytes > 0).toBe(budget > 0);
});

it('reads from Postgres only the players who changed', async () => {
  const cache = new PlayerCache(2 ** 24);
  const game = await populatedGame();
  await dayOne(cache, game);

  // A copy that was read again would lose everyone.
  await database.rows(
    `UPDATE player_summaries SET start_day = NULL WHERE game_id = $1 AND player_id <> 'p1'`,
    game.id,
  );
  await writeEvents(database.db, game, [play('p1', '2024-01-02')]);
  await refreshSummaries(database.db, game.id);
  expect(await dayOne(cache, game)).toEqual({ FI: '500/2500', SE: '501/7500' });
});

it('shares its budget among games that are asked about at once', async () => {
  const budget = 250_000;
  const cache = new PlayerCache(budget);
  const games = [await populatedGame(), await populatedGame()];
  const answers = await Promise.all([0, 1, 0, 1, 1, 0].map((index) => dayOne(cache, games[index])));
  expect(answers).toEqual(Array(6).fill(AT_FIRST));
  expect(cache.bytes).toBeLessThanOrEqual(budget);
});
