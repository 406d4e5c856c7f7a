import { loadEvents, loadFirebase, loadGameAnalytics } from '../levels/support.js';
import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { useBothBackends } from '../support/server.js';

const database = useDatabase();
const server = useBothBackends(database);

/** Loads events of one player and day, each `[name, properties]`. */
const load = (events) =>
  loadEvents(
    database,
    events.map((event) => ['ann', 1, ...event]),
  );

async function ask(game, input, fields) {
  const { economy } = await server.game(
    game,
    `economy(input: { ${input} }) {
      warnings levelProperty events { role event amountProperty currencyProperty currency reasonProperty balanceProperty }
      series { key currencies { ${fields} } }
    }`,
  );
  return { ...economy, currencies: economy.series[0]?.currencies };
}

/** The report, with a row of currency, reason, sources and sinks for each reason. */
async function flows(game, input = '') {
  const report = await ask(game, input, 'currency reasons { reason sources sinks }');
  const rows = report.currencies.flatMap(({ currency, reasons }) =>
    reasons.map((row) => [currency, ...Object.values(row)]),
  );
  return { ...report, rows };
}

const coins = (amount, reason, balance, level) => ({ currency: 'coins', amount, reason, balance, level });
/** 5 and 12 January are Mondays. */
const STORY = [
  ['ann', 5, 'currency_earned', coins(0.1, 'quest', 10, 2)],
  ['ann', 5, 'currency_earned', coins(0.2, 'quest', 20, 2)],
  ['ann', 6, 'currency_spent', coins(5, 'hat', 15, 10)],
  ['ann', 12, 'currency_earned', coins(100, 'chest', 115, 10)],
  ['bo', 7, 'currency_earned', coins(40, 'quest', 45, 2)],
  ['bo', 7, 'currency_spent', { currency: 'gems', amount: 2 }],
  ['cy', 7, 'chat', { level: 2 }],
  ['di', 13, 'chat', {}],
];
let story;
beforeAll(async () => (story = await loadEvents(database, STORY)));

describe('the flow', () => {
  it('is exact, in total and for each active player', async () => {
    const fields =
      'currency sources sinks net sourceEvents sinkEvents activePlayers sourcesPerPlayer sinksPerPlayer netPerPlayer';
    const { currencies, warnings } = await ask(story, '', fields);
    expect(warnings).toEqual([]);
    expect(currencies.map(Object.values)).toEqual([
      ['coins', '140.3', '5', '135.3', 4, 1, 4, 35.075, 1.25, 33.825],
      ['gems', '0', '2', '-2', 0, 1, 4, 0, 0.5, -0.5],
    ]);
  });

  it('is divided by reason, period and level', async () => {
    const fields =
      'reasons { reason net } periods { from to net activePlayers } levels { level net activePlayers }';
    const [{ reasons, periods, levels }] = (await ask(story, 'during: { to: "2026-01-14" }', fields))
      .currencies;
    expect([reasons, periods, levels].map((rows) => rows.map(Object.values))).toEqual([
      [
        ['chest', '100'],
        ['quest', '40.3'],
        ['hat', '-5'],
      ],
      [
        ['2026-01-05', '2026-01-11', '35.3', 3],
        ['2026-01-12', '2026-01-14', '100', 2],
      ],
      [
        ['2', '40.3', 3],
        ['10', '95', 1],
      ],
    ]);
  });

  it("is divided by the player's latest level event if currency events have no level", async () => {
    const resource = (flow, amount) => ({ category: 'resource', event_id: `${flow}:Gold:Shop:Hat`, amount });
    const game = await loadGameAnalytics(database, [
      resource('Source', 100),
      { category: 'progression', event_id: 'Start:w1:l1' },
      resource('Sink', -0.1),
      resource('Sink', -0.2),
      { category: 'progression', event_id: 'Start:w1:l2' },
      resource('Source', 5),
    ]);
    const { economy } = await server.game(
      game,
      'economy { levelEvents { levelProperty } series { currencies { levels { level net } } } }',
    );
    expect(economy.levelEvents).toEqual({ levelProperty: 'progression_01' });
    expect(economy.series[0].currencies[0].levels.map(Object.values)).toEqual([
      ['w1:l1', '-0.3'],
      ['w1:l2', '5'],
      [null, '100'],
    ]);
  });

  it('keeps digits that a double would lose', async () => {
    const game = await load(['9007199254740993', '0.000000001'].map((amount) => ['gold_earned', { amount }]));
    expect((await flows(game, 'sinks: []')).rows).toEqual([
      ['gold', null, '9007199254740993.000000001', '0'],
    ]);
  });
});

it("describes each player's last balance, and not every event's", async () => {
  const fields = 'balance { players mean p10 median p99 } periods { balance { players median } }';
  expect((await ask(story, '', fields)).currencies).toEqual([
    {
      balance: { players: 2, mean: 80, p10: 52, median: 80, p99: expect.closeTo(114.3) },
      periods: [{ balance: { players: 2, median: 30 } }, { balance: { players: 1, median: 115 } }],
    },
    { balance: null, periods: [{ balance: null }] },
  ]);
});

describe('usual names', () => {
  it("include GA4's", async () => {
    const game = await loadFirebase(database, [
      ['earn_virtual_currency', { virtual_currency_name: 'Gems', value: 9 }],
      ['spend_virtual_currency', { virtual_currency_name: 'Gems', value: 4, item_name: 'boost' }],
    ]);
    expect(await flows(game)).toMatchObject({
      warnings: [],
      rows: [
        ['Gems', null, '9', '0'],
        ['Gems', 'boost', '0', '4'],
      ],
    });
  });

  it("include GameAnalytics', whose sinks are negative", async () => {
    const game = await loadGameAnalytics(database, [
      { category: 'resource', event_id: 'Source:Gold:Reward:Chest', amount: 50 },
      { category: 'resource', event_id: 'Sink:Gold:Boost:Rainbow', amount: -20 },
      { category: 'business', event_id: 'Gold:Pack', amount: 499, currency: 'USD' },
    ]);
    expect(await flows(game)).toMatchObject({
      warnings: [],
      rows: [
        ['Gold', 'Reward', '50', '0'],
        ['Gold', 'Boost', '0', '20'],
      ],
    });
  });

  it.each([
    [
      "Unity's legacy events",
      [
        [
          'item_acquired',
          { item_id: 'gold', currency_type: 'soft', amount: 7, transaction_context: 'quest' },
        ],
        ['item_spent', { item_id: 'gold', currency_type: 'soft', amount: 3, transaction_context: 'quest' }],
      ],
      [['gold', 'quest', '7', '3']],
    ],
    [
      "Unity's transaction, if it is flat",
      [7, -3].map((amount) => [
        'transaction',
        { virtualCurrencyName: 'gold', virtualCurrencyAmount: amount },
      ]),
      [['gold', null, '7', '3']],
    ],
    [
      'events that are named for their currencies',
      [
        ['Coins Earned', { Amount: 7, Source: 'ad' }],
        ['coinSpent', { cost: '3', item: 'hat' }],
        ['af_spent_credits', { af_price: 2 }],
      ],
      [
        ['coins', 'ad', '7', '0'],
        ['coins', 'hat', '0', '3'],
        ['credits', null, '0', '2'],
      ],
    ],
    [
      'one event with a signed amount',
      [
        ['currency_change', { currency: 'xp', delta: 7, type: 'earn' }],
        ['currency_change', { currency: 'xp', delta: -3, type: 'upgrade' }],
      ],
      [['xp', null, '7', '3']],
    ],
    [
      'one event with a direction',
      [
        ['currencyTransaction', { currency: 'xp', amount: 7, type: 'EARN' }],
        ['currencyTransaction', { currency: 'xp', amount: 3, type: 'SPEND' }],
      ],
      [['xp', null, '7', '3']],
    ],
  ])('include %s', async (_title, events, rows) => {
    expect(await flows(await load(events))).toMatchObject({ warnings: [], rows });
  });

  it('are reported with their properties', async () => {
    const properties = { amountProperty: 'amount', currencyProperty: 'currency', currency: null };
    expect(await flows(story)).toMatchObject({
      levelProperty: 'level',
      events: [
        {
          role: 'SOURCE',
          event: 'currency_earned',
          ...properties,
          reasonProperty: 'reason',
          balanceProperty: 'balance',
        },
        { role: 'SINK', event: 'currency_spent', ...properties },
      ],
    });
  });
});

describe('a warning', () => {
  it('says what to give when nothing is found, and real money is not taken', async () => {
    const game = await load([
      ['transaction', { amount: 4.99, currency: 'USD', productsSpent: { virtualCurrencies: [{ a: 1 }] } }],
    ]);
    expect(await flows(game)).toMatchObject({
      rows: [],
      warnings: [
        expect.stringContaining('Name its own in sources and sinks'),
        expect.stringContaining('were not taken: "transaction".'),
        expect.stringContaining('"transaction" holds its currencies in lists'),
      ],
    });
  });

  it('tells of every event that may have been misread', async () => {
    const game = await load([
      ...[5, -1, 'lots', null].map((amount) => ['currency_earned', { currency: 'gold', amount }]),
      ...[2, -3].map((amount) => ['currency_spent', { currency: 'Gold', amount }]),
      ['currency_spent', { amount: 9 }],
      ['gems_earned', { amount: 1 }],
      ['daily_coins_collected', { amount: 1 }],
    ]);
    expect(await flows(game)).toMatchObject({
      rows: [
        ['gold', null, '5', '1'],
        ['Gold', null, '0', '5'],
        [null, null, '0', '9'],
      ],
      warnings: [
        expect.stringContaining('were not taken: "daily_coins_collected", "gems_earned".'),
        '2 "currency_earned" events have no number in "amount". Such events are left out.',
        '1 "currency_earned" event has a negative amount. Such events count as sinks.',
        expect.stringMatching(/^1 "currency_spent" event has no "currency"/),
        expect.stringContaining('"currency_spent" have both signs'),
        'These are counted as separate currencies: "Gold", "gold".',
      ],
    });
  });

  it('tells of a missing direction, and of missing levels only if they are asked for', async () => {
    const game = await load([['gold_changed', { amount: 3 }]]);
    expect((await ask(game, '', 'levels { net }')).warnings).toEqual([
      expect.stringContaining('Name it in levelProperty.'),
      expect.stringContaining('No amount of "gold_changed" is negative'),
    ]);
    expect((await flows(await load([['gold_spent', { amount: 3 }]]))).warnings).toEqual([
      expect.stringContaining('No sources were found'),
    ]);
  });
});

const QUESTS = [
  ['quest_done', { gold: 7, xp: 70, currency: '=gold' }],
  ['currency_earned', { gold: 1, xp: 10, currency: '=gold' }],
  ['currency_spent', { gold: 2, xp: 20, currency: '=gold' }],
];

it("takes the input over the game's setting, and that over the usual names", async () => {
  const game = await load(QUESTS);
  const setting = '{ sources: [{ event: "quest_done" }], amountProperty: "gold" }';
  await server.ask(
    `mutation { updateGame(game: "${game}", input: { economySetting: ${setting} }) { slug } }`,
  );
  expect((await flows(game)).rows).toEqual([['=gold', null, '7', '2']]);
  expect((await flows(game, 'amountProperty: "xp", reasonProperty: "$event"')).rows).toEqual([
    ['=gold', 'quest_done', '70', '0'],
    ['=gold', 'currency_spent', '0', '20'],
  ]);
});

it.each([
  ['amountProperty: ""', "amountProperty can't be empty."],
  ['sources: [{ event: "a" }], sinks: [{ event: "a" }]', '"a" is among both sources and sinks.'],
  [`sinks: [${'{ event: "a" }'.repeat(25)}]`, 'An economy may have 24 events, but this one has 25.'],
  ['during: { from: "2026-02-01", to: "2026-01-01" }', 'during ends on 2026-01-01'],
])('refuses bad input %#', async (input, message) => {
  expect(
    await server.refusal(`{ game(slug: "${story}") { economy(input: { ${input} }) { warnings } } }`),
  ).toContain(message);
});

it('refuses too many currencies', async () => {
  const game = await load(
    Array.from({ length: 1001 }, (_, id) => ['item_spent', { item_id: `i${id}`, amount: 1 }]),
  );
  expect(await server.refusal(`{ game(slug: "${game}") { economy { warnings } } }`)).toContain(
    'over 1000 currencies',
  );
});

describe('the command', () => {
  const economy = (game, ...args) =>
    comeback({ DATABASE_URL: database.url }, 'economy', '--game', game, ...args);

  it('prints what it took, and a table for each currency', async () => {
    const { stdout, stderr } = await economy(story, '--by', 'period', '--period', 'month');
    expect(stderr).toBe('');
    expect(stdout).toMatch(/sink +currency_spent +amount +currency +reason +balance +level\n/);
    expect(stdout).toMatch(/\nperiod +2026-01-01 +140.3 +5 +135.3 +4 +35.1 +1.3 +33.8 +80.0 +108.0\n\ngems /);
  });

  it('saves the names that it is given, and prints CSV and JSON', async () => {
    const game = await load(QUESTS);
    const { stdout } = await economy(
      game,
      '--source',
      'quest_done',
      '--amount-property',
      'gold',
      '--save',
      '--csv',
    );
    expect(stdout).toMatch(/^series,currency,by,key,sources,sinks,net,.*\n,'=gold,total,,7,2,5,1,1,1,7,2,5,/);
    expect(JSON.parse((await economy(game, '--json')).stdout).series[0].currencies).toMatchObject([
      { net: '5' },
    ]);
  });
});
