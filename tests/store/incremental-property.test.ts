import fc from 'fast-check';
import { erasePlayers } from '../../src/jobs/erase.js';
import { runJobNow } from '../../src/jobs/run-job.js';
import { eventCatalogue } from '../../src/reports/events/catalogue.js';
import { rollUpEvents } from '../../src/store/events/roll-up.js';
import { gameById, updateGame } from '../../src/store/games.js';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { log, teamBattle } from '../support/battles.js';
import { useDatabase } from '../support/database.js';
import { derived, publishCentroids } from '../support/derived.js';
import { maybe, PLACES } from '../support/random-worlds.js';
import { useServer } from '../support/server.js';
import { trackedGame } from '../support/tracking.js';

const database = useDatabase();
const server = useServer(database, { runsJobs: false });

const [DAY, ROUNDS, DAYS_PER_ROUND] = [86_400_000, 7, 3];
const SEED = Number(process.env.FUZZ_SEED ?? 0);
const [PLAYERS, DEVICES] = [
  ['#PP', '#QQ', 'ann', 'bob', 'cat'],
  ['d1', 'd2', 'd3', 'd4'],
];
const FEATURES = ['$battles', '$winRate', '$modeShare:heist', '$formatShare:TEAM', '$activeDays', 'level'];
const CENTROIDS = [0, 1, 2, 4, 8, 16].map((size) => [
  size,
  (size % 3) / 2,
  size / 16,
  0.5,
  size / 2,
  size % 5,
]);
const any = (...values) => fc.constantFrom(...values);
const evenly = (min, max) => fc.noBias(fc.integer({ min, max }));

/** A round's messages. Most are of its own days, and the rest are up to three weeks late. */
function messages(start, round) {
  const day = fc.oneof(
    { weight: 6, arbitrary: evenly(-1, DAYS_PER_ROUND - 1).map((days) => round * DAYS_PER_ROUND + days) },
    { weight: 1, arbitrary: evenly(0, round * DAYS_PER_ROUND) },
  );
  const who = fc.oneof(
    { weight: 3, arbitrary: fc.record({ userId: any(...PLAYERS) }) },
    { weight: 1, arbitrary: fc.record({ anonymousId: any(...DEVICES) }) },
  );
  const properties = fc.record({
    mode: any('heist', 'gemGrab', undefined),
    format: any('TEAM', 'SOLO', 'other', undefined),
    won: any(true, false, 'yes', undefined),
    price: any(0.1, -2, '1.99', '$2.50', 'free', 1e30, undefined),
    currency: any('EUR', 'jpy', undefined),
    order: any('a', 'b', 'c', undefined, undefined),
    score: maybe(evenly(0, 1000)),
    [`since${round}`]: any(1, 'x', undefined),
  });
  // Few ids, so that a device and its account have some in common. Steps of 15 minutes make sessions touch and join.
  const step = fc.record({
    id: evenly(0, 60),
    quarters: evenly(0, 3),
    event: any('battle', 'purchase'),
    properties,
  });
  const burst = fc
    .tuple(who, day, any(-2, 14, 16, 18, 48, 94), fc.array(step, { minLength: 1, maxLength: 3 }))
    .map(([ids, day, quarter, steps]) =>
      steps.map(({ id, quarters, ...rest }) => ({
        ...{ type: 'track', messageId: `${round}.${id}`, ...ids, ...rest },
        timestamp: new Date(start + day * DAY + (quarter += quarters) * 900_000).toISOString(),
      })),
    );
  return fc.array(burst, { minLength: 20, maxLength: 30 }).map((bursts) => bursts.flat());
}

/** What else may happen in a round. Each is a function of the game. */
function changes(start, round) {
  const time = evenly(0, 24 * DAYS_PER_ROUND * (round + 1)).map((hours) => start + hours * 3_600_000);
  const merge = fc
    .record({ userId: any(...PLAYERS), anonymousId: any(...DEVICES) })
    .map((ids) => (game) => game.send({ type: 'identify', ...ids }));
  const battles = fc
    .tuple(any('PP', 'QQ'), time, any(1, 13, 25), fc.boolean())
    .map(([owner, at, length, isLog]) => (game) => {
      if (game.expiredBefore > at) return;
      const items = isLog ? log(owner, at, length).items : [teamBattle(at, `${owner} / RR`)];
      return database.load('battles', JSON.stringify({ playerTag: `#${owner}`, items }), { game: game.slug });
    });
  const profile = fc
    .record({ userId: any(...PLAYERS), level: evenly(0, 5), at: maybe(time) })
    .map(({ userId, level, at }) => (game) => {
      const traits = { level, installedAt: at && new Date(at - 3 * DAY).toISOString() };
      return game.send({ type: 'identify', userId, traits });
    });
  const signUp = any(...DEVICES).map((userId) => (game) => game.send({ type: 'identify', userId }));
  const erase = fc.tuple(any('#QQ', 'bob', 'd4'), fc.boolean()).map(([id, isFinished]) => async (game) => {
    await erasePlayers(database.db, game.id, [id]);
    if (isFinished) await runJobNow(database.db, { gameId: game.id, name: 'erase' });
  });
  const revenue = any('price', 'score').map((amountProperty) => (game) => setRevenue(game, amountProperty));
  const expire = fc.constant(async (game) => {
    const keepEventsDays = Math.round((Date.now() - start) / DAY) - round;
    await updateGame(database.db, game, { keepEventsDays });
    await runJobNow(database.db, { gameId: game.id, name: 'expire' });
  });
  const others = fc.array(
    any(merge, merge, battles, battles, profile, signUp).chain((change) => change),
    { maxLength: 3 },
  );
  // Each of the rarer changes comes once in a game.
  const rare = [null, null, merge, revenue, expire, erase, merge][round];
  return fc.tuple(others, ...(rare ? [rare] : [])).map((each) => each.flat());
}

const setRevenue = (game, amountProperty) =>
  updateGame(database.db, game, {
    revenueSettings: [
      {
        event: 'purchase',
        amountProperty,
        currencyProperty: 'currency',
        defaultCurrency: 'USD',
        orderIdProperty: 'order',
      },
      { event: 'battle', amountProperty: 'score', currencyProperty: 'currency', kind: 'AD' },
    ],
  });

async function catalogue(db, game) {
  const { nodes } = await eventCatalogue(db, game, { first: 10 });
  return nodes.map(({ properties, ...event }) => ({
    ...event,
    properties: properties.map(({ name, count, types }) => ({ name, count, types })),
  }));
}

/** What `work` makes of the game, in a transaction that is then undone, so that errors can pile up over the rounds. */
async function tentatively(work) {
  const runner = database.db.dataSource.createQueryRunner();
  await runner.startTransaction();
  try {
    return await work(runner.manager, { rows: (text, ...values) => runner.query(text, values) });
  } finally {
    await runner.rollbackTransaction();
    await runner.release();
  }
}

it.each(PLACES)('what is kept up by steps equals a rebuild, in $timezone', async ({ timezone, firstDay }) => {
  const start = Date.parse(firstDay);
  const rounds = Array.from({ length: ROUNDS }, (_, round) =>
    fc.tuple(messages(start, round), messages(start, round), changes(start, round)),
  );
  const property = fc.asyncProperty(fc.tuple(...rounds), async (rounds) => {
    const tracked = await trackedGame(database, server, timezone);
    const current = async () => ({ ...tracked, ...(await gameById(database.db, tracked.id)) });
    await setRevenue(tracked, 'price');
    for (const firstDays of [null, 5]) {
      const model = { name: `days-${firstDays}`, features: FEATURES, firstDays, centroids: CENTROIDS };
      await publishCentroids(database.db, await current(), model);
    }

    for (const [before, after, changes] of rounds) {
      await tracked.send(...before);
      for (const change of changes) await change(await current());
      await tracked.send(...after);
      const game = await current();
      const catalogued = await catalogue(database.db, game);
      await refreshSummaries(database.db, game.id, { playersPerBatch: 4 });
      await rollUpEvents(database.db, game.id);

      const bySteps = await derived(database, game);
      await tentatively(async (db, inside) => {
        await refreshSummaries(db, game.id, { rebuild: true });
        await rollUpEvents(db, game.id);
        expect(bySteps).toEqual(await derived(inside, game));
        expect(catalogued).toEqual(await catalogue(db, game));
      });
    }
  });
  await fc.assert(property, { seed: SEED, numRuns: process.env.TEST_EVERY_ZONE ? 2 : 1, endOnFailure: true });
});
