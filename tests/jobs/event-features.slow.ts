import { Random } from '../../src/analytics/random.js';
import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { jsonLines } from '../support/files.js';
import { MODEL, segmentTools } from '../support/segments.js';
import { useBothBackends, useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);
const bothBackends = useBothBackends(database, { runsJobs: false });
const { train, failure, labels, ended } = segmentTools(database, server);

let logged = 0;
/** `times` events of a player, on a day counted from 2024-01-01, each a second after the last that was made. */
const did = (player, day, event, times = 1, properties = {}) =>
  Array.from({ length: times }, () => ({
    player,
    event,
    time: new Date(Date.UTC(2024, 0, 1 + day, 0, 0, ++logged % 80_000)).toISOString(),
    ...properties,
  }));
const load = async (events, game = undefined) =>
  (await database.load('events', jsonLines(...events.flat()), { game })).game;
const each = (count, make) => Array.from({ length: count }, (_, n) => make(n)).flat();

async function copyModel(model, game, change = (file) => file) {
  const { export: file } = (await server.ask(`{ model(id: "${model.id}") { export } }`)).model;
  const mutation =
    'mutation ($game: String!, $file: JSON!) { importModel(game: $game, model: $file) { id } }';
  return ended((await server.ask(mutation, { game, file: change(file) })).importModel.id);
}

/** Expires a game's rows before a day, as far as features can tell. */
async function expireBefore(game, day) {
  const [[{ id }]] = await database.rows(
    'UPDATE games SET first_kept_day = $2 WHERE slug = $1 RETURNING id',
    game,
    day,
  );
  await database.rows('DELETE FROM events WHERE game_id = $1 AND occurred_at < $2', id, `${day}T00:00Z`);
}

describe('features of events', () => {
  const EVENTS = [
    did('ann', 0, 'play', 3, { level: 1 }),
    did('ann', 0, 'shop:buy', 1, { price: 2 }),
    did('ann', 1, 'shop:buy'),
    did('ann', 5, 'shop:buy', 2, { price: 5 }),
    did('ann', 6, 'play', 1, { level: 9 }),
    did('bo', 2, 'play', 2, { level: 4 }),
    did('cy', 1, 'shop:buy', 1, { price: 1 }),
    did('cy', 9, 'play', 1, { level: 2 }),
  ];
  let game;
  beforeAll(async () => (game = await load(EVENTS)));
  async function valuesOf(input, slug = game) {
    const { featureSet } = await train(slug, input, 'featureSet { values { nodes { playerId vector } } }');
    return Object.fromEntries(featureSet.values.nodes.map(({ playerId, vector }) => [playerId, vector]));
  }
  const features = [
    ...['$count', '$count:shop:buy', '$countPerDay:play'],
    ...['$sum:shop:buy:price', '$sumPerDay:price', '$mean:shop:buy:price'],
  ];

  it('count a lifetime, or the first days', async () => {
    expect(await valuesOf({ features })).toEqual({
      ann: [8, 4, 1, 12, 3, 4],
      bo: [2, 0, 2, 0, 0, null],
      cy: [2, 1, 0.5, 1, 0.5, 1],
    });
    expect(await valuesOf({ features, firstDays: 2 })).toEqual({
      ann: [5, 2, 1.5, 2, 1, 2],
      bo: [2, 0, 2, 0, 0, null],
      cy: [1, 1, 0, 1, 1, 1],
    });
  });

  it("include players' built-in fields", async () => {
    // The last complete day is day 8, and 2024-01-01 is 19,723 days after 1970.
    expect(
      await valuesOf({ features: ['$first:level', '$last:level', '$daysInactive', '$lastActiveDay'] }),
    ).toEqual({
      ann: [1, 9, 2, 19_729],
      bo: [4, 4, 6, 19_725],
      cy: [2, 2, 0, 19_732],
    });
  });

  it('can be given as behaviours, for the players who match a filter', async () => {
    const behaviours = [
      { name: 'later', behaviour: { fromDay: 1, toDay: 5 }, perActiveDay: true },
      { name: 'dear', behaviour: { conditions: [{ field: 'price', op: 'GT', value: 1 }] } },
      { name: 'spender', behaviour: { event: 'shop:buy', sumOf: 'price', atLeast: 12 } },
      { name: 'recent', behaviour: { event: 'play', lastDays: 3 } },
      { name: 'dated', behaviour: { during: { from: '2024-01-02', to: '2024-01-06' } } },
    ];
    expect(await valuesOf({ behaviours, where: { did: [{ event: 'shop:buy' }] } })).toEqual({
      ann: [1.5, 3, 1, 1, 3],
      cy: [null, 0, 0, 1, 1],
    });
  });

  it.each([
    [{ features: ['$count:paly'] }, 'The game has no event "paly". The nearest: "play"'],
    [
      { features: ['$sum:shop:buy:prize'] },
      'No "shop:buy" event has the property "prize". The nearest: "price"',
    ],
    [{ features: ['$first:levl'] }, 'No event has the property "levl". The nearest: "level"'],
    [{ where: { did: [{ event: 'paly' }] } }, 'The game has no event "paly".'],
    [{ where: { did: [{ atLeast: 99 }] } }, 'No player matches where.'],
    [{ behaviours: [{ name: 'a', behaviour: { fromDay: 3, toDay: 1 } }] }, 'ends on day 1, before it begins'],
  ])('refuse %j', async (input, message) => {
    expect(await failure(game, input)).toContain(message);
  });

  it.each([
    ['features: ["$sum"]', 'There is no feature "$sum".'],
    ['behaviours: [{ name: "$x", behaviour: {} }]', "can't begin with $"],
    ['features: ["a"], behaviours: [{ name: "a", behaviour: {} }]', '"a" is named twice'],
    ['firstDays: 2, behaviours: [{ name: "a", behaviour: { fromDay: 2 } }]', 'features end on day 1'],
    ['behaviours: [{ name: "a", behaviour: { atLeast: 2 }, perActiveDay: true }]', 'has no rate per day'],
  ])('refuse %s at once', async (input, message) => {
    const mutation = `mutation { trainSegments(game: "${game}", input: { ${input} }) { id } }`;
    expect(await server.refusal(mutation)).toContain(message);
  });

  it('outlive expired rows if they are plain counts, and are otherwise refused', async () => {
    const expired = await load([...EVENTS, did('di', 3, 'shop:buy', 1, { price: 7 })]);
    await expireBefore(expired, '2024-01-03');
    expect(await valuesOf({ features: ['$count'] }, expired)).toEqual({
      ann: [8],
      bo: [2],
      cy: [2],
      di: [1],
    });
    expect(await failure(expired, { features })).toContain(
      'before 2024-01-03 have expired, and "$sum:shop:buy:price" needs them',
    );
    const where = { started: { from: '2024-01-03' } };
    expect(await valuesOf({ features: ['$sum:price'], where }, expired)).toEqual({ bo: [0], di: [7] });
    expect((await train(expired)).features.join()).not.toMatch(/\$sum|\$mean/);
  });
});

describe('segments of a game that has only events', () => {
  const EVENTS = [
    ...each(40, (n) => [did(`tourist${n}`, 0, 'play', 1 + (n % 2), { build: 7, session_id: n })]),
    ...each(20, (n) => each(6, (day) => [did(`regular${n}`, day, 'play', 5 + (n % 2), { build: 8 })])),
    ...each(20, (n) => [
      did(`buyer${n}`, 0, 'play', 2),
      did(`buyer${n}`, 0, 'buy', 3, { price: 20 + (n % 3) }),
    ]),
  ];
  const THREE = { minClusters: 3, maxClusters: 3 };

  it('come from counts and rates that are not redundant, and say what sets them apart', async () => {
    const model = await train(await load(EVENTS), THREE);
    // Active days follow the count of plays, and the sum of prices the count of purchases.
    expect(model).toMatchObject({
      features: ['$count:play', '$count:buy', '$countPerDay'],
      chosenParameters: { logTransform: true },
      warnings: [],
    });
    expect(model.segments.map(({ name, size }) => `${size} ${name}`).sort()).toEqual([
      expect.stringMatching(/^20 Very high buy count/),
      expect.stringMatching(/^20 Very high play count/),
      expect.stringMatching(/^40 Low /),
    ]);
  });

  it('follow new events at each refresh, also after moving to another game', async () => {
    const game = await load(EVENTS);
    const model = await train(game, { ...THREE, features: ['$count:play', '$sum:buy:price'] });
    expect(model.warnings).toEqual([
      expect.stringContaining("reads a changed player's raw events for $sum:buy:price."),
    ]);
    const [regular, buyer] = (await labels(game, 'regular0', 'buyer0')).split(' ');

    const other = await load([did('first', 0, 'play')]);
    expect((await copyModel(model, other)).model.warnings).toContainEqual(
      expect.stringContaining('no event "buy"'),
    );
    for (const slug of [game, other]) {
      await load(
        [did('tourist0', 4, 'buy', 1, { price: 60 }), did('tourist1', 4, 'play', 30, { mode: 'new' })],
        slug,
      );
      expect(await labels(slug, 'tourist0', 'tourist1')).toBe(`${buyer} ${regular}`);
    }

    const withBehaviour = (behaviour) => (file) => ({
      ...file,
      features: [{ ...file.features[0], behaviour }, file.features[1]],
    });
    await expect(copyModel(model, other, withBehaviour(undefined))).rejects.toThrow("doesn't fit its kind");
    const { slug: empty } = await database.newGame();
    const invalid = withBehaviour({ conditions: [{ field: 'price', op: 'GT' }] });
    expect((await copyModel(model, empty, invalid)).status).toBe('FAILED');
  });

  it('of the first days change only with those days, even once they have expired', async () => {
    const game = await load(EVENTS);
    await train(game, { maxClusters: 2, firstDays: 1, features: ['$sum:buy:price'] });
    await load(
      [did('tourist0', 0, 'buy', 1, { price: 60 }), did('tourist1', 1, 'buy', 1, { price: 60 })],
      game,
    );
    expect(await labels(game, 'tourist0', 'tourist1', 'buyer0')).toBe('s2 s1 s2');

    await expireBefore(game, '2024-01-02');
    // A change that the stored values may have missed.
    await database.rows(
      'UPDATE models SET applied_version = applied_version - 1 WHERE game_id = (SELECT id FROM games WHERE slug = $1)',
      game,
    );
    await load([did('buyer0', 5, 'play')], game);
    expect(await labels(game, 'tourist0', 'tourist1', 'buyer0')).toBe('s2 s1 s2');
  });

  it('by inactivity move players who do nothing, in reports too', async () => {
    const game = await load([
      ...each(3, (n) => [did(`gone${n}`, 0, 'play')]),
      ...each(2, (n) => [did(`here${n}`, 20, 'play')]),
    ]);
    await train(game, { maxClusters: 2, features: ['$daysInactive'] });
    const sizes = async () => {
      const { segmentation, retention, eventStats } = await bothBackends.game(
        game,
        `segmentation { segments { size } }
         retention(input: { offsets: [0], through: "2024-03-01", where: { segment: "s1" } }) { series { overall { points { retained } } } }
         eventStats(input: { where: { segment: "s1" } }) { groups { values } }`,
      );
      return [
        segmentation.segments[0].size,
        retention.series[0].overall.points[0].retained,
        eventStats.groups[0].values[0],
      ];
    };
    expect(await sizes()).toEqual([3, 3, 3]);
    await load([did('here0', 40, 'play')], game);
    expect(await labels(game, 'gone0', 'here0', 'here1')).toBe('s1 s2 s1');
    expect(await sizes()).toEqual([4, 4, 4]);
  });
});

describe('a predictor of a behaviour', () => {
  const MUTATION =
    'mutation ($game: String!, $input: TrainPredictorInput!) { trainPredictor(game: $game, input: $input) { id } }';
  const BOUGHT = { event: 'buy', fromDay: 1, toDay: 7 };
  const QUICK = {
    name: 'buys',
    subject: 'PLAYERS',
    target: 'bought',
    targetBehaviour: BOUGHT,
    algorithms: ['LINEAR'],
    folds: 2,
  };
  const FIELDS = `${MODEL} featureDefinitions { name firstDays } ... on Predictor {
    task classes verdict trainingRows testRows leftOut { feature reason } targetDefinition { kind behaviour { event atLeast } }
  }`;
  const run = async (input = {}) =>
    ended((await server.ask(MUTATION, { game, input: { ...QUICK, ...input } })).trainPredictor.id, FIELDS);
  const chances = async (slug, model, ...ids) => {
    const query = `playersById(playerIds: ${JSON.stringify(ids)}) { prediction(model: "${model}") { probabilities { probability } } }`;
    return (await server.game(slug, query)).playersById.map(
      ({ prediction }) => prediction.probabilities[1].probability,
    );
  };

  // Of 400 players, the even ones open the shop on day 0. Nine in ten of those buy on day 3, and one in ten of the rest.
  const random = new Random(3);
  const EVENTS = each(400, (n) => [
    did(`p${n}`, 0, 'play', 1 + random.below(4)),
    did(`p${n}`, 0, 'shop', n % 2 === 0 ? 1 : 0),
    did(`p${n}`, 3, 'buy', random.chance(n % 2 === 0 ? 0.9 : 0.1) ? 1 : 0, { price: 1 + random.below(9) }),
  ]);
  const NEWCOMERS = [
    did('browser', 8, 'play', 2),
    did('browser', 8, 'shop'),
    did('other', 8, 'play', 2),
    did('other', 9, 'shop'),
  ];
  let game;
  beforeAll(async () => {
    game = await load([...EVENTS, ...NEWCOMERS]);
    const profiles = each(400, (n) => [{ player: `p${n}`, gold: n % 17, country: n % 3 ? 'FI' : 'SE' }]);
    await database.load('players', jsonLines(...profiles), { game });
  });

  it('learns only from the days before it, and predicts for newcomers in any game', async () => {
    const { model } = await run();
    expect(model).toMatchObject({
      classes: ['false', 'true'],
      verdict: 'USEFUL',
      leftOut: [{ feature: 'gold', reason: "holds today's value" }],
      targetDefinition: { kind: 'FLAG', behaviour: { event: 'buy', atLeast: 1 } },
    });
    expect(model.trainingRows + model.testRows).toBe(400);
    expect(model.featureDefinitions.slice(0, 3)).toEqual([
      { name: 'country', firstDays: null },
      { name: '$count:play', firstDays: 1 },
      { name: '$count:shop', firstDays: 1 },
    ]);
    expect(model.features.join()).not.toContain('buy');
    const predicted = await chances(game, 'buys', 'browser', 'other');
    expect(predicted[0]).toBeGreaterThan(0.75);
    expect(predicted[1]).toBeLessThan(0.25);

    const other = await load(NEWCOMERS);
    await copyModel(model, other);
    expect(await chances(other, 'buys', 'browser', 'other')).toEqual(predicted);
    expect((await run({ targetBehaviour: { ...BOUGHT, toDay: 5 } })).error).toContain('defined differently');
  });

  it('takes named features, behaviours and a population, and warns of an overlap', async () => {
    const { model } = await run({
      name: 'named',
      where: { conditions: [{ field: 'country', op: 'EQ', value: 'SE' }], did: [{ event: 'play' }] },
      features: ['$count:play', 'gold'],
      behaviours: [
        { name: 'browsed', behaviour: { event: 'shop', atLeast: 1 } },
        { name: 'plays', behaviour: { event: 'play', toDay: 1 } },
      ],
    });
    expect(model.features).toEqual(['gold', '$count:play', 'browsed', 'plays']);
    expect(model.trainingRows + model.testRows).toBe(134);
    expect(model.warnings).toContainEqual(expect.stringContaining('days of bought can change gold, plays,'));
    const [browser, other] = await chances(game, 'named', 'browser', 'other');
    expect(browser - other).toBeGreaterThan(0.5);
  });

  it("warns of a first value that the target's days can set, and waits for players to reach those days", async () => {
    const targetBehaviour = { event: 'buy', fromDay: 3 };
    const { model } = await run({
      name: 'open',
      targetBehaviour,
      firstDays: 1,
      features: ['$count:shop', '$first:price'],
    });
    expect(model.warnings).toContainEqual(expect.stringContaining('days of bought can change $first:price,'));
    expect(model.trainingRows + model.testRows).toBe(400);
    const later = await run({ name: 'later', targetBehaviour: { event: 'buy', fromDay: 9 }, firstDays: 1 });
    expect(later.error).toMatch(/^Only 0 players/);
  });

  it('predicts a sum by regression', async () => {
    const { model } = await run({ name: 'spend', targetBehaviour: { ...BOUGHT, sumOf: 'price' } });
    expect(model).toMatchObject({ task: 'REGRESSION', verdict: 'USEFUL' });
  });

  it("is not needed for events to be used: they stand in for a game's missing properties", async () => {
    const bare = await load(EVENTS);
    await database.load(
      'players',
      jsonLines(...each(400, (n) => [{ player: `p${n}`, fan: n % 2 === 0 && n % 20 !== 0 }])),
      { game: bare },
    );
    const input = { ...QUICK, target: 'fan', targetBehaviour: null };
    const trained = async (more) =>
      (
        await ended(
          (await server.ask(MUTATION, { game: bare, input: { ...input, ...more } })).trainPredictor.id,
        )
      ).model;
    expect((await trained({})).features).toEqual(expect.arrayContaining(['$activeDays', '$count:play']));

    const features = ['$first:price', '$daysInactive', '$lastActiveDay'];
    expect((await trained({ name: 'fields', features })).features).toEqual(features);
    const buyer = EVENTS.flat().find(({ event }) => event === 'buy');
    const values = `{ "$first:price": ${buyer.price}, "$daysInactive": 0, "$lastActiveDay": 19726 }`;
    const { game: answer } = await server.ask(
      `query ($values: JSON!) { game(slug: "${bare}") { predictor(name: "fields") { predict(values: $values) { probabilities { probability } } } } }`,
      { values: JSON.parse(values) },
    );
    expect(await chances(bare, 'fields', buyer.player)).toEqual([
      answer.predictor.predict.probabilities[1].probability,
    ]);
  });

  it('has a command, as segments of behaviours do', async () => {
    const command = async (text) =>
      (
        await comeback(
          { DATABASE_URL: database.url },
          'run',
          ...text.split(' '),
          '--game',
          game,
          '--folds',
          '2',
        )
      ).stdout;
    expect(
      await command(
        'train-predictor --subject players --target paid --target-behaviour buy,from-day=1,to-day=7 --where country=SE --algorithms linear',
      ),
    ).toMatch(/LINEAR for paid, fitted on 107 rows and evaluated on 27/);
    expect(
      await command(
        'train-segments --did shop --behaviour spend=buy,sum-of=price --daily-rate pace=play --max-clusters 2',
      ),
    ).toMatch(/Players +spend +pace/);
    expect(
      (await server.game(game, 'segmentation { featureSet { players } }')).segmentation.featureSet.players,
    ).toBe(202);
  });

  it('refuses what leaves nothing to learn from', async () => {
    const refusal = (input) => server.refusal(MUTATION, { game, input: { ...QUICK, ...input } });
    expect(await refusal({ firstDays: 2 })).toContain(
      'The first 2 days overlap the target, which begins on day 1.',
    );
    expect(await refusal({ subject: 'CLANS' })).toContain('targetBehaviour is only for players');
    expect((await run({ name: 'late', targetBehaviour: { ...BOUGHT, toDay: 30 } })).error).toMatch(
      /^Only 0 players .* started by 2023-12-10/,
    );
    expect((await run({ name: 'ever', targetBehaviour: { event: 'buy' } })).model).toMatchObject({
      features: ['country'],
      warnings: expect.arrayContaining([expect.stringContaining('Give targetBehaviour a fromDay')]),
    });
  });
});
