import { undoImport } from '../../src/jobs/undo-import.js';
import { useDatabase } from '../support/database.js';
import { lines } from '../support/files.js';
import { useServer } from '../support/server.js';
import { moneyTools } from './support.js';

const database = useDatabase();
const server = useServer(database);
const { set, total } = moneyTools(database, server);

/** Invented rates in the European Central Bank's layout, of a Monday and the Friday before it. */
const CENTRAL_BANK = lines(
  'Date,USD,JPY,CYP,GBP,',
  '2024-01-08,1.2,150,N/A,0.75,',
  '2024-01-05,1.25,125,N/A,0.8,',
);

/** Makes a game with a payment for each `day,amount,currency`, of January 2024. */
async function gameOf(payments, { currency = '"USD"', unit = 'MAJOR' } = {}) {
  const rows = payments.map((payment, index) => `p${index},buy,2024-01-${payment}`);
  const { game } = await database.load('events', lines('player,event,time,price,currency', ...rows));
  await set(
    game,
    `reportingCurrency: ${currency}, revenueSetting: { event: "buy", amountProperty: "price", unit: ${unit} }`,
  );
  return game;
}

const rates = (game, content, options) => database.load('rates', content, { game, ...options });
const amountOf = async (game, input) => (await total(game, input)).amounts;

it("converts at the latest rate on or before a payment's day, through the euro", async () => {
  const game = await gameOf(['07,4,EUR', '07,500,JPY', '07,1,USD', '08,4,EUR', '08,500,JPY', '08,3,GBP']);
  expect(await rates(game, CENTRAL_BANK)).toMatchObject({ stored: 6, rejected: 0, warnings: [] });
  expect(await amountOf(game, 'during: { to: "2024-01-07" }')).toEqual([['USD', '11']]);
  expect(await amountOf(game, 'during: { from: "2024-01-08" }')).toEqual([['USD', '13.6']]);

  await set(game, 'reportingCurrency: "eur"');
  expect(await amountOf(game, 'during: { to: "2024-01-07" }')).toEqual([['EUR', '8.8']]);
  await set(game, 'reportingCurrency: null');
  expect(await amountOf(game)).toEqual([
    ['EUR', '8'],
    ['GBP', '3'],
    ['JPY', '1000'],
    ['USD', '1'],
  ]);
});

it("converts each currency's own smallest unit, at the rates of a plain table", async () => {
  const game = await gameOf(['07,499,USD', '07,500,JPY', '07,1500,KWD'], { unit: 'MINOR' });
  const { warnings } = await rates(
    game,
    lines('date,currency,rate', '2024-01-01,JPY,0.007', '2024-01-01,KWD,3.25'),
  );
  expect(warnings).toEqual([
    'The rates were read so that 1 JPY was 0.007 USD on 2024-01-01. If they go the other way, pass --quotation indirect.',
  ]);
  expect(await amountOf(game)).toEqual([['USD', '13.365']]);
});

it('rounds each payment once, so that its parts add up to a total', async () => {
  const game = await gameOf(['07,1,GBP', '08,1,GBP', '09,-1,GBP']);
  await rates(game, lines('date,currency,per_usd', '2024-01-01,GBP,1.5'));
  expect(await amountOf(game, 'during: { to: "2024-01-07" }')).toEqual([['USD', '0.666666666667']]);
  expect(await amountOf(game, 'during: { to: "2024-01-08" }')).toEqual([['USD', '1.333333333334']]);
  expect(await amountOf(game)).toEqual([['USD', '0.666666666667']]);
});

it('reports a payment that has no rate, in every report, and still counts its payer', async () => {
  const game = await gameOf(['04,2,EUR', '05,4,EUR', '05,7,KWD', '05,9,', '09,0,USD']);
  await rates(game, CENTRAL_BANK);
  const left = 'unconverted { currency amount } warnings';
  const answer = await server.game(
    game,
    `revenue { ${left} } cohortRevenue { ${left} } kpis(input: { period: MONTH }) { ${left} series { periods { payers revenue { currency amount payers } } } }`,
  );
  expect(answer.kpis.series[0].periods).toEqual([
    { payers: 4, revenue: [{ currency: 'USD', amount: '5', payers: 1 }] },
  ]);
  for (const report of Object.values(answer))
    expect(report).toMatchObject({
      unconverted: [
        { currency: 'EUR', amount: '2' },
        { currency: 'KWD', amount: '7' },
        { currency: null, amount: '9' },
      ],
      warnings: [
        'Revenue of 2 EUR, 7 KWD is not converted, and is left out of the totals: there is no rate to USD on or before its day. Add rates with `comeback import rates`.',
        'Revenue of 9 is not converted, and is left out of the totals: it names no currency. Give the revenue setting a default currency.',
      ],
    });
});

it('takes the newest of a quoted and a cross rate, and warns of an old one', async () => {
  const game = await gameOf(['04,100,JPY', '06,100,JPY']);
  await rates(game, lines('date,currency,rate', '2023-01-01,JPY,0.005'));
  await rates(game, CENTRAL_BANK);
  expect(await total(game)).toMatchObject({
    amounts: [['USD', '1.5']],
    warnings: [expect.stringContaining('Revenue in JPY was converted at a rate over 35 days old.')],
  });
});

it('replaces a rate with a later import, and has it back after an undo', async () => {
  const game = await gameOf(['05,4,EUR']);
  await rates(game, CENTRAL_BANK);
  const later = await rates(game, CENTRAL_BANK.replace('1.25', '1.5'));
  expect(later).toMatchObject({ stored: 1, duplicates: 5 });
  expect(await amountOf(game)).toEqual([['USD', '6']]);
  expect(await undoImport(database.db, later.id)).toMatchObject({ rates: 1 });
  expect(await amountOf(game)).toEqual([['USD', '5']]);
});

it('gives rates without a base the first reporting currency, for good', async () => {
  const game = await gameOf(['05,4,GBP'], { currency: null });
  await rates(game, lines('date,currency,rate', '2024-01-01,GBP,1.25'));
  await set(game, 'reportingCurrency: "USD"');
  expect(await amountOf(game)).toEqual([['USD', '5']]);
  await set(game, 'reportingCurrency: "EUR"');
  expect(await total(game)).toMatchObject({ amounts: [], unconverted: [['GBP', '4']] });
});

it.each([
  ["the bank's file of one day", 'Date, USD, JPY, \n05 January 2024, 1.25, 125, \n', {}],
  ['decimal commas', 'Date;USD;JPY\n05.01.2024;1,25;125\n', {}],
  ['from and to', 'day,from,to,rate\n2024-01-05,JPY,USD,0.01\n', {}],
  ['a base', 'date,base,currency,rate\n2024-01-05,USD,JPY,100\n', {}],
  ['a base and a target', 'date,base_currency,target_currency,rate\n2024-01-05,USD,JPY,100\n', {}],
  ['an indirect quotation', 'date,currency,rate\n2024-01-05,jpy,100\n', { quotation: 'indirect' }],
  ['another base', 'date,currency,rate\n2024-01-05,JPY,0.008\n2024-01-05,USD,0.8\n', { base: 'eur' }],
  [
    'a time with an offset',
    'date,currency,rate\n2024-01-05T23:00:00-08:00,JPY,0.01\n2024-01-06T00:00:00+09:00,JPY,0.02\n',
    {},
  ],
  ["an API's JSON", '{"base":"USD","date":"2024-01-05","rates":{"EUR":0.8,"JPY":100}}', {}],
])('reads a table with %s', async (_, content, options) => {
  const game = await gameOf(['05,500,JPY']);
  expect(await rates(game, content, options)).toMatchObject({ rejected: 0, errors: [] });
  expect(await amountOf(game)).toEqual([['USD', '5']]);
});

it.each([
  ['date,currency,rate\n2024-01-05,JPY,150\n', "1 JPY was 150 USD on 2024-01-05, which can't be right"],
  ['date,currency,rate\n2024-01-05,USD,1.25\n', "1 USD was 1.25 USD on 2024-01-05, which can't be right"],
  ['date,USD,JPY\n2024-01-05,0.8,0.006\n', "1 EUR was 0.006 JPY on 2024-01-05, which can't be right"],
  ['date,currency,rate\n2024-01-05,GBP,1.2\n2024-01-05,GBP,1.3\n', 'different rates for GBP on 2024-01-05'],
])('refuses %j, and stores none of it', async (content, message) => {
  const game = await gameOf(['05,4,GBP']);
  await expect(rates(game, content)).rejects.toThrow(message);
  expect(await amountOf(game)).toEqual([]);
});

it('says why a file or a row is no rate', async () => {
  const game = await gameOf(['05,4,GBP']);
  expect((await rates(game, 'date,EUR,GBP\n2024-01-05,0.9,0.8\n')).errors).toEqual([
    expect.stringContaining('Name that with --base.'),
  ]);
  expect((await rates(game, 'date,price\n2024-01-05,0.9\n')).errors).toEqual([
    expect.stringContaining('a column for each currency'),
  ]);
  const rows = [
    '2024-01-05,GBP,0',
    '2024-01-05,Pound sterling,1.2',
    ',GBP,1.2',
    '2024-01-05,GBP,high',
    '2024-01-05,GBP,1.25',
  ];
  expect(
    (await rates(game, lines('date,currency,rate', ...rows))).rejections.map(({ reason }) => reason),
  ).toEqual([
    'The rate "0" is not between 1e-12 and 1e+12.',
    '"Pound sterling" is not a currency\'s code, such as USD.',
    'The date is missing.',
    'The rate "high" is not a number.',
  ]);
  expect(await amountOf(game)).toEqual([['USD', '5']]);
});
