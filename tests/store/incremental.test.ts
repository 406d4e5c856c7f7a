import { defineFeature } from '../../src/jobs/models/feature-names.js';
import { rollUpEvents } from '../../src/store/events/roll-up.js';
import { gameById } from '../../src/store/games.js';
import { computeFeatures } from '../../src/store/models/feature-query.js';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { useDatabase } from '../support/database.js';
import { publishCentroids } from '../support/derived.js';
import { writeEvents } from '../support/random-worlds.js';

const database = useDatabase();

let events = 0;
const battle = (player, day, won, mode = 'heist') => ({
  ...{ player, id: `e${++events}`, name: 'battle', time: new Date(`${day}T12:00Z`) },
  ...{ won, mode },
});
const refresh = (game) => refreshSummaries(database.db, game.id);
const one = async (game, columns, table) =>
  (await database.rows(`SELECT ${columns} FROM ${table} WHERE game_id = $1`, game.id))[0];

const FEATURES = ['$activeDays', '$battles', '$winRate', '$modeShare:heist'];
/** The player's features before and after they lose in heist on a third day, and as two faults would leave them. */
const CENTROIDS = {
  before: [2, 3, 2 / 3, 2 / 3],
  'with the loss': [3, 4, 2 / 4, 3 / 4],
  'with the loss twice': [3, 5, 2 / 5, 4 / 5],
  'with only the loss': [1, 1, 0, 1],
  'with only the loss, but all days': [3, 1, 0, 1],
};
const labelOf = async (game) =>
  Object.keys(CENTROIDS)[(await one(game, 'cluster', 'segment_labels')).cluster];

/** A refreshed game whose one player has won two battles of three, on two days. */
async function playedGame() {
  const game = await database.newGame();
  await writeEvents(database.db, game, [
    battle('a', '2024-01-01', true),
    battle('a', '2024-01-20', true),
    battle('a', '2024-01-20', false, 'gemGrab'),
  ]);
  await refresh(game);
  await publishCentroids(database.db, await gameById(database.db, game.id), {
    name: 'lifetime',
    features: FEATURES,
    centroids: Object.values(CENTROIDS),
  });
  await rollUpEvents(database.db, game.id);
  return game;
}

/** Deletes raw rows and leaves no mark, so only work that reads them again can notice. */
const hideHistory = (game) => database.rows('DELETE FROM events WHERE game_id = $1', game.id);

it.each([
  ['on a new day', '2024-01-21', ['2024-01-01', '2024-01-20', '2024-01-21']],
  ['late', '2024-01-03', ['2024-01-01', '2024-01-03', '2024-01-20']],
])('adds an event that comes %s to a summary and a label, and reads no earlier one', async (_, day, days) => {
  const game = await playedGame();
  await hideHistory(game);
  await writeEvents(database.db, game, [battle('a', day, false)]);
  await refresh(game);
  expect(await one(game, 'active_days', 'player_summaries')).toEqual({ active_days: days });
  expect(await labelOf(game)).toBe('with the loss');
});

// Citus rolls up whole days.
(process.env.TEST_WORKER_URLS ? it.skip : it)(
  "adds an event to its day's rollups, and reads no earlier one",
  async () => {
    const game = await playedGame();
    await hideHistory(game);
    await writeEvents(database.db, game, [battle('a', '2024-01-20', false)]);
    await rollUpEvents(database.db, game.id);
    const byMode = `SELECT value, events FROM event_rollups WHERE game_id = $1 AND day = '2024-01-20' AND property = 'mode' ORDER BY 1`;
    expect(await database.rows(byMode, game.id)).toEqual([
      { value: 'gemGrab', events: 1 },
      { value: 'heist', events: 2 },
    ]);
  },
);

it("reads a first release's summary, and makes it again when its player changes", async () => {
  const game = await playedGame();
  await database.rows(
    `UPDATE player_summaries SET activity = activity || open_activity, open_activity = '', open_from = NULL, play_totals = NULL,
            session_ranges = NULL, open_session_ranges = NULL WHERE game_id = $1`,
    game.id,
  );
  const features = FEATURES.map((name) => defineFeature(name, null));
  expect((await computeFeatures(database.db, game, features)).vectors).toEqual([CENTROIDS.before]);
  await writeEvents(database.db, game, [battle('a', '2024-01-21', false)]);
  await refresh(game);
  expect(await labelOf(game)).toBe('with the loss');
});

it('counts once a row that lands between taking its player and reading all their rows', async () => {
  const game = await playedGame();
  await database.rows(`INSERT INTO player_changes (game_id, player_id) VALUES ($1, 'a')`, game.id);
  await database.db.transaction(async (db) => {
    const { queryRunner } = db;
    const query = queryRunner.query.bind(queryRunner);
    queryRunner.query = async (text, ...rest) => {
      const result = await query(text, ...rest);
      if (text.includes('DELETE FROM player_changes')) {
        queryRunner.query = query;
        await writeEvents(database.db, game, [battle('a', '2024-01-21', false)]);
      }
      return result;
    };
    await refreshSummaries(db, game.id);
  });
  expect(await refresh(game)).toBe(1);
  expect(await labelOf(game)).toBe('with the loss');
});
