import { useDatabase } from '../support/database.js';
import { experimentTools } from '../support/experiments.js';
import { lines } from '../support/files.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);
const { create, refusal, results } = experimentTools(server);

/** Loads an experiment in which each variant has so many winners among so many players. */
async function experiment(arms, metrics = [{ key: 'wins', property: 'won' }]) {
  const rows = Object.entries(arms).flatMap(([arm, [winners, players = 500]]) =>
    Array.from({ length: players }, (_, index) => `${arm}${index},${arm},${Number(index < winners)}`),
  );
  const { game } = await database.load('players', lines('player,arm,won', ...rows));
  await create(game, {
    variantProperty: 'arm',
    variants: Object.keys(arms).map((key) => ({ key })),
    metrics,
  });
  return game;
}

async function verdicts(game, args) {
  const { metrics } = await results(
    game,
    'metrics { variants { verdict { outcome morePlayers assumedLift summary } } }',
    args,
  );
  expect(metrics.map(({ variants }) => variants[0].verdict)).toEqual(metrics.map(() => null));
  return metrics.flatMap(({ variants }) => variants.slice(1).map(({ verdict }) => verdict));
}

it('calls a variant better or worse, by the direction that the metric prefers', async () => {
  const game = await experiment({ a: [200], b: [300], c: [100] }, [
    { key: 'wins', property: 'won' },
    { key: 'crashes', property: 'won', lowerIsBetter: true },
  ]);
  expect((await verdicts(game, 'analysis: SEQUENTIAL')).map(Object.values)).toEqual([
    ['BETTER', null, null, '"b" is better than "a" on "wins": about 50% higher.'],
    ['WORSE', null, null, '"c" is worse than "a" on "wins": about 50% lower.'],
    ['WORSE', null, null, '"b" is worse than "a" on "crashes": about 50% higher.'],
    ['BETTER', null, null, '"c" is better than "a" on "crashes": about 50% lower.'],
  ]);
  expect(await verdicts(game, 'analysis: BAYESIAN')).toEqual([null, null, null, null]);
});

it('corrects for multiple comparisons', async () => {
  // 46.4% against 40% has p = 0.041, which Holm's correction doubles.
  expect((await verdicts(await experiment({ a: [200], b: [232] })))[0].outcome).toBe('BETTER');
  expect((await verdicts(await experiment({ a: [200], b: [232], c: [200] })))[0].outcome).toBe(
    'NOT_KNOWN_YET',
  );
});

// The numbers of players are from SciPy, by solving for a power of 0.8.
it('says how many more players would show the observed lift', async () => {
  const game = await experiment({ a: [200], b: [220] });
  expect(await verdicts(game)).toEqual([
    {
      outcome: 'NOT_KNOWN_YET',
      morePlayers: 3800,
      assumedLift: expect.closeTo(0.1),
      summary:
        '"b" shows no clear difference from "a" on "wins" yet. Confirming its 10% rise would take about 3,800 more players.',
    },
  ]);
  expect((await verdicts(game, 'analysis: SEQUENTIAL'))[0].morePlayers).toBe(8200);
  expect((await verdicts(await experiment({ a: [200], b: [220], c: [200] })))[0].morePlayers).toBe(7200);
});

it('plans for the smallest lift worth finding when the observed one is near zero', async () => {
  const game = await experiment({ a: [200], b: [200] });
  expect(await verdicts(game)).toMatchObject([
    {
      morePlayers: 18_000,
      assumedLift: 0.05,
      summary:
        '"b" shows no clear difference from "a" on "wins" yet. Detecting a change of 5% would take about 18,000 more players.',
    },
  ]);
  expect(await verdicts(game, 'analysis: FIXED_HORIZON, smallestLift: 0.5')).toMatchObject([
    {
      outcome: 'NOT_KNOWN_YET',
      morePlayers: null,
      summary: expect.stringMatching(/ yet\. The change is probably between −\d+% and \+\d+%\.$/),
    },
  ]);
  expect(
    await server.refusal(
      `{ game(slug: "${game}") { experiment(key: "gate") { results(smallestLift: 0) { players } } } }`,
    ),
  ).toBe('BAD_USER_INPUT: smallestLift must be from 0.0001 to 100, but is 0.');
});

it('asks for no players if the split is broken, the data is too thin, or the experiment has stopped', async () => {
  expect(await verdicts(await experiment({ a: [100], b: [300, 350] }))).toMatchObject([
    { outcome: 'BROKEN_SPLIT', morePlayers: null },
  ]);
  expect(await verdicts(await experiment({ a: [1, 1], b: [0, 1] }))).toMatchObject([
    { outcome: 'NOT_KNOWN_YET', morePlayers: null, summary: expect.stringContaining('at least two players') },
  ]);
  const game = await experiment({ a: [200], b: [220], c: [300] });
  await server.ask(`mutation { stopExperiment(game: "${game}", key: "gate") { status } }`);
  expect(await verdicts(game)).toMatchObject([
    { outcome: 'INCONCLUSIVE', morePlayers: null },
    { outcome: 'BETTER' },
  ]);
});

it("refuses a variant's value that could not be handed back as it was given", async () => {
  const { slug } = await database.newGame();
  const withValue = (value) => refusal(slug, { variants: [{ key: 'a' }, { key: 'b', value }] });
  expect(await withValue('x'.repeat(16_383))).toBe(
    'LIMIT_EXCEEDED: The value of the variant "b" may have 16384 bytes of JSON, but has 16385.',
  );
  expect(await withValue({ text: '\ud800' })).toMatch(/^BAD_USER_INPUT: .* half of a surrogate pair/);
});
