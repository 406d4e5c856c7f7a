import { parse } from 'csv-parse/sync';
import { useConsole } from '../support/console.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { jsonLines, lines } from '../support/files.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);
const ui = useConsole(server);

const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);
const january = (day, minute = 0) => new Date(Date.UTC(2024, 0, day, 0, minute)).toISOString();
const range = (length) => Array.from({ length }, (_, n) => n);
const load = async (events, options) => (await database.load('events', jsonLines(...events), options)).game;
const headline = (title) => ui.card(title).locator('.headline').textContent();
const update = (game, input) =>
  server.ask(
    'mutation ($game: String!, $input: UpdateGameInput!) { updateGame(game: $game, input: $input) { id } }',
    { game, input },
  );

async function tableOf(title) {
  await ui.click('Table', ui.card(title));
  return ui.rowsOf(title);
}

async function refresh(game) {
  const { refreshGame } = await server.ask(`mutation { refreshGame(game: "${game}") { id } }`);
  await eventually(
    async () => (await server.ask(`{ job(id: "${refreshGame.id}") { finishedAt } }`)).job.finishedAt,
  );
}

it('compares yesterday with the same day last week', async () => {
  // Each player's active days, counted back from today. Yesterday is 1, and the same day last week is 8.
  const days = {
    a: [38, 8, 1],
    b: [38],
    c: [31, 1],
    d: [31],
    e: [31],
    f: [31],
    g: [15, 8],
    h: [9, 8],
    i: [9],
    j: [8, 1],
    k: [2, 1],
    l: [1],
    m: [1, 0],
  };
  const game = await load([
    ...Object.entries(days).flatMap(([player, ago]) =>
      ago.map((day) => ({ player, time: daysAgo(day), event: 'play' })),
    ),
    ...[
      ['a', 8, 4],
      ['a', 1, 3],
      ['c', 1, 2],
    ].map(([player, day, price]) => ({ player, time: daysAgo(day), event: 'buy', price })),
  ]);
  await update(game, { revenueSetting: { event: 'buy', amountProperty: 'price', defaultCurrency: 'EUR' } });
  await refresh(game);

  await ui.open({ game });
  expect(await ui.card('Yesterday and a week before').locator('.card').first().textContent()).toBe(
    'Active players6+50% from 4',
  );
  expect(await tableOf('Yesterday and a week before')).toEqual([
    ['Active players', '6', '4', '+50%'],
    ['New players', '2', '1', '+100%'],
    ['D1', '100.0%', '50.0%', '+50 pts'],
    ['D7', '100.0%', '100.0%', '0 pts'],
    ['D30', '25.0%', '50.0%', '-25 pts'],
    ['Revenue, EUR', '5.00', '4.00', '+25%'],
    ['Conversion', '33.3%', '25.0%', '+8.3 pts'],
  ]);
});

it('compares those who finished the tutorial with the rest, for one country and version, and keeps the filter', async () => {
  // The country, the first version, whether the tutorial was finished, and whether the player came back the next day.
  const players = [
    ['DE', '1.10', true, true],
    ['DE', '1.10', true, true],
    ['DE', '1.10', true, false],
    ['DE', '1.10', false, true],
    ['DE', '1.10', false, false],
    ['DE', '1.10', false, false],
    ['DE', '1.10', false, false],
    ['DE', '1.9', true, false],
    ['FR', '1.10', true, false],
  ];
  const game = await load([
    ...players.flatMap(([, version, isFinished, isBack], n) => [
      { player: `p${n}`, time: january(1), event: 'open', version },
      ...(isFinished ? [{ player: `p${n}`, time: january(1, 5), event: 'tutorial_done' }] : []),
      ...(isBack ? [{ player: `p${n}`, time: january(2), event: 'open', version: '1.11' }] : []),
    ]),
    { player: 'late', time: january(5), event: 'open' },
  ]);
  await database.load(
    'players',
    lines('player,country', ...players.map(([country], n) => `p${n},${country}`)),
    { game },
  );

  await ui.open({ game, view: 'retention' });
  await ui.click('Add a filter');
  await ui.fill({ Property: 'country' }, ui.dialog());
  const suggested = (value) =>
    ui.dialog().locator(`datalist option[value="${value}"]`).waitFor({ state: 'attached' });
  await suggested('FR');
  await ui.fill({ Value: 'DE' }, ui.dialog());
  await ui.click('Add a condition');
  const second = ui.dialog().getByRole('group', { name: 'Condition 2' });
  await ui.fill({ Property: 'First version', Value: '1.10' }, second);
  await suggested('1.9');
  await ui.expectAccessible();
  await ui.submit('Apply');
  await ui.fill({ Breakdown: 'Did tutorial_done, or not' });
  const compared = [
    ['The rest', '4', '25.0%', '–', '–'],
    ['Did tutorial_done on their first day', '3', '66.7%', '–', '–'],
  ];
  expect(await ui.rowsOf('Side by side')).toEqual(compared);

  await ui.fill({ 'Cohorts by': 'Month' });
  await ui.click('Players');
  expect((await ui.rowsOf('Matching players')).length).toBe(7);
  await ui.click('Add a filter');
  await ui.submit('Apply', {
    'Players who': 'Did an event',
    Event: 'tutorial_done',
    'Leave these players out, and keep the rest': true,
  });
  expect((await ui.rowsOf('Matching players')).map(([id]) => id)).toEqual(['p3', 'p4', 'p5', 'p6']);
  await ui.click('Remove the filter Not: Did tutorial_done');
  await ui.click('Clans');
  await ui.click('Retention');
  expect([await ui.page.getByLabel('Cohorts by').inputValue(), await ui.rowsOf('Side by side')]).toEqual([
    'MONTH',
    compared,
  ]);

  await ui.click('country is DE and First version is 1.10');
  await ui.fill({ Value: 'FR' }, ui.dialog().getByRole('group', { name: 'Condition 1' }));
  await ui.submit('Apply');
  expect((await ui.rowsOf('Side by side'))[0].slice(0, 3)).toEqual([
    'Did tutorial_done on their first day',
    '1',
    '0.0%',
  ]);
});

it('keeps the players who are in all of several cohorts', async () => {
  const { game } = await database.load(
    'players',
    lines('player,x,y,z', 'a,1,1,1', 'b,1,1,0', 'c,1,0,1', 'd,0,1,1'),
  );
  for (const name of ['x', 'y'])
    await server.ask(
      `mutation { saveCohort(game: "${game}", input: { name: "${name}", conditions: [{ field: "${name}", value: 1 }] }) { id } }`,
    );
  const clauses = [{ cohort: 'x' }, { cohort: 'y' }, { conditions: [{ field: 'z', value: 1 }] }];
  for (const [used, ids] of [
    [
      [0, 1],
      ['a', 'b'],
    ],
    [
      [0, 2],
      ['a', 'c'],
    ],
    [[0, 1, 2], ['a']],
  ]) {
    await ui.open({ game, view: 'players', where: used.map((at) => JSON.stringify(clauses[at])) });
    expect((await ui.rowsOf('Matching players')).map(([id]) => id)).toEqual(ids);
  }
});

it('builds a funnel, lists those who dropped off, saves them and downloads them', async () => {
  // Everyone starts level 1 and 10. Of 1,100 players, the first 40 buy, and the last 10 start only level 1.
  const ids = range(1100).map((n) => `p${String(n).padStart(4, '0')}`);
  const game = await load(
    ids.flatMap((player, n) => [
      { player, time: january(1), event: 'start', level: 1 },
      ...(n < 1090 ? [{ player, time: january(1, 1), event: 'start', level: 10 }] : []),
      ...(n < 40 ? [{ player, time: january(1, 2), event: 'buy' }] : []),
    ]),
  );
  await database.load('players', lines('player,note', 'p0040,=1+1'), { game });

  await ui.open({ game, view: 'funnels' });
  await ui.fill({ 'Step 1': 'start', 'Step 2': 'start', 'Step 3': 'buy' });
  await ui.click('Add a condition, step 2');
  await ui.submit('Apply', { Property: 'level', Test: 'is at least', Value: '9.50' });
  expect((await ui.rowsOf('Steps')).map(([step, , players]) => [step, players])).toEqual([
    ['1. start', '1,100'],
    ['2. start where level is at least 9.5', '1,090'],
    ['3. buy', '40'],
  ]);

  await ui.page.getByRole('button', { name: /^3\. buy 1,050 dropped off/ }).click();
  await ui.settled();
  const list = ui.card('Players at step 3');
  expect(await list.getByRole('status').textContent()).toBe('1,050 players');
  await ui.click('Next', list);
  await ui.page.reload();
  await ui.settled();
  expect((await ui.rowsOf('Players at step 3'))[0][0]).toBe('p0065');
  await ui.expectAccessible();

  await ui.click('Save as a cohort');
  await ui.submit('Save the cohort', { Name: 'No purchase' });
  await ui.click('Open the cohort');
  const [header, ...rows] = parse(await ui.download('Download all'), { bom: true });
  expect(rows.map(([id]) => id)).toEqual(ids.slice(40, 1090));
  expect(rows[0][header.indexOf('note')]).toBe("'=1+1");
});

it('opens a player, exports them and erases them', async () => {
  const game = await load(
    [
      { player: 'ann', time: '2024-01-01T23:30:00Z', event: 'open' },
      { player: 'ann', time: '2024-01-03T10:00:00Z', event: 'buy', price: 5 },
      { player: 'anna', time: '2024-01-03T10:00:00Z', event: 'open' },
    ],
    { timezone: 'Europe/Berlin' },
  );
  await database.load('players', lines('player,country', 'ann,DE'), { game });

  await ui.open({ game, view: 'players' });
  await ui.page.getByRole('searchbox').fill('nna');
  await ui.click('Find');
  expect((await ui.rowsOf('Matching players')).map(([id]) => id)).toEqual(['anna']);
  await ui.page.getByRole('searchbox').fill('ann');
  await ui.click('Find');
  expect(await ui.rowsOf('Timeline')).toEqual([
    ['2024-01-03 11:00:00', 'buy', 'price: 5'],
    ['2024-01-02 00:30:00', 'open', ''],
  ]);
  expect(await ui.rowsOf('Properties')).toEqual([['country', 'DE']]);
  await ui.expectAccessible();
  expect(JSON.parse(await ui.download('Export')).events).toHaveLength(2);

  await ui.click('Erase');
  await ui.page.keyboard.press('Escape');
  expect(await server.game(game, 'player(playerId: "ann") { playerId }')).toEqual({
    player: { playerId: 'ann' },
  });
  await ui.click('Erase');
  await ui.submit('Erase the player');
  expect(await server.game(game, 'players { nodes { playerId } }')).toEqual({
    players: { nodes: [{ playerId: 'anna' }] },
  });
  await ui.page.goBack();
  await ui.page.getByText('This game has no player “ann”').waitFor();
});

it('shows what players did before they left, and what goes with staying', async () => {
  // Four join a clan, and three of those play on day 7. Six don't, and one of those does.
  const game = await load([
    ...range(10).flatMap((n) => [
      { player: `p${n}`, time: january(1), event: 'open' },
      { player: `p${n}`, time: january(1, 1), event: n < 4 ? 'join_clan' : 'lose' },
      ...(n < 3 || n === 9
        ? [8, 12].map((day) => ({ player: `p${n}`, time: january(day), event: 'open' }))
        : []),
    ]),
  ]);
  await ui.open({ game, view: 'paths' });
  expect(await tableOf('Commonest paths')).toEqual([
    ['(start) → open → lose → (left)', '5', '83.3%'],
    ['(start) → open → join_clan → (left)', '1', '16.7%'],
  ]);
  await ui.fill({ Skipping: 'open' });
  expect((await ui.rowsOf('Commonest paths'))[0][0]).toBe('(start) → lose → (left)');
  // Phi is (3 * 5 - 1 * 1) / 24.
  expect(await tableOf('What goes with staying')).toContainEqual([
    'join_clan',
    '4',
    '75.0%',
    '6',
    '16.7%',
    '0.58',
  ]);
});

it("finds the level that loses most players, by the game's own event names", async () => {
  const lastLevels = [1, 2, 2, 2, 3];
  const game = await load([
    ...lastLevels.flatMap((last, n) =>
      range(last).map((at) => ({
        player: `p${n}`,
        time: january(1, at),
        event: at + 1 < last ? 'zap' : 'oops',
        room: at + 1,
      })),
    ),
    { player: 'late', time: january(20), event: 'open' },
  ]);
  await ui.open({ game, view: 'levels' });
  await ui.page.getByText('No level was played').waitFor();
  await ui.click('Name the events');
  await ui.submit('Apply', {
    'A level is completed': 'zap',
    'A level is failed': 'oops',
    'The property that names the level': 'room',
    'Replace the game’s setting with these, for everyone': true,
  });
  const found =
    'Level 2 loses the most players: 3, which is 75.0% of those who reach it. No level is a wall.';
  expect(await headline('Where players leave')).toBe(found);
  await ui.open({ game, view: 'levels' });
  expect(await headline('Where players leave')).toBe(found);
});

it('finds the currency that is inflating', async () => {
  // Over six days, one player earns 10 gold a day and then 30, and always spends 5. Their gems are steady.
  let gold = 0;
  const game = await load(
    range(6).flatMap((day) => {
      const move = (event, currency, amount, balance, minute) => ({
        player: 'a',
        time: january(day + 1, minute),
        event,
        currency,
        amount,
        balance,
      });
      const earned = day < 3 ? 10 : 30;
      return [
        move('currency_earned', 'gems', 100, 100, 0),
        move('currency_spent', 'gems', 100, 0, 1),
        move('currency_earned', 'gold', earned, (gold += earned), 2),
        move('currency_spent', 'gold', 5, (gold -= 5), 3),
      ];
    }),
  );
  await ui.open({ game, view: 'economy' });
  // The gold balances are 5, 10, 15, 40, 65 and 90.
  expect(await headline('Currencies')).toBe(
    '“gold” is inflating: what a player keeps of it each day went from 5 to 25, and their balance from 7.5 to 77.5.',
  );
  expect((await ui.csvOf('Gained and spent')).at(-1)).toEqual(['2024-01-06', '30', '5']);
});

it("shows revenue in one currency, a cohort's value, and the campaign that pays back", async () => {
  // 30 players from each campaign pay once, on their first day: 2 dollars, or 100 yen, which is 1 dollar.
  const players = range(60).map((n) => ({
    player: `p${n}`,
    source: 'ads',
    campaign: n < 30 ? 'West' : 'East',
  }));
  const game = await load([
    ...players.map(({ player }, n) => ({
      player,
      time: january(1),
      event: 'buy',
      price: n < 30 ? 2 : 100,
      currency: n < 30 ? 'USD' : 'JPY',
    })),
    { player: 'p0', time: january(70), event: 'open' },
  ]);
  await database.load('players', jsonLines(...players), { game });
  await ui.open({ game, view: 'revenue' });
  await ui.page.getByRole('link', { name: 'Choose a revenue event in Settings' }).waitFor();

  await update(game, { revenueSetting: { event: 'buy', amountProperty: 'price' } });
  await refresh(game);
  const netRevenue = () => ui.card('Revenue over time').locator('dd').first().textContent();
  for (const [view, title] of [
    ['overview', 'Revenue'],
    ['revenue', 'Revenue over time'],
  ]) {
    await ui.open({ game, view });
    await ui.fill({ Currency: 'JPY' });
    const [header, first] = await ui.csvOf(title);
    expect([first[header.indexOf('JPY')], header.includes('USD')]).toEqual(['3000', false]);
  }

  await update(game, { reportingCurrency: 'USD' });
  await database.load('rates', lines('date,currency,rate', '2024-01-01,JPY,0.01'), { game });
  await database.load(
    'spend',
    lines('date,source,campaign,cost,currency', '2024-01-01,ads,West,40,USD', '2024-01-01,ads,East,40,USD'),
    { game },
  );
  await ui.open({ game, view: 'revenue' });
  expect(await netRevenue()).toBe('90.00 USD');
  expect(await headline('Campaigns')).toBe('1 of 2 campaigns paid back: “West” on day 0.');
  await ui.click('Add a filter');
  await ui.submit('Apply', { Property: 'campaign', Value: 'West' });
  expect(await headline('Value of a player')).toMatch(
    /^All players \(30\): a forecast of 2\.0\d USD each by day 180/,
  );
});

it('marks a heat map cell whose cohort is only partly old enough', async () => {
  // Monday's two players have had three days, and Wednesday's one day.
  const { game } = await database.load(
    'events',
    lines(
      'player,time',
      'a,2024-01-01',
      'b,2024-01-01',
      'a,2024-01-02',
      'a,2024-01-03',
      'c,2024-01-03',
      'a,2024-01-05',
    ),
  );
  await ui.open({ game, view: 'retention' });
  const cells = ui.card('Cohorts').locator('tbody tr').last().locator('td');
  expect((await ui.texts(cells)).slice(0, 6)).toEqual(['3', '100.0%', '33.3%', '50.0%*', '0.0%*', '']);
  expect(await cells.nth(5).getAttribute('aria-label')).toBe('Too recent to measure');
  const [header, , cohort] = await ui.csvOf('Cohorts');
  expect([header.includes('D30'), cohort.slice(4, 7)]).toEqual([true, ['0.5', '0', '']]);
});

it('offers a property that only a late player has', async () => {
  const { game } = await database.load(
    'players',
    jsonLines(...range(150).map((n) => ({ player: `p${1000 + n}`, ...(n === 149 && { guild: 'Owls' }) }))),
  );
  await load([{ player: 'p1149', time: january(1), event: 'open' }], { game });
  await ui.open({ game, view: 'retention' });
  await ui.fill({ Breakdown: 'guild' });
  expect((await ui.rowsOf('Side by side')).map(([name]) => name)).toContain('Owls');
});
