import { useConsole } from '../support/console.js';
import { useDatabase } from '../support/database.js';
import { experimentTools } from '../support/experiments.js';
import { lines } from '../support/files.js';
import { ADMIN_KEY, useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);
const ui = useConsole(server);

const group = (name) => ui.dialog().getByRole('group', { name, exact: true });
const verdicts = () => ui.texts(ui.card('Verdict').locator('li p'));

it('plans, creates, starts and stops an experiment, and reads its verdicts', async () => {
  const { slug: game } = await database.newGame();
  await ui.open({ game, view: 'experiments', analysis: 'FIXED_HORIZON' });
  await ui.expectAccessible();
  await ui.click('Plan a test');
  await ui.fill({ 'Rate today (%)': 40, 'Change to detect (%)': 10, 'New players a day': 500 });
  await ui.click('Calculate');
  // (1.95996 + 0.84162)² × (0.4 × 0.6 + 0.44 × 0.56) / 0.04² is 2,386.06.
  expect(await ui.card('Plan a test').getByRole('status').textContent()).toBe(
    'You need 2,387 players in each variant, or 4,774 in all. They take about 10 days to join.',
  );
  await ui.expectAccessible();

  await ui.click('New experiment');
  await ui.fill({ Name: 'usual', 'JSON value': '{"price": 4.99}' }, group('Variant 1'));
  await ui.fill({ Name: 'cheap', 'JSON value': '{price: 2.99}' }, group('Variant 2'));
  await ui.fill({ Name: 'purchases', Measures: 'Conversion by an event', Event: 'buy' }, group('Metric 1'));
  for (const [at, Name, Event] of [
    [2, 'refunds', 'refund'],
    [3, 'shares', 'share'],
  ]) {
    await ui.click('Add a metric');
    await ui.fill({ Name, Event, 'Lower is better': Event === 'refund' }, group(`Metric ${at}`));
  }
  await ui.submit('Create a draft', { Key: 'pack' });
  expect(await ui.dialog().getByRole('alert').textContent()).toContain('The value of "cheap" is not JSON');
  await ui.expectAccessible();
  await ui.fill({ 'JSON value': '{"price": 2.99}' }, group('Variant 2'));
  await ui.submit('Create a draft');
  expect(await ui.rowsOf('Variants')).toEqual([
    ['usual (control)', '50%', '{"price":4.99}'],
    ['cheap', '50%', '{"price":2.99}'],
  ]);

  const flag = async () =>
    (
      await fetch(`${server.url}/ofrep/v1/evaluate/flags/experiment.pack?game=${game}`, {
        method: 'POST',
        headers: { authorization: `Bearer ${ADMIN_KEY}` },
        body: '{"context": {"targetingKey": "ann"}}',
      })
    ).json();
  await ui.click('Start');
  await ui.submit('Start');
  const { variant, value } = await flag();
  expect(value).toEqual({ price: { usual: 4.99, cheap: 2.99 }[variant] });

  const rows = Object.entries({
    usual: { buy: 200, refund: 20, share: 200 },
    cheap: { buy: 300, refund: 60, share: 220 },
  }).flatMap(([arm, events]) =>
    Object.entries({ $exposure: 500, ...events }).flatMap(([event, players]) =>
      Array.from({ length: players }, (_, id) => `${arm}${id},2026-01-01 10:00,${event},pack,${arm}`),
    ),
  );
  await database.load('events', lines('player,time,event,experiment,variant', ...rows), { game });
  await ui.open({ game, view: 'experiments', analysis: 'FIXED_HORIZON' });
  // For a power of 0.8 at 0.05 / 3, (2.39398 + 0.84162)² × 0.4864 / 0.04² is 3,183 in each variant, of whom 500 are there.
  expect(await verdicts()).toEqual([
    '"cheap" is better than "usual" on "purchases": about 50% higher.',
    '"cheap" is worse than "usual" on "refunds": about 200% higher.',
    '"cheap" shows no clear difference from "usual" on "shares" yet. Confirming its 10% rise would take about 5,400 more players.',
  ]);
  await ui.expectAccessible();

  await ui.click('Stop');
  await ui.submit('Stop for good');
  expect((await verdicts())[2]).toMatch(/^"cheap" showed no clear difference/);
  expect((await flag()).errorCode).toBe('FLAG_NOT_FOUND');
});

it('keeps every part of a draft that is edited, and deletes it', async () => {
  const { slug: game } = await database.newGame();
  const [buy, spend] = [{ event: 'buy' }, { event: 'buy', property: 'price' }];
  await experimentTools(server).create(game, {
    start: false,
    coverage: 0.3,
    audience: { conditions: [{ field: 'country', value: 'SE' }] },
    variants: [
      { key: 'a', weight: 3, value: false },
      { key: 'b', value: true },
    ],
    metrics: [
      { key: 'd7', retentionDay: 7, cupedDays: 14 },
      { key: 'buys', count: 'buy', lowerIsBetter: true },
      { key: 'revenue', sum: spend, windowDays: 3, capPercentile: 99.5 },
      { key: 'basket', ratio: { numerator: spend, denominator: buy } },
      { key: 'level', property: 'level' },
    ],
  });
  const total = '{ event property }';
  const stored = async () =>
    (
      await server.game(
        game,
        `experiment(key: "gate") { description coverage audience { conditions { field } } variants { key weight value }
      metrics { key retentionDay convertedBy count property sum ${total} ratio { numerator ${total} denominator ${total} } windowDays capPercentile cupedDays lowerIsBetter } }`,
      )
    ).experiment;
  const before = await stored();
  await ui.open({ game, view: 'experiments' });
  await ui.click('Edit');
  await ui.submit('Save', { Description: 'A later gate' });
  expect(await stored()).toEqual({ ...before, description: 'A later gate' });
  await ui.click('Delete');
  await ui.submit('Delete for good');
  await ui.page.getByText('This game has no experiments yet').waitFor();
  expect(await stored()).toBeNull();
});

it('lets a reader plan, and change nothing', async () => {
  const { slug: game } = await database.newGame();
  await experimentTools(server).create(game);
  const { secret } = await server.createKey(['READ'], game);
  await ui.open(
    { game, view: 'experiments', plan: 'mean', mean: 10, deviation: 20, lift: 10, analysis: 'FIXED_HORIZON' },
    secret,
  );
  // (1.95996 + 0.84162)² × 2 × 20² / 1² is 6,279.1.
  expect(await ui.card('Plan a test').getByRole('status').textContent()).toContain(
    '6,280 players in each variant',
  );
  expect(await ui.texts(ui.page.locator('main button'))).toEqual(['Plan a test', 'Calculate']);
});
