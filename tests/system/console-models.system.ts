import { loadDemo } from '../../src/jobs/load-demo.js';
import { Scheduler } from '../../src/jobs/scheduler.js';
import { useConsole } from '../support/console.js';
import { useDatabase } from '../support/database.js';
import { segmentTools, THREE_KINDS } from '../support/segments.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
// Jobs run only when a test says so, which lets it see them while they wait.
const server = useServer(database, { runsJobs: false });
const ui = useConsole(server);

const runJobs = () => new Scheduler(database.db).runOnce();
const training = (text) => ui.card('Training').getByText(text).waitFor();
const analystOf = async (game) => (await server.createKey(['ANALYST'], game)).secret;

it('trains segments, follows the job, names a segment, promotes a version and rolls it back', async () => {
  const game = await segmentTools(database, server).load(THREE_KINDS);
  const served = async () => {
    const { segmentation } = await server.game(
      game,
      'segmentation { version features segments { name size } }',
    );
    return segmentation;
  };
  await ui.open({ game, view: 'segments' }, await analystOf(game));
  await ui.page.getByText('Choose Train segments to find some.').waitFor();
  await ui.click('Train segments');
  await ui.submit('Start training', { 'Most segments': 6 });
  await ui.page.reload();
  await training('Training segments: waiting for its turn…');
  expect(await ui.page.getByRole('progressbar').count()).toBe(1);
  await ui.expectAccessible();
  await runJobs();
  await training('Version 1 of default is trained, and is the champion.');
  await ui.card('Profiles').waitFor();

  await ui.click('Name the segments');
  await ui.expectAccessible();
  await ui.submit('Save the names', { 'Segment s1': 'Newcomers' });
  await ui.card('Profiles').getByRole('columnheader', { name: 'Newcomers' }).waitFor();
  expect((await served()).segments).toMatchObject([
    { name: 'Newcomers', size: 60 },
    { size: 30 },
    { size: 15 },
  ]);

  await ui.click('Train segments');
  await ui.submit('Start training', { 'Group players by': 'Features that I choose', 'Most segments': 2 });
  expect(await ui.dialog().getByRole('alert').textContent()).toBe('Tick the features to group players by.');
  await ui.expectAccessible();
  await ui.submit('Start training', { gold: true });
  await runJobs();
  await training('Version 2 of default is trained, but is not the champion.');
  await ui.click('Compare or promote it');
  await ui.card('Profiles').getByText('90 (85.7%)').waitFor();
  await ui.expectAccessible();

  await ui.page.getByRole('button', { name: 'Promote' }).press('Enter');
  await ui.submit('Promote');
  expect(await served()).toMatchObject({ version: 2, features: ['gold'] });
  await ui.click('Roll back');
  await ui.submit('Roll back');
  expect(await served()).toMatchObject({ version: 1 });
  expect(await ui.page.getByLabel('Run', { exact: true }).locator('option:checked').textContent()).toBe(
    'Version 1 (champion)',
  );

  const reader = (await server.createKey(['READ'], game)).secret;
  for (const [view, buttons] of Object.entries({ models: [], segments: ['Add a filter'] })) {
    await ui.open({ game, view }, reader);
    expect(await ui.texts(ui.page.locator('main .controls button'))).toEqual(buttons);
  }
});

it('trains a churn model, after stopping a first try', async () => {
  await loadDemo(database.db, 400);
  await database.rows(`DELETE FROM jobs WHERE status = 'QUEUED'`);
  await ui.open({ game: 'demo', view: 'models' }, await analystOf('demo'));
  await ui.expectAccessible();
  await ui.click('Train a churn model');
  await ui.expectAccessible();
  await ui.submit('Start training', { 'Train and score again every night': false });
  await ui.click('Stop');
  await ui.submit('Stop the job');
  await training('was cancelled.');

  await ui.click('Train a churn model');
  await ui.submit('Start training', {
    Search: 'Quick: logistic regression only',
    'Within days': 5,
    'Train and score again every night': false,
  });
  await runJobs();
  await training('Version 1 of churn is trained, and is the champion.');
  await ui.card('Calibration').waitFor();
  await ui.expectAccessible();
  expect(
    await server.game(
      'demo',
      'schedules { id } predictor(name: "churn") { algorithm propensity { event horizonDays } }',
    ),
  ).toEqual({
    schedules: [],
    predictor: { algorithm: 'LINEAR', propensity: { event: null, horizonDays: 5 } },
  });
});

it('says why a training run failed', async () => {
  const { slug: game } = await database.newGame();
  await ui.open({ game, view: 'segments' });
  await ui.click('Train segments');
  await ui.submit('Start training');
  await runJobs();
  const { jobs } = await server.game(game, 'jobs(status: FAILED) { nodes { error } }');
  await training(jobs.nodes[0].error.split('`')[0]);
  await ui.click('Hide');
  expect(await ui.card('Training').count()).toBe(0);
});
