import { EventEmitter } from 'node:events';
import { sumVariants } from '../../src/reports/experiments/variant-sums.js';
import { createContext } from '../../src/resolvers/context.js';
import { readsOf } from '../../src/store/reads/reads.js';
import { createExperiment } from '../../src/store/experiments/experiments.js';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { useDatabase } from '../support/database.js';
import { workerUrls } from '../support/nodes.js';

// Citus keeps its plans and its counts on the workers.
const it = workerUrls().length > 0 ? globalThis.it.skip : globalThis.it;
const database = useDatabase();
let large;

/** Each player makes ten purchases. */
async function gameOf(players) {
  const game = await database.newGame();
  const ids = `SELECT $1::integer AS game_id, 'p' || n AS player_id FROM generate_series(1, ${players}) n`;
  await database.rows(`INSERT INTO players (game_id, player_id) ${ids}`, game.id);
  await database.rows(`INSERT INTO player_changes ${ids}`, game.id);
  await database.rows(
    `INSERT INTO events SELECT '2024-01-02', game_id, player_id, n, 'purchase', '{}' FROM (${ids}) ids, generate_series(1, 10) n`,
    game.id,
  );
  await refreshSummaries(database.db, game.id);
  return game;
}

async function experimentOf(game, key, players) {
  await database.rows(
    `INSERT INTO exposures SELECT '2024-01-01', $1, $2, 'p' || n, 'v' || n % 2 FROM generate_series(1, ${players}) n`,
    game.id,
    key,
  );
  const variants = ['v0', 'v1'].map((key) => ({ key, weight: 1 }));
  const metrics = [{ key: 'purchases', count: 'purchase' }];
  const definition = {
    key,
    seed: key,
    variants,
    metrics,
    coverage: 1,
    audience: null,
    variantProperty: null,
  };
  return createExperiment(database.db, game, { ...definition, description: null }, { start: true });
}

/** Sums an experiment as a request would, and counts the rows that Postgres reads for it. */
async function rowsReadFor(game, experiment) {
  const { query } = createContext({ db: database.db }, {}, '', new EventEmitter());
  const plan = {
    experiment,
    segmentation: null,
    expired: [],
    lastInstant: null,
    through: null,
  };
  const COUNT = 'SELECT sum(seq_tup_read + idx_tup_fetch)::integer AS rows FROM pg_stat_xact_user_tables';
  return query(game, (connection) =>
    connection.transaction(async (db) => {
      const [before] = await db.query(COUNT);
      const purchases = (await sumVariants(readsOf(db, game), plan)).reduce(
        (total, { sums }) => total + sums[0].sum,
        0,
      );
      return { purchases, rows: (await db.query(COUNT))[0].rows - before.rows };
    }),
  );
}

beforeAll(async () => {
  large = await gameOf(5000);
  await experimentOf(large, 'old', 5000);
  await database.rows('ANALYZE');
});

it("reads a small game's rows about once, though the statistics know only a large one", async () => {
  const small = await gameOf(50);
  const { purchases, rows } = await rowsReadFor(small, await experimentOf(small, 'old', 50));
  expect(purchases).toBe(500);
  expect(rows).toBeLessThan(2000);

  const settings = await Promise.all(Array.from({ length: 10 }, () => database.rows('SHOW enable_nestloop')));
  expect(settings.flat()).toEqual(Array(10).fill({ enable_nestloop: 'on' }));
});

it("tells the planner of a large game's new experiment before it is summed", async () => {
  const experiment = await experimentOf(large, 'new', 400);
  expect((await rowsReadFor(large, experiment)).purchases).toBe(4000);
  const [explained] = await database.rows(`EXPLAIN SELECT FROM exposures WHERE experiment = 'new'`);
  expect(explained['QUERY PLAN']).toContain(' rows=400 ');
});
