import fc from 'fast-check';
import { undoImport } from '../../src/jobs/undo-import.js';
import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { lines, tempFile } from '../support/files.js';
import { useBothBackends } from '../support/server.js';
import { moneyTools } from './support.js';

const database = useDatabase();
const server = useBothBackends(database);
const { set } = moneyTools(database, server);

const HEADER = 'date,source,campaign,country,spend,currency';
const spend = (game, rows, options) => database.load('spend', lines(HEADER, ...rows), { game, ...options });
const ask = async (game, fields, input = '') =>
  (await server.game(game, `campaigns(input: { ${input} }) { ${fields} }`)).campaigns;
/** Each campaign's fields as a list. */
const rowsOf = async (game, fields, input) =>
  (await ask(game, `series { campaigns { ${fields} } }`, input)).series[0].campaigns.map(Object.values);

/** Spring bought Ann and Bo on the 1st, and Cy on the 9th. The last complete day is the 10th. */
async function studio() {
  const { game } = await database.load(
    'players',
    lines(
      'player,installed_at,campaign,media_source,country,platform',
      'ann,2024-01-01,Spring,Facebook Ads,US,ios',
      'bo,2024-01-01,spring ,Facebook Ads,Germany,android',
      'cy,2024-01-09,Spring,Facebook Ads,US,android',
      'di,2024-01-02,,organic,US,ios',
      'ed,2024-01-02,Typo,Facebook Ads,US,ios',
    ),
  );
  const payments = [
    'ann,2024-01-01,2',
    'bo,2024-01-04,9',
    'ann,2024-01-10,1',
    'cy,2024-01-09,1',
    'cy,2024-01-11,4',
    'di,2024-01-02,5',
  ];
  await database.load('events', lines('player,time,price,currency', ...payments.map((row) => `${row},USD`)), {
    game,
    event: 'purchase',
  });
  await spend(game, [
    '2024-01-01,meta,Spring,US,6,USD',
    '2024-01-01,meta,Spring,DE,4,USD',
    '2024-01-09,meta,Spring,US,10,USD',
    '2024-01-09,meta,Spring,FR,1,USD',
    '2024-01-03,tiktok,Dance,US,7,USD',
  ]);
  return game;
}

describe('the campaign report', () => {
  let game;
  beforeAll(async () => (game = await studio()));

  it('lists what matches nothing, so that the totals add up', async () => {
    const figures = 'installs spend costPerInstall revenue';
    const report = await ask(
      game,
      `currency through warnings attribution { campaignProperty sourceProperty countryProperty } revenueSettings { event } series { total { ${figures} } }`,
    );
    expect(report).toEqual({
      ...{ currency: 'USD', through: '2024-01-10', warnings: [], revenueSettings: [{ event: 'purchase' }] },
      attribution: {
        campaignProperty: 'campaign',
        sourceProperty: 'media_source',
        countryProperty: 'country',
      },
      series: [{ total: { installs: 5, spend: '28', costPerInstall: 5.6, revenue: '22' } }],
    });
    expect(await rowsOf(game, `campaign source match ${figures}`)).toEqual([
      ['Spring', 'meta', 'MATCHED', 3, '21', 7, '17'],
      ['Dance', 'tiktok', 'NO_INSTALLS', 0, '7', null, '0'],
      [null, 'organic', 'NO_SPEND', 1, '0', null, '5'],
      ['Typo', 'Facebook Ads', 'NO_SPEND', 1, '0', null, '0'],
    ]);
  });

  it('sets the revenue by day N against the spend of the days that are that old', async () => {
    const [[points, paybackDay, payback]] = await rowsOf(
      game,
      'points { eligible spend revenue returnOnSpend } paybackDay payback { eligible }',
      'offsets: [0, 1, 2, 9, 10]',
    );
    expect(points.map(Object.values)).toEqual([
      [3, '21', '3', expect.closeTo(3 / 21, 12)],
      [3, '21', '3', expect.closeTo(3 / 21, 12)],
      [2, '10', '2', 0.2],
      [2, '10', '12', 1.2],
      [0, '0', '0', null],
    ]);
    expect([paybackDay, payback]).toEqual([3, { eligible: 2 }]);
  });

  it('keeps to the days of spend and starts that are asked for', async () => {
    expect(await rowsOf(game, 'campaign installs spend revenue', 'during: { from: "2024-01-04" }')).toEqual([
      ['Spring', 1, '11', '5'],
    ]);
  });

  it('gives a filter and a breakdown the cost of their own installs', async () => {
    const fields = 'filteredSpend series { key total { installs spend } }';
    const summary = async (input) => {
      const { filteredSpend, series } = await ask(game, fields, input);
      return [filteredSpend, ...series.map(({ key, total }) => [key, total.installs, total.spend])];
    };
    expect(await summary('where: { conditions: [{ field: "platform", op: EQ, value: "android" }] }')).toEqual(
      ['13', [null, 2, '15']],
    );
    expect(await summary('breakdown: { by: PROPERTY, name: "platform" }')).toEqual([
      '0',
      ['ios', 3, '6'],
      ['android', 2, '15'],
      [null, 0, '7'],
    ]);
    expect(await summary('breakdown: { by: PROPERTY, name: "country" }')).toEqual([
      '0',
      ['US', 4, '23'],
      ['Germany', 1, '4'],
      [null, 0, '1'],
    ]);
  });

  it("keeps all of a campaign's spend when it is filtered to, also that of a country without installs", async () => {
    const where = (field, value) =>
      `where: { conditions: [{ field: "${field}", op: CONTAINS, value: "${value}" }] }`;
    expect(await rowsOf(game, 'campaign spend', where('campaign', 'pring'))).toEqual([['Spring', '21']]);
    expect((await rowsOf(game, 'campaign spend', where('country', 'US')))[0]).toEqual(['Spring', '16']);
  });

  it('is printed by a command, which can save the fields that it is given', async () => {
    const env = { DATABASE_URL: database.url };
    const { stdout } = await comeback(
      env,
      'campaigns',
      '--game',
      game,
      '--offsets',
      '0,9',
      '--source-property',
      'media_source',
      '--save',
    );
    expect(stdout).toMatch(/^Spring +meta +3 +21\.00 +7\.00 +17\.00 +14% +120% +day 3, of 2 installs$/m);
    expect(await server.game(game, 'attributionSetting { campaignProperty sourceProperty }')).toEqual({
      attributionSetting: { campaignProperty: null, sourceProperty: 'media_source' },
    });
    const csv = await comeback(env, 'campaigns', '--game', game, '--offsets', '9', '--csv');
    expect(csv.stdout.split('\n')[1]).toBe(',Spring,meta,MATCHED,USD,3,21,7,17,1.2,3');
  });
});

describe('matching', () => {
  const playersOf = async (header, ...rows) =>
    (
      await database.load(
        'players',
        lines(`player,installed_at,${header}`, ...rows.map((row, index) => `p${index},2024-01-01,${row}`)),
      )
    ).game;
  const SHARED = [
    '2024-01-01,meta,Launch,,3,USD',
    '2024-01-01,google,Launch,,2,USD',
    '2024-01-01,google,Brand,,1,USD',
  ];

  it('tells campaigns of one name apart by source', async () => {
    const game = await playersOf(
      'utm_campaign,utm_source',
      'Launch,Meta',
      'Launch,google',
      'Launch,google',
      'Brand,meta',
    );
    await spend(game, SHARED);
    expect(await rowsOf(game, 'campaign source installs spend')).toEqual([
      ['Launch', 'meta', 1, '3'],
      ['Launch', 'google', 2, '2'],
      ['Brand', 'google', 0, '1'],
      ['Brand', 'meta', 1, '0'],
    ]);
  });

  it("knows the large networks' other names, and warns of sources that it can't match", async () => {
    const game = await playersOf('campaign,media_source', 'Launch,googleadwords_int', 'Launch,blue');
    await spend(game, SHARED);
    expect((await rowsOf(game, 'campaign source installs'))[1]).toEqual(['Launch', 'google', 1]);
    expect((await ask(game, 'warnings')).warnings).toContainEqual(
      expect.stringContaining('"Launch" name different sources'),
    );
  });

  it('takes them together where players have no source', async () => {
    const game = await playersOf('utm_campaign', 'Launch');
    await spend(game, SHARED);
    expect((await rowsOf(game, 'campaign source installs spend'))[0]).toEqual(['Launch', null, 1, '5']);
  });

  it('follows an id through a change of name', async () => {
    const game = await playersOf('campaign', '77', 'Old', 'New');
    await database.load(
      'spend',
      lines('day,campaign_id,campaign_name,cost', '2024-01-01,77,Old,1', '2024-01-02,77,New,2'),
      { game },
    );
    expect(await rowsOf(game, 'campaign installs spend')).toEqual([['New', 3, '3']]);
  });

  it("reads a player's first event where no profile has the campaign", async () => {
    const { game } = await database.load(
      'events',
      lines(
        'player,time,event,utm_campaign,source',
        'ann,2024-01-01,open,A,menu',
        'ann,2024-01-02,open,B,menu',
      ),
    );
    await spend(game, ['2024-01-01,meta,A,,3,USD']);
    expect(
      await ask(
        game,
        'attribution { campaignProperty sourceProperty } series { campaigns { campaign installs } }',
        'countryProperty: "$first:source"',
      ),
    ).toEqual({
      attribution: { campaignProperty: '$first:utm_campaign', sourceProperty: null },
      series: [{ campaigns: [{ campaign: 'A', installs: 1 }] }],
    });
  });
});

it('converts spend as it does revenue, and reports what has no rate', async () => {
  const game = await studio();
  await spend(game, ['2024-01-02,google,Brand,,4,EUR', '2024-01-02,google,Brand,,300,JPY']);
  const fields = 'currency unconvertedSpend { currency amount } warnings series { total { spend } }';
  expect(await ask(game, fields)).toMatchObject({
    warnings: [expect.stringContaining('Spend of 4 EUR, 300 JPY is not converted')],
    series: [{ total: { spend: '28' } }],
  });
  await set(game, 'reportingCurrency: "USD"');
  await database.load('rates', 'Date,USD\n2024-01-01,1.25\n', { game });
  expect(await ask(game, fields)).toMatchObject({
    unconvertedSpend: [{ currency: 'JPY', amount: '300' }],
    series: [{ total: { spend: '33' } }],
  });
});

it('agrees with a count of each player, on random games', async () => {
  const [day, campaign] = [fc.integer({ min: 1, max: 12 }), fc.constantFrom('A', 'B')];
  const cents = fc.integer({ min: 1, max: 999 });
  const player = fc.record({
    start: day,
    campaign,
    arm: fc.constantFrom('x', 'y', 'z'),
    paid: fc.array(fc.tuple(fc.nat(8), cents), { maxLength: 3 }),
  });
  const worlds = fc.tuple(
    fc.array(player, { minLength: 15, maxLength: 25 }),
    fc.array(fc.record({ day, campaign, cents }), { minLength: 10, maxLength: 20 }),
  );
  const date = (number) => `2024-01-${String(number).padStart(2, '0')}`;
  const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
  const [offsets, through] = [Array.from({ length: 14 }, (_, offset) => offset), 13];

  for (const [players, costs] of fc.sample(worlds, { seed: 5, numRuns: 4 })) {
    const { game } = await database.load(
      'players',
      lines(
        'player,installed_at,campaign,arm',
        ...players.map((each, id) => `p${id},${date(each.start)},${each.campaign},${each.arm}`),
      ),
    );
    const payments = players.flatMap(({ start, paid }, id) =>
      paid.map(([age, amount]) => `p${id},${date(start + age)},${amount / 100},USD`),
    );
    await database.load('events', lines('player,time,price,currency', ...payments), {
      game,
      event: 'purchase',
    });
    await spend(
      game,
      costs.map((cost) => `${date(cost.day)},net,${cost.campaign},,${cost.cents / 100},USD`),
    );

    for (const [name, points, paybackDay] of await rowsOf(
      game,
      'campaign points { eligible spend revenue } paybackDay',
      `through: "${date(through)}", offsets: [${offsets}]`,
    )) {
      const expected = offsets.map((offset) => {
        const eligible = players.filter((each) => each.campaign === name && each.start + offset <= through);
        const spent = sum(
          costs
            .filter((cost) => cost.campaign === name && cost.day + offset <= through)
            .map((cost) => cost.cents),
        );
        const earned = sum(
          eligible.flatMap(({ paid }) => paid.filter(([age]) => age <= offset).map(([, amount]) => amount)),
        );
        return { eligible: eligible.length, spend: String(spent / 100), revenue: String(earned / 100) };
      });
      expect(points).toEqual(expected);
      expect(paybackDay ?? -1).toBe(
        expected.findIndex((point) => point.spend > 0 && Number(point.revenue) >= point.spend),
      );
    }
    const { series } = await ask(
      game,
      'series { total { spend } }',
      'breakdown: { by: PROPERTY, name: "arm" }',
    );
    expect(sum(series.map(({ total }) => Math.round(total.spend * 1e6)))).toBe(
      1e4 * sum(costs.map((cost) => cost.cents)),
    );
  }
});

describe('an import of spend', () => {
  const spent = (game) => rowsOf(game, 'campaign spend');

  it("replaces a source's days that it repeats, until it is undone", async () => {
    const { game } = await spend(undefined, [
      '2024-01-01,meta,A,,1,USD',
      '2024-01-02,meta,A,,2,USD',
      '2024-01-02,meta,B,,4,USD',
      '2024-01-02,google,C,,8,USD',
    ]);
    const later = await spend(game, [
      '2024-01-01,meta,A,,1,USD',
      '2024-01-02,Ｍeta.,A,,10,USD',
      '2024-01-02,Ｍeta.,A,,6,USD',
    ]);
    expect(later).toMatchObject({
      stored: 2,
      duplicates: 1,
      warnings: [expect.stringContaining('drops that of "B"')],
    });
    expect(await spent(game)).toEqual([
      ['A', '17'],
      ['C', '8'],
    ]);
    expect(await undoImport(database.db, later.id)).toMatchObject({ costs: 1 });
    expect(await spent(game)).toEqual([
      ['C', '8'],
      ['B', '4'],
      ['A', '3'],
    ]);
  });

  it('keeps the days that a later file repeated, when the first is undone', async () => {
    const first = await spend(undefined, ['2024-01-01,meta,A,,100,USD', '2024-01-02,meta,A,,50,USD']);
    const { game } = first;
    await spend(game, ['2024-01-01,meta,A,,100,USD', '2024-01-02,meta,A,,80,USD']);
    await undoImport(database.db, first.id);
    expect(await spent(game)).toEqual([['A', '180']]);
  });

  it('warns of a country that a later file drops, and of the same spend under another source', async () => {
    const { game, id } = await spend(undefined, ['2024-01-01,Facebook Ads,A,US,100,USD']);
    const warningsOf = async (row, options) => (await spend(game, [row], options)).warnings;
    expect(await warningsOf('2024-01-01,meta,A,DE,40,USD')).toEqual([
      expect.stringContaining('drops that of "A" in "US"'),
    ]);
    expect(await warningsOf('2024-01-01,meta,A,,41,USD')).toEqual([]);
    expect(await warningsOf('2024-01-01,social,A,,41,USD')).toEqual([
      expect.stringContaining('under two sources'),
    ]);
    expect(await warningsOf('2024-01-01,meta,A,,9,USD', { replace: id })).toEqual([
      expect.stringContaining('it overrides these imports'),
    ]);
  });

  it('takes the last of several files, and warns of spend with and without a source', async () => {
    const paths = [1, 2].map((cost) => tempFile(lines(HEADER, `2024-01-01,meta,A,,${cost},USD`)));
    const { game } = await database.load('spend', '', { paths });
    expect(await spent(game)).toEqual([['A', '2']]);
    expect((await spend(game, ['2024-01-01,,A,,2,USD'])).warnings).toEqual([
      expect.stringContaining('has spend under two sources'),
    ]);
  });

  it.each([
    ["AppsFlyer's", 'date,app_id,media_source,campaign,spend\n2024-01-05,id1,net,A,1234.5\n', 'USD', 0],
    [
      "Meta's",
      'Reporting starts,Reporting ends,Campaign name,Amount spent (EUR)\n2024-01-01,2024-01-31,,9\n2024-01-05,2024-01-05,A,1234.5\n',
      'EUR',
      1,
    ],
    [
      "Google's",
      'Campaign report\n"January 5, 2024"\nDay,Campaign,Currency code,Cost\n2024-01-05,A,GBP,"1,234.50"\nTotal: Account, --,GBP,"1,234.50"\n',
      'GBP',
      1,
    ],
    [
      "Google's API's",
      '[{"segments":{"date":"2024-01-05"},"campaign":{"name":"A"},"metrics":{"costMicros":"1234500000"}}]',
      'USD',
      0,
    ],
    ["a spreadsheet's", 'Day;Campaign;Cost\n05.01.2024;A;1.234,50 €\n', 'EUR', 0],
    [
      'a dated total in its',
      'Day,Campaign status,Campaign,Cost\n2024-01-05,Enabled,A,1234.5\n2024-01-05,Total: Account, --,1234.5\n',
      'USD',
      1,
    ],
    [
      'a converted cost in its',
      'date,campaign,cost_usd,original_cost,currency\n2024-01-05,A,1234.5,180000,JPY\n',
      'USD',
      0,
    ],
    [
      'a month in its',
      'Start Date,End Date,Campaign,Spend,customer.currency_code\n2024-01-05,2024-01-05,A,1234.5,JPY\n2024-01-05,2024-02-04,A,9,JPY\n',
      'JPY',
      1,
    ],
  ])('reads %s layout', async (_, content, currency, rejected) => {
    const summary = await database.load('spend', content);
    expect(summary).toMatchObject({ stored: 1, rejected });
    expect(
      await ask(
        summary.game,
        'currency series { campaigns { campaign spend } }',
        'during: { from: "2024-01-05", to: "2024-01-05" }',
      ),
    ).toEqual({
      currency,
      series: [{ campaigns: [{ campaign: 'A', spend: '1234.5' }] }],
    });
  });

  it('runs from the command line, beside rates and revenue events', async () => {
    const game = await studio();
    const run = async (...args) => (await comeback({ DATABASE_URL: database.url }, ...args)).stdout;
    const costs = tempFile('day,campaign,cost\n2024-01-05,Tube,2\n');
    expect(
      await run('import', 'spend', costs, '--game', game, '--source', 'video', '--currency', 'gbp'),
    ).toContain('Read 1 costs');
    await run('import', 'rates', tempFile('Date,USD,GBP\n2024-01-01,1.25,0.5\n'), '--game', game);
    expect(await run('game', 'update', game, '--reporting-currency', 'EUR', '--find-revenue')).toContain(
      'Revenue: purchase:price (purchase)',
    );
    expect(await run('revenue', '--game', game)).toMatch(/^Total +EUR +17\.60 +0\.00 +0\.00 +17\.60 +4$/m);
    expect(await rowsOf(game, 'campaign source spend')).toContainEqual(['Tube', 'video', '4']);
    expect(await run('game', 'update', game, '--add-revenue', 'ad:usd', '--kind', 'ad')).toContain(
      '(purchase), ad:usd (ad)',
    );
    expect(await run('game', 'update', game, '--remove-revenue', 'purchase')).toContain(
      'Revenue: ad:usd (ad)',
    );
  });
});
