import { runJob } from '../../src/jobs/run-job.js';
import { Scheduler } from '../../src/jobs/scheduler.js';
import { log } from '../../src/log.js';
import { claimJob, enqueueJob, findJob, finishJob, startJob, sweepJobs } from '../../src/store/jobs.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { graphql } from '../support/graphql.js';
import { writeEvents } from '../support/random-worlds.js';
import { ADMIN_KEY, serve } from '../support/server.js';

const database = useDatabase();
const EVERY_SECOND = '* * * * * *';

const play = (game, player) =>
  writeEvents(database.db, game, [{ player, id: 'e', name: 'play', time: new Date('2024-01-01') }]);
const jobsOf = (game) =>
  database.rows('SELECT status, attempts, result FROM jobs WHERE game_id = $1 ORDER BY position', game.id);
const expire = (job) =>
  database.rows(`UPDATE jobs SET heartbeat_at = now() - interval '1 hour' WHERE id = $1`, job.id);

beforeEach(() => database.rows('DELETE FROM jobs; DELETE FROM player_changes'));

describe('with a server', () => {
  let server;
  const ask = async (query) => (await graphql(server.url, ADMIN_KEY, query)).data;
  const ended = (id) =>
    eventually(async () => {
      const { job } = await ask(`{ job(id: "${id}") { name status progress result error finishedAt } }`);
      return job.finishedAt && job;
    });
  afterEach(() => server.stop());

  it('a write shows in reports at the next tick, and an idle game gets no job', async () => {
    const [game, idle] = [await database.newGame(), await database.newGame()];
    server = await serve(database, { tick: EVERY_SECOND });
    for (const [count, player] of [
      [1, 'a'],
      [2, 'b'],
    ]) {
      await play(game, player);
      const size = async () =>
        (await ask(`{ game(slug: "${game.slug}") { retention { series { overall { size } } } } }`)).game
          .retention.series[0].overall.size;
      await eventually(async () => (await size()) === count);
    }
    expect(await jobsOf(idle)).toEqual([]);
  });

  it('a job can be asked for and watched, to success or failure', async () => {
    const game = await database.newGame();
    server = await serve(database);
    await play(game, 'a');
    const request = async (rebuild) =>
      (await ask(`mutation { refreshGame(game: "${game.slug}", rebuild: ${rebuild}) { id } }`)).refreshGame
        .id;
    expect(await ended(await request(true))).toMatchObject({
      name: 'rebuild',
      status: 'SUCCEEDED',
      progress: 1,
      result: { players: 1 },
      error: null,
    });

    log.level = 'silent';
    await play(game, 'b');
    await database.rows(`UPDATE games SET timezone = 'Nowhere/Land' WHERE id = $1`, game.id);
    const failed = await ended(await request(false));
    log.level = 'warn';
    expect(failed).toMatchObject({
      status: 'FAILED',
      error: "The job failed unexpectedly. The server's log has the cause.",
    });
    expect(
      (await ask(`{ game(slug: "${game.slug}") { jobs(status: FAILED) { nodes { name } } } }`)).game.jobs
        .nodes,
    ).toContainEqual({ name: 'refresh' });
  });
});

it('several schedulers refresh each player once', async () => {
  const game = await database.newGame();
  await play(game, 'a');
  const schedulers = [1, 2, 3].map(() => new Scheduler(database.db));
  for (const scheduler of schedulers) scheduler.start(EVERY_SECOND);
  await eventually(async () => (await jobsOf(game)).some((job) => job.result?.players));
  await Promise.all(schedulers.map((scheduler) => scheduler.stop()));
  expect((await jobsOf(game)).reduce((sum, job) => sum + (job.result?.players ?? 0), 0)).toBe(1);
});

it('a request joins the equal one that waits, and waits for the one that runs', async () => {
  const request = { gameId: (await database.newGame()).id, name: 'refresh' };
  const running = await startJob(database.db, request);
  const [first, second] = await Promise.all([
    enqueueJob(database.db, request),
    enqueueJob(database.db, request),
  ]);
  expect(second.id).toBe(first.id);
  expect(await claimJob(database.db, ['refresh'])).toBeUndefined();
  await finishJob(database.db, running, { result: {} });
  expect((await claimJob(database.db, ['refresh'])).id).toBe(first.id);
});

it("a refresh waits for its game's rebuild, and another game's goes ahead", async () => {
  const [busy, other] = [await database.newGame(), await database.newGame()];
  await startJob(database.db, { gameId: busy.id, name: 'rebuild' });
  for (const game of [busy, other]) await enqueueJob(database.db, { gameId: game.id, name: 'refresh' });
  expect(await claimJob(database.db, ['refresh'])).toMatchObject({ gameId: other.id });
});

it("a dead runner's job is run again, three times at most, and the dead runner can't finish it", async () => {
  const game = await database.newGame();
  const job = await startJob(database.db, { gameId: game.id, name: 'refresh' });
  for (const attempts of [2, 3]) {
    await expire(job);
    expect(await claimJob(database.db, ['refresh'])).toMatchObject({ id: job.id, attempts });
  }
  await finishJob(database.db, job, { result: {} });
  await expire(job);
  expect(await claimJob(database.db, ['refresh'])).toBeUndefined();
  await sweepJobs(database.db);
  expect(await findJob(database.db, job.id)).toMatchObject({
    status: 'FAILED',
    error: 'The job was interrupted 3 times.',
  });
});

it('a job that a shutdown interrupts can be claimed at once', async () => {
  const game = await database.newGame();
  await play(game, 'a');
  const job = await startJob(database.db, { gameId: game.id, name: 'refresh' });
  await expect(runJob(database.db, job, { shutdown: AbortSignal.abort() })).rejects.toMatchObject({
    name: 'AbortError',
  });
  expect(await runJob(database.db, await claimJob(database.db, ['refresh']))).toEqual({ players: 1 });
  expect(await jobsOf(game)).toEqual([{ status: 'SUCCEEDED', attempts: 1, result: { players: 1 } }]);
});
