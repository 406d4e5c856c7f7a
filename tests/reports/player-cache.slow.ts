import { join } from 'node:path';
import { backUp, restore } from '../../src/jobs/backup.js';
import { erase, erasePlayers } from '../../src/jobs/erase.js';
import { PlayerCache } from '../../src/reports/player-cache.js';
import { RETENTION_DEFAULTS } from '../../src/reports/retention/question.js';
import { retentionReport } from '../../src/reports/retention/report.js';
import { openPool } from '../../src/store/database.js';
import { deleteGame } from '../../src/store/delete-game.js';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { saveBlocks } from '../../src/store/summaries/saved-blocks.js';
import { createDatabase, useDatabase } from '../support/database.js';
import { tempFolder } from '../support/files.js';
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

async function dayOne(cache, game, db = database.db) {
  const question = {
    ...RETENTION_DEFAULTS,
    offsets: [1],
    through: '2024-01-02',
    breakdown: { by: 'PROPERTY', name: 'country' },
  };
  const { series } = await retentionReport(db, cache, game, question);
  await cache.saved();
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

describe('a server that starts', () => {
  const newCache = () => new PlayerCache(2 ** 24);
  const savedVersions = async (game) =>
    (
      await database.rows(
        `SELECT version FROM saved_blocks WHERE game_id = $1 ORDER BY copy, number`,
        game.id,
      )
    ).map(({ version }) => version);
  /** A copy that was made from the summaries would then lose these players. */
  const spoilSummaries = (game) =>
    database.rows(`UPDATE player_summaries SET start_day = NULL WHERE game_id = $1`, game.id);

  async function savedGame() {
    const [game, first] = [await populatedGame(), newCache()];
    await dayOne(first, game);
    // Three blocks of activity and three of countries.
    expect(await savedVersions(game)).toEqual([1, 1, 1, 1, 1, 1]);
    return { game, first };
  }

  it('patches the saved copies, and leaves them be while they are recent', async () => {
    const { game } = await savedGame();
    await spoilSummaries(game);
    expect(await dayOne(newCache(), game)).toEqual(AT_FIRST);

    await writeEvents(database.db, game, [play('p1', '2024-01-02'), play('newcomer', '2024-01-01')]);
    await writePlayers(database.db, game, [{ id: 'p0', country: 'NO' }]);
    await database.rows(
      `UPDATE player_summaries SET start_day = '2024-01-01' WHERE game_id = $1 AND player_id IN ('p0', 'p1')`,
      game.id,
    );
    await refreshSummaries(database.db, game.id);
    const changed = { FI: '499/2499', SE: '501/7500', NO: '1/1', null: '0/1' };
    expect(await dayOne(newCache(), game)).toEqual(changed);
    expect(await savedVersions(game)).toEqual([1, 1, 1, 1, 1, 1]);

    await database.rows(
      `UPDATE saved_blocks SET saved_at = now() - interval '2 hours' WHERE game_id = $1`,
      game.id,
    );
    expect(await dayOne(newCache(), game)).toEqual(changed);
    expect(await savedVersions(game)).toEqual([2, 2, 2, 2, 2, 2]);
    expect(await dayOne(newCache(), game)).toEqual(changed);
  });

  it('is right after a save that was cut short, and with less room than the saver had', async () => {
    const { game } = await savedGame();
    await database.rows(
      `CREATE TABLE old_blocks AS SELECT * FROM saved_blocks WHERE game_id = ${game.id} AND number = 0`,
    );
    await database.rows(`DELETE FROM saved_blocks WHERE game_id = $1`, game.id);
    await writeEvents(
      database.db,
      game,
      ['p1', 'p5001', 'p9999'].map((id) => play(id, '2024-01-02')),
    );
    await refreshSummaries(database.db, game.id);
    await dayOne(newCache(), game);
    // Block 0 is of an older version, and block 2 is missing.
    await database.rows(`DELETE FROM saved_blocks WHERE game_id = $1 AND number <> 1`, game.id);
    await database.rows(`INSERT INTO saved_blocks TABLE old_blocks; DROP TABLE old_blocks`);

    for (const budget of [0, 100_000, 2 ** 24]) {
      const cache = new PlayerCache(budget);
      expect(await dayOne(cache, game)).toEqual({ FI: '500/2500', SE: '503/7500' });
      expect(cache.bytes).toBeLessThanOrEqual(budget);
    }
  });

  it('finds nothing of an erased player, even if another server is still saving', async () => {
    const { game, first } = await savedGame();
    const [{ copy }] = await database.rows(`SELECT copy FROM saved_blocks WHERE game_id = $1`, game.id);
    await erasePlayers(database.db, game.id, ['p0']);
    await erase({ db: database.db, game, progress: () => {} });
    expect(await saveBlocks(database.db, { gameId: game.id, key: copy }, 1, [[0, 'stale']])).toBe(false);
    expect(await savedVersions(game)).toEqual([]);

    for (const cache of [first, newCache(), newCache()])
      expect(await dayOne(cache, game)).toEqual({ FI: '499/2499', SE: '500/7500' });
    expect(await savedVersions(game)).toHaveLength(6);
  });

  it('saves nothing during a refresh, and tries again after it', async () => {
    const [game, cache] = [await populatedGame(), newCache()];
    await database.db.transaction(async (db) => {
      await db.query(`SELECT FROM game_summaries WHERE game_id = $1 FOR UPDATE`, [game.id]);
      expect(await dayOne(cache, game)).toEqual(AT_FIRST);
    });
    expect(await savedVersions(game)).toEqual([]);
    await dayOne(cache, game);
    expect(await savedVersions(game)).toHaveLength(6);
  });

  it('finds whole copies after several servers have saved at once', async () => {
    const game = await populatedGame();
    expect(await Promise.all([1, 2, 3].map(() => dayOne(newCache(), game)))).toEqual(Array(3).fill(AT_FIRST));
    await spoilSummaries(game);
    expect(await dayOne(newCache(), game)).toEqual(AT_FIRST);
  });

  it('drops copies that nobody has saved for a week, and all of a deleted game', async () => {
    const game = await populatedGame();
    await database.rows(
      `INSERT INTO saved_blocks VALUES ($1, 0, 0, now() - interval '8 days', 'unused', '')`,
      game.id,
    );
    await dayOne(newCache(), game);
    expect(await savedVersions(game)).toEqual([1, 1, 1, 1, 1, 1]);
    await deleteGame(database.db, game);
    expect(await savedVersions(game)).toEqual([]);
  });

  it('is right on a restored backup', async () => {
    const { game } = await savedGame();
    await writeEvents(database.db, game, [play('p1', '2024-01-02')]);
    await refreshSummaries(database.db, game.id);
    const folder = join(tempFolder(), 'backup');
    await backUp(database.db, folder);
    const restored = await openPool(await createDatabase());
    try {
      await restore(restored.manager, folder);
      expect(await dayOne(newCache(), game, restored.manager)).toEqual({ FI: '500/2500', SE: '501/7500' });
    } finally {
      await restored.destroy();
    }
  });
});
