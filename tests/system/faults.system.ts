import { setTimeout as sleep } from 'node:timers/promises';
import { comeback, start } from '../support/cli.js';
import { DEMO_TIMEOUT_MS } from '../support/demo.js';
import { Deployment } from '../support/deployment.js';
import { eventually } from '../support/eventually.js';
import { lines, tempFile } from '../support/files.js';
import { graphql } from '../support/graphql.js';
import { ADMIN_KEY } from '../support/server.js';
import { post, track, trackThroughFault } from '../support/tracking.js';

const site = new Deployment();
let games = 0;

const idle = () =>
  eventually(async () => (await site.rows('SELECT FROM jobs WHERE finished_at IS NULL')).length === 0, 200);

beforeAll(async () => {
  await site.start();
  await idle();
}, DEMO_TIMEOUT_MS);
afterAll(() => site.stop());

async function newGame() {
  await site.ask(`mutation { createGame(input: { slug: "game${++games}" }) { slug } }`);
  return `game${games}`;
}

async function kill({ child, ended }) {
  child.kill('SIGKILL');
  await ended;
}

const send = (game, batch) => post(`${site.server.url}/v1/batch?game=${game}`, ADMIN_KEY, { batch });
const eventIds = async (game) =>
  (await site.rows('SELECT event_id FROM events JOIN games ON id = game_id WHERE slug = $1', game))
    .map((row) => row.event_id)
    .sort();
const retention = async (game) =>
  (
    await site.ask(
      `{ game(slug: "${game}") { retention(input: { offsets: [1] }) { series { overall { size points { retained } } } } } }`,
    )
  ).game.retention.series.map(({ overall }) => [overall.size, overall.points[0].retained]);

// No test starts the server again unless it was the one that was killed.
describe.each([
  ['its process is killed', (killProcess) => killProcess(), true],
  ['Postgres is killed', () => site.killPostgres(), true],
  ['its connections are dropped', () => site.dropConnections(), false],
])('when %s', (_name, strike, losesClaim) => {
  it('an import says so in a line, and is completed by running it again', async () => {
    const game = await newGame();
    // Each player starts on the 1st and plays twice on the 4th. Every third also plays on the 2nd.
    const rows = Array.from({ length: 30_000 }, (_, n) =>
      [1, 4, 4, ...(n % 3 ? [] : [2])].map((day) => `p${n},2024-01-0${day}`).join('\n'),
    );
    const command = [
      'import',
      'events',
      tempFile(lines('player,time', ...rows)),
      '--game',
      game,
      '--event',
      'play',
    ];
    const lastPlayer = `INSERT INTO players (game_id, player_id) SELECT id, 'p9999' FROM games WHERE slug = '${game}'`;
    const run = await site.whileHolding(
      lastPlayer,
      () => start(site.env, ...command),
      (run) => strike(() => kill(run)),
    );
    const { code, stderr } = await run.ended;
    if (code !== null)
      expect([code, stderr.replace(/^\{"level":"warn".*\n/gm, '')]).toEqual([
        1,
        "error: The database can't be reached. Try again shortly.\n",
      ]);
    expect((await eventIds(game)).length).toBeGreaterThan(0);

    expect((await comeback(site.env, ...command)).code).toBe(0);
    expect(await eventIds(game)).toHaveLength(100_000);
    expect(await retention(game)).toEqual([[30_000, 10_000]]);
  });

  it('tracking loses no acknowledged event, and doubles none that is sent again', async () => {
    const game = await newGame();
    const restart = () => kill(site.server).then(() => site.startServer());
    await trackThroughFault({
      send: (batch) => send(game, batch),
      strike: () =>
        site.whileWriting(
          'player_changes',
          () => undefined,
          () => strike(restart),
        ),
      storedIds: () => eventIds(game),
    });
  });

  /** Interrupts a job as it writes to a table. Until it has been run again, `read` must give what it gave before. */
  async function interrupt(mutation, table, read, prepare = undefined) {
    const before = await read();
    const begin = async () => {
      await prepare?.();
      return (await site.ask(`mutation { job: ${mutation} { id } }`)).job.id;
    };
    const id = await site.whileWriting(table, begin, async () => {
      expect(await read()).toEqual(before);
      await strike(() => kill(site.worker).then(() => site.startWorker()));
    });
    // Spares the test the 30 seconds for which a silent runner keeps its claim.
    if (losesClaim)
      await site.rows(`UPDATE jobs SET heartbeat_at = 'epoch' WHERE status = 'RUNNING' AND attempts = 1`);
    const job = await eventually(async () => {
      const { job } = await site.ask(`{ job(id: "${id}") { status error finishedAt } }`);
      return job.finishedAt && job;
    }, 200);
    expect(job).toMatchObject({ status: 'SUCCEEDED', error: null });
    return [before, await read()];
  }

  it('a refresh runs again', async () => {
    const game = await newGame();
    const plays = (userId, ...days) =>
      days.map((day) => track({ userId }, 'play', { timestamp: `2024-01-0${day}T12:00:00Z` }));
    await send(game, plays('a', 1, 4));
    await comeback(site.env, 'run', 'refresh', '--game', game);
    const addMore = () => send(game, [...plays('a', 2), ...plays('b', 1)]);
    expect(
      await interrupt(`refreshGame(game: "${game}")`, 'retention_counts', () => retention(game), addMore),
    ).toEqual([[[1, 0]], [[2, 1]]]);
  });

  it.each([
    ['training', 'feature_values'],
    ['publishing its labels', 'segment_labels'],
  ])('a segmentation that was %s runs again, and makes one version', async (_step, table) => {
    const read = async () =>
      (
        await site.rows(
          `SELECT version, (SELECT count(*)::integer FROM player_segments WHERE game = 'demo') AS labels FROM models WHERE name = 'default' AND is_champion`,
        )
      )[0];
    const [before, after] = await interrupt(
      'trainSegments(game: "demo", input: { maxClusters: 3, restarts: 1, promote: true })',
      table,
      read,
    );
    expect(after).toEqual({ version: before.version + 1, labels: 2000 });
  });

  it('scores are published whole by the next run', async () => {
    const read = async () =>
      (
        await site.rows(
          `SELECT id, (SELECT count(*) FROM player_scores) AS scores FROM score_sets WHERE is_current`,
        )
      )[0];
    const [before, after] = await interrupt('scorePropensity(game: "demo", model: "churn")', 'scores', read);
    expect(after.id).toBeGreaterThan(before.id);
    expect(after.scores).toBe(before.scores);
  });
});

describe('at SIGTERM', () => {
  it('a server answers the request under way', async () => {
    const game = await newGame();
    const { server } = site;
    const message = track({ userId: 'ann' });
    const { sending } = await site.whileWriting(
      'events',
      () => ({ sending: send(game, [message]) }),
      async () => {
        server.child.kill();
        await eventually(() =>
          graphql(server.url, ADMIN_KEY, '{ __typename }').then(
            ({ status }) => status === 503,
            () => true,
          ),
        );
      },
    );
    expect(await sending).toMatchObject({ status: 200, accepted: 1 });
    expect((await Promise.race([server.ended, sleep(30_000, {}, { ref: false })])).code).toBe(0);
    expect(await eventIds(game)).toEqual([message.messageId]);
    await site.startServer();
  });

  it('a worker hands its job to the next, at no cost of an attempt', async () => {
    await idle();
    const { worker } = site;
    const { job } = await site.whileWriting(
      'feature_values',
      () => site.ask('mutation { job: trainSegments(game: "demo") { id } }'),
      () => worker.child.kill(),
    );
    expect((await worker.ended).code).toBe(0);
    await site.startWorker();
    await idle();
    expect(await site.ask(`{ job(id: "${job.id}") { status attempts } }`)).toEqual({
      job: { status: 'SUCCEEDED', attempts: 1 },
    });
  });
});
