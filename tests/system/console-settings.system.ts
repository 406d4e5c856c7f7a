import { useConsole } from '../support/console.js';
import { useDatabase } from '../support/database.js';
import { lines } from '../support/files.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);
const ui = useConsole(server);

const newGame = async () =>
  (await database.load('events', lines('player,time,event,price', 'ann,2026-01-01,buy,499'))).game;
const REVENUE =
  'revenueSettings { event kind amountProperty unit currencyProperty defaultCurrency orderIdProperty }';

it("changes a game's time zone, currency and revenue events, and loses no field", async () => {
  const game = await newGame();
  await ui.open({ game, view: 'settings' });
  await ui.expectAccessible();
  await ui.fill({ Name: 'Arena', 'Time zone': 'Tokyo', 'Reporting currency': 'eur' }, ui.card('Game'));
  await ui.click('Save');
  expect(await ui.card('Game').getByRole('alert').textContent()).toContain('"Tokyo" is not a time zone');
  await ui.fill({ 'Time zone': 'Asia/Tokyo' });
  await ui.click('Save');
  expect(await server.game(game, 'name timezone reportingCurrency')).toEqual({
    name: 'Arena',
    timezone: 'Asia/Tokyo',
    reportingCurrency: 'EUR',
  });

  await ui.click('Add a revenue event');
  await ui.expectAccessible();
  await ui.submit('Save', {
    Event: 'refund',
    Kind: 'Refund',
    'Amount property': 'micros',
    Unit: 'Millionths (4990000)',
    'Currency property': 'code',
    'Default currency': 'usd',
    'Order id property': 'order',
  });
  await ui.click('Add a revenue event');
  await ui.submit('Save', { Event: 'buy', 'Amount property': 'price' });
  await ui.click('Edit refund');
  await ui.submit('Save', { 'Amount property': 'amount' });
  const refund = {
    event: 'refund',
    kind: 'REFUND',
    amountProperty: 'amount',
    unit: 'MILLIONTHS',
    currencyProperty: 'code',
    defaultCurrency: 'USD',
    orderIdProperty: 'order',
  };
  expect((await server.game(game, REVENUE)).revenueSettings).toEqual([
    refund,
    {
      event: 'buy',
      kind: 'PURCHASE',
      amountProperty: 'price',
      unit: 'MAJOR',
      currencyProperty: 'currency',
      defaultCurrency: null,
      orderIdProperty: null,
    },
  ]);
  await ui.click('Remove buy');
  await ui.submit('Remove');
  await ui.fill({ 'Reporting currency': '' });
  await ui.click('Save');
  expect(await server.game(game, `reportingCurrency ${REVENUE}`)).toEqual({
    reportingCurrency: null,
    revenueSettings: [refund],
  });
});

it('creates a key whose secret is shown once, and revokes it', async () => {
  const game = await newGame();
  await server.createKey(['READ'], await newGame());
  await ui.open({ game, view: 'settings' });
  await ui.click('Create a key');
  await ui.submit('Create', { Name: 'Maya' });
  expect(await ui.dialog().getByRole('alert').textContent()).toBe('A key needs at least one scope.');
  await ui
    .dialog()
    .getByRole('checkbox', { name: /^Analyst/ })
    .check();
  await ui.expectAccessible();
  await ui.submit('Create');
  await ui.click('Copy the key');
  const secret = await ui.page.evaluate('navigator.clipboard.readText()');
  await ui.expectAccessible();
  await ui.page.keyboard.press('Escape');
  await ui.page.getByRole('dialog').waitFor({ state: 'detached' });
  expect(await ui.page.content()).not.toContain(secret);
  expect(await ui.rowsOf('Keys')).toEqual([
    ['Maya', 'Analyst', 'This game', '–', expect.any(String), 'Active', 'Revoke'],
  ]);

  await ui.open({ game, view: 'settings' }, secret);
  expect(await ui.card('Game').textContent()).toContain('UTC');
  expect(await ui.page.locator('main').locator('button, input').count()).toBe(0);
  await ui.expectAccessible();

  await ui.open({ game, view: 'settings' });
  await ui.click('Revoke Maya');
  await ui.submit('Revoke');
  expect((await ui.rowsOf('Keys'))[0].slice(-2)).toEqual(['Revoked', '']);
  expect(await server.refusal('{ games { slug } }', {}, secret)).toMatch(/^UNAUTHENTICATED/);
});

it('deletes a game only once its slug is typed', async () => {
  const game = await newGame();
  const slugs = async () => (await server.ask('{ games { slug } }')).games.map(({ slug }) => slug);
  await ui.open({ game, view: 'settings' });
  await ui.click('Delete the game');
  await ui.submit('Delete for good', { "The game's slug": 'yes' });
  expect(await slugs()).toContain(game);
  await ui.submit('Delete for good', { "The game's slug": game });
  await ui.page.waitForURL((url) => url.searchParams.get('game') !== game);
  expect(await slugs()).not.toContain(game);
});
