import { useConsole } from '../support/console.js';
import { useDatabase } from '../support/database.js';
import { experimentTools } from '../support/experiments.js';
import { jsonLines, lines } from '../support/files.js';
import { segmentTools, THREE_KINDS } from '../support/segments.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);
const ui = useConsole(server);

const scopeOf = (chart) => ui.card(chart).locator('.scope').textContent();

async function addFilter(Property, Value, within = ui.page) {
  await ui.click('Add a filter', within);
  await ui.submit('Apply', { Property, Value });
}

it('reads a test that another system assigned, for one country, and on a dashboard that has dates', async () => {
  const { game } = await database.load(
    'players',
    lines('player,arm,country,rounds', 'p1,a,SE,2', 'p2,a,SE,4', 'p3,a,FR,9', 'p4,b,SE,8', 'p5,b,FR,2'),
  );
  const group = (name) => ui.dialog().getByRole('group', { name, exact: true });
  const means = async () => (await ui.rowsOf('Results')).map((row) => [row[1], row[2], row[4]].join());
  await ui.open({ game, view: 'experiments' });
  await ui.click('New experiment');
  await ui.fill({ Name: 'a' }, group('Variant 1'));
  await ui.fill({ Name: 'b' }, group('Variant 2'));
  await ui.fill({ Name: 'rounds', Measures: 'A player property', Property: 'rounds' }, group('Metric 1'));
  await ui.submit('Create a draft', { Key: 'gate', 'Property that holds the variant': 'arm' });
  expect(await means()).toEqual(['a,3,5', 'b,2,5']);

  await addFilter('country', 'SE');
  expect(await means()).toEqual(['a,2,3', 'b,1,8']);
  await ui.page.getByText('These results are of the players who match the filter today').waitFor();
  await ui.expectAccessible();

  await ui.click('Save', ui.card('Results'));
  await ui.submit('Save the chart', { 'Add to': 'A new dashboard', 'Dashboard name': 'Tests' });
  await ui.click('Open the dashboard');
  await ui.fill({ Dates: 'Last 7 days' });
  expect(await means()).toEqual(['a,2,3', 'b,1,8']);
  expect(await scopeOf('Results')).toBe('country is SE · The dashboard’s dates don’t apply to this chart.');
});

it("filters the segments' retention, and says that their profiles aren't filtered", async () => {
  const tools = segmentTools(database, server);
  const game = await tools.load(THREE_KINDS);
  await tools.train(game, { features: ['gold', 'wins'] });
  const plays = ['new0', 'new1', 'new5', 'rich0'].flatMap((player) =>
    ['2024-01-01', '2024-01-05'].map((time) => ({ player, time, event: 'play' })),
  );
  await database.load('events', jsonLines(...plays), { game });
  const sizes = async () =>
    (await ui.rowsOf('Retention by segment')).filter(([, day]) => day === '0').map((row) => row[2]);
  await ui.open({ game, view: 'segments', table: 'Retention by segment' });
  expect(await sizes()).toEqual(['3', '1']);
  await ui.click('Save', ui.card('Profiles'));
  await ui.submit('Save the chart', { 'Add to': 'A new dashboard', 'Dashboard name': 'Kinds' });
  await ui.click('Save', ui.card('Retention by segment'));
  await ui.submit('Save the chart', { 'Add to': 'Kinds' });

  // Only new0 and new5 have exactly 100 gold.
  await addFilter('gold', 100);
  expect(await sizes()).toEqual(['2']);
  await ui.click('Dashboards');
  await addFilter('gold', 101);
  expect(await sizes()).toEqual(['1']);
  expect(await scopeOf('Retention by segment')).toBe('gold is 101');
  expect(await scopeOf('Profiles')).toBe('The dashboard’s filter doesn’t apply to this chart.');
});

describe("an experiment's audience", () => {
  const inCountry = (value) => ({ conditions: [{ field: 'country', value }] });

  async function edit(audience) {
    const { game } = await database.load('players', lines('player,country', 'se,SE', 'fr,FR', 'de,DE'));
    await experimentTools(server).create(game, { audience, metrics: [{ key: 'd1', retentionDay: 1 }] });
    await ui.open({ game, view: 'experiments' });
    await ui.click('Edit');
    return async () =>
      (
        await server.game(
          game,
          'playersById(playerIds: ["se", "fr", "de"]) { playerId variant(experiment: "gate") }',
        )
      ).playersById.flatMap(({ playerId, variant }) => (variant ? playerId : []));
  }

  it('is changed clause by clause', async () => {
    const assigned = await edit({ not: inCountry('SE') });
    await ui.click('Add a filter', ui.dialog());
    await ui.submit('Apply', {
      Property: 'country',
      Value: 'FR',
      'Leave these players out, and keep the rest': true,
    });
    await ui.expectAccessible();
    await ui.submit('Save');
    expect(await assigned()).toEqual(['de']);

    await ui.click('Edit');
    await ui.click('Remove the filter Not: country is SE', ui.dialog());
    await ui.submit('Save');
    expect(await assigned()).toEqual(['se', 'de']);
    expect(await ui.card('Variants').textContent()).toContain('its audience (Not: country is FR)');
  });

  it("is kept unless it is replaced, if the builder can't show it", async () => {
    const assigned = await edit({ not: { not: inCountry('SE') } });
    await ui.submit('Save');
    expect(await assigned()).toEqual(['se']);
    await ui.click('Edit');
    await ui.dialog().getByLabel('Replace the audience').check();
    await addFilter('country', 'FR', ui.dialog());
    await ui.submit('Save');
    expect(await assigned()).toEqual(['fr']);
  });
});

it('keeps a form while the server is away, and the focus when a deleted row takes its button', async () => {
  const { game } = await database.load('players', lines('player,country', 'se,SE'));
  await ui.open({ game, view: 'players' });
  await addFilter('country', 'SE');
  await ui.click('Save as a cohort');
  await ui.page.route('**/graphql', (route) => route.abort());
  await ui.submit('Save the cohort', { Name: 'Swedes' });
  expect(await ui.dialog().getByRole('alert').textContent()).toContain("The server didn't answer");
  await ui.page.unroute('**/graphql');
  await ui.submit('Save the cohort');
  await ui.click('Save as a cohort');
  await ui.submit('Save the cohort', { Name: 'Nordics' });

  await ui.click('Delete the cohort Swedes');
  await ui.submit('Delete the cohort');
  expect(await ui.page.locator(':focus').getAttribute('aria-label')).toBe('Saved cohorts');
  ui.allowFailedRequests();
});

it('names every level that ties for the most players lost', async () => {
  const { game } = await database.load(
    'events',
    lines(
      'player,time,event,level',
      'a,2024-01-01,level_start,1',
      'b,2024-01-01,level_start,2',
      'c,2024-03-01,level_start,3',
    ),
  );
  await ui.open({ game, view: 'levels' });
  expect(await ui.page.locator('.headline').textContent()).toContain(
    'Levels 1 and 2 lose the most players: 1 each.',
  );
});

it('fits names without spaces on a narrow screen', async () => {
  const events = ['a', 'b'].map((end) => ({
    player: 'p',
    time: '2024-01-01',
    event: 'long_'.repeat(20) + end,
  }));
  const { game } = await database.load('events', jsonLines(...events));
  await ui.page.setViewportSize({ width: 360, height: 800 });
  await ui.open({ game, view: 'events' });
  expect(await ui.page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  expect(
    (await ui.card('In all').locator('text', { hasText: 'long_' }).first().boundingBox()).x,
  ).toBeGreaterThan(0);
});

it('finds installs by a campaign property that has no usual name', async () => {
  const { game } = await database.load(
    'events',
    lines('player,time,event,price,currency,ua', 'a,2024-01-01,purchase,6,USD,Spring'),
  );
  await database.load('spend', lines('day,campaign,spend,currency', '2024-01-01,Spring,4,USD'), { game });
  await ui.open({ game, view: 'revenue' });
  await ui.page.getByText('Choose it as the “Campaign property”.').waitFor();
  await ui.fill({ 'Campaign property': 'First ua' });
  await ui.card('Campaigns').getByText('1 of 1 campaign paid back').waitFor();
});
