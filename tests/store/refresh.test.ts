import fc from 'fast-check';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { useDatabase } from '../support/database.js';
import { derived } from '../support/derived.js';
import { naiveRetention } from '../support/naive-retention.js';
import { eventsOf, ALL_PLACES, worlds, writeEvents, writePlayers } from '../support/random-worlds.js';

const database = useDatabase();

const play = (player, day) => ({ player, id: day, name: 'play', time: new Date(day) });
const refresh = (game, options = {}) => refreshSummaries(database.db, game.id, options);

async function materialized(game) {
  const { players, sizes, counts, game: state } = await derived(database, game);
  return { players, sizes, counts, game: state };
}

const activeDays = async (game) =>
  Object.fromEntries((await materialized(game)).players.map((row) => [row.player_id, row.active_days]));

it.each(ALL_PLACES.slice(3, 7))(
  'in steps equals a rebuild, and the definition, in $timezone',
  async ({ timezone, firstDay }) => {
    const steps = fc.array(fc.nat(3), { minLength: 40, maxLength: 40 });
    const property = fc.asyncProperty(worlds(firstDay), steps, async (world, stepOf) => {
      const game = await database.newGame(timezone);
      for (const step of [0, 1, 2, 3]) {
        const arrives = (_, index) => stepOf[index % stepOf.length] === step;
        await writeEvents(database.db, game, eventsOf(world).filter(arrives));
        await writePlayers(database.db, game, world.filter(arrives));
        await refresh(game, { playersPerBatch: 7 });
      }
      const incremental = await materialized(game);
      await refresh(game, { rebuild: true });
      expect(incremental).toEqual(await materialized(game));
      expect(incremental.players.map((row) => row.ordinal).sort((a, b) => a - b)).toEqual(
        world.map((_, index) => index),
      );

      const question = {
        kind: 'BOUNDED',
        unit: 'DAY',
        cohortPeriod: 'DAY',
        offsets: [...Array(48).keys()],
        brackets: [],
        ratios: [],
      };
      const cells = naiveRetention(world, timezone, question).series[0].cohorts.flatMap(({ from, curve }) =>
        curve.points
          .filter(({ eligible }) => eligible > 0)
          .map(({ offset, eligible, retained }) => [from, offset, eligible, retained, retained / eligible]),
      );
      const view = await database.rows(
        'SELECT cohort_day, day_offset, eligible, retained, rate FROM daily_retention WHERE game = $1 ORDER BY 1, 2',
        game.slug,
      );
      expect(view.map(Object.values)).toEqual(cells);
    });
    await fc.assert(property, { seed: 7, numRuns: 4, endOnFailure: true });
  },
);

it('touches only the players who changed', async () => {
  const game = await database.newGame();
  await writeEvents(database.db, game, [play('a', '2024-01-01'), play('b', '2024-01-01')]);
  expect(await refresh(game)).toBe(2);
  expect(await refresh(game)).toBe(0);

  await writeEvents(database.db, game, [play('a', '2024-01-01'), play('b', '2024-01-02')]);
  expect(await refresh(game)).toBe(1);
  const versions = await database.rows(
    'SELECT version FROM player_summaries WHERE game_id = $1 ORDER BY player_id',
    game.id,
  );
  expect(versions).toEqual([{ version: 1 }, { version: 2 }]);
});

it('sees a write that began before it and committed after it', async () => {
  const game = await database.newGame();
  await writeEvents(database.db, game, [play('a', '2024-01-05')]);
  await database.db.transaction(async (slowWriter) => {
    await writeEvents(slowWriter, game, [play('a', '2024-01-01')]);
    await refresh(game);
    expect(await activeDays(game)).toEqual({ a: ['2024-01-05'] });
  });
  await refresh(game);
  expect(await activeDays(game)).toEqual({ a: ['2024-01-01', '2024-01-05'] });
});

it('sees a write that lands after it has read the player, and shows nothing until it commits', async () => {
  const game = await database.newGame();
  await writeEvents(database.db, game, [play('a', '2024-01-05')]);
  await database.db.transaction(async (slowRefresh) => {
    await refreshSummaries(slowRefresh, game.id);
    await writeEvents(database.db, game, [play('a', '2024-01-01')]);
    expect(await activeDays(game)).toEqual({});
  });
  await refresh(game);
  expect(await activeDays(game)).toEqual({ a: ['2024-01-01', '2024-01-05'] });
});

it('misses nothing while writers and other refreshes race it', async () => {
  const game = await database.newGame();
  const day = (writer, round) => `2024-0${writer + 1}-${28 - round}`;
  const players = ['a', 'b', 'c', 'd', 'e'];
  let writing = true;
  const refreshers = [1, 2].map(async () => {
    while (writing) await refresh(game, { playersPerBatch: 2 });
  });
  await Promise.all(
    [0, 1, 2].map(async (writer) => {
      for (let round = 0; round < 12; round++)
        await writeEvents(
          database.db,
          game,
          players.map((id) => play(id, day(writer, round))),
        );
    }),
  );
  writing = false;
  await Promise.all(refreshers);
  await refresh(game);

  const { players: summaries, sizes, counts } = await materialized(game);
  expect(summaries.map((row) => row.active_days.length)).toEqual([36, 36, 36, 36, 36]);
  expect(sizes).toMatchObject([{ cohort_day: '2024-01-17', players: 5 }]);
  expect(counts.map((row) => row.players)).toEqual(Array(36).fill(5));
});

it('leaves everything for the next one when it fails half-way', async () => {
  const game = await database.newGame();
  await writeEvents(database.db, game, [play('a', '2024-01-01'), play('b', '2024-01-01')]);
  const onProgress = () => {
    throw new Error('interrupted');
  };
  await expect(refresh(game, { playersPerBatch: 1, onProgress })).rejects.toThrow('interrupted');
  expect(await activeDays(game)).toEqual({});
  expect(await refresh(game)).toBe(2);
});

it('mends damaged tables when it rebuilds', async () => {
  const game = await database.newGame();
  await writeEvents(database.db, game, [play('a', '2024-01-01'), play('a', '2024-01-03')]);
  await refresh(game);
  await database.rows('UPDATE retention_counts SET players = 99 WHERE game_id = $1', game.id);
  await database.rows(`UPDATE player_summaries SET active_days = '{}' WHERE game_id = $1`, game.id);
  await refresh(game, { rebuild: true });

  expect((await materialized(game)).counts).toMatchObject([
    { day_offset: 0, players: 1 },
    { day_offset: 2, players: 1 },
  ]);
  const days = await database.rows(
    'SELECT player_id, start_day, day FROM player_days WHERE game = $1',
    game.slug,
  );
  expect(days.map(Object.values)).toEqual([
    ['a', '2024-01-01', '2024-01-01'],
    ['a', '2024-01-01', '2024-01-03'],
  ]);
});
