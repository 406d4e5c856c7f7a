import { Random } from '../../src/analytics/random.js';
import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { jsonLines } from '../support/files.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);

const DAY = 86_400_000;
const QUICK = { algorithms: ['LINEAR'], grid: { strength: [0.01], l1Ratio: [0] }, folds: 2 };
const command = (line) =>
  comeback({ DATABASE_URL: database.url }, 'run', 'train-propensity', ...line.split(' '));
const MUTATION = `mutation ($input: TrainPropensityInput!) {
  trainPropensityForAllGames(input: $input) { game { slug } job { name } error }
}`;
const trainAll = async (input, key?) =>
  (await server.ask(MUTATION, { input: { ...QUICK, ...input } }, key)).trainPropensityForAllGames;
const scheduled = async (name) =>
  (
    await database.rows(
      'SELECT slug FROM schedules s JOIN games g ON g.id = game_id WHERE s.name = $1 ORDER BY 1',
      name,
    )
  ).map(({ slug }) => slug);

/** Waits for each game's latest training, and then compares the games' models. */
function compare(name, key?) {
  const query = `{ games { slug predictor(name: "${name}") { metrics { auc } baseline { auc } }
    jobs(name: "train-propensity", first: 1) { nodes { status finishedAt } } } }`;
  return eventually(async () => {
    const { games } = await server.ask(query, {}, key);
    return games.every(({ jobs }) => jobs.nodes[0].finishedAt) && games;
  });
}

beforeAll(async () => {
  for (const [game, players] of [
    ['a-tiny', 5],
    ['b', 300],
    ['c', 400],
  ]) {
    const random = new Random(players);
    const events = Array.from({ length: players }, (_, n) => {
      const first = random.below(30);
      const days = Array.from({ length: 1 + random.below(15) }, (_, offset) => first + offset);
      return days
        .filter((day) => day < 30)
        .map((day) => ({ player: `p${n}`, time: Date.UTC(2024, 0, 1) + day * DAY, event: 'play' }));
    });
    await database.load('events', jsonLines(...events.flat()), { game });
  }
});

it('one command trains and schedules every game, and goes on after a failure', async () => {
  const { code, stdout, stderr } = await command('--all-games --algorithms linear --folds 2');
  expect(code).toBe(1);
  expect(stderr).toMatch(/^error: a-tiny: .*\n$/);
  const [tiny, ...trained] = await compare('churn');
  expect(tiny.predictor).toBeNull();
  expect(
    stdout
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(/ +/)),
  ).toEqual([
    ['a-tiny', 'FAILED', '-', '-', '-', '-'],
    ...trained.map(({ slug, predictor: { metrics, baseline } }) => [
      ...[slug, expect.stringMatching(/USEFUL|BASELINE/), '1'],
      ...[metrics.auc.toFixed(3), baseline.auc.toFixed(3), expect.stringMatching(/^\d{3}$/)],
    ]),
  ]);
  expect(await scheduled('churn')).toEqual(['a-tiny', 'b', 'c']);
});

it.each([
  ['--no-daily', 'Give --game <slug>, or --all-games.'],
  ['--all-games --game b', "option '--all-games' cannot be used with option '--game <slug>'"],
])('the command refuses %s', async (line, message) => {
  expect(await command(line)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});

it("a key for one game trains and compares only that, and another game's model stops no other", async () => {
  const { secret } = await server.createKey(['ADMIN'], 'b');
  const job = { name: 'train-propensity' };
  expect(await trainAll({ name: 'soon', horizonDays: 3 }, secret)).toEqual([
    { game: { slug: 'b' }, job, error: null },
  ]);
  expect(await compare('soon', secret)).toMatchObject([{ slug: 'b', predictor: { metrics: {} } }]);
  expect(await scheduled('soon')).toEqual(['b']);

  expect(await trainAll({ name: 'soon', horizonDays: 4 })).toEqual([
    { game: { slug: 'a-tiny' }, job, error: null },
    { game: { slug: 'b' }, job: null, error: expect.stringContaining('"soon" predicts churn in 3 days') },
    { game: { slug: 'c' }, job, error: null },
  ]);
  expect(await compare('soon')).toMatchObject([
    { predictor: null, jobs: { nodes: [{ status: 'FAILED' }] } },
    { slug: 'b' },
    { predictor: { metrics: {} }, jobs: { nodes: [{ status: 'SUCCEEDED' }] } },
  ]);
  expect(await scheduled('soon')).toEqual(['a-tiny', 'b', 'c']);
});

it('settings that no game could take are refused once', async () => {
  expect(await server.refusal(MUTATION, { input: { name: 'never', horizonDays: 0 } })).toMatch(
    /^BAD_USER_INPUT: horizonDays/,
  );
});
