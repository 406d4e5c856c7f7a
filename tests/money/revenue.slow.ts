import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { jsonLines, lines } from '../support/files.js';
import { useServer } from '../support/server.js';
import { moneyTools } from './support.js';

const database = useDatabase();
const server = useServer(database);
const { run, set, refusal, total } = moneyTools(database, server);

const PARTS = 'currency purchases ads refunds amount';
const load = async (rows, game) =>
  (await database.load('events', lines('player,time,event,price,order', ...rows), { game })).game;
const BUY = '{ event: "buy", amountProperty: "price", defaultCurrency: "USD", orderIdProperty: "order" }';
const AD = '{ event: "ad", amountProperty: "price", defaultCurrency: "USD", kind: AD, unit: THOUSANDTHS }';
const BACK =
  '{ event: "back", amountProperty: "price", defaultCurrency: "USD", kind: REFUND, orderIdProperty: "order" }';

describe('purchases, ads and refunds', () => {
  let game;
  beforeAll(async () => {
    game = await load([
      'ann,2024-01-01 10:00,buy,10,A',
      'ann,2024-01-01 11:00,ad,12.5,',
      'ann,2024-01-02 10:00,back,3,A',
      'ann,2024-01-02 11:00,back,-1,B',
      'bo,2024-01-01 10:00,ad,7.5,',
      'bo,2024-01-01 10:01,ad,-1,',
      'cy,2024-01-02 10:00,buy,6,C',
      'cy,2024-01-02 12:00,buy,-2,C',
      'cy,2024-02-05 12:00,play,,',
    ]);
    await set(game, `revenueSettings: [${BUY}, ${AD}, ${BACK}]`);
  });
  const WHOLE = { currency: 'USD', purchases: '16', ads: '0.02', refunds: '6', amount: '10.02' };

  it('are summed apart and together', async () => {
    const { revenue } = await server.game(
      game,
      `revenue { warnings revenueSettings { event kind } series { total { payers revenue { ${PARTS} } } periods { from to payers } } }`,
    );
    expect(revenue).toEqual({
      warnings: ['1 "ad" events have no number in "price", and are left out of revenue.'],
      revenueSettings: [
        { event: 'buy', kind: 'PURCHASE' },
        { event: 'ad', kind: 'AD' },
        { event: 'back', kind: 'REFUND' },
      ],
      series: [
        {
          total: { payers: 2, revenue: [WHOLE] },
          periods: [
            { from: '2024-01-01', to: '2024-01-31', payers: 2 },
            { from: '2024-02-01', to: '2024-02-29', payers: 0 },
          ],
        },
      ],
    });
  });

  it('keep to the days, players and series that are asked for', async () => {
    expect((await total(game, 'during: { from: "2024-01-02" }')).amounts).toEqual([['USD', '0']]);
    expect((await total(game, 'where: { did: [{ event: "back" }] }')).amounts).toEqual([['USD', '6.0125']]);
    const { revenue } = await server.game(
      game,
      'revenue(input: { breakdown: { by: PROPERTY, name: "$player" }, during: { to: "2024-01-01" } }) { series { key periods { to revenue { amount } } } }',
    );
    expect(revenue.series).toEqual([
      { key: 'ann', periods: [{ to: '2024-01-01', revenue: [{ amount: '10.0125' }] }] },
      { key: 'bo', periods: [{ to: '2024-01-01', revenue: [{ amount: '0.0075' }] }] },
    ]);
  });

  it('are in KPIs, where an ad makes no payer and is no part of ARPPU', async () => {
    const { kpis } = await server.game(
      game,
      `kpis { series { periods { payers conversion revenue { ${PARTS} arpdau arppu } } } }`,
    );
    expect(kpis.series[0].periods[0]).toEqual({
      payers: 1,
      conversion: 0.5,
      revenue: [
        {
          currency: 'USD',
          purchases: '10',
          ads: '0.02',
          refunds: '0',
          amount: '10.02',
          arpdau: 5.01,
          arppu: 10,
        },
      ],
    });
  });

  it("are in a cohort's revenue", async () => {
    const { cohortRevenue } = await server.game(
      game,
      `cohortRevenue(input: { offsets: [0, 7] }) { series { overall { points { revenue { ${PARTS} } } } } }`,
    );
    expect(cohortRevenue.series[0].overall.points).toEqual([
      { revenue: [{ ...WHOLE, refunds: '2', amount: '14.02' }] },
      { revenue: [WHOLE] },
    ]);
  });
});

describe('an order that is sent twice', () => {
  it('counts once for each player, at its earliest, whenever that arrives', async () => {
    const game = await load([
      'ann,2024-01-05 10:00,buy,4.99,A',
      'ann,2024-01-05 10:01,buy,4.99,A',
      'bo,2024-01-05 10:00,buy,1,A',
    ]);
    await set(game, `revenueSetting: ${BUY}`);
    expect((await total(game)).amounts).toEqual([['USD', '5.99']]);

    await load(['ann,2024-01-30 10:00,buy,4.99,A', 'bo,2024-01-02 10:00,buy,2,A'], game);
    expect((await total(game)).amounts).toEqual([['USD', '6.99']]);
    expect((await total(game, 'during: { from: "2024-01-03" }')).amounts).toEqual([['USD', '4.99']]);
  });

  it('counts once under two event names, and each event without an id counts', async () => {
    const game = await load([
      ...['ann,2024-01-05 10:00,buy,5,A', 'ann,2024-01-05 10:01,iap,5,A'],
      ...['', '', '(not set)', '(not set)'].map((id, minute) => `ann,2024-01-06 10:0${minute},buy,1,${id}`),
    ]);
    await set(game, `revenueSettings: [${BUY}, ${BUY.replace('buy', 'iap')}]`);
    expect((await total(game)).amounts).toEqual([['USD', '9']]);
  });

  it('counts at its first amount, and its refund in parts counts whole', async () => {
    const game = await load(
      ['', '9', '-3', '-2', '-2'].map((price, minute) => `ann,2024-01-05 10:0${minute},buy,${price},A`),
    );
    await set(game, `revenueSetting: ${BUY}`);
    expect(await total(game)).toMatchObject({ amounts: [['USD', '4']], warnings: [] });
  });

  it('counts once after its first sending has expired', async () => {
    const game = await load([
      'ann,2024-01-05 10:00,buy,5,A',
      'ann,2024-01-05 11:00,ad,20,',
      'ann,2024-01-05 12:00,tip,1,',
    ]);
    await set(game, `revenueSettings: [${BUY}, ${AD}], keepEventsDays: 30`);
    expect(await run(game, 'expire')).toMatchObject({ rows: 3 });
    await load([`ann,${new Date().toISOString()},buy,5,A`], game);
    await run(game, 'rebuild');
    expect((await total(game)).amounts).toEqual([['USD', '5.02']]);

    // Only an event that has no expired rows can still be added.
    expect(await refusal(game, `revenueSettings: [${BUY}, ${AD}, ${BUY.replace('buy', 'tip')}]`)).toContain(
      '"tip" can\'t be added',
    );
    expect(await refusal(game, `revenueSettings: [${BUY}]`)).toContain('"ad" can\'t be added');
    expect(await refusal(game, `revenueSettings: [${BUY}, ${AD}, ${BACK}]`)).toBeUndefined();
  });
});

describe('the settings', () => {
  const settings = (game) =>
    server.game(game, 'revenueSetting { event unit kind } revenueSettings { event }');

  it('take the single setting as their first, and lose all to its null', async () => {
    const { slug } = await database.newGame();
    await set(slug, `revenueSettings: [${BUY}, ${AD}]`);
    await set(slug, 'revenueSetting: { event: "iap", amountProperty: "usd" }');
    expect(await settings(slug)).toEqual({
      revenueSetting: { event: 'iap', unit: 'MAJOR', kind: 'PURCHASE' },
      revenueSettings: [{ event: 'iap' }, { event: 'ad' }],
    });
    await set(slug, `revenueSetting: ${AD}`);
    expect((await settings(slug)).revenueSettings).toEqual([{ event: 'ad' }, { event: 'iap' }]);
    await set(slug, 'revenueSetting: null');
    expect(await settings(slug)).toEqual({ revenueSetting: null, revenueSettings: [] });
  });

  it.each([
    [`revenueSettings: [${BUY}, ${BUY}]`, 'The event "buy" has two revenue settings. Give it one.'],
    [`revenueSettings: [${AD}], revenueSetting: ${BUY}`, 'Give revenueSetting or revenueSettings, not both.'],
    [
      `revenueSetting: ${BUY.replace('"order"', '""')}`,
      'The revenue setting needs the names of an event and of its properties.',
    ],
    ['reportingCurrency: "UDS"', '"UDS" is not a currency. Use an ISO 4217 code, such as USD.'],
  ])('refuse %s', async (input, message) => {
    expect(await refusal((await database.newGame()).slug, input)).toBe(`BAD_USER_INPUT: ${message}`);
  });
});

describe('a game without a setting', () => {
  const loadEvent = async (event, properties, game) =>
    (
      await database.load(
        'events',
        jsonLines({ player: 'ann', time: '2024-01-01T10:00Z', event, properties }),
        { game },
      )
    ).game;

  it.each([
    ['purchase', { price: 4.99, amount: 3, currency: 'eur' }, ['EUR', '4.99']],
    ['Order Completed', { revenue: 8, total: 9 }, ['USD', '8']],
    ['af_purchase', { af_revenue: 2, af_currency: 'GBP' }, ['GBP', '2']],
    ['purchase', { price: 800, price_usd: 5.5, currency: 'JPY' }, ['USD', '5.5']],
    ['in_app_purchase', { value: 4_990_000, currency: 'USD' }, ['USD', '4.99']],
    ['in_app_purchase', { value: 1200, currency: 'JPY' }, ['JPY', '1200']],
    ['ad_impression', { value: 0.012, currency: 'USD' }, ['USD', '0.012']],
    ['ad_impression', { value: 12_000, currency: 'USD' }, ['USD', '0.012']],
    ['ad_revenue', { revenue: 0.012, lifetimeRevenue: 9 }, ['USD', '0.012']],
    ['adImpression', { adEcpmUsd: 12 }, ['USD', '0.012']],
    ['impression', { impression_data: { publisher_revenue_usd_cents: 1.2 } }, ['USD', '0.012']],
    ['refund', { value: 4.99, currency: 'USD', transaction_id: 'A' }, ['USD', '-4.99']],
    ['Order Refunded', { total: 30, order_id: 'A' }, ['USD', '-30']],
  ])('has %s with %j found by name', async (event, properties, expected) => {
    expect(await total(await loadEvent(event, properties))).toEqual({
      amounts: [expected],
      unconverted: [],
      warnings: [],
    });
  });

  it.each([
    ['ad_watched', { amount: 50 }],
    ['purchase', { price: 50, currency: 'gems' }],
    ['purchase', { price: 50, virtual_currency: 'gems' }],
  ])('has no revenue in %s with %j', async (event, properties) => {
    expect(
      await server.refusal(
        `{ game(slug: "${await loadEvent(event, properties)}") { revenue { warnings } } }`,
      ),
    ).toContain('No event has one of the usual names.');
  });

  it("takes a refund to be in its purchase's unit and currency", async () => {
    const game = await loadEvent('purchase', { price: 500 });
    await loadEvent('refund', { price: 200 }, game);
    await set(
      game,
      'revenueSetting: { event: "purchase", amountProperty: "price", unit: MINOR, defaultCurrency: "EUR" }',
    );
    await comeback({ DATABASE_URL: database.url }, 'game', 'update', game, '--find-revenue');
    expect((await total(game)).amounts).toEqual([['EUR', '3']]);
  });

  it('sees new events, and once it has a setting is told of those that it leaves out', async () => {
    const game = await loadEvent('purchase', { price: 2, currency: 'USD' });
    expect((await total(game)).amounts).toEqual([['USD', '2']]);
    await loadEvent('purchase', { price: 3, currency: 'USD' }, game);
    expect((await total(game)).amounts).toEqual([['USD', '5']]);
    await loadEvent('ad_impression', { revenue: 0.5 }, game);
    expect((await total(game)).amounts).toEqual([['USD', '5.5']]);

    await set(game, 'revenueSetting: { event: "purchase", amountProperty: "price" }');
    expect(await total(game)).toMatchObject({
      amounts: [['USD', '5']],
      warnings: [expect.stringContaining('"ad_impression" looks like a revenue event, and is not counted.')],
    });
  });
});
