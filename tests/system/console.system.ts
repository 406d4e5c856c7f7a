import { startServing } from '../support/cli.js';
import { useConsole } from '../support/console.js';
import { useDatabase } from '../support/database.js';
import { DEMO_TIMEOUT_MS, keyOf, restoreDemo } from '../support/demo.js';
import { A_AND_B, CREATE } from '../support/experiments.js';
import { jsonLines, lines, tempFolder } from '../support/files.js';
import { graphql } from '../support/graphql.js';

const database = useDatabase();
const address = {};
const ui = useConsole(address);
let server;

/** The cards of each view whose charts can be saved. */
const REPORTS = {
  Overview: [
    'Yesterday and a week before',
    'Active players',
    'New players',
    'Revenue',
    'Conversion',
    'Failed jobs',
    'Rejected rows',
    'Columnar copy',
  ],
  Retention: ['Retention curve', 'Retention over time', 'Cohorts', 'Ratios'],
  Events: ['Over time', 'In all'],
  Funnels: ['Funnel', 'Steps'],
  Paths: ['Commonest paths', 'What goes with staying'],
  Levels: ['Where players leave', 'Win rate', 'Every level'],
  Economy: ['Currencies', 'Gained and spent', 'Balances', 'Sources and sinks'],
  Revenue: ['Revenue over time', 'Value of a player', 'Campaigns'],
  Segments: ['Profiles', 'Players and centroids', 'Inertia', 'Retention by segment'],
  Models: ['Calibration', 'Lift', 'Confusion matrix', 'Top features', 'Runs side by side'],
  Experiments: ['Verdict', 'Lift over no offer', 'Results'],
  Clans: ['Points by type', 'What sets the top tenth apart', 'Ranking'],
};
const VIEWS = [...Object.keys(REPORTS), 'Dashboards', 'Players', 'Alerts', 'Data', 'Settings'];

beforeAll(async () => {
  const env = { DATABASE_URL: database.url, COMEBACK_DATA_DIR: tempFolder() };
  await restoreDemo(env);
  server = await startServing(env, '--demo');
  address.url = server.url;
}, DEMO_TIMEOUT_MS);

afterAll(async () => {
  server.child.kill();
  await server.ended;
});

const open = (parameters) => ui.open({ game: 'demo', ...parameters }, keyOf(server));
const go = (view) => ui.click(view, ui.page.getByRole('navigation'));
const ask = async (query, variables) => (await graphql(server.url, keyOf(server), query, variables)).data;

it('signs in by the printed link, and has every report of the demo filled', async () => {
  await ui.page.goto(/^Console: +(\S+)$/m.exec(server.stdout)[1]);
  for (const [view, cards] of Object.entries(REPORTS)) {
    await go(view);
    expect(ui.page.url()).toBe(`${server.url}/?game=demo&view=${view.toLowerCase()}`);
    expect(await ui.texts(ui.page.locator('header:has(a[href^=graphiql]) h2'))).toEqual(cards);
    expect(await ui.texts(ui.page.locator('.state'))).toEqual(
      view === 'Overview' ? ['No job has failed.', 'No row has been rejected.'] : [],
    );
    expect(await ui.page.locator('.chart svg, .bar').count()).toBeGreaterThan(0);
    expect((await ui.csvOf(cards[0])).length).toBeGreaterThan(2);
  }
});

it.each(Object.keys(REPORTS))(
  '%s answers the last choice of each control, and its address brings that back',
  async (view) => {
    await open({ view: view.toLowerCase() });
    const selects = ui.page.locator('main select');
    const state = async () => [
      ...(await ui.texts(ui.page.locator('main option:checked'))),
      ...(await ui.texts(ui.page.locator('main td'))),
    ];
    for (let at = 0; at < Math.min(6, await selects.count()); at++) {
      await selects.nth(at).selectOption({ index: (await selects.nth(at).locator('option').count()) - 1 });
      await ui.settled();
      expect(await ui.texts(ui.page.getByRole('alert'))).toEqual([]);
    }
    await ui.page.getByRole('button', { name: 'Table' }).first().click();
    const before = await state();
    await ui.page.reload();
    await ui.settled();
    expect(await state()).toEqual(before);
  },
);

it('shows every card of every report on a dashboard, and nothing else of its view', async () => {
  const charts = Object.entries(REPORTS).flatMap(([view, cards]) =>
    cards.map((card) => ({ name: `${view}: ${card}`, view: view.toLowerCase(), card, parameters: '' })),
  );
  charts.push({ name: 'Gone', view: 'retention', card: 'Side by side', parameters: '' });
  for (const some of [charts.slice(0, 24), charts.slice(24)]) {
    const tiles = [];
    for (const input of some)
      tiles.push({
        chartId: (
          await ask('mutation ($input: SaveChartInput!) { saveChart(game: "demo", input: $input) { id } }', {
            input,
          })
        ).saveChart.id,
      });
    const { saveDashboard } = await ask(
      'mutation ($input: SaveDashboardInput!) { saveDashboard(game: "demo", input: $input) { id } }',
      { input: { name: `With ${some[0].name}`, tiles } },
    );
    await open({ view: 'dashboards', dashboard: saveDashboard.id });
    const shown = await ui.page
      .locator('.tile')
      .evaluateAll((all) => all.map((tile) => [tile.ariaLabel, tile.querySelectorAll('.embedded').length]));
    expect(shown).toEqual(some.map(({ name }) => [name, name === 'Gone' ? 0 : 1]));
    expect(await ui.texts(ui.page.locator('.tile :is(button, select, h2):visible'))).toEqual([]);
    await ui.expectAccessible();
  }
  expect(await ui.texts(ui.page.locator('.missing:visible'))).toEqual([
    expect.stringContaining('Retention has no “Side by side”'),
  ]);
});

it.each([
  ['light', 1280],
  ['dark', 360],
])(
  "passes axe's checks and fits the screen, in %s at %d pixels",
  async (colorScheme, width) => {
    await ui.page.setViewportSize({ width, height: 700 });
    await ui.page.emulateMedia({ colorScheme });
    await open({});
    for (const view of VIEWS) {
      await go(view);
      expect([view, await ui.page.evaluate('document.documentElement.scrollWidth')]).toEqual([view, width]);
      await ui.expectAccessible();
    }
    const [red] = /\d+/.exec(await ui.page.evaluate('getComputedStyle(document.body).backgroundColor'));
    expect(red > 128).toBe(colorScheme === 'light');
  },
  180_000,
);

it('works by keyboard, and keeps the focus while an answer loads and after a dialog', async () => {
  await open({});
  const { keyboard } = ui.page;
  const focused = () =>
    ui.page.evaluate('(document.activeElement.labels?.[0] ?? document.activeElement).textContent');
  const tabTo = async (name) => {
    for (let presses = 0; presses < 30 && (await focused()) !== name; presses++) await keyboard.press('Tab');
  };
  const press = async (key) => {
    await keyboard.press(key);
    await ui.settled();
  };
  await tabTo('Retention');
  await press('Enter');
  await tabTo('Cohorts by');
  await press('ArrowDown');
  expect([new URL(ui.page.url()).searchParams.get('period'), await focused()]).toEqual([
    'MONTH',
    'Cohorts by',
  ]);

  await tabTo('Add a filter');
  await press('Enter');
  await tabTo('Property');
  await keyboard.type('country');
  await tabTo('Value');
  await keyboard.type('DE');
  await press('Enter');
  await ui.page.getByRole('button', { name: 'country is DE', exact: true }).waitFor();
  expect(await focused()).toBe('Add a filter');
  await ui.page.goBack();
  await ui.page.goBack();
  expect(await ui.page.getByLabel('Cohorts by').inputValue()).toBe('WEEK');
});

it("shows a player's segment, score and variant, as a game service is told them", async () => {
  const { players } = (
    await ask(`{ game(slug: "demo") { players(first: 1, where: { cohort: "Active and at risk" }) {
      nodes { playerId segment { name } propensity(model: "churn") { probability } variant(experiment: "starter-offer") } } } }`)
  ).game;
  const [{ playerId, segment, propensity, variant }] = players.nodes;
  await open({ view: 'players', player: playerId });
  expect(await ui.texts(ui.card('Segments, scores and variants').locator('dd'))).toEqual([
    segment.name,
    expect.stringMatching(
      new RegExp(
        `^${(100 * propensity.probability).toFixed(1)}%, at least as high as [\\d.]{1,4}% of players`,
      ),
    ),
    variant,
  ]);
});

it("opens a view's query in GraphiQL, where it runs", async () => {
  await open({ view: 'retention', kind: 'UNBOUNDED' });
  const opening = ui.context.waitForEvent('page');
  await ui.card('Cohorts').getByRole('link', { name: 'GraphiQL' }).click();
  const graphiql = await opening;
  await graphiql.getByText('UNBOUNDED').waitFor();
  await graphiql.getByRole('button', { name: /^Execute query/ }).click();
  await graphiql.locator('.result-window').getByText('"through"').waitFor();
  expect(await graphiql.locator('.result-window').textContent()).not.toContain('"errors"');
});

it("keeps players' text as text, on the page and in a spreadsheet", async () => {
  const names = ['<img src=x onerror=alert(1)>', '=1+1'];
  const { game } = await database.load(
    'events',
    jsonLines(...[names[0], ...names].map((event) => ({ player: 'a', time: '2024-01-01', event }))),
  );
  await open({ game, view: 'events' });
  expect(await ui.texts(ui.page.locator('.legend li'))).toEqual(names);
  expect(await ui.page.locator('img').count()).toBe(0);
  expect((await ui.csvOf('In all')).slice(1)).toEqual([
    [names[0], '2'],
    ["'=1+1", '1'],
  ]);
});

it('names a missing value that sets the top clans apart, and counts who an experiment leaves out', async () => {
  const clans = Array.from({ length: 20 }, (_, n) => `c${n},${n},${n < 10 ? '' : 'Peru'}`);
  const { game } = await database.load('clans', lines('tag,points,location', ...clans));
  await open({ game, view: 'clans' });
  expect((await ui.csvOf('What sets the top tenth apart')).map(([name]) => name)).toContain(
    'Location: (none)',
  );
  await open({ view: 'experiments' });
  expect((await ui.csvOf('Results'))[0]).toContain('Uncounted');
});

it('shows an interval without a limit, a metric that never varies, and a metric that a few players carry', async () => {
  const players = ['a', 'b'].flatMap((arm) =>
    Array.from({ length: 400 }, (_, n) => ({
      ...{ player: arm + n, arm, gifts: 0, spend: n < 3 ? 100 ** (n % 2) : 0 },
      ...{ paid: n < (arm === 'a' ? 2 : 60), shared: arm === 'b' && n < 60 },
    })),
  );
  const { game } = await database.load('players', jsonLines(...players));
  const metrics = ['paid', 'spend', 'shared', 'gifts'].map((key) => ({ key, property: key }));
  await graphql(server.url, keyOf(server), CREATE, {
    game,
    input: { key: 'gate', variants: A_AND_B, variantProperty: 'arm', metrics },
  });
  await open({ game, view: 'experiments' });
  const [header, ...rows] = await ui.csvOf('Results');
  const cells = (name) =>
    rows.filter(([, variant]) => variant === 'b').map((row) => row[header.indexOf(name)]);
  expect(cells('High')).toEqual(['no limit', 'no limit', '', '']);
  expect(cells('Verdict')).toEqual(['Better', 'Not known yet', 'Better', 'Not known yet']);
  expect(await ui.page.getByRole('list', { name: 'Warnings' }).textContent()).toContain(
    'A few players carry the metric "spend"',
  );
});

it('says what to do in every view of an empty game', async () => {
  const { slug: game } = await database.newGame();
  await open({ game });
  for (const view of VIEWS) {
    await go(view);
    expect([view, await ui.page.locator('.state').first().textContent()]).toEqual([
      view,
      expect.stringMatching(/Send |Plan |Choose |Create |Open |Add |Run |can add /),
    ]);
  }
});

it('shows that each view is loading, and then that it failed, with a way to try again', async () => {
  await open({ view: 'new-game' });
  let fail;
  await ui.page.route('**/graphql', async (route) => {
    if (/^query Game\(/.test(route.request().postDataJSON().query)) return route.continue();
    await fail.promise;
    return route.abort();
  });
  for (const view of VIEWS) {
    fail = {};
    fail.promise = new Promise((resolve) => (fail.now = resolve));
    await ui.page.getByRole('navigation').getByRole('link', { name: view }).click();
    await ui.page.getByRole('heading', { name: view, level: 1 }).waitFor();
    await ui.page.getByRole('status').getByText('Loading…').first().waitFor();
    fail.now();
    await ui.page.getByRole('alert').getByRole('button', { name: 'Try again' }).first().waitFor();
  }
  await ui.expectAccessible();
  ui.allowFailedRequests();
});

it.each([
  ['experiments', 'experiment', 'Experiment'],
  ['models', 'model', 'Model'],
  ['segments', 'segmentation', 'Segmentation'],
])(
  'says so when a link to the %s names one that is gone, and offers the others',
  async (view, name, label) => {
    await open({ view, [name]: 'gone' });
    expect(await ui.texts(ui.page.locator('.state p'))).toEqual([
      expect.stringMatching(new RegExp(`no .*${name} .*gone`)),
    ]);
    expect(await ui.texts(ui.page.locator('h2'))).toEqual([]);
    await ui.page.getByRole('combobox', { name: label }).selectOption({ index: 0 });
    await ui.page.locator('h2').first().waitFor();
  },
);

it("reads the first release's links to a segment and a cohort", async () => {
  const [{ key, size }] = (await ask('{ game(slug: "demo") { segmentation { segments { key size } } } }'))
    .game.segmentation.segments;
  await open({ view: 'retention', segment: `default/${key}` });
  expect((await ui.rowsOf('Cohorts'))[0][1]).toBe(size.toLocaleString('en'));
  await open({ view: 'retention', segment: ':Whales' });
  expect(await ui.page.getByRole('alert').textContent()).toMatch(/cohort .*"Whales"/);
  await ui.click('Remove the filter In the cohort Whales');
  expect((await ui.rowsOf('Cohorts'))[0][1]).toBe('2,000');
});

it('offers a way out of a link that was cut short', async () => {
  await open({ view: 'retention', where: '{"conditions":[{"fie' });
  expect(await ui.page.getByRole('alert').textContent()).toContain('The link may be damaged');
  await ui.click('Start again');
  await ui.card('Cohorts').waitFor();
});

it('words advice for the console, in the card that it is about', async () => {
  const { game } = await database.load('events', lines('player,time,event,price', 'a,2024-01-01,purchase,1'));
  const warnings = (within) => within.getByRole('list', { name: 'Warnings' }).textContent();
  await open({ game, view: 'revenue' });
  expect(await warnings(ui.card('Campaigns'))).toContain('Load it from a file, in Data.');
  for (const view of ['levels', 'economy']) {
    await open({ game, view });
    expect(await warnings(ui.page)).toContain('Name its own with “Name the events”.');
  }
});

it("shows the code in a message as code, and a user's text as it is", async () => {
  await open({ view: 'retention' });
  const message = 'Run `comeback refresh` for "`a` with firstDays".';
  await ui.page.route('**/graphql', (route) => route.fulfill({ json: { errors: [{ message }] } }));
  await ui.fill({ 'Cohorts by': 'Month' });
  const alert = ui.page.getByRole('alert');
  expect(await ui.texts(alert.locator('code'))).toEqual(['comeback refresh']);
  expect(await alert.textContent()).toContain('Run comeback refresh for "`a` with firstDays".');
});

it('says what to do about a bad question, a lost server and an unknown key', async () => {
  await open({ from: '2024-02-01', to: '2024-01-01' });
  expect(await ui.page.getByRole('alert').textContent()).toMatch(/2024-02-01.*Change the choices above/);

  await ui.page.route('**/graphql', (route) => route.abort(), { times: 1 });
  await ui.page.getByLabel('From').fill('');
  await ui.page.getByText("The server didn't answer").waitFor();
  await ui.click('Try again');
  await ui.card('Active players').waitFor();

  await ui.click('Sign out');
  await ui.page.getByLabel('API key').waitFor();
  await ui.expectAccessible();
  for (const [key, next] of [
    ['wrong', "The server doesn't know that key"],
    [keyOf(server), 'Failed jobs'],
  ]) {
    await ui.page.getByLabel('API key').fill(key);
    await ui.page.keyboard.press('Enter');
    await ui.page.getByText(next).waitFor();
  }
  ui.allowFailedRequests();
});
