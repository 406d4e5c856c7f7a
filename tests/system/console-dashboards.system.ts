import { useConsole } from '../support/console.js';
import { useDatabase } from '../support/database.js';
import { jsonLines, lines } from '../support/files.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);
const ui = useConsole(server);

const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);
const tiles = () => ui.texts(ui.page.locator('.tile h3'));

/** A game in which a German and two French players played 20 and 3 days ago, and today. */
async function newGame() {
  const events = ['de', 'fr1', 'fr2'].flatMap((player) =>
    [20, 3, 0].map((day) => ({ player, time: daysAgo(day), event: 'play' })),
  );
  const { game } = await database.load('events', jsonLines(...events));
  await database.load('players', lines('player,country', 'de,DE', 'fr1,FR', 'fr2,FR'), { game });
  const [analyst, reader] = await Promise.all(
    ['ANALYST', 'READ'].map(async (scope) => (await server.createKey([scope], game)).secret),
  );
  return { game, analyst, reader };
}

it('shows one saved chart on two dashboards, one of them filtered, each with its own figures', async () => {
  const { game, analyst, reader } = await newGame();
  await ui.open({ game, view: 'events' }, analyst);
  await ui.fill({ Dates: 'Last 7 days' });
  await ui.click('Table', ui.card('In all'));
  await ui.click('Save', ui.card('In all'));
  await ui.expectAccessible();
  await ui.submit('Save the chart', {
    Name: 'Plays',
    'Add to': 'A new dashboard',
    'Dashboard name': 'Everyone',
  });
  await ui.click('Open the dashboard');
  const saved = await server.game(game, 'charts { id name view card parameters }');

  await ui.click('New dashboard');
  await ui.click('Add a filter', ui.dialog());
  await ui.submit('Apply', { Property: 'country', Value: 'FR' });
  await ui.submit('Save the dashboard', { Name: 'France' });
  await ui.click('Add a chart');
  await ui.submit('Add the chart');

  await ui.open({ game, view: 'dashboards' }, reader);
  expect(await ui.rowsOf('Plays')).toEqual([['play', '3']]);
  await ui.click('France');
  expect(await ui.rowsOf('Plays')).toEqual([['play', '2']]);
  expect(await ui.card('Plays').locator('.scope').textContent()).toBe('country is FR · Last 7 days');
  await ui.fill({ Dates: 'Last 30 days' });
  expect(await ui.rowsOf('Plays')).toEqual([['play', '4']]);
  await ui.expectAccessible();
  await ui.click('Everyone');
  expect(await ui.rowsOf('Plays')).toEqual([['play', '3']]);
  expect(await server.game(game, 'charts { id name view card parameters }')).toEqual(saved);

  // Five days on, the last 7 days have today's plays, and no longer those of 3 days ago.
  await database.load('events', lines('player,time,event', `de,${daysAgo(0)},win`), { game });
  await ui.page.clock.setFixedTime(Date.now() + 5 * 86_400_000);
  await ui.page.reload();
  await ui.settled();
  expect(await ui.rowsOf('Plays')).toEqual([
    ['play', '3'],
    ['win', '1'],
  ]);
});

it("arranges a dashboard by keyboard, and doesn't overwrite someone else's change", async () => {
  const { game, analyst } = await newGame();
  await ui.open({ game }, analyst);
  for (const [card, where] of [
    ['Active players', { 'Add to': 'A new dashboard', 'Dashboard name': 'Daily' }],
    ['New players', { 'Add to': 'Daily' }],
    ['Failed jobs', { 'Add to': 'Daily' }],
  ]) {
    await ui.click('Save', ui.card(card));
    await ui.submit('Save the chart', where);
  }
  await ui.click('Dashboards');
  expect(await tiles()).toEqual(['Active players', 'New players', 'Failed jobs']);
  expect(await ui.page.locator('.tile .chart:visible').count()).toBe(2);

  await ui.click('Arrange');
  await ui.page.getByRole('button', { name: 'Later: Active players' }).focus();
  for (const key of ['Enter', 'Enter', 'Tab', 'Enter']) await ui.page.keyboard.press(key);
  await ui.click('Remove: Failed jobs');
  await ui.click('Save the layout');
  const layout = async () =>
    (await server.game(game, 'dashboards { tiles { isWide chart { name } } }')).dashboards[0].tiles.map(
      ({ chart, isWide }) => [chart.name, isWide],
    );
  expect(await layout()).toEqual([
    ['New players', false],
    ['Active players', true],
  ]);

  await ui.click('Arrange');
  await ui.click('Remove: New players');
  const [{ id }] = (await server.game(game, 'dashboards { id }')).dashboards;
  await server.ask(
    `mutation { saveDashboard(game: "${game}", input: { id: "${id}", name: "Theirs" }) { id } }`,
  );
  await ui.click('Save the layout');
  await ui.page.getByText('Someone else has just changed this dashboard').waitFor();
  expect(await tiles()).toEqual(['New players', 'Active players']);
});

it('keeps the subject that a chart had when it was saved, and replaces the chart only when told', async () => {
  const { game } = await newGame();
  await ui.open({ game, view: 'funnels' });
  await ui.click('Save', ui.card('Steps'));
  await ui.submit('Save the chart', {
    Name: 'Twice',
    'Add to': 'A new dashboard',
    'Dashboard name': 'Daily',
  });
  await database.load('events', lines('player,time,event', ...Array(20).fill(`de,${daysAgo(1)},commoner`)), {
    game,
  });
  await ui.click('Dashboards');
  expect((await ui.rowsOf('Twice')).map(([step]) => step)).toEqual(['1. play', '2. play']);

  await ui.click('Open Twice');
  await ui.fill({ 'Step 2': 'commoner' });
  await ui.click('Save', ui.card('Steps'));
  await ui.submit('Replace the chart');
  await ui.click('Dashboards');
  expect((await ui.rowsOf('Twice')).map(([step]) => step)).toEqual(['1. play', '2. commoner']);
});

it('marks a day on every chart over time, as text', async () => {
  const { game, analyst, reader } = await newGame();
  const text = '<b>1.4</b> & `co`';
  await ui.open({ game }, analyst);
  for (const values of [
    { 'What happened': text, Day: daysAgo(20) },
    { 'What happened': 'Sale', Kind: 'Campaign' },
  ]) {
    await ui.click('Mark a day', ui.card('Active players'));
    await ui.submit('Save the note', values);
  }
  const notes = (card) => ui.texts(ui.card(card).getByRole('list', { name: 'Notes' }).locator('strong'));
  const marks = (card) => ui.card(card).locator('[data-part=rule] line, th .flag').count();
  for (const [view, card, expected] of [
    ['overview', 'New players', [text, 'Sale']],
    ['events', 'Over time', [text, 'Sale']],
    ['retention', 'Retention over time', [text]],
    ['retention', 'Cohorts', [text]],
  ]) {
    await ui.open({ game, view }, reader);
    expect([card, await notes(card), await marks(card)]).toEqual([card, expected, expected.length]);
  }
  await ui.open({ game, dates: 'last-7-days' }, reader);
  expect(await notes('Active players')).toEqual(['Sale']);

  await ui.open({ game, view: 'dashboards', dashboard: 'notes' });
  await ui.click('Edit the note Sale');
  await ui.submit('Save the note', { Day: '2020-02-29' });
  await ui.click(`Delete the note ${text}`);
  await ui.submit('Delete the note');
  expect(await server.game(game, 'annotations { day kind text }')).toEqual({
    annotations: [{ day: '2020-02-29', kind: 'CAMPAIGN', text: 'Sale' }],
  });
});

it('shows each key only what it may do', async () => {
  const { game, analyst, reader } = await newGame();
  await server.ask(`mutation { saveDashboard(game: "${game}", input: { name: "Daily" }) { id } }`);
  const offered = async (key) => {
    const names = new Set();
    for (const parameters of [
      {},
      { view: 'dashboards' },
      { view: 'players', player: 'de' },
      { view: 'players', search: 'fr' },
    ]) {
      await ui.open({ game, ...parameters }, key);
      for (const name of await ui.texts(ui.page.locator('button, a'))) names.add(name);
    }
    return [
      'Save',
      'Mark a day',
      'Arrange',
      'Save as a cohort',
      'Delete',
      'Export',
      'Erase',
      'New game',
    ].filter((name) => names.has(name));
  };
  expect(await offered(reader)).toEqual([]);
  expect(await offered(analyst)).toEqual(['Save', 'Mark a day', 'Arrange', 'Save as a cohort']);
  expect(await offered()).toHaveLength(8);
});
