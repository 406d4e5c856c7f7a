import { entry, teamBattle, teams } from '../support/battles.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { lines } from '../support/files.js';
import { group, MODEL, NEW, RICH, segmentTools, THREE_KINDS } from '../support/segments.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database, { tick: '* * * * * *' });
const { load, train, failure, labels, start, ended } = segmentTools(database, server);

const onSegmentation = (fields) => `${MODEL} ... on Segmentation { ${fields} }`;
const METRICS = 'inertia silhouette silhouetteIsSampled daviesBouldin calinskiHarabasz';

describe('a run', () => {
  let game;
  let model;
  beforeAll(async () => {
    game = await load(THREE_KINDS);
    model = await train(
      game,
      {},
      onSegmentation(`parameters metrics { ${METRICS} } candidates { clusters isChosen inertia heldOutInertia }
      featureSet { players definitions { name kind } values(first: 2) { nodes { playerId vector } } }
      segments { centroid { feature mean } traits { label } members(first: 1) { totalCount nodes { playerId } } }`),
    );
  });

  it('finds, names and labels the kinds of player, and the first is the champion', async () => {
    expect(model).toMatchObject({
      version: 1,
      isChampion: true,
      features: ['gold', 'wins'],
      warnings: [],
      chosenParameters: { clusters: 3 },
    });
    expect(model.segments.map(({ key, name, size }) => [key, name, size])).toEqual([
      ['s1', 'Low wins and gold', 60],
      ['s2', 'Very high wins, low gold', 30],
      ['s3', 'Very high gold, low wins', 15],
    ]);
    expect(await labels(game, 'rich3', 'new3', 'skilled3')).toBe('s3 s1 s2');
  });

  it('describes each segment in the original units', () => {
    expect(model.segments[2]).toMatchObject({
      centroid: [
        { feature: 'gold', mean: 1002 },
        { feature: 'wins', mean: 11 },
      ],
      traits: [{ label: 'gold' }, { label: 'wins' }],
      members: { totalCount: 15, nodes: [{ playerId: 'rich0' }] },
    });
  });

  it("keeps every candidate's scores, and the values that it was fitted on", async () => {
    // Within each group gold has a variance of 2 and wins of 2/3, before they are divided by 1004 and 202.
    expect(model.metrics).toMatchObject({
      inertia: expect.closeTo(105 * (2 / 1004 ** 2 + 2 / 3 / 202 ** 2), 12),
      silhouetteIsSampled: false,
    });
    expect(
      model.candidates.map(({ clusters, isChosen }) => `${clusters}${isChosen ? '!' : ''}`).join(' '),
    ).toBe('2 3! 4 5 6');
    expect(model.parameters).toMatchObject({
      scaler: 'MAX_ABS',
      maxClusters: 6,
      chooseBy: 'ELBOW',
      seed: 42,
    });

    await load([{ player: 'new0', gold: 7 }], game);
    const { segmentation } = await server.game(
      game,
      'segmentation { featureSet { players values(first: 2) { nodes { playerId vector } } } }',
    );
    expect(segmentation.featureSet).toEqual({
      players: 105,
      values: {
        nodes: [
          { playerId: 'new0', vector: [100, 10] },
          { playerId: 'new1', vector: [101, 11] },
        ],
      },
    });
  });

  it('serves a scatter plot', async () => {
    const { scatter } = (
      await server.game(
        game,
        'segmentation { scatter(x: "wins", y: "gold") { points { playerId x y segment } centroids { x y segment } } }',
      )
    ).segmentation;
    expect(scatter.points).toHaveLength(105);
    expect(scatter.points).toContainEqual({ playerId: 'rich1', x: 11, y: 1001, segment: 's3' });
    expect(scatter.centroids).toEqual([
      { x: 11, y: 102, segment: 's1' },
      { x: 201, y: 102, segment: 's2' },
      { x: 11, y: 1002, segment: 's3' },
    ]);
    expect(
      await server.refusal(
        `{ game(slug: "${game}") { segmentation { scatter(x: "wins", y: "age") { points { x } } } } }`,
      ),
    ).toContain('no feature "age"');
  });
});

it('gives the same model for the same seed, over a whole grid', async () => {
  const cloud = Array.from({ length: 300 }, (_, n) => ({
    player: `p${n}`,
    a: (n * 37) % 101,
    b: (n * n) % 53,
  }));
  const input = {
    minClusters: 5,
    initialisations: ['RANDOM', 'KMEANS_PLUS_PLUS'],
    maxIterations: [1, 50],
    tolerances: [0, 0.1],
  };
  const runs = [];
  for (const seed of [1, 1, 2])
    runs.push((await train(await load(cloud), { ...input, seed }, 'export')).export);
  expect(runs[1]).toEqual(runs[0]);
  expect(runs[2].details.candidates).not.toEqual(runs[0].details.candidates);
  expect(
    new Set(
      runs[0].details.candidates.map((each) =>
        [each.clusters, each.initialisation, each.maxIterations, each.tolerance].join(),
      ),
    ).size,
  ).toBe(16);
});

describe('features', () => {
  it('by default leave out identifiers, times, constants, gaps and twins', async () => {
    const extras = (player, n) => ({
      ...{
        'icon.id': 28_000_000 + (n % 7),
        row: n,
        imported: 20230114020633 + n * 3,
        lastSeen: 1.7e9 + n * 60,
        season: 5,
        country: 'FI',
        vip: n % 2 === 0,
      },
      ...{
        rare: n % 4 === 0 ? n : null,
        highestGold: player.gold + 3,
        losses: (n * 7) % 11,
        draws: (n * 5) % 13,
      },
    });
    const model = await train(
      await load(THREE_KINDS.map((player, n) => ({ ...player, ...extras(player, n) }))),
    );
    expect(model.features).toEqual(['gold', 'wins', 'draws', 'losses']);
    expect(model.warnings[0]).toBe(
      'Left out of the default features: row (an identifier), season (constant), icon.id (an identifier), imported (a time), ' +
        'lastSeen (a time), rare (often missing), highestGold (follows gold).',
    );
  });

  it('are warned of when there is only one', async () => {
    const model = await train(await load(THREE_KINDS.map(({ player, gold }) => ({ player, gold }))));
    expect(model.warnings).toContainEqual(expect.stringMatching(/^gold is the only feature/));
  });

  describe('of behaviour', () => {
    let game;
    const FEATURES = ['$activeDays', '$battles', '$winRate', '$modeShare:gemGrab', '$formatShare:SOLO'];
    const valuesOf = async (input) => {
      const model = await train(
        game,
        input,
        'features dataFrom dataTo featureSet { values { nodes { playerId vector } } }',
      );
      return {
        ...model,
        values: Object.fromEntries(
          model.featureSet.values.nodes.map(({ playerId, vector }) => [playerId, vector]),
        ),
      };
    };
    beforeAll(async () => {
      const solo = (time, owner) =>
        entry(time, { mode: 'soloShowdown', rank: 2, teams: teams(`X / ${owner}`) });
      const battles = [
        ...[
          teamBattle('2024-01-01T22:30Z', 'A / X'),
          teamBattle('2024-01-03T21:30Z', 'A / X'),
          solo('2024-01-03T22:30Z', 'A'),
          solo('2024-01-03T23:00Z', 'A'),
        ].map((battle) => ({ ...battle, playerTag: '#A' })),
        { ...solo('2024-01-02T12:00Z', 'B'), playerTag: '#B' },
        { ...solo('2024-01-09T12:00Z', 'LATE'), playerTag: '#LATE' },
      ];
      ({ game } = await database.load('battles', JSON.stringify(battles), { timezone: 'Europe/Helsinki' }));
      await database.load('events', lines('player,time,event', '#C,2024-01-02,shop', '#B,2024-01-10,shop'), {
        game,
      });
    });

    it("count a lifetime in the game's days, and are missing where there is nothing to share", async () => {
      expect(await valuesOf({ features: FEATURES })).toMatchObject({
        ...{ dataFrom: '2024-01-02', dataTo: '2024-01-10' },
        values: {
          '#A': [3, 4, 0.5, 0.5, 0.5],
          '#B': [2, 1, 0, 0, 1],
          '#C': [1, 0, null, null, null],
          '#LATE': [1, 1, 0, 0, 1],
        },
      });
    });

    it('can count only the first days, of the players for whom those are over', async () => {
      expect((await valuesOf({ features: FEATURES, firstDays: 2 })).values).toEqual({
        '#A': [2, 2, 1, 1, 0],
        '#B': [1, 1, 0, 0, 1],
        '#C': [1, 0, null, null, null],
      });
    });

    it('are the default for a game without profiles', async () => {
      expect((await valuesOf({})).features).toEqual([
        '$activeDays',
        '$battles',
        '$winRate',
        '$formatShare:SOLO',
        '$formatShare:TEAM',
      ]);
    });
  });

  it('can be selected, and the others are recorded', async () => {
    const game = await load(THREE_KINDS.map((player, n) => ({ ...player, noise: 1000 + ((n * 7) % 11) })));
    const input = {
      features: ['noise', 'gold', 'wins'],
      selection: { method: 'ANOVA', count: 2 },
      minClusters: 3,
      maxClusters: 3,
    };
    const model = await train(game, input, onSegmentation('consideredFeatures { feature outcome }'));
    expect(model.features).toEqual(['gold', 'wins']);
    expect(model.consideredFeatures.map(({ outcome }) => outcome)).toEqual(['NOT_SELECTED', 'KEPT', 'KEPT']);
    expect(await labels(game, 'new1', 'skilled1', 'rich1')).toBe('s1 s2 s3');
  });
});

describe('awkward data', () => {
  it('has its constant and missing values treated as stated, and never gives NaN', async () => {
    const players = [...THREE_KINDS, { player: 'gap', gold: 1000 }, { player: 'blank', name: 'Nobody' }];
    const game = await load(
      players.map((player) => ({ ...player, ...(player.gold && { season: 5 }), title: 'x' })),
    );
    const model = await train(
      game,
      { features: ['gold', 'wins', 'season', 'title'], scaler: 'STANDARD' },
      onSegmentation(`metrics { ${METRICS} }`),
    );
    expect(model.features).toEqual(['gold', 'wins']);
    expect(model.warnings).toEqual([
      '"wins" is missing for 1 of 106 players, who get its median.',
      '"season" is left out: it is constant.',
      '"title" is left out: it is never a number.',
    ]);
    expect(await labels(game, 'gap', 'rich0', 'blank')).toBe('s3 s3 -');
  });

  it('with few distinct points gets no more clusters than those', async () => {
    const game = await load([1, 1, 1, 1, 5, 5, 9].map((gold, n) => ({ player: `p${n}`, gold })));
    const model = await train(
      game,
      { folds: 10 },
      onSegmentation(`candidates { clusters heldOutInertia ${METRICS} }`),
    );
    expect(model.warnings).toContain(
      'The players make only 3 distinct points, so no more clusters than that were tried.',
    );
    // Six players sit on their centroids, and one is alone.
    expect(model.candidates[1]).toMatchObject({
      clusters: 3,
      inertia: expect.closeTo(0, 12),
      silhouette: expect.closeTo(6 / 7, 12),
    });
    expect(await failure(game, { minClusters: 4 })).toBe(
      'The players make only 3 distinct points, too few for 4 clusters. Lower minClusters, or add features.',
    );
  });

  it.each([
    [[], {}, 'The game has no players. Import some first.'],
    [
      [
        { player: 'a', gold: 1 },
        { player: 'b', gold: 1 },
      ],
      {},
      'The game has neither activity nor numeric properties that vary.',
    ],
    [
      [
        { player: 'a', gold: 1 },
        { player: 'b', gold: 1 },
      ],
      { features: ['gold'] },
      'No feature is left to cluster by. "gold" is left out: it is constant.',
    ],
    [
      [
        { player: 'a', gold: 1e200 },
        { player: 'b', gold: 1 },
      ],
      { features: ['gold'] },
      'values too large to square',
    ],
    [[{ player: 'a', gold: 1 }], { features: ['gold'] }, 'Only 1 players have a number'],
    [THREE_KINDS, { features: ['Gold'] }, 'No player has the property "Gold". The nearest: "gold", "wins".'],
    [THREE_KINDS, { features: ['$modeShare:heist'] }, 'The game has no mode "heist".'],
    [THREE_KINDS, { selection: { method: 'VARIANCE', threshold: 9 } }, 'None passed the selection.'],
  ])('fails with a clear message, and leaves nothing: %#', async (players, input, message) => {
    const game = players.length > 0 ? await load(players) : (await database.newGame()).slug;
    expect(await failure(game, input)).toContain(message);
    expect(
      await database.rows('SELECT FROM feature_sets JOIN games ON games.id = game_id WHERE slug = $1', game),
    ).toEqual([]);
  });
});

it.each([
  ['minClusters: 1', 'BAD_USER_INPUT: minClusters must be from 2 to 50, but is 1.'],
  ['minClusters: 5, maxClusters: 4', 'BAD_USER_INPUT: maxClusters must be from 5 to 50, but is 4.'],
  [
    'maxClusters: 50, tolerances: [0, 0.1, 0.2, 0.3, 0.4]',
    'LIMIT_EXCEEDED: The grid has 245 candidates, and the limit is 200.',
  ],
  ['features: ["$formatShare:solo"]', 'BAD_USER_INPUT: There is no feature "$formatShare:solo".'],
  ['features: ["a", "a"]', 'BAD_USER_INPUT: The feature "a" is named twice.'],
  ['selection: { method: ANOVA }', 'BAD_USER_INPUT: Selection by ANOVA takes a count'],
  ['name: ""', "BAD_USER_INPUT: A model's name takes"],
])('refuses %s at once', async (input, message) => {
  expect(
    await server.refusal(`mutation { trainSegments(game: "game1", input: { ${input} }) { id } }`),
  ).toContain(message);
});

it('reports progress, and a cancelled run leaves nothing and frees the queue', async () => {
  const game = await load(
    Array.from({ length: 8000 }, (_, n) => ({ player: `p${n}`, a: (n * 37) % 1001, b: (n * n) % 531 })),
  );
  const id = await start(game, { maxClusters: 50, restarts: 100, folds: 20 });
  const waiting = await start(game, { name: 'waiting' });
  await eventually(async () => (await server.ask(`{ job(id: "${id}") { progress } }`)).job.progress > 0.25);

  // Training doesn't hold up a refresh.
  const { refreshGame } = await server.ask(`mutation { refreshGame(game: "${game}") { id } }`);
  expect((await ended(refreshGame.id)).status).toBe('SUCCEEDED');

  for (const each of [waiting, id]) await server.ask(`mutation { cancelJob(id: "${each}") { id } }`);
  await train(await load(THREE_KINDS));
  expect([await ended(id), await ended(waiting)]).toMatchObject(
    Array(2).fill({ status: 'CANCELLED', model: null }),
  );
  expect(
    await database.rows('SELECT FROM feature_sets JOIN games ON games.id = game_id WHERE slug = $1', game),
  ).toEqual([]);
});

it("runs on a stored schedule, in the game's zone, once for all missed times", async () => {
  const { slug } = await database.newGame('Asia/Kathmandu');
  await load([...group('new', 20, NEW), ...group('rich', 10, RICH)], slug);
  const schedule = (cron) =>
    `mutation { scheduleSegments(game: "${slug}", cron: "${cron}", input: { maxClusters: 2, promote: true }) { id nextRunAt } }`;
  const { id, nextRunAt } = (await server.ask(schedule('0 4 29 2 *'))).scheduleSegments;
  expect(nextRunAt).toMatch(/-02-28T22:15:00.000Z$/);

  await database.rows(`UPDATE schedules SET next_run_at = '2001-01-01'`);
  await eventually(async () => (await labels(slug, 'rich0')) === 's2');
  expect(
    await server.game(slug, 'schedules { nextRunAt } jobs(name: "train-segments") { nodes { name } }'),
  ).toEqual({
    schedules: [{ nextRunAt }],
    jobs: { nodes: [{ name: 'train-segments' }] },
  });

  const deletion = `mutation { deleteSchedule(id: "${id}") }`;
  const stranger = await server.createKey(['ADMIN'], (await database.newGame()).slug);
  expect(await server.refusal(deletion, {}, stranger.secret)).toMatch(/^NOT_FOUND/);
  expect(await server.ask(deletion)).toEqual({ deleteSchedule: id });
  expect((await server.game(slug, 'schedules { id }')).schedules).toEqual([]);
  for (const cron of ['weekly', '* * * * * *', '0 4 31 2 *'])
    expect(await server.refusal(schedule(cron))).toContain('is not a schedule');
});
