import { plays, ZONE } from '../alerts/support.js';
import { useConsole } from '../support/console.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { jsonLines } from '../support/files.js';
import { useServer } from '../support/server.js';
import { useReceiver } from '../support/webhook-receiver.js';

const database = useDatabase();
const server = useServer(database, { webhookNetworks: ['127.0.0.1'] });
const receiver = useReceiver();
const ui = useConsole(server);

/** A game whose German players fell from 10 to 6 yesterday. */
async function newGame() {
  const { slug: game } = await database.newGame(ZONE);
  await database.load('events', jsonLines(...plays(2, 20), ...plays(1, 6)), { game });
  await database.load(
    'players',
    jsonLines(...plays(2, 10).map(({ player }) => ({ player, country: 'DE' }))),
    { game },
  );
  return game;
}

const shown = (title, text) => ui.card(title).getByText(text).first().waitFor();
const rulesOf = async (game) => (await server.game(game, 'alerts { rule }')).alerts.map(({ rule }) => rule);

it('adds a webhook and an alert, and is told when it fires and recovers', async () => {
  const game = await newGame();
  const inbox = receiver.inbox((response) => response.writeHead(404).end());
  await ui.open({ game, view: 'alerts' });
  await shown('Rules', 'Choose New alert to make the first.');
  await ui.expectAccessible();

  await ui.click('Add a webhook');
  await ui.expectAccessible();
  await ui.submit('Save the webhook', { Name: 'Team chat', Format: 'Slack', URL: inbox.url });
  await ui.click('Send a test to Team chat');
  await ui.page.getByText('The test message was not delivered. The receiver answered 404.').waitFor();
  inbox.answer = (response) => response.end('ok');
  await ui.click('Send a test to Team chat');
  await ui.page.getByText('The test message was delivered to Team chat.').waitFor();
  expect(await ui.page.content()).not.toContain('/hooks/');

  await ui.click('New alert');
  await ui.fill(
    { Name: '<!channel> Germany', 'Fires when it': 'falls by', Percent: 25, From: 'the day before' },
    ui.dialog(),
  );
  await ui.click('Add a filter', ui.dialog());
  await ui.submit('Apply', { Property: 'country', Value: 'DE' });
  await ui.expectAccessible();
  await ui.submit('Save the alert');
  await shown('Rules', '6, down 40% from 10 the day before.');
  await shown(
    'Rules',
    'Rule: Active players falls by 25% from the day before (country is DE) · Sent to Team chat',
  );
  await shown('History', 'Delivered to Team chat.');
  expect(await ui.texts(ui.page.locator('main .badge'))).toEqual(['Firing', 'Fired']);
  await ui.expectAccessible();

  await ui.click('Edit <!channel> Germany');
  await ui.submit('Save the alert', { Percent: 50 });
  await shown('History', 'Recovered');
  await eventually(() => inbox.requests.length === 4);
  expect(inbox.requests.slice(2).map(({ json }) => json.text.split('\n')[0])).toEqual([
    `Firing: &lt;!channel&gt; Germany (${game})`,
    `Recovered: &lt;!channel&gt; Germany (${game})`,
  ]);
  expect(await rulesOf(game)).toMatchObject([
    { metric: { threshold: 0.5, baseline: 'PREVIOUS_DAY', where: { conditions: [{ value: 'DE' }] } } },
  ]);

  await ui.card('History').getByLabel('Alert').selectOption({ index: 1 });
  await ui.page.reload();
  await ui.settled();
  expect(await ui.card('History').locator('option:checked').textContent()).toBe('<!channel> Germany');

  await ui.page.getByRole('button', { name: 'Pause <!channel> Germany' }).press('Enter');
  await shown('Rules', 'Paused');
  await ui.page.keyboard.press('Tab');
  await ui.page.keyboard.press('Enter');
  await ui.dialog().getByText('can’t be undone').waitFor();
  expect(await rulesOf(game)).toHaveLength(1);
  await ui.submit('Delete the alert');
  await ui.click('Delete the webhook Team chat');
  await ui.submit('Delete the webhook');
  expect(await server.game(game, 'alerts { id } webhooks { id }')).toEqual({ alerts: [], webhooks: [] });
});

it('lets an analyst save every kind of rule, and a reader only look', async () => {
  const game = await newGame();
  await ui.open({ game, view: 'alerts' }, (await server.createKey(['ANALYST'], game)).secret);
  for (const values of [
    { Name: 'a', Metric: 'Retention', 'On day': 7, 'Fires when it': 'is below', Percent: 7 },
    { Name: 'b', 'Watch for': 'Events stop arriving', 'Minutes without one': 90 },
    { Name: 'c', 'Watch for': 'A job fails', Job: 'export' },
    { Name: 'd', 'Watch for': 'A model drifts' },
    { Name: 'e', 'Watch for': 'An experiment’s split is off' },
  ]) {
    await ui.click('New alert');
    await ui.submit('Save the alert', values);
  }
  expect(await rulesOf(game)).toMatchObject([
    { metric: { metric: 'RETENTION', retentionDay: 7, condition: 'BELOW', threshold: 0.07 } },
    { silence: { minutes: 90, event: null } },
    { jobFailure: { job: 'export' } },
    { drift: { model: null, maxPsi: 0.25, maxAucDrop: 0.05 } },
    { sampleRatio: { experiment: null, alpha: 0.001 } },
  ]);
  await shown('Rules', 'Rule: D7 retention is below 7% · Shown only here');

  await ui.click('New alert');
  await ui.submit('Save the alert', { Name: 'f', Metric: 'Revenue' });
  expect(await ui.dialog().getByRole('alert').textContent()).toContain('needs a revenue setting');
  await ui.page.keyboard.press('Escape');
  expect(await ui.texts(ui.page.locator('main h2'))).toEqual(['Rules', 'History']);
  expect(new Set(await ui.texts(ui.page.locator('main button')))).toEqual(
    new Set(['New alert', 'Edit', 'Pause']),
  );

  await ui.open({ game, view: 'alerts' }, (await server.createKey(['READ'], game)).secret);
  expect(await ui.texts(ui.card('Rules').locator('h3'))).toEqual(['a', 'b', 'c', 'd', 'e']);
  expect(await ui.texts(ui.page.locator('main button'))).toEqual([]);
});
