import { finishJob, startJob } from '../../src/store/jobs.js';
import { findGame } from '../../src/store/games.js';
import { experimentTools } from '../support/experiments.js';
import { group, RICH, segmentTools, THREE_KINDS } from '../support/segments.js';
import { useAlerts } from './support.js';

const { database, server, scheduler, newGame, load, saveAlert, check, evaluate, history, kinds } =
  useAlerts();

const minutesAgo = (minutes, event = 'play') => ({
  player: 'ann',
  event,
  time: new Date(Date.now() - minutes * 60_000).toISOString(),
});

it('fires when events stop, whatever a wrong clock has sent, and recovers when one arrives', async () => {
  const game = await newGame();
  await saveAlert(game, { silence: { minutes: 60 } }, { name: 'any' });
  await saveAlert(game, { silence: { minutes: 60, event: 'buy' } }, { name: 'buy' });
  expect(await check(game)).toMatchObject([
    { state: 'NO_DATA', summary: 'The game has no event yet.' },
    { state: 'NO_DATA', summary: 'The game has no "buy" event yet.' },
  ]);
  await load(game, minutesAgo(150), minutesAgo(210, 'buy'), minutesAgo(-600));
  expect(await check(game)).toMatchObject([
    { state: 'FIRING', summary: 'There has been no event for 2 hours.' },
    { state: 'FIRING', summary: 'There has been no "buy" event for 3 hours.' },
  ]);
  await load(game, minutesAgo(5));
  expect(await check(game)).toMatchObject([{ state: 'OK' }, { state: 'FIRING' }]);
  expect(await kinds(game)).toEqual(['FIRED', 'FIRED', 'RECOVERED']);
});

it('fires for each kind of job that fails, and recovers when all have succeeded', async () => {
  const game = await newGame();
  const { id: gameId } = await findGame(database.db, game);
  const run = async (name, error, parameters = {}) =>
    finishJob(
      database.db,
      await startJob(database.db, { gameId, name, parameters }),
      error ? { error } : { result: {} },
    );
  await run('poll', 'From before the alert.');
  await database.rows(`UPDATE jobs SET finished_at = now() - interval '1 minute' WHERE game_id = $1`, gameId);
  expect(await evaluate(game, { jobFailure: {} })).toMatchObject({
    state: 'OK',
    summary: 'No job is failing.',
  });

  for (const [job, state] of [
    [['export', 'The bucket is gone.'], 'FIRING'],
    [['export', 'The bucket is still gone.'], 'FIRING'],
    [['train-segments', 'Too few players.', { name: 'styles' }], 'FIRING'],
    [['export'], 'FIRING'],
    [['train-segments', null, { name: 'other' }], 'FIRING'],
    [['train-segments', null, { name: 'styles' }], 'OK'],
  ]) {
    await run(...job);
    expect(await check(game)).toMatchObject([{ state }]);
  }
  expect((await history(game)).map(({ kind, evaluation }) => `${kind} ${evaluation.summary}`)).toEqual([
    'FIRED The export job failed: The bucket is gone.',
    'FIRED The export job failed: The bucket is still gone.\nThe train-segments job for "styles" failed: Too few players.',
    'RECOVERED No job is failing.',
  ]);

  await saveAlert(game, { jobFailure: { job: 'poll' } }, { name: 'only polls' });
  await run('export', 'Gone again.');
  expect(await check(game)).toMatchObject([{ state: 'FIRING' }, { state: 'OK' }]);
});

it('fires when a segmentation drifts, and recovers when it is retrained', async () => {
  const segments = segmentTools(database, server);
  const game = await segments.load(THREE_KINDS);
  async function train() {
    await segments.start(game, { name: 'styles', promote: true });
    await scheduler().runOnce();
  }
  expect(await evaluate(game, { drift: {} })).toMatchObject({ state: 'NO_DATA' });
  await train();
  expect(await check(game)).toMatchObject([
    { state: 'OK', summary: expect.stringContaining('a PSI of 0.00') },
  ]);
  await segments.load(group('newly rich', 300, RICH), game);
  expect(await check(game)).toMatchObject([
    { state: 'FIRING', summary: expect.stringContaining('"styles" version 1') },
  ]);
  await train();
  await check(game);
  expect(await kinds(game)).toEqual(['FIRED', 'RECOVERED']);
});

it("fires when a propensity model's scores turn out worse than at training", async () => {
  const game = await newGame();
  const [model] = await database.rows(
    `INSERT INTO models (game_id, kind, name, version, is_champion, parameters, chosen_parameters, features, metrics, fitted, details, warnings)
     SELECT id, 'PROPENSITY', 'churn', 1, true, '{}', '{}', '[]', '{}', '{}', '{"quality": {"auc": 0.8}}', '{}' FROM games WHERE slug = $1
     RETURNING id, game_id`,
    game,
  );
  await saveAlert(game, { drift: { model: 'churn' } });
  const summaries = [];
  // The limit is a drop of 0.05, and a breach ends at 0.04.
  for (const [auc, players, state] of [
    [0.6, 499, 'NO_DATA'],
    [0.755, 500, 'OK'],
    [0.7, 500, 'FIRING'],
    [0.755, 500, 'FIRING'],
    [0.77, 500, 'OK'],
  ]) {
    await database.rows(
      `INSERT INTO score_sets (game_id, model_id, name, as_of, horizon_ends_at, judged_at, outcome) VALUES ($1, $2, 'churn', now(), now(), now(), $3)`,
      model.game_id,
      model.id,
      { auc, players },
    );
    const [alert] = await check(game);
    expect(alert.state).toBe(state);
    summaries.push(alert.summary);
  }
  expect(summaries[2]).toBe(
    'The latest evaluated scores of "churn" version 1 had an AUC of 0.700, against 0.800 at training.',
  );
});

it("fires when a running experiment's split is off, and recovers when it is stopped", async () => {
  const game = await newGame();
  const experiments = experimentTools(server);
  const expose = (variant, from, to) =>
    experiments.expose(
      game,
      ...Array.from({ length: to - from }, (_, n) => ({ playerId: `${variant}${from + n}`, variant })),
    );
  await experiments.create(game);
  expect(await evaluate(game, { sampleRatio: {} })).toMatchObject({ state: 'NO_DATA' });
  await server.ask(`mutation { startExperiment(game: "${game}", key: "gate") { status } }`);

  // Chi-square is 4 for 60 against 40, and 20 for 60 against 120.
  await expose('a', 0, 60);
  await expose('b', 0, 40);
  expect(await check(game)).toMatchObject([
    { state: 'OK', summary: 'The split of the 100 players of "gate" fits its weights (p = 0.046).' },
  ]);
  await expose('b', 40, 120);
  expect(await check(game)).toMatchObject([
    {
      state: 'FIRING',
      summary: `The split of the 180 players of "gate" doesn't fit its weights (p = 0.0000077).`,
    },
  ]);
  await server.ask(`mutation { stopExperiment(game: "${game}", key: "gate") { status } }`);
  await check(game);
  expect(await kinds(game)).toEqual(['FIRED', 'RECOVERED']);
});
