import { Random } from '../../src/analytics/random.js';
import { clanTable } from '../../src/simulation/clan-table.js';
import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { segmentTools, THREE_KINDS } from '../support/segments.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);
const { ended, load, train: trainSegments } = segmentTools(database, server);

const FIELDS = `id version isChampion features warnings ... on Predictor {
  task classes algorithm verdict trainingRows testRows confusionMatrix leftOut { feature reason } importances { feature }
  metrics { accuracy auc r2 } baseline { accuracy auc r2 } coefficients { feature level value } candidates { algorithm isChosen }
}`;
const MUTATION =
  'mutation ($game: String!, $input: TrainPredictorInput!) { trainPredictor(game: $game, input: $input) { id } }';
const QUICK = { name: 'model', subject: 'PLAYERS', target: 'y', algorithms: ['LINEAR'], folds: 2 };

async function run(game, input) {
  return ended(
    (await server.ask(MUTATION, { game, input: { ...QUICK, ...input } })).trainPredictor.id,
    FIELDS,
  );
}
async function train(game, input = {}) {
  const job = await run(game, input);
  expect(job.error).toBeNull();
  return job.model;
}
function players(count, make) {
  const random = new Random(7);
  return Array.from({ length: count }, (_, n) => ({ player: `p${n}`, ...make(random, n) }));
}
const reasons = ({ leftOut }) => Object.fromEntries(leftOut.map(({ feature, reason }) => [feature, reason]));

/** y is 100 + 3 * gold + 20 on iOS, with noise. */
const SPENDERS = players(1000, (random, n) => {
  const [gold, os] = [10 * random.normal(), random.pick(['ios', 'android'])];
  const y = 100 + 3 * gold + (os === 'ios' ? 20 : 0) + 15 * random.normal();
  return {
    y,
    gold,
    os,
    noise: random.next(),
    level: 1,
    vip: n % 7 === 0 || null,
    serial: n,
    email: `p${n}@example.com`,
    last_seen: `2024-01-0${1 + (n % 9)}`,
  };
});

it('takes a column that is named like an identifier for one only if its values allow', async () => {
  const rows = SPENDERS.map(({ player, y, os, noise }, n) => ({
    player,
    y,
    os_code: os,
    skill_index: noise,
    has_phone: n % 2 === 0,
    area_code: 200 + (n % 9),
  }));
  const model = await train(await load(rows));
  expect(model.features.toSorted()).toEqual(['has_phone', 'os_code', 'skill_index']);
  expect(reasons(model)).toMatchObject({ area_code: 'an identifier' });
});

it('keeps a name to its target while it has no champion', async () => {
  const game = await load(
    SPENDERS.map(({ player, gold, noise }) => ({ player, gold, noise: 30 * noise, y: gold + 30 * noise })),
  );
  expect(await train(game)).toMatchObject({ verdict: 'TOO_GOOD_TO_BE_TRUE', isChampion: false });
  expect((await run(game, { target: 'gold' })).error).toContain('"model" predicts "y" of players.');
});

describe('a regression', () => {
  let game, model;
  beforeAll(async () => {
    game = await load([...SPENDERS, { player: 'unknown', gold: 10 }]);
    model = await train(game);
  });

  it('is judged on a fifth of the rows beside the mean, without identifiers, times or constants', () => {
    expect(model).toMatchObject({
      task: 'REGRESSION',
      verdict: 'USEFUL',
      isChampion: true,
      trainingRows: 800,
      testRows: 200,
      confusionMatrix: null,
    });
    expect(model.features.toSorted()).toEqual(['gold', 'noise', 'os']);
    expect(reasons(model)).toMatchObject({
      serial: 'an identifier',
      email: 'an identifier',
      last_seen: 'a time',
      level: 'constant',
      vip: 'constant wherever it is set',
    });
    expect(model.metrics.r2).toBeCloseTo(1000 / 1225, 1);
    expect(model.baseline.r2).toBeCloseTo(0, 1);
    expect(model.importances.map(({ feature }) => feature)).toEqual(['gold', 'os', 'noise']);
  });

  it("gives coefficients in the columns' own units", () => {
    const weight = (feature, level = null) =>
      model.coefficients.find((each) => each.feature === feature && each.level === level).value;
    expect(weight('gold')).toBeCloseTo(3, 0);
    expect(Math.abs(weight('os', 'ios') - weight('os', 'android') - 20)).toBeLessThan(3);
    expect(Math.abs(weight(null) + weight('os', 'android') + weight('noise') / 2 - 100)).toBeLessThan(3);
  });

  it('predicts for a stored player and for given values', async () => {
    const answer = await server.game(
      game,
      `player(playerId: "unknown") { prediction(model: "model") { value imputed } }
      predictor(name: "model") { same: predict(values: { gold: "10" }) { value imputed } ios: predict(values: { gold: 10, os: "ios", serial: 1 }) { value } }`,
    );
    expect(answer.player.prediction).toEqual(answer.predictor.same);
    expect(answer.predictor.same.imputed.toSorted()).toEqual(['noise', 'os']);
    expect(Math.abs(answer.predictor.ios.value - 150)).toBeLessThan(4);

    const refusal = (fields) => server.refusal(`{ game(slug: "${game}") { ${fields} } }`);
    expect(await refusal('predictor(name: "model") { predict(values: { gould: 1 }) { value } }')).toMatch(
      /no feature "gould". The nearest: "gold"/,
    );
    expect(await refusal('predictor(name: "model") { predict(values: { gold: "much" }) { value } }')).toBe(
      'BAD_USER_INPUT: "gold" takes a number, but got "much".',
    );
    expect(await refusal('player(playerId: "p1") { prediction(model: "other") { value } }')).toMatch(
      /^NOT_FOUND/,
    );
  });

  it('names a category whose value it has never seen', async () => {
    const { predictor } = await server.game(
      game,
      'predictor(name: "model") { typo: predict(values: { os: "iOS" }) { unseen } known: predict(values: { os: "ios" }) { unseen } none: predict(values: {}) { unseen } }',
    );
    expect(predictor).toEqual({ typo: { unseen: ['os'] }, known: { unseen: [] }, none: { unseen: [] } });
  });

  it('predicts a number however far out a value is', async () => {
    const { predictor } = await server.game(
      game,
      'predictor(name: "model") { predict(values: { noise: 3e38 }) { value } }',
    );
    expect(Number.isFinite(predictor.predict.value)).toBe(true);
  });

  it('is the same from the same seed, and is not replaced by a model of noise', async () => {
    const again = await train(game);
    expect(again).toMatchObject({
      version: 2,
      isChampion: true,
      metrics: model.metrics,
      coefficients: model.coefficients,
    });
    const noise = await train(game, { features: ['noise'] });
    expect(noise).toMatchObject({ version: 3, isChampion: false, verdict: 'NO_BETTER_THAN_BASELINE' });
    expect(noise.warnings[0]).toBe(
      'The model is no better than the baseline, which predicts the mean for every row.',
    );
  });

  it.each([
    [{ target: 'goal' }, 'No player has a value for "goal". The nearest: "gold"'],
    [{ target: '$propensity:churn' }, '"$propensity:churn" is not among the columns of players.'],
    [{ features: ['gold', 'email'] }, '"email" looks like an identifier'],
    [{ features: ['level'] }, 'No feature is left to learn from. Left out: level (constant).'],
    [{ target: 'level' }, '"level" is always 1, so there is nothing to predict.'],
    [{ target: 'email' }, '"email" has over 50 values'],
    [{ target: 'os', task: 'REGRESSION' }, '"os" is not a number'],
    [{ conditions: [{ field: 'serial', op: 'LT', value: 10 }] }, 'Only 10 players have a value for "y".'],
    [{ conditions: [{ field: 'serial', op: 'LT', value: 0 }] }, 'Only 0 players have a value for "y".'],
  ])('refuses %j', async (input, message) => {
    expect((await run(game, { name: 'refused', ...input })).error).toContain(message);
  });

  it.each([{ target: 'gold' }, { subject: 'CLANS' }])('keeps its name from a model of %j', async (input) => {
    expect((await run(game, input)).error).toBe(
      '"model" predicts "y" of players. Choose another name, or delete its versions.',
    );
  });

  it('refuses at once what is wrong whatever the data', async () => {
    const refusal = (input) => server.refusal(MUTATION, { game, input: { ...QUICK, ...input } });
    expect(await refusal({ features: ['y'] })).toContain('"y" is the target');
    expect(await refusal({ grid: { l1Ratio: [2] } })).toContain('l1Ratio must be from 0 to 1, but is 2.');
  });
});

describe('a model that would fool its user', () => {
  const TYPES = ['open', 'inviteOnly', 'closed'];
  const leaky = players(600, (random) => {
    const level = random.normal();
    const kind = Math.max(0, Math.min(2, Math.round(1 + level + random.normal())));
    return {
      y: TYPES[kind],
      level,
      y_encoded: kind * 10,
      isOpen: kind === 0,
      score: kind + random.next() / 2,
      invites: kind === 1 && random.chance(0.5) ? 3 : null,
    };
  });

  it('leaves out every recoding of the target, by name', async () => {
    const game = await load(leaky);
    const model = await train(game);
    expect(model).toMatchObject({
      features: ['level'],
      classes: ['closed', 'inviteOnly', 'open'],
      verdict: 'USEFUL',
    });
    expect(reasons(model)).toMatchObject({
      y_encoded: 'gives the target away: it is a recoding of y',
      isOpen: 'gives the target away: it is a recoding of y',
      score: expect.stringMatching(/^gives the target away: it accounts for 100% of y by itself/),
    });
    expect(model.metrics.accuracy).toBeLessThan(0.75);
    expect(model.confusionMatrix.flat().reduce((sum, count) => sum + count)).toBe(120);
    expect((await train(game, { features: ['level', 'y_encoded'] })).features).toEqual(['level']);
  });

  it('leaves out a flag that is set only for one class, unless it is named', async () => {
    const game = await load(
      players(600, (random) => {
        const [plays, bounced] = [random.normal(), +random.chance(0.2)];
        return { plays, bounced, y: bounced || +(plays + random.normal() < 0) };
      }),
    );
    expect(reasons(await train(game)).bounced).toMatch(
      /is 1 in \d+% of rows, and y is 1 in every one of those/,
    );
    const named = await train(game, { features: ['plays', 'bounced'] });
    expect(named.features).toEqual(['plays', 'bounced']);
    expect(named.warnings.join()).toContain('Check that it is known before the target is.');
  });

  it('is never a success when it is perfect', async () => {
    const sums = players(300, (random) => ({
      wins: random.below(100),
      losses: random.below(100),
      age: random.next(),
    }));
    const sum = await train(await load(sums.map((row) => ({ ...row, y: row.wins + row.losses }))));
    expect(sum).toMatchObject({ verdict: 'TOO_GOOD_TO_BE_TRUE', isChampion: false });
    expect(sum.warnings[0]).toMatch(/Look at (wins, losses|losses, wins)\.$/);
    const trusting = await train(await load(leaky), { features: ['y_encoded'], trusted: ['y_encoded'] });
    expect(trusting).toMatchObject({
      metrics: { accuracy: 1 },
      verdict: 'TOO_GOOD_TO_BE_TRUE',
      isChampion: false,
    });
  });

  it('is flagged when it always predicts the class of 72% of the rows', async () => {
    const model = await train(
      await load(
        players(1000, (random, n) => ({ y: n % 100 < 72 ? 'open' : 'closed', level: random.normal() })),
      ),
    );
    expect(model).toMatchObject({
      verdict: 'NO_BETTER_THAN_BASELINE',
      metrics: { accuracy: 0.72 },
      baseline: { accuracy: 0.72, auc: 0.5 },
    });
    expect(model.warnings[0]).toBe(
      'The model is no better than the baseline: it predicts open for every row.',
    );
  });
});

it.each(['LINEAR', 'RANDOM_FOREST', 'GRADIENT_BOOSTING'])(
  "a %s model of clans' type predicts the same in another game",
  async (algorithm) => {
    const table = [...clanTable(1, 400)].join('');
    const [{ game }, { game: other }] = [
      await database.load('clans', table),
      await database.load('clans', table),
    ];
    const grid = { trees: [10], featureShare: [0.5], maxRounds: [20], strength: [0.01], l1Ratio: [0] };
    const model = await train(game, { subject: 'CLANS', target: 'type', algorithms: [algorithm], grid });
    expect(reasons(model)).toMatchObject({
      tag: 'an identifier',
      name: 'an identifier',
      description: 'an identifier',
    });

    const { export: file } = (await server.ask(`{ model(id: "${model.id}") { export } }`)).model;
    const IMPORT =
      'mutation ($game: String!, $file: JSON!) { importModel(game: $game, model: $file) { id } }';
    expect(
      (await ended((await server.ask(IMPORT, { game: other, file })).importModel.id, 'isChampion')).model,
    ).toEqual({ isChampion: true });
    const predictions = (slug) =>
      server.game(
        slug,
        'clans(first: 20) { nodes { prediction(model: "model") { class probabilities { probability } } } }',
      );
    expect(await predictions(other)).toEqual(await predictions(game));
    expect((await predictions(game)).clans.nodes[0].prediction.probabilities).toHaveLength(3);

    if (algorithm === 'LINEAR') file.pipeline.model.weights[0].pop();
    else file.pipeline.model.trees[0].next[0] = 0;
    expect(await server.refusal(IMPORT, { game: other, file })).toContain("don't agree in number");
  },
);

it('a name keeps its kind of model', async () => {
  const game = await load(THREE_KINDS);
  await trainSegments(game);
  expect((await run(game, { name: 'default', target: 'gold' })).error).toBe(
    '"default" is the name of a segmentation model. Choose another.',
  );
});

it('the command searches every algorithm, and prints the figures beside the baseline', async () => {
  const game = await load(SPENDERS.slice(0, 300));
  const { stdout, stderr } = await comeback(
    { DATABASE_URL: database.url },
    ...`run train-predictor --game ${game} --subject players --target y --folds 2 --grid trees=10`.split(' '),
  );
  expect(stdout).toMatch(/^y, version 1, the champion: LINEAR for y, fitted on 240 rows and evaluated on 60/);
  for (const row of ['Baseline', 'RANDOM_FOREST, cross-validated', 'GRADIENT_BOOSTING, cross-validated'])
    expect(stdout).toContain(row);
  expect(stderr).toMatch(/^warning: Left out: /);
});
