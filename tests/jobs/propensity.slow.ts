import { synthesise } from '../../src/analytics/propensity/synthesise.js';
import { Random } from '../../src/analytics/random.js';
import { erasePlayers } from '../../src/jobs/erase.js';
import { computeFeatures } from '../../src/jobs/propensity/features.js';
import { learnPropensity } from '../../src/jobs/propensity/learn.js';
import { readPeriods } from '../../src/jobs/propensity/periods.js';
import { runJobNow } from '../../src/jobs/run-job.js';
import { requireGame, updateGame } from '../../src/store/games.js';
import { withWorkers } from '../../src/workers/pool.js';
import { log as battleLog } from '../support/battles.js';
import { openFeatureClient } from '../peers/flags.js';
import { comeback } from '../support/cli.js';
import { useCopies } from '../support/copy.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { jsonLines } from '../support/files.js';
import { segmentTools } from '../support/segments.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database, { tick: '* * * * * *' });
const startCopy = useCopies(database);
const { ended } = segmentTools(database, server);

const DAY = 86_400_000;
const START = Date.UTC(2024, 0, 1);
const FIELDS = `id version isChampion features warnings featureSet { players } ... on Predictor {
  verdict metrics { auc logLoss } baseline { auc } importances { feature } leftOut { feature }
  candidates { isBaseline isChosen metrics { auc } }
  propensity { baselineFeatures trainingTo testFrom rival { version logLoss } synthesis { candidates } quality { rate meanProbability deciles { lift } } }
}`;
const MUTATION =
  'mutation ($game: String!, $input: TrainPropensityInput!) { trainPropensity(game: $game, input: $input) { id } }';
const REVENUE = { event: 'purchase', amountProperty: 'price', currencyProperty: 'currency' };
const QUICK = {
  name: 'model',
  algorithms: ['LINEAR'],
  grid: { strength: [0.01], l1Ratio: [0] },
  folds: 2,
  daily: false,
};

const run = async (game, input = {}) =>
  ended((await server.ask(MUTATION, { game, input: { ...QUICK, ...input } })).trainPropensity.id, FIELDS);
async function train(game, input) {
  const job = await run(game, input);
  expect(job.error).toBeNull();
  return job.model;
}

/** Simulated play, in which those who score badly leave sooner, and those who use the shop buy. */
function simulate([play, score, browse, buy], players = 900, days = 50) {
  const random = new Random(play.length);
  return Array.from({ length: players }, (_, n) => {
    const [skill, isShopper, events] = [random.next(), random.chance(0.3), []];
    const add = (day, event, more) =>
      events.push({ player: `p${n}`, time: START + Math.floor((day + random.next()) * DAY), event, ...more });
    for (
      let first = random.below(days), day = first;
      day < days && random.chance(day === first ? 1 : 0.7 + 0.3 * skill ** 0.5);
      day++
    ) {
      if (day > first && random.chance(0.4)) continue;
      add(day, play, {
        [score]: Math.round(100 * skill + 10 * random.normal()),
        mode: random.pick(['easy', 'hard']),
        ticket: `t${events.length}-${n}`,
      });
      if (random.chance(isShopper ? 0.7 : 0.05)) add(day, browse);
      if (random.chance(isShopper ? 0.3 : 0.01)) add(day, buy, { price: 2 });
    }
    return events;
  }).flat();
}
const load = async (events, game) => (await database.load('events', jsonLines(...events), { game })).game;
const before =
  (day) =>
  ({ time }) =>
    time < START + day * DAY;

const recencyAndFrequency = (days) => [
  `hours since the last of all events, last ${days} days`,
  'count of days with all events, lifetime',
];

const ARENA = simulate(['match', 'kills', 'shop_open', 'purchase']);
const LARGE_ARENA = simulate(['match', 'kills', 'shop_open', 'purchase'], 2500);
const FARM = simulate(['Harvest Crop', 'yield (kg)', 'Visit Market', 'Buy Seeds']);

it.each([
  ['churn', ARENA, {}, /kills/],
  ['a purchase', LARGE_ARENA, { event: 'purchase' }, /shop_open|purchase/],
  ['early churn', FARM, { firstDays: 3, algorithms: ['GRADIENT_BOOSTING'] }, /yield \(kg\)/],
  [
    'a purchase under other names',
    FARM,
    { event: 'Buy Seeds', algorithms: ['RANDOM_FOREST'] },
    /Visit Market|Buy Seeds/,
  ],
])('%s is foretold better than by the baseline, with no hints', async (_, events, input, cause) => {
  const model = await train(await load(events), input);
  expect(model).toMatchObject({ isChampion: true, verdict: 'USEFUL', warnings: [] });
  expect(model.metrics.auc).toBeGreaterThan(Math.max(0.75, model.baseline.auc));
  expect(
    model.importances
      .slice(0, 5)
      .map(({ feature }) => feature)
      .join(),
  ).toMatch(cause);
  expect(model.features.join()).not.toContain('ticket');
  const { quality, synthesis, trainingTo, testFrom } = model.propensity;
  expect(synthesis.candidates).toBeGreaterThan(200);
  expect(Math.abs(quality.meanProbability - quality.rate)).toBeLessThan(0.08);
  expect(Date.parse(testFrom) - Date.parse(trainingTo)).toBeGreaterThanOrEqual(input.firstDays ? 0 : 7 * DAY);
});

it('learns from what is fixed at the start, but from no property that play may have set', async () => {
  const game = await load(ARENA);
  const random = new Random(3);
  const buyers = new Set(ARENA.filter(({ event }) => event === 'purchase').map(({ player }) => player));
  const players = [...new Set(ARENA.map(({ player }) => player))].map((player) => ({
    player,
    platform: random.chance(buyers.has(player) ? 0.8 : 0.2) ? 'ios' : 'android',
    tier: buyers.has(player) ? 'payer' : 'free',
    ...(buyers.has(player) && { country: random.pick(['DE', 'US']) }),
  }));
  await database.load('players', jsonLines(...players), { game });
  await updateGame(database.db, await requireGame(database.db, game), {
    revenue: { ...REVENUE, defaultCurrency: 'USD' },
  });

  const model = await train(game, { event: 'purchase' });
  expect(model.features.filter((name) => /^(platform|tier|country) is/.test(name))).toEqual([
    expect.stringMatching(/^platform/),
  ]);
  expect(model.leftOut).toEqual([{ feature: 'country' }]);
  const german = {
    name: 'german',
    event: 'purchase',
    where: { conditions: [{ field: 'country', value: 'DE' }] },
  };
  expect((await run(game, german)).error).toMatch(/^Whether a player has "country" predicts the outcome/);
  expect(model.propensity.baselineFeatures).toEqual([...recencyAndFrequency(28), 'revenue in USD, lifetime']);

  const { export: file } = (await server.game(game, 'predictor(name: "model") { export }')).predictor;
  const { importModel } = await server.ask(
    'mutation ($game: String!, $file: JSON!) { importModel(game: $game, model: $file, name: "copy") { id } }',
    { game, file },
  );
  await ended(importModel.id, 'id');
  const copy = (await server.game(game, 'predictor(name: "copy") { export }')).predictor.export;
  expect(copy).toEqual({ ...file, name: 'copy' });
});

describe('cut-offs', () => {
  const QUESTION = { event: null, horizonDays: 7, firstDays: null, historyDays: 28 };

  it('label each active player by their horizon, and leave out those whose horizon is open', async () => {
    const game = await requireGame(database.db, await load(ARENA));
    const timesOf = new Map();
    for (const { player, time } of ARENA) timesOf.set(player, [...(timesOf.get(player) ?? []), time]);
    const last = Math.max(...ARENA.map(({ time }) => time));
    const example = (playerId, cutOff) => ({
      playerId,
      cutOff,
      outcome: +!timesOf.get(playerId).some((time) => time >= cutOff && time < cutOff + 7 * DAY),
    });
    const sorted = (examples) => examples.map((each) => JSON.stringify(each)).sort();

    const cutOff = START + 42 * DAY;
    const active = [...timesOf].filter(([, times]) =>
      times.some((time) => time >= cutOff - 28 * DAY && time < cutOff),
    );
    const { training, test } = await readPeriods(database.db, game, QUESTION);
    expect(sorted(test)).toEqual(sorted(active.map(([id]) => example(id, cutOff))));
    // So small a game is trained on every earlier week.
    expect([...new Set(training.map((each) => (each.cutOff - START) / DAY))]).toEqual([35, 28, 21, 14, 7]);

    const early = await readPeriods(database.db, game, { ...QUESTION, firstDays: 2, historyDays: 2 });
    const finished = [...timesOf]
      .map(([id, times]) => example(id, Math.min(...times) + 2 * DAY))
      .filter((each) => each.cutOff + 7 * DAY <= last);
    finished.sort((a, b) => a.cutOff - b.cutOff);
    expect([early.training, early.test]).toEqual([
      finished.slice(0, Math.floor(0.8 * finished.length)),
      finished.slice(Math.floor(0.8 * finished.length)),
    ]);
  });

  it('keep everything after them from every feature', async () => {
    const cutOff = START + 30.5 * DAY;
    const vocabulary = [
      { event: 'match', values: [{ property: 'mode', value: 'hard' }], measures: ['kills'] },
      { event: 'battle', values: [{ property: 'mode', value: 'gemGrab' }], measures: ['duration'] },
    ];
    const descriptors = synthesise(vocabulary, { currencies: [null], values: [] }, 28, {
      isFromStart: false,
    });
    const examples = ['#A', ...Array.from({ length: 100 }, (_, n) => `p${n}`)].map((playerId) => ({
      playerId,
      cutOff,
    }));
    const slug = await load(ARENA.filter(before(30.5)));
    await database.load('battles', JSON.stringify(battleLog('A', cutOff - DAY, 3)), { game: slug });
    const game = await updateGame(database.db, await requireGame(database.db, slug), { revenue: REVENUE });
    await runJobNow(database.db, { gameId: game.id, name: 'refresh' });
    const features = () =>
      withWorkers(new AbortController().signal, (run) =>
        computeFeatures({ db: database.db, game, question: QUESTION, run }, descriptors, examples, () => {}),
      );
    const original = await features();
    const paid = ARENA.filter(before(30.5)).filter(({ player, price }) => price && player.length <= 3);
    expect(original[2].reduce((sum, revenue) => sum + revenue)).toBe(2 * paid.length);
    expect(
      original[
        descriptors.findIndex(({ measure, statistic }) => measure === 'duration' && statistic === 'SUM')
      ][0],
    ).toBe(300);

    await load(
      [
        ...ARENA.filter((event) => !before(30.5)(event)),
        ...examples.map(({ playerId }) => ({ player: playerId, time: cutOff, event: 'match', kills: 1e6 })),
      ],
      slug,
    );
    await database.load('battles', JSON.stringify(battleLog('A', cutOff, 3)), { game: slug });
    await database.load(
      'players',
      jsonLines(
        ...examples.map(({ playerId }) => ({ player: playerId, kills: 5, installedAt: '2020-01-01' })),
      ),
      { game: slug },
    );
    expect(await features()).toEqual(original);
    await load([{ player: 'p1', time: cutOff - 1, event: 'match' }], slug);
    expect(await features()).not.toEqual(original);
  });

  it('give an AUC near a half when the labels are shuffled', async () => {
    const game = await requireGame(database.db, await load(LARGE_ARENA));
    const periods = await readPeriods(database.db, game, QUESTION);
    const random = new Random(5);
    for (const examples of Object.values(periods)) {
      const outcomes = examples.map(({ outcome }) => [random.next(), outcome]).sort((a, b) => a[0] - b[0]);
      examples.forEach((example, place) => (example.outcome = outcomes[place][1]));
    }
    const learned = await withWorkers(new AbortController().signal, (run) =>
      learnPropensity(
        { db: database.db, game, question: QUESTION, run },
        periods,
        { ...QUICK, seed: 1 },
        () => {},
      ),
    );
    expect(Math.abs(learned.metrics.auc - 0.5)).toBeLessThan(0.05);
    expect(learned.details.verdict).toBe('NO_BETTER_THAN_BASELINE');
  });
});

describe('conditions and a population', () => {
  const input = {
    event: 'match',
    eventConditions: [{ field: 'kills', op: 'GTE', value: 60 }],
    where: { not: { did: [{ event: 'purchase' }] }, did: [{ event: 'match', lastDays: 10, atLeast: 2 }] },
  };
  const byPlayer = new Map();
  for (const event of ARENA) byPlayer.set(event.player, [...(byPlayer.get(event.player) ?? []), event]);
  const within = (id, name, from, to) =>
    byPlayer
      .get(id)
      .filter(({ event, time }) => event === name && time >= START + from * DAY && time < START + to * DAY);
  const populationOn = (day) =>
    [...byPlayer.keys()]
      .filter(
        (id) => within(id, 'purchase', 0, day).length === 0 && within(id, 'match', day - 10, day).length >= 2,
      )
      .sort();
  let game;
  beforeAll(async () => void (game = await load(ARENA)));

  it('label by the conditions, and choose players by only what came before each cut-off', async () => {
    const question = { ...input, horizonDays: 7, firstDays: null, historyDays: 28 };
    const { training, test } = await readPeriods(database.db, await requireGame(database.db, game), question);
    expect([...training, ...test]).toEqual(
      [35, 28, 21, 14, 7, 42].flatMap((day) =>
        populationOn(day).map((playerId) => ({
          playerId,
          cutOff: START + day * DAY,
          outcome: +within(playerId, 'match', day, day + 7).some(({ kills }) => kills >= 60),
        })),
      ),
    );
  });

  it('score only the population, also once imported, and stay the same in every version', async () => {
    await train(game, input);
    const { predictor } = await server.game(
      game,
      'predictor(name: "model") { export propensity { eventConditions { field op value } where { did { lastDays } } } }',
    );
    expect(predictor.propensity).toEqual({
      eventConditions: input.eventConditions,
      where: { did: [{ lastDays: 10 }] },
    });
    const other = await load(ARENA);
    await server.ask(
      'mutation ($other: String!, $file: JSON!) { importModel(game: $other, model: $file) { id } }',
      { other, file: predictor.export },
    );
    for (const slug of [game, other]) {
      const scored = () =>
        database.rows('SELECT player_id FROM player_scores WHERE game = $1 ORDER BY 1', slug);
      await eventually(async () => (await scored()).length > 0);
      expect((await scored()).map((row) => row.player_id)).toEqual(populationOn(49));
      expect(
        await server.game(
          slug,
          'predictor(name: "model") { propensity { where { segmentation not { segmentation } } } }',
        ),
      ).toMatchObject({ predictor: { propensity: { where: { not: {} } } } });
    }
    expect(await train(other, input)).toMatchObject({ version: 2 });
    for (const change of [{ where: null }, { eventConditions: [] }])
      expect(await server.refusal(MUTATION, { game, input: { ...QUICK, ...input, ...change } })).toContain(
        'Choose another name',
      );
  });

  it('are options of the command', async () => {
    const line = `run train-propensity --game ${game} --event match --event-where kills>=60 --did-not purchase --did match,to-day=1 --first-days 2 --algorithms linear --folds 2 --no-daily`;
    expect(await comeback({ DATABASE_URL: database.url }, ...line.split(' '))).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('give it a toDay below 2'),
    });
    expect(
      await comeback(
        { DATABASE_URL: database.url },
        ...line.replace('purchase', 'purchase,to-day=0').split(' '),
      ),
    ).toMatchObject({ code: 0 });
    const { predictor } = await server.game(
      game,
      'predictor(name: "match") { propensity { eventConditions { field } where { segmentation did { toDay } } } }',
    );
    expect(predictor.propensity).toMatchObject({
      eventConditions: [{ field: 'kills' }],
      where: { did: [{ toDay: 1 }] },
    });
  });

  it.each([
    [{ where: { anyOf: [{ not: { conditions: [{ field: 'level', value: 3 }] } }] } }, `can't test "level"`],
    [{ where: { conditions: [{ field: '$first:kills', op: 'IS_SET' }] } }, `can't test "$first:kills"`],
    [{ where: { cohort: 'whales' } }, "can't have a saved cohort"],
    [{ where: { did: [{ during: { from: '2024-01-01' } }] } }, "can't have during"],
    [{ where: { did: [{ lastDays: 0 }] } }, 'lastDays must be from 1'],
    [
      { where: { did: [{ conditions: [{ field: '$segment', value: 's1' }] }] } },
      'no built-in field "$segment"',
    ],
    [{ where: { did: [{ toDay: 3 }] }, firstDays: 3 }, 'a toDay below 3'],
    [
      { event: 'match', eventConditions: [{ field: '$segment', value: 's1' }] },
      'no built-in field "$segment"',
    ],
    [{ eventConditions: input.eventConditions }, 'eventConditions needs an event'],
  ])('refuse %j', async (given, message) => {
    expect(
      await server.refusal(MUTATION, { game, input: { ...QUICK, name: 'refused', ...given } }),
    ).toContain(message);
  });
});

describe('scores', () => {
  let game, id, first;
  const events = ARENA.filter(before(40));
  const scored = () =>
    database.rows(
      'SELECT player_id, probability, percentile FROM player_scores WHERE game = $1 ORDER BY probability, 1',
      game,
    );
  beforeAll(async () => {
    game = await load(events);
    ({ id } = await requireGame(database.db, game));
    first = await train(game, { historyDays: 14 });
  });

  it('go to every active player, with percentiles, and to a LABELS key', async () => {
    const last = Math.max(...events.map(({ time }) => time));
    const active = new Set(events.filter(({ time }) => time > last - 14 * DAY).map(({ player }) => player));
    const rows = await scored();
    expect(rows.map((row) => row.player_id).sort()).toEqual([...active].sort());
    rows.forEach(({ percentile }, place) =>
      expect(Math.abs(percentile - (100 * (place + 1)) / rows.length)).toBeLessThan(0.5),
    );

    const { secret } = await server.createKey(['LABELS'], game);
    const ids = [rows[7].player_id, events.find(({ player }) => !active.has(player)).player];
    const answer = await server.ask(
      `{ game(slug: "${game}") { playersById(playerIds: ${JSON.stringify(ids)}) { propensity(model: "model") { probability percentile scoredAt } } } }`,
      {},
      secret,
    );
    expect(answer.game.playersById).toMatchObject([
      { propensity: { probability: rows[7].probability, percentile: rows[7].percentile } },
      { propensity: null },
    ]);
    const flags = await openFeatureClient(server.url, secret);
    const read = (flag) => flags.getNumberValue(flag, -1, { targetingKey: ids[0] });
    expect([await read('propensity.model'), await read('percentile.model')]).toEqual([
      rows[7].probability,
      rows[7].percentile,
    ]);
  });

  it('work in filters and saved cohorts', async () => {
    const rows = await scored();
    await server.ask(
      `mutation { saveCohort(game: "${game}", input: { name: "at risk", conditions: [{ field: "$percentile:model", op: GT, value: 90 }] }) { id } }`,
    );
    const answer = await server.game(
      game,
      `players(where: { conditions: [{ field: "$propensity:model", op: GTE, value: 0.5 }] }) { totalCount }
      retention(input: { where: { cohort: "at risk" } }) { series { overall { size } } }`,
    );
    expect(answer.players.totalCount).toBe(rows.filter(({ probability }) => probability >= 0.5).length);
    expect(answer.retention.series[0].overall.size).toBe(
      rows.filter(({ percentile }) => percentile > 90).length,
    );
    expect(
      await server.refusal(
        `{ game(slug: "${game}") { players(where: { conditions: [{ field: "$propensity:other", op: IS_SET }] }) { totalCount } } }`,
      ),
    ).toMatch(/^NOT_FOUND/);
  });

  it('choose the same players in the columnar copy', async () => {
    const rows = await scored();
    const copy = await startCopy();
    await copy.settle();
    for (const [field, value, column] of [
      ['$propensity:model', 0.5, 'probability'],
      ['$percentile:model', 90, 'percentile'],
    ]) {
      const where = { conditions: [{ field, op: 'GT', value }] };
      const question = { where, measures: [{ aggregate: 'PLAYERS' }] };
      expect(await copy.stats(await requireGame(database.db, game), question)).toEqual({
        rows: [[String(rows.filter((row) => row[column] > value).length)]],
        from: 'copy',
      });
    }
  });

  it("are the same from any partitions, appear all at once, and survive a part's lost runner", async () => {
    const expected = await scored();
    const sets = () => database.rows('SELECT id FROM score_sets WHERE game_id = $1 AND is_current', id);
    const served = await sets();
    // A runner claims one part and dies. Its lease is made to run out only once the others are in.
    await database.rows(`
      CREATE FUNCTION lose() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.status = ''RUNNING''; NEW.attempts = 1; NEW.heartbeat_at = now(); RETURN NEW; END';
      CREATE TRIGGER lose BEFORE INSERT ON jobs FOR EACH ROW WHEN (NEW.parameters ->> 'from' = '') EXECUTE FUNCTION lose()`);
    const scoring = runJobNow(database.db, {
      gameId: id,
      name: 'score-propensity',
      parameters: { name: 'model', playersPerPartition: 250 },
    });
    await eventually(
      async () =>
        (await database.rows(`SELECT FROM jobs WHERE name = 'score-partition' AND status = 'SUCCEEDED'`))
          .length === 2,
    );
    await database.rows('DROP FUNCTION lose CASCADE');
    expect(await sets()).toEqual(served);
    await database.rows(`UPDATE jobs SET heartbeat_at = 'epoch' WHERE name = 'score-partition'`);
    expect(await scoring).toEqual({ players: expected.length });
    expect(await sets()).not.toEqual(served);
    expect(await scored()).toEqual(expected);
  });

  it('are warned of as a grouping, since they come from the play that a report measures', async () => {
    const where = 'where: { conditions: [{ field: "$percentile:model", op: GT, value: 50 }] }';
    const reports = await server.game(
      game,
      `retention(input: { ${where} }) { warnings } kpis(input: { ${where} }) { warnings }`,
    );
    for (const { warnings } of Object.values(reports))
      expect(warnings).toContainEqual(expect.stringMatching(/^The score "model" .* partly the outcome/));
  });

  it('come from a challenger only if it beats the champion on the same period', async () => {
    const same = await train(game, { historyDays: 14 });
    expect(same).toMatchObject({
      isChampion: false,
      propensity: { rival: { version: 1, logLoss: expect.closeTo(first.metrics.logLoss, 6) } },
    });
    expect(same.warnings[0]).toMatch(/^It is no better than version 1 on the same test period/);

    // So strong a penalty leaves a constant, with an AUC of 0.5, and the baseline takes its place.
    const feeble = await train(game, { historyDays: 14, grid: { strength: [100], l1Ratio: [1] } });
    expect(feeble).toMatchObject({
      isChampion: false,
      verdict: 'NO_BETTER_THAN_BASELINE',
      features: [...recencyAndFrequency(14), 'count of all events, lifetime'],
      candidates: [
        { isBaseline: true, isChosen: true },
        { isBaseline: false, isChosen: false, metrics: { auc: 0.5 } },
      ],
      metrics: { auc: feeble.baseline.auc },
    });
    expect(feeble.warnings[1]).toMatch(
      /no better than the baseline.*AUC of 0\.500 against .* the baseline itself\.$/,
    );
    await server.ask(`mutation { promoteModel(id: "${feeble.id}") { id } }`);
    const { coefficients } = (await server.game(game, 'predictor(name: "model") { coefficients { value } }'))
      .predictor;
    const asOf = Math.max(...events.map(({ time }) => time)) + 1;
    const byHand = (playerId) => {
      const times = events.filter(({ player }) => player === playerId).map(({ time }) => time);
      const hours = Math.floor((asOf - Math.max(...times)) / 1000) / 3600;
      const days = new Set(times.map((time) => Math.floor(time / DAY))).size;
      const terms = [1, ...[hours, days, times.length].map(Math.log1p)];
      return 1 / (1 + Math.exp(-terms.reduce((sum, term, at) => sum + term * coefficients[at].value, 0)));
    };
    await eventually(async () => {
      const rows = await scored();
      return (
        rows.length > 100 && rows.every((row) => Math.abs(row.probability - byHand(row.player_id)) < 1e-3)
      );
    });
    expect(await train(game, { historyDays: 14 })).toMatchObject({ version: 4, isChampion: true });
    expect(await server.refusal(MUTATION, { game, input: { ...QUICK, horizonDays: 3 } })).toContain(
      '"model" predicts churn in 7 days, from the last 14.',
    );
  });

  it('are the same from an imported model', async () => {
    const other = await load(events);
    const { export: file } = (await server.game(game, 'predictor(name: "model") { export }')).predictor;
    await server.ask(
      'mutation ($other: String!, $file: JSON!) { importModel(game: $other, model: $file) { id } }',
      { other, file },
    );
    const imported = () =>
      database.rows(
        'SELECT player_id, probability, percentile FROM player_scores WHERE game = $1 ORDER BY probability, 1',
        other,
      );
    await eventually(async () => (await imported()).length > 0);
    expect(await imported()).toEqual(await scored());
  });

  it('are judged once their horizon has passed, and leave with an erased player', async () => {
    const latest = async () =>
      (
        await server.game(
          game,
          'scorings(model: "model", first: 1) { nodes { asOf model { version } quality { players rate auc } } }',
        )
      ).scorings.nodes[0];
    const [rows, { asOf, quality }] = [await scored(), await latest()];
    expect(quality).toBeNull();
    await load(ARENA, game);
    const stayed = new Set(
      ARENA.filter(({ time }) => time >= Date.parse(asOf) && time < Date.parse(asOf) + 7 * DAY).map(
        ({ player }) => player,
      ),
    );
    const judged = await eventually(async () => (await latest()).quality);
    expect(judged).toMatchObject({
      players: rows.length,
      rate: expect.closeTo(rows.filter((row) => !stayed.has(row.player_id)).length / rows.length, 9),
    });
    expect(judged.auc).toBeGreaterThan(0.8);

    await erasePlayers(database.db, id, [rows[0].player_id]);
    await runJobNow(database.db, { gameId: id, name: 'erase' });
    expect(
      await database.rows('SELECT FROM scores WHERE game_id = $1 AND player_id = $2', id, rows[0].player_id),
    ).toEqual([]);
  });
});

it('the nightly run says what one game lacks, and still trains the next', async () => {
  const [young, small, fine] = [
    await load(ARENA.filter(before(9))),
    await load(ARENA.filter(({ player }) => player.length < 3)),
    await load(ARENA),
  ];
  expect((await run(young, { daily: true })).error).toBe(
    "No player's horizon is over early enough to learn from. That takes over 15 days of activity, and the game has 8.",
  );
  expect((await run(small, { daily: true })).error).toMatch(
    /^In the training period, \d+ of \d+ active players churned. A model needs at least 20 who did/,
  );
  expect((await run(fine, { name: 'typo', event: 'purchse' })).error).toContain(
    'The game has no event "purchse". The nearest: "purchase"',
  );
  await train(fine, { daily: true });

  await database.rows('UPDATE schedules SET next_run_at = now()');
  const statuses = async (slug) =>
    (await server.game(slug, 'jobs(name: "train-propensity", first: 2) { nodes { status } }')).jobs.nodes
      .map(({ status }) => status)
      .join();
  await eventually(
    async () =>
      (await Promise.all([young, small, fine].map(statuses))).join(' ') ===
      'FAILED,FAILED FAILED,FAILED SUCCEEDED,SUCCEEDED',
  );
  expect((await server.game(fine, 'models(name: "model") { totalCount }')).models.totalCount).toBe(2);
});

it('the command trains and scores', async () => {
  const game = await load(ARENA);
  const { stdout } = await comeback(
    { DATABASE_URL: database.url },
    ...`run train-propensity --game ${game} --event purchase --algorithms linear --folds 2 --no-daily`.split(
      ' ',
    ),
  );
  expect(stdout).toMatch(
    /^purchase, version 1, the champion: LINEAR for purchase[^]*The champion scored \d+ players/,
  );
});
