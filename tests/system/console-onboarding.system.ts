import { exec } from 'node:child_process';
import { promisify } from 'node:util';
import { useConsole } from '../support/console.js';
import { useDatabase } from '../support/database.js';
import { lines } from '../support/files.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);
const ui = useConsole(server);

const choose = (name, content) =>
  ui.page
    .getByLabel('Choose a file')
    .setInputFiles({ name, mimeType: 'text/csv', buffer: Buffer.from(content) });
const table = (name) => ui.page.getByRole('group', { name, exact: true });

it('takes an empty server to its first event', async () => {
  await ui.open();
  await ui.expectAccessible();
  await ui.fill({ Name: 'Café Rush', 'Time zone': 'Mars/Olympus' });
  await ui.click('Create the game');
  expect(await ui.page.getByRole('alert').textContent()).toContain('is not a time zone');
  await ui.fill({ 'Time zone': 'Europe/Helsinki' });
  await ui.page.keyboard.press('Enter');
  await ui.page.getByText('Waiting for the first event').waitFor();
  expect(await server.game('cafe-rush', 'name timezone')).toEqual({
    name: 'Café Rush',
    timezone: 'Europe/Helsinki',
  });

  await ui.click('Create an ingest key');
  await ui.click('Copy the snippet');
  const snippet = await ui.page.evaluate('navigator.clipboard.readText()');
  expect(snippet.startsWith(`curl ${server.url}/v1/track`)).toBe(true);
  await promisify(exec)(snippet, { env: { PATH: process.env.PATH } });
  await table('Latest events').waitFor();
  expect((await ui.rowsOf('Latest events')).map((row) => row.slice(1))).toEqual([
    ['game_start', 'test-player'],
  ]);
  expect(await server.ask('{ apiKeys { scopes game { slug } } }')).toEqual({
    apiKeys: [{ scopes: ['INGEST'], game: { slug: 'cafe-rush' } }],
  });
  const [, secret] = /Bearer (\S+)'/.exec(snippet);
  expect(
    await ui.page.evaluate('JSON.stringify([location.href, localStorage, sessionStorage])'),
  ).not.toContain(secret);
  await ui.expectAccessible();
});

it('previews a dropped file, takes corrections, imports it and undoes that', async () => {
  const { slug: game } = await database.newGame();
  const csv = lines(
    'gamer,time,score',
    'ann,03/04/2026 10:00,5',
    'bo,04/04/2026 23:30,7',
    ',04/04/2026 11:00,1',
  );
  await ui.open({ game, view: 'data' });
  const dataTransfer = await ui.page.evaluateHandle(`(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([${JSON.stringify(csv)}], 'spring plays.csv'));
    return transfer;
  })()`);
  await ui.page.getByText('Choose a file, or drop').dispatchEvent('drop', { dataTransfer });

  const panel = ui.card('Import a file');
  expect(await panel.getByRole('alert').textContent()).toContain(
    'No column looks like the player. Name it with “Player column”.',
  );
  expect(await panel.getByRole('button', { name: 'Import' }).isDisabled()).toBe(true);
  await ui.expectAccessible();
  await ui.fill({ 'Player column': 'gamer' });
  expect(await panel.getByRole('alert').textContent()).toContain(
    '“Date order: Day first” or “Date order: Month first”',
  );
  await ui.fill({ 'Date order': 'Day first', 'Event name': 'play', "File's time zone": 'America/New_York' });
  await ui.page.keyboard.press('Enter');

  // The address has the upload and the corrections.
  await ui.page.goBack();
  await ui.settled();
  expect(await ui.page.getByLabel("File's time zone").inputValue()).toBe('');
  await ui.page.goForward();
  await ui.page.reload();
  await table('Sample').waitFor();
  expect(await ui.texts(table('Sample').locator('td'))).toEqual([
    ...['ann', 'play', '2026-04-03 14:00:00', '{"score":5}'],
    ...['bo', 'play', '2026-04-05 03:30:00', '{"score":7}'],
  ]);
  expect(await table('Rejected rows').textContent()).toContain('Line 4');
  await ui.expectAccessible();
  const storedEvents = async () => (await server.game(game, 'events { nodes { name } }')).events.nodes.length;
  expect(await storedEvents()).toBe(0);

  await ui.click('Import');
  await panel.getByText('Imported 2 rows. Already stored: 0. Rejected: 1.').waitFor();
  await ui.card('Imports').getByText('Finished').waitFor();
  const [[number, ...row]] = await ui.rowsOf('Imports');
  expect(row).toEqual(['spring plays.csv', 'Events', expect.any(String), 'Finished', '2', '0', '1', 'Undo']);
  expect(await storedEvents()).toBe(2);

  await ui.click(`Undo import ${number}`);
  await ui.expectAccessible();
  await ui.submit('Undo the import');
  await ui.page.getByText(`Undid import ${number}, and took out 2 events, 2 players.`).waitFor();
  await ui.card('Imports').getByText('Undone').waitFor();
  expect(await storedEvents()).toBe(0);
  await ui.expectAccessible();
});

it('sends a large file in parts, repeats one that is lost, and discards the file', async () => {
  const { slug: game } = await database.newGame();
  await ui.open({ game, view: 'data' });
  await choose('empty.csv', '');
  expect(await ui.page.getByRole('alert').textContent()).toBe('empty.csv is empty.');

  await ui.page.route(/offset=4194304/, (route) => route.abort(), { times: 1 });
  await choose(
    'players.csv',
    `player,note\n${Array.from({ length: 50_000 }, (_, id) => `p${id},${'x'.repeat(100)}\n`).join('')}`,
  );
  await ui.card('Import a file').getByRole('alert').waitFor();
  await ui.fill({ 'The file holds': 'Players' });
  expect(await ui.texts(ui.page.locator('.tiles .card').first().locator('dd'))).toEqual([
    '10,000',
    "only the file's start",
  ]);
  await ui.click('Discard the file');
  expect(await database.rows('SELECT FROM uploads')).toEqual([]);
  ui.allowFailedRequests();
});

it("shows an analyst what has arrived, and none of an admin's buttons", async () => {
  const { game } = await database.load('events', lines('player,time,event', 'ann,2026-01-01,play'));
  const { secret } = await server.createKey(['ANALYST']);
  await ui.open({ game, view: 'data' }, secret);
  expect(await ui.rowsOf('Imports')).toHaveLength(1);
  expect(await ui.texts(ui.page.locator('main').locator('button, input'))).toEqual(['Copy']);
  await ui.open({ game, view: 'new-game' }, secret);
  expect(await ui.page.locator('main').textContent()).toContain("This key can't create a game");
});
