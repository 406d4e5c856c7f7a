import { erasePlayers } from '../../src/jobs/erase.js';
import { growthBookVariant } from '../peers/flags.js';
import { useDatabase } from '../support/database.js';
import { A_AND_B, experimentTools } from '../support/experiments.js';
import { jsonLines } from '../support/files.js';
import { useBothBackends } from '../support/server.js';
import { track, trackedGame } from '../support/tracking.js';

const database = useDatabase();
const server = useBothBackends(database);
const { create, expose, refusal, results } = experimentTools(server);

const IDS = Array.from({ length: 40 }, (_, n) => `p${n}`);
const newGame = async () =>
  (await database.load('players', jsonLines(...IDS.map((player, level) => ({ player, level }))))).game;
const HALVES = A_AND_B.map(({ key }) => ({ key, weight: 0.5 }));
const expected = (split = {}) =>
  IDS.map((id) => growthBookVariant({ seed: 'gate', variants: HALVES, coverage: 1, ...split }, id));
const change = (name, game, more = '') =>
  `mutation { ${name}Experiment(game: "${game}", key: "gate" ${more}) { status } }`;
const exposures = (game) =>
  database
    .rows('SELECT player_id, variant, exposed_at FROM exposures WHERE game_id = $1 ORDER BY 1, 2', game.id)
    .then((rows) =>
      rows.map((row) => `${row.player_id} ${row.variant} ${row.exposed_at.toISOString().slice(0, 10)}`),
    );

async function variants(game, key = undefined) {
  const answer = await server.ask(
    `{ game(slug: "${game}") { playersById(playerIds: ${JSON.stringify(IDS)}) { variant(experiment: "gate") } } }`,
    {},
    key,
  );
  return answer.game.playersById.map(({ variant }) => variant);
}

it('assigns variants only while it runs, to a LABELS key too, and reading records nothing', async () => {
  const game = await newGame();
  const nobody = IDS.map(() => null);
  expect(await create(game, { start: false, variants: [{ key: 'a', weight: 3 }, { key: 'b' }] })).toEqual({
    status: 'DRAFT',
    seed: 'gate',
    variants: [{ weight: 0.75 }, { weight: 0.25 }],
  });
  expect(await variants(game)).toEqual(nobody);

  await server.ask(
    change('update', game, 'input: { seed: "again", variants: [{ key: "a" }, { key: "b" }] }'),
  );
  await server.ask(change('start', game));
  expect(await variants(game, (await server.createKey(['LABELS'], game)).secret)).toEqual(
    expected({ seed: 'again' }),
  );
  expect(await server.refusal(change('update', game, 'input: { seed: "third" }'))).toMatch(
    /^BAD_USER_INPUT: .* frozen at the start/,
  );
  await server.ask(change('update', game, 'input: { coverage: 0.4 }'));
  expect(await variants(game)).toEqual(expected({ seed: 'again', coverage: 0.4 }));

  await server.ask(change('stop', game));
  expect(await variants(game)).toEqual(nobody);
  expect(await server.refusal(change('start', game))).toMatch(/stopped experiment stays so/);
  await expose(game, { playerId: 'p1', variant: 'a', occurredAt: new Date(Date.now() + 1000).toISOString() });
  expect(await results(game, 'players')).toEqual({ players: 0 });
});

it('assigns only its audience', async () => {
  const game = await newGame();
  await server.ask(
    `mutation { saveCohort(game: "${game}", input: { name: "high", conditions: [{ field: "level", op: GTE, value: 10 }] }) { id } }`,
  );
  await create(game, { audience: { cohort: 'high', conditions: [{ field: 'level', op: 'LT', value: 30 }] } });
  expect(await variants(game)).toEqual(
    expected().map((variant, level) => (level >= 10 && level < 30 ? variant : null)),
  );
  expect(await expose(game, { playerId: 'p1' }, { playerId: 'p10' })).toEqual({
    accepted: 1,
    rejected: [{ index: 0, reason: 'The player is in no running experiment "gate".' }],
  });
});

it.each([
  [{ variants: [{ key: 'a' }] }, /at least two variants/],
  [{ variants: [{ key: 'a' }, { key: 'a' }] }, /Two variants have the key "a"/],
  [
    {
      variants: [
        { key: 'a', weight: -1 },
        { key: 'b', weight: 2 },
      ],
    },
    /may not be negative/,
  ],
  [{ coverage: 40 }, /coverage is from 0 to 1, but is 40/],
  [{ metrics: [{ key: 'm' }] }, /"m" needs exactly one of/],
  [{ metrics: [{ key: 'm', sum: { event: 'buy' } }] }, /needs the property to sum/],
  [{ metrics: [{ key: 'm', retentionDay: 1, windowDays: 3 }] }, /can't have windowDays/],
  [{ metrics: [{ key: 'm', count: 'buy', capPercentile: 0.99 }] }, /from 50 to 100, such as 99/],
  [{ audience: { cohort: 'nobody' } }, /"nobody"/],
  [{ key: 'a\u0000' }, /^BAD_USER_INPUT/],
])('refuses %j', async (input, message) => {
  expect(await refusal((await database.newGame()).slug, input)).toMatch(message);
});

it('takes exposures from tracked events, keeps the earliest, and follows a merge and an erasure', async () => {
  const game = await trackedGame(database, server);
  const viewed = (ids, day) =>
    track(ids, 'Experiment Viewed', {
      timestamp: `2024-01-0${day}T12:00:00Z`,
      properties: { experiment_id: 'gate', variation_id: 'b' },
    });
  await game.send(
    viewed({ userId: 'ann-7' }, 5),
    viewed({ userId: 'ann-7' }, 6),
    viewed({ anonymousId: 'device' }, 2),
    track({ userId: 'bo' }, '$exposure'),
  );
  expect((await exposures(game))[0]).toBe('ann-7 b 2024-01-05');
  expect((await game.events()).map(({ player }) => player)).toEqual(['bo']);

  await game.send({ type: 'identify', userId: 'ann-7', anonymousId: 'device' });
  expect(await exposures(game)).toEqual(['ann-7 b 2024-01-02']);

  await erasePlayers(database.db, game.id, ['ann-7']);
  await game.send(viewed({ userId: 'ann-7' }, 7));
  expect(await exposures(game)).toEqual([]);
});

it('records an exposure before sign-in, which follows the player afterwards', async () => {
  const game = await trackedGame(database, server);
  await expose(game.slug, { anonymousId: 'device', variant: 'b', occurredAt: '2024-01-02T12:00:00Z' });
  await game.send({ type: 'identify', userId: 'ann', anonymousId: 'device' });
  expect(await exposures(game)).toEqual(['ann b 2024-01-02']);
  expect((await expose(game.slug, { variant: 'b' })).rejected).toHaveLength(1);
});

it('gives its metrics and audience back in the shape in which they were given', async () => {
  const game = await newGame();
  const audience = { conditions: [{ field: 'level', op: 'LT', value: 30 }], segmentation: 'default' };
  const metrics = [
    { key: 'd7', retentionDay: 7, ratio: null, lowerIsBetter: false },
    {
      key: 'losses',
      retentionDay: null,
      ratio: { numerator: { event: 'lost' }, denominator: { event: 'battle' } },
      lowerIsBetter: true,
    },
  ];
  await create(game, { audience, metrics });
  expect(
    await server.game(
      game,
      `experiment(key: "gate") {
        audience { conditions { field op value } segmentation }
        metrics { key retentionDay ratio { numerator { event } denominator { event } } lowerIsBetter }
      }`,
    ),
  ).toEqual({ experiment: { audience, metrics } });
});

it('keeps an exposure with a variant until its experiment is created', async () => {
  const game = await newGame();
  expect(await expose(game, { playerId: 'p1', variant: 'b' }, { playerId: 'p2' })).toEqual({
    accepted: 1,
    rejected: [{ index: 1, reason: 'The player is in no running experiment "gate".' }],
  });
  await create(game);
  expect(await results(game, 'players')).toEqual({ players: 1 });
});

it('lists the results of every game that a key opens, and frees a deleted key', async () => {
  const games = [await newGame(), await newGame()];
  for (const [n, game] of games.entries()) {
    await create(game);
    await expose(game, ...IDS.slice(0, n + 1).map((playerId) => ({ playerId })));
  }
  const list = async (key = undefined) =>
    (
      await server.ask(
        '{ experiments(status: RUNNING, first: 2) { nodes { game { slug } results { players } } } }',
        {},
        key,
      )
    ).experiments.nodes.map(({ game, results }) => [game.slug, results.players]);
  expect(await list()).toEqual([
    [games[1], 2],
    [games[0], 1],
  ]);
  const { secret } = await server.createKey(['READ'], games[0]);
  expect(await list(secret)).toEqual([[games[0], 1]]);

  expect(await refusal(games[0], {})).toMatch(/already has an experiment "gate"/);
  const { experiment } = await server.game(games[0], 'experiment(key: "gate") { id }');
  expect(await server.ask(`mutation { deleteExperiment(game: "${games[0]}", key: "gate") }`)).toEqual({
    deleteExperiment: experiment.id,
  });
  await create(games[0]);
  expect(await list(secret)).toEqual([[games[0], 0]]);
});

it('plans an experiment', async () => {
  const plan = (input) => `{ planExperiment(input: { ${input} }) { playersPerVariant } }`;
  expect(await server.ask(plan('mean: 0.2, lift: 0.1, analysis: FIXED_HORIZON'))).toEqual({
    planExperiment: { playersPerVariant: 6507 },
  });
  expect(await server.refusal(plan('mean: 1, lift: 1, deviation: 1e-300'))).toMatch(
    /^BAD_USER_INPUT: The mean, the lift and the deviation must each be/,
  );
  expect(await server.refusal(plan('mean: 20, lift: 0.1'))).toMatch(
    /Without a deviation the mean is a proportion/,
  );
});
