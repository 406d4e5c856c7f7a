import { featureNameOf } from '../../src/analytics/propensity/descriptor.js';
import { lifetimeValue } from '../../src/analytics/propensity/lifetime.js';
import { runJobNow } from '../../src/jobs/run-job.js';
import { isFixedAtStart } from '../../src/reports/outcome-grouping.js';
import { gameById, updateGame } from '../../src/store/games.js';
import { readLifetimes } from '../../src/store/propensity/lifetimes.js';
import { useDatabase } from '../support/database.js';
import { jsonLines } from '../support/files.js';

const database = useDatabase();

const DESCRIPTORS = [
  { lifetime: 'COUNT', event: null },
  { lifetime: 'DAYS', event: null },
  { lifetime: 'COUNT', event: 'buy' },
  { lifetime: 'DAYS', event: 'buy' },
  { lifetime: 'RECENCY', event: 'buy' },
  { lifetime: 'REVENUE', currency: 'USD' },
  { lifetime: 'REVENUE', currency: 'EUR' },
  { lifetime: 'PROPERTY', property: 'country', value: 'JP' },
  { lifetime: 'PROPERTY', property: 'rank', value: 'gold' },
];
const tokyo = (time) => Date.parse(`2024-${time}+09:00`);

it("lifetime features stop at the cut-off, count the game's days, and outlast raw rows", async () => {
  const { id, slug } = await database.newGame('Asia/Tokyo');
  const revenue = {
    event: 'buy',
    amountProperty: 'price',
    currencyProperty: 'currency',
    defaultCurrency: 'USD',
  };
  await updateGame(database.db, await gameById(database.db, id), { revenue });
  const events = [
    ['01-01T08:00', 'play', { mode: 'easy' }],
    ['01-01T10:00', 'play', { mode: 'hard' }],
    ['01-01T23:59', 'buy', { price: 1 }],
    ['01-02T00:00', 'buy', { price: '€2.50' }],
    ['03-01T00:00', 'play'],
    ['03-01T11:59', 'buy', { price: 4 }],
    ['03-01T12:00', 'buy', { price: 8 }],
    ['03-02T09:00', 'buy', { price: 16 }],
  ].map(([time, event, more]) => ({ player: 'ann', time: tokyo(time), event, ...more }));
  await database.load(
    'events',
    jsonLines(...events, { player: 'bo', time: tokyo('03-01T01:00'), event: 'play' }),
    { game: slug },
  );
  await database.load('players', jsonLines({ player: 'ann', country: 'JP', rank: 'gold' }), { game: slug });

  const examples = [
    { playerId: 'ann', cutOff: tokyo('03-01T00:00') },
    { playerId: 'ann', cutOff: tokyo('03-01T12:00') },
    { playerId: 'bo', cutOff: tokyo('03-01T12:00') },
    { playerId: 'erased', cutOff: tokyo('03-01T12:00') },
  ];
  async function features() {
    const lifetimes = await readLifetimes(
      database.db,
      await gameById(database.db, id),
      examples,
      isFixedAtStart,
    );
    return Object.fromEntries(
      DESCRIPTORS.map((each) => [
        featureNameOf(each),
        lifetimes.map((lifetime) => lifetimeValue(each, lifetime)),
      ]),
    );
  }
  const expected = {
    'count of all events, lifetime': [4, 6, 1, 0],
    'count of days with all events, lifetime': [2, 3, 1, 0],
    'count of buy events, lifetime': [2, 3, 0, 0],
    'count of days with buy events, lifetime': [2, 3, 0, 0],
    'days since the last of buy events, lifetime': [59, 0, NaN, NaN],
    'revenue in USD, lifetime': [1, 5, 0, 0],
    'revenue in EUR, lifetime': [2.5, 2.5, 0, 0],
    'country is JP': [1, 1, 0, 0],
    'rank is gold': [0, 0, 0, 0],
  };
  expect(await features()).toEqual(expected);

  const keepEventsDays = Math.floor((Date.now() - tokyo('02-01T00:00')) / 86_400_000);
  await updateGame(database.db, await gameById(database.db, id), { keepEventsDays });
  for (const name of ['expire', 'rebuild']) await runJobNow(database.db, { gameId: id, name });
  expect(await database.rows('SELECT FROM events WHERE game_id = $1', id)).toHaveLength(5);
  expect(await features()).toEqual(expected);
});
