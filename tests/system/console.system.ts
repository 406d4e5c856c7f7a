import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { launchBrowser } from '../peers/browser.js';
import { startServing } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { DEMO_TIMEOUT_MS, keyOf, restoreDemo } from '../support/demo.js';
import { A_AND_B, CREATE } from '../support/experiments.js';
import { jsonLines, lines, tempFolder } from '../support/files.js';
import { graphql } from '../support/graphql.js';

const database = useDatabase();
let server, browser, context, page, faults;

const CARDS = {
  Overview: ['Active players', 'Revenue', 'Failed jobs', 'Rejected rows', 'Columnar copy'],
  Retention: ['Retention curve', 'Ratios', 'Cohorts'],
  Segments: ['Profiles', 'Retention by segment', 'Inertia', 'Players and centroids'],
  Models: ['Calibration', 'Lift', 'Confusion matrix', 'Top features', 'Runs side by side'],
  Events: ['Over time', 'In all'],
  Funnels: ['Funnel', 'Steps'],
  Clans: ['Points by type', 'What sets the top tenth apart', 'Ranking'],
  Experiments: ['Lift over no offer', 'Results'],
};
const VIEWS = Object.keys(CARDS);

beforeAll(async () => {
  const env = { DATABASE_URL: database.url, COMEBACK_DATA_DIR: tempFolder() };
  await restoreDemo(env);
  server = await startServing(env, '--demo');
  browser = await launchBrowser();
}, DEMO_TIMEOUT_MS);

afterAll(async () => {
  await browser?.close();
  server.child.kill();
  await server.ended;
});

beforeEach(async () => {
  faults = [];
  context = await browser.newContext();
  context.on(
    'console',
    (message) => ['error', 'warning'].includes(message.type()) && faults.push(message.text()),
  );
  context.on('weberror', (error) => faults.push(error.error().message));
  context.on(
    'request',
    (request) => request.url().startsWith(`${server.url}/`) || faults.push(request.url()),
  );
  page = await context.newPage();
});

afterEach(async () => {
  await context.close();
  expect(faults).toEqual([]);
});

const settled = () =>
  page.locator('body:has(main, form):not(:has([aria-busy=true]))').waitFor({ state: 'attached' });
const card = (title) => page.getByRole('region', { name: title, exact: true });
const texts = async (locator) => [...(await locator.allTextContents())];

async function open(parameters) {
  await page.goto(
    `${server.url}/?${new URLSearchParams({ game: 'demo', ...parameters })}#key=${keyOf(server)}`,
  );
  await settled();
}

async function csvOf(title) {
  const downloading = page.waitForEvent('download');
  await card(title).getByRole('button', { name: 'CSV' }).click();
  return parse(readFileSync(await (await downloading).path()), { bom: true });
}

it('signs in by the printed link, and has every view of the demo filled', async () => {
  await page.goto(/^Console: +(\S+)$/m.exec(server.stdout)[1]);
  for (const view of VIEWS) {
    await page.getByRole('link', { name: view, exact: true }).click();
    await settled();
    expect(page.url()).toBe(`${server.url}/?game=demo&view=${view.toLowerCase()}`);
    expect(await texts(page.locator('h2'))).toEqual(CARDS[view]);
    expect(await texts(page.locator('.state'))).toEqual(
      view === 'Overview' ? ['No job has failed.', 'No row has been rejected.'] : [],
    );
    expect(await page.locator('.chart svg').count()).toBeGreaterThan(0);
    expect((await csvOf(CARDS[view][0])).length).toBeGreaterThan(2);
  }
});

it.each(VIEWS)(
  '%s answers the last choice of each control, and its address brings that back',
  async (view) => {
    await open({ view: view.toLowerCase() });
    const selects = page.locator('main select');
    const state = async () => [
      ...(await texts(page.locator('main option:checked'))),
      ...(await texts(page.locator('main td'))),
    ];
    for (let at = 0; at < Math.min(6, await selects.count()); at++) {
      await selects.nth(at).selectOption({ index: (await selects.nth(at).locator('option').count()) - 1 });
      await settled();
      expect(await texts(page.getByRole('alert'))).toEqual([]);
    }
    await page.getByRole('button', { name: 'Table' }).first().click();
    const before = await state();
    await page.reload();
    await settled();
    expect(await state()).toEqual(before);
  },
);

it.each(['light', 'dark'])('fits a narrow screen in %s', async (colorScheme) => {
  await page.setViewportSize({ width: 360, height: 700 });
  await page.emulateMedia({ colorScheme });
  for (const view of VIEWS) {
    await open({ view: view.toLowerCase() });
    expect([view, await page.evaluate('document.documentElement.scrollWidth')]).toEqual([view, 360]);
  }
  const [red] = /\d+/.exec(await page.evaluate('getComputedStyle(document.body).backgroundColor'));
  expect(red > 128).toBe(colorScheme === 'light');
});

it('works by keyboard, and keeps the focus while an answer loads', async () => {
  await open({});
  const focused = () =>
    page.evaluate('(document.activeElement.labels?.[0]?.firstChild ?? document.activeElement).textContent');
  const tabTo = async (name) => {
    for (let presses = 0; presses < 20 && (await focused()) !== name; presses++)
      await page.keyboard.press('Tab');
  };
  await tabTo('Retention');
  await page.keyboard.press('Enter');
  await settled();
  await tabTo('Cohorts by');
  await page.keyboard.press('ArrowDown');
  await settled();
  expect([new URL(page.url()).searchParams.get('period'), await focused()]).toEqual(['MONTH', 'Cohorts by']);
  await page.goBack();
  expect(await page.getByLabel('Cohorts by').inputValue()).toBe('WEEK');
});

it("opens a view's query in GraphiQL, where it runs", async () => {
  await open({ view: 'retention', kind: 'UNBOUNDED' });
  const opening = context.waitForEvent('page');
  await card('Cohorts').getByRole('link', { name: 'GraphiQL' }).click();
  const graphiql = await opening;
  await graphiql.getByText('UNBOUNDED').waitFor();
  await graphiql.getByRole('button', { name: /^Execute query/ }).click();
  await graphiql.locator('.result-window').getByText('"through"').waitFor();
  expect(await graphiql.locator('.result-window').textContent()).not.toContain('"errors"');
});

it('shows 0% apart from a cohort that is too young', async () => {
  const { game } = await database.load(
    'events',
    lines('player,time', 'a,2024-01-01', 'b,2024-01-01', 'a,2024-01-02', 'a,2024-01-04'),
  );
  await open({ game, view: 'retention' });
  const cells = card('Cohorts').locator('tbody tr').last().locator('td');
  expect((await texts(cells)).slice(0, 5)).toEqual(['2', '100.0%', '50.0%', '0.0%', '']);
  expect(await cells.nth(4).getAttribute('aria-label')).toBe('Too recent to measure');
  expect((await csvOf('Cohorts')).at(-1).slice(0, 6)).toEqual(['2024-01-01', '2', '1', '0.5', '0', '']);
});

it("keeps players' text as text, on the page and in a spreadsheet", async () => {
  const names = ['<img src=x onerror=alert(1)>', '=1+1'];
  const { game } = await database.load(
    'events',
    jsonLines(...[names[0], ...names].map((event) => ({ player: 'a', time: '2024-01-01', event }))),
  );
  await open({ game, view: 'events' });
  expect(await texts(page.locator('.legend li'))).toEqual(names);
  expect(await page.locator('img').count()).toBe(0);
  expect((await csvOf('In all')).slice(1)).toEqual([
    [names[0], '2'],
    ["'=1+1", '1'],
  ]);
});

it('names a missing value that sets the top clans apart, and counts who an experiment leaves out', async () => {
  const clans = Array.from({ length: 20 }, (_, n) => `c${n},${n},${n < 10 ? '' : 'Peru'}`);
  const { game } = await database.load('clans', lines('tag,points,location', ...clans));
  await open({ game, view: 'clans' });
  expect((await csvOf('What sets the top tenth apart')).map(([name]) => name)).toContain('Location: (none)');
  await open({ view: 'experiments' });
  expect((await csvOf('Results'))[0]).toContain('Uncounted');
});

it('shows an interval without a limit, a withheld verdict, and a metric that a few players carry', async () => {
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
  const [header, ...rows] = await csvOf('Results');
  const cells = (name) =>
    rows.filter(([, variant]) => variant === 'b').map((row) => row[header.indexOf(name)]);
  expect(cells('High')).toEqual(['no limit', 'no limit', '', '']);
  expect(cells('Verdict')).toEqual([
    'Clear difference',
    'No clear difference',
    'Clear difference',
    'Withheld',
  ]);
  expect(await page.getByRole('list', { name: 'Warnings' }).textContent()).toContain(
    'A few players carry the metric "spend"',
  );
});

it('says what to do in every view of an empty game', async () => {
  const { slug: game } = await database.newGame();
  for (const view of VIEWS) {
    await open({ game, view: view.toLowerCase() });
    expect(await page.locator('.state').first().textContent()).toMatch(
      /import|comeback run|createExperiment/,
    );
  }
});

it.each([
  ['experiments', 'experiment', 'Experiment'],
  ['models', 'model', 'Model'],
  ['segments', 'segmentation', 'Segmentation'],
])(
  'says so when a link to the %s names one that is gone, and offers the others',
  async (view, name, label) => {
    await open({ view, [name]: 'gone' });
    expect(await texts(page.locator('.state p'))).toEqual([
      expect.stringMatching(new RegExp(`no .*${name} .*gone`)),
    ]);
    expect(await texts(page.locator('h2'))).toEqual([]);
    await page.getByRole('combobox', { name: label }).selectOption({ index: 0 });
    await page.locator('h2').first().waitFor();
  },
);

it('says so when a link has a filter that is gone', async () => {
  await open({ view: 'retention', segment: ':Whales' });
  expect(await texts(page.getByRole('list', { name: 'Warnings' }).getByRole('listitem'))).toContain(
    'Segment: there is no “:Whales” here, so “All players” is shown.',
  );
});

it('says what to do about a bad question, a lost server and an unknown key', async () => {
  await open({ from: '2024-02-01', to: '2024-01-01' });
  expect(await page.getByRole('alert').textContent()).toMatch(/2024-02-01.*Change the choices above/);

  await page.route('**/graphql', (route) => route.abort(), { times: 1 });
  await page.getByLabel('From').fill('');
  await page.getByText("The server didn't answer").waitFor();
  await page.getByRole('button', { name: 'Try again' }).click();
  await card('Active players').waitFor();

  await page.getByRole('button', { name: 'Sign out' }).click();
  for (const [key, next] of [
    ['wrong', "The server doesn't know that key"],
    [keyOf(server), 'Failed jobs'],
  ]) {
    await page.getByLabel('API key').fill(key);
    await page.keyboard.press('Enter');
    await page.getByText(next).waitFor();
  }
  faults = faults.filter((fault) => !fault.startsWith('Failed to load resource'));
});
