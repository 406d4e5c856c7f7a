import { jsonLines } from '../support/files.js';
import { date, plays, SAVE_ALERT, time, useAlerts, weekday } from './support.js';

const { database, server, scheduler, newGame, load, saveAlert, makeDue, check, alerts, evaluate, kinds } =
  useAlerts();

const active = (condition, threshold, more = {}) => ({
  metric: { metric: 'ACTIVE_PLAYERS', condition, threshold, ...more },
});
const FALL = active('FALLS', 0.25, { baseline: 'PREVIOUS_DAY' });
const YESTERDAY = `${weekday(1)} ${date(1)}`;

const setRefreshedAt = (game, at) =>
  database.rows(
    `WITH earlier AS (UPDATE imports SET finished_at = $2 FROM games WHERE games.id = game_id AND slug = $1)
     UPDATE game_summaries SET refreshed_at = $2 FROM games WHERE id = game_id AND slug = $1`,
    game,
    at,
  );

/** Makes a game's evaluations a day older, so that yesterday is evaluated as a new day. */
const ageEvaluations = (game) =>
  database.rows(
    `UPDATE alerts SET evaluation = jsonb_set(evaluation, '{day}', to_jsonb($2::text)) FROM games WHERE games.id = game_id AND slug = $1`,
    game,
    date(2),
  );

describe('a day is evaluated', () => {
  it('not while an import is part of the way through, unless that began over an hour ago', async () => {
    const game = await newGame(plays(1, 2));
    const beginImport = (ago) =>
      database.rows(
        `UPDATE imports SET status = 'UNFINISHED', finished_at = NULL, started_at = now() - $2::interval
         FROM games WHERE games.id = game_id AND slug = $1`,
        game,
        ago,
      );
    await beginImport('5 minutes');
    expect(await evaluate(game, active('BELOW', 5))).toMatchObject({ state: 'PENDING' });
    await beginImport('2 hours');
    expect(await check(game)).toMatchObject([{ state: 'FIRING' }]);
  });

  it('only after a refresh that follows its end: 10 players, then 7 by the evening and 9 by midnight', async () => {
    const game = await newGame(plays(2, 10), plays(1, 7));
    await setRefreshedAt(game, time(1, 20));
    await server.ask(
      'mutation ($game: String!, $events: [EventInput!]!) { track(game: $game, events: $events) { accepted } }',
      {
        game,
        events: ['p7', 'p8'].map((playerId) => ({ playerId, name: 'play', occurredAt: time(1, 23) })),
      },
    );
    await saveAlert(game, FALL);
    expect(await check(game)).toMatchObject([{ state: 'PENDING' }]);

    await makeDue(game);
    await scheduler().runOnce();
    expect(await alerts(game)).toMatchObject([
      {
        state: 'OK',
        day: date(1),
        value: 9,
        low: 7.5,
        summary: `Active players on ${YESTERDAY}: 9, down 10% from 10 the day before.`,
      },
    ]);
    expect(await kinds(game)).toEqual([]);
  });

  it('with 0 players if it had no activity, though nothing else would refresh the game', async () => {
    const game = await newGame(plays(2, 10));
    await setRefreshedAt(game, time(2, 20));
    await saveAlert(game, FALL);
    await scheduler().runOnce();
    expect(await alerts(game)).toMatchObject([{ state: 'FIRING', day: date(1), value: 0 }]);
  });

  it('when its delay has passed, and never while it is under way', async () => {
    const game = await newGame(plays(2, 3), plays(1, 2), plays(0, 1));
    expect(await evaluate(game, active('BELOW', 1, { delayHours: 0 }))).toMatchObject({
      day: date(1),
      value: 2,
    });
    expect(await evaluate(game, active('BELOW', 1, { delayHours: 18 }))).toMatchObject({
      day: date(2),
      value: 3,
    });
  });

  it('once', async () => {
    const game = await newGame(plays(1, 2));
    const first = await evaluate(game, active('BELOW', 5));
    await load(game, plays(1, 9));
    expect(await check(game)).toEqual([first]);
  });
});

it('fires once, stays firing through more bad days, and tells of the recovery once', async () => {
  const game = await newGame(plays(1, 2));
  await saveAlert(game, active('BELOW', 5));
  for (const [players, state] of [
    [2, 'FIRING'],
    [4, 'FIRING'],
    [5, 'OK'],
    [6, 'OK'],
  ]) {
    await load(game, plays(1, players));
    await ageEvaluations(game);
    expect(await check(game)).toMatchObject([{ state, value: players }]);
  }
  expect(await kinds(game)).toEqual(['FIRED', 'RECOVERED']);
});

it('does not take a second empty day for a recovery', async () => {
  const game = await newGame(plays(3, 10));
  const id = await saveAlert(game, active('FALLS', 0.25, { baseline: 'PREVIOUS_DAY', delayHours: 24 }));
  expect(await check(game)).toMatchObject([{ state: 'FIRING', day: date(2) }]);
  await saveAlert(game, FALL, { id });
  expect(await check(game)).toMatchObject([{ state: 'FIRING', day: date(1), outcome: 'NO_DATA' }]);
  expect(await kinds(game)).toEqual(['FIRED']);
});

it('tests thresholds and changes', async () => {
  const game = await newGame(plays(8, 6), plays(2, 10), plays(1, 9));
  const previousDay = { baseline: 'PREVIOUS_DAY' };
  for (const [rule, state, clause] of [
    [active('ABOVE', 8), 'FIRING', 'which is above 8'],
    [active('ABOVE', 9), 'OK', 'which is not above 9'],
    [active('BELOW', 9), 'OK', 'which is not below 9'],
    [active('FALLS', 0.1, previousDay), 'FIRING', 'down 10% from 10 the day before'],
    [active('FALLS', 0.11, previousDay), 'OK', 'down 10% from 10 the day before'],
    [active('FALLS', 0.1), 'OK', 'up 50% from 6 a week before'],
    [active('RISES', 0.5), 'FIRING', 'up 50% from 6 a week before'],
  ])
    expect(await evaluate(game, rule)).toMatchObject({
      state,
      summary: `Active players on ${YESTERDAY}: 9, ${clause}.`,
    });

  expect(await evaluate(await newGame(plays(1, 9)), active('RISES', 0.5))).toMatchObject({
    state: 'NO_DATA',
    summary: `Active players on ${YESTERDAY}: 9, with no value a week before to compare with.`,
  });
});

describe('a game with payments', () => {
  const buy = (first, amount, currency) => plays(1, 1, { first, event: 'buy', amount, currency });
  const valueOf = (game, metric, more = {}) =>
    evaluate(game, { metric: { metric, condition: 'BELOW', threshold: 1, ...more } });
  async function payingGame(...payments) {
    // Of 5 players from two days ago, p3 and p4 return yesterday, with 2 new ones. p3 plays again in the evening.
    const game = await newGame(
      plays(10, 1, { first: 20 }),
      plays(2, 5),
      plays(1, 4, { first: 3 }),
      plays(1, 1, { first: 3, hour: 20 }),
      ...payments,
    );
    await server.ask(
      `mutation { updateGame(game: "${game}", input: { revenueSettings: [{ event: "buy", amountProperty: "amount", currencyProperty: "currency" }] }) { id } }`,
    );
    await scheduler().runOnce();
    return game;
  }

  it('gives each metric', async () => {
    const game = await payingGame(buy(3, 4.5, 'USD'), buy(5, 1.5, 'USD'));
    const expected = {
      ACTIVE_PLAYERS: 4,
      NEW_PLAYERS: 2,
      WAU: 7,
      MAU: 8,
      STICKINESS: 0.5,
      SESSIONS: 5,
      MEAN_SESSION_SECONDS: 0,
      PAYERS: 2,
      CONVERSION: 0.5,
      REVENUE: 6,
      ARPDAU: 1.5,
    };
    const found = {};
    for (const metric of Object.keys(expected)) found[metric] = (await valueOf(game, metric)).value;
    expect(found).toEqual(expected);
    expect(await valueOf(game, 'RETENTION', { retentionDay: 1, threshold: 0.45 })).toMatchObject({
      state: 'FIRING',
      summary: `D1 retention on ${YESTERDAY} (players who started on ${date(2)}): 40%, which is below 45%.`,
    });
    expect(await valueOf(game, 'RETENTION', { retentionDay: 9 })).toMatchObject({
      state: 'FIRING',
      value: 0,
    });
    expect(await valueOf(game, 'RETENTION', { retentionDay: 7 })).toMatchObject({
      state: 'NO_DATA',
      value: null,
    });
  });

  it('never adds currencies', async () => {
    const game = await payingGame(buy(3, 4.5, 'USD'), buy(5, 300, 'JPY'));
    expect(await valueOf(game, 'REVENUE', { currency: 'USD' })).toMatchObject({
      summary: `Revenue on ${YESTERDAY}: 4.5 USD, which is not below 1 USD.`,
    });
    expect(await valueOf(game, 'REVENUE')).toMatchObject({
      state: 'ERROR',
      summary:
        'The game has revenue in several currencies (JPY, USD). Give the alert a currency, or the game a reporting currency.',
    });
  });
});

it('counts only the players of its filter, and tells once if the filter stops working', async () => {
  const game = await newGame(plays(1, 5));
  await database.load(
    'players',
    jsonLines({ player: 'p0', country: 'DE' }, { player: 'p1', country: 'DE' }),
    { game },
  );
  const saveCohort = () =>
    server.ask(
      `mutation { saveCohort(game: "${game}", input: { name: "Germans", conditions: [{ field: "country", value: "DE" }] }) { id } }`,
    );
  await saveCohort();
  expect(await evaluate(game, active('BELOW', 1, { where: { cohort: 'Germans' } }))).toMatchObject({
    state: 'OK',
    value: 2,
  });

  await server.ask(`mutation { deleteCohort(game: "${game}", name: "Germans") }`);
  await ageEvaluations(game);
  await check(game);
  expect(await check(game)).toMatchObject([
    { state: 'ERROR', summary: expect.stringContaining('"Germans"') },
  ]);
  await saveCohort();
  await check(game);
  expect(await kinds(game)).toEqual(['ERROR', 'RECOVERED']);
});

it('recovers from an error that an edit mends, even after a day without data', async () => {
  const game = await newGame(plays(1, 5));
  await server.ask(
    `mutation { saveCohort(game: "${game}", input: { name: "Gone", conditions: [{ field: "country", value: "DE" }] }) { id } }`,
  );
  const id = await saveAlert(game, active('BELOW', 1, { where: { cohort: 'Gone' } }));
  await server.ask(`mutation { deleteCohort(game: "${game}", name: "Gone") }`);
  expect(await check(game)).toMatchObject([{ state: 'ERROR' }]);
  await saveAlert(game, active('UNUSUAL'), { id });
  expect(await check(game)).toMatchObject([{ state: 'NO_DATA' }]);
  await saveAlert(game, active('BELOW', 1), { id });
  await check(game);
  await saveAlert(game, active('BELOW', 2), { id });
  await check(game);
  expect(await kinds(game)).toEqual(['ERROR', 'RECOVERED']);
});

it("doesn't fire for a day before the game's first player", async () => {
  const game = await newGame(plays(0, 5));
  expect(await evaluate(game, active('BELOW', 3))).toMatchObject({ state: 'NO_DATA', day: date(1) });
});

describe('the usual range', () => {
  // Yesterday's weekday has always had 100 players, and the others 25.
  const weeks = (days) =>
    Array.from({ length: days }, (_, n) => plays(n + 2, (n + 1) % 7 === 0 ? 100 : 25)).flat();

  it("is that of the day's own weekday", async () => {
    // Every error is 0, so the spread is a count's noise, 0.5. With 28 errors, t(0.999, 10.36) = 4.10, and (10 ± 2.05)² follows.
    const game = await newGame(weeks(42), plays(1, 25));
    expect(await evaluate(game, active('UNUSUAL'))).toMatchObject({
      state: 'FIRING',
      summary: `Active players on ${YESTERDAY}: 25, below the usual range for a ${weekday(1)}, 64 to 145.`,
    });
    await load(game, plays(1, 90));
    expect(await evaluate(game, active('UNUSUAL'))).toMatchObject({ state: 'OK' });
  });

  it('ends at 100% for a rate', async () => {
    // Each day 2 players start, and one of them comes back the next day.
    const days = Array.from({ length: 40 }, (_, n) => [
      plays(n + 2, 2, { first: 2 * n }),
      plays(n + 1, 1, { first: 2 * n }),
    ]);
    const rule = active('UNUSUAL', null, { metric: 'RETENTION', retentionDay: 1 });
    expect(await evaluate(await newGame(...days.flat()), rule)).toMatchObject({
      state: 'OK',
      value: 0.5,
      low: 0,
      high: 1,
    });
  });

  it('takes 28 days, and says so', async () => {
    expect(await evaluate(await newGame(weeks(28)), active('UNUSUAL'))).toMatchObject({
      state: 'FIRING',
      value: 0,
    });
    expect(await evaluate(await newGame(weeks(27)), active('UNUSUAL'))).toMatchObject({
      state: 'NO_DATA',
      summary: `Active players on ${YESTERDAY}: 0. The history is too short for a usual range, which takes 28 earlier days in a row with a value. So far there are 27 in all.`,
    });
  });
});

it('refuses a bad rule, and names the cause', async () => {
  const game = await newGame();
  await saveAlert(game, FALL, { name: 'taken' });
  for (const [input, message] of [
    [{ rule: {} }, 'exactly one of metric, silence, jobFailure, drift and sampleRatio, but has 0'],
    [{ rule: { ...FALL, jobFailure: {} } }, 'but has 2'],
    [{ rule: active('BELOW') }, 'BELOW needs a threshold'],
    [{ rule: active('UNUSUAL', 3) }, 'UNUSUAL takes no threshold'],
    [{ rule: active('FALLS', 25) }, 'A fall, such as 0.25 for 25%, must be from 0.001 to 1, but is 25'],
    [
      { rule: active('BELOW', 30, { metric: 'RETENTION', retentionDay: 1 }) },
      'A rate, such as 0.25 for 25%, must be from 0 to 1',
    ],
    [{ rule: active('BELOW', 0.3, { metric: 'RETENTION' }) }, 'Give retentionDay'],
    [{ rule: active('BELOW', 1, { metric: 'REVENUE' }) }, 'REVENUE needs a revenue setting'],
    [{ rule: active('BELOW', 1, { currency: 'USD' }) }, 'currency is only for'],
    [{ rule: active('BELOW', 1, { delayHours: -1 }) }, 'delayHours must be from 0 to 72'],
    [{ rule: active('BELOW', 1, { where: { cohort: 'nobody' } }) }, '"nobody"'],
    [{ rule: { silence: { minutes: 0 } } }, 'minutes must be from 1 to 43200'],
    [{ rule: { jobFailure: { job: 'exprot' } } }, 'There is no job named "exprot"'],
    [{ rule: { drift: { model: 'nothing' } } }, 'no model named "nothing"'],
    [{ rule: { sampleRatio: { experiment: 'nothing' } } }, 'no experiment "nothing"'],
    [{ name: 'two\nlines' }, 'on one line'],
    [{ name: 'taken' }, 'already has an alert named "taken"'],
    [{ webhookIds: ['nothing'] }, 'no webhook with the id "nothing"'],
  ])
    expect(
      await server.refusal(SAVE_ALERT, { game, input: { name: 'new', rule: FALL, ...input } }),
    ).toContain(message);
});
