import { jest } from '@jest/globals';
import pg from 'pg';
import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { lines, tempFile } from '../support/files.js';
import { group, NEW, RICH, segmentTools, SKILLED, THREE_KINDS } from '../support/segments.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);
const { load, train, labels, ended } = segmentTools(database, server);

const promote = ({ id }) => server.ask(`mutation { promoteModel(id: "${id}") { isChampion } }`);
const sizes = async (game) =>
  (await server.game(game, 'segmentation { segments { size } }')).segmentation.segments.map(
    ({ size }) => size,
  );
const BY_GOLD = { features: ['gold'], maxClusters: 2 };

describe('labels', () => {
  let game;
  beforeAll(async () => {
    game = await load(THREE_KINDS);
    await train(game);
  });

  it('follow new and changed players at each refresh, without retraining', async () => {
    await load(
      [
        { player: 'joined', ...SKILLED },
        { player: 'new0', ...RICH },
        { player: 'new1', gold: 'lost', wins: 'lost' },
      ],
      game,
    );
    expect(await labels(game, 'joined', 'new0', 'new1', 'new2', 'nobody')).toBe('s2 s3 - s1 -');
    expect(await sizes(game)).toEqual([58, 31, 16]);
  });

  it('take one statement for a thousand players, and a bad id spoils only its own request', async () => {
    const statementsOf = async (ask) => {
      const spy = jest.spyOn(pg.Client.prototype, 'query');
      await ask();
      const count = spy.mock.calls.filter(([text]) => /player_id/.test(text)).length;
      spy.mockRestore();
      return count;
    };
    const ids = Array.from({ length: 1000 }, (_, n) => `rich${n}`);
    expect(await statementsOf(() => labels(game, ...ids))).toBe(1);

    const some = ['rich0', 'skilled0', 'new5', 'nobody', 'a\0b'];
    const answers = await Promise.all(
      some.map((id) =>
        server.send(
          `query ($id: ID!) { game(slug: "${game}") { player(playerId: $id) { segment { key } } } }`,
          { id },
        ),
      ),
    );
    expect(
      answers.map(({ data, errors }) => errors?.[0].extensions.code ?? data.game.player?.segment.key),
    ).toEqual(['s3', 's2', 's1', undefined, 'BAD_USER_INPUT']);
  });

  it('are all that a LABELS key can read', async () => {
    const { secret } = await server.createKey(['LABELS'], game);
    const ofPlayer = (fields) => `{ game(slug: "${game}") { player(playerId: "rich0") { ${fields} } } }`;
    expect(
      (
        await server.ask(
          ofPlayer('segment { key name } other: segment(segmentation: "none") { key }'),
          {},
          secret,
        )
      ).game.player,
    ).toEqual({
      segment: { key: 's3', name: 'Very high gold, low wins' },
      other: null,
    });
    const others = [
      'properties',
      'segment { size }',
      'segment { members { totalCount } }',
      'segment { centroid { mean } }',
    ].map(ofPlayer);
    for (const query of [
      ...others,
      `{ game(slug: "${game}") { segmentation { name } } }`,
      `{ game(slug: "${game}") { models { totalCount } } }`,
    ]) {
      expect(await server.refusal(query, {}, secret)).toMatch(/^FORBIDDEN/);
    }
  });

  it('filter players, also as a condition', async () => {
    const count = async (where) =>
      (await server.game(game, `players(where: ${where}) { totalCount }`)).players.totalCount;
    expect(await count('{ segment: "s3" }')).toBe(16);
    expect(await count('{ conditions: [{ field: "$segment", op: IN, value: ["s2", "s3"] }] }')).toBe(47);
    expect(
      await server.refusal(
        `{ game(slug: "${game}") { players(where: { segment: "rich" }) { totalCount } } }`,
      ),
    ).toMatch(/^NOT_FOUND: .*Its keys are s1 \(Low wins and gold\), s2/);
  });
});

describe('versions', () => {
  it('wait as challengers, catch up when promoted, and roll back one by one', async () => {
    const game = await load(THREE_KINDS);
    await train(game);
    const second = await train(game, BY_GOLD);
    expect(second).toMatchObject({ version: 2, isChampion: false });
    await load([{ player: 'late', ...RICH }], game);
    expect(await labels(game, 'skilled0', 'late')).toBe('s2 s3');

    await promote(second);
    expect([await labels(game, 'skilled0', 'late'), await sizes(game)]).toEqual(['s1 s3', [90, 16]]);
    expect(await train(game, { promote: true })).toMatchObject({ version: 3, isChampion: true });

    const rollBack = `mutation { rollBackModel(game: "${game}", name: "default") { version } }`;
    await load([{ player: 'later', ...SKILLED }], game);
    expect([(await server.ask(rollBack)).rollBackModel, (await server.ask(rollBack)).rollBackModel]).toEqual([
      { version: 2 },
      { version: 1 },
    ]);
    expect([await labels(game, 'later'), await sizes(game)]).toEqual(['s2', [60, 31, 16]]);
    expect(await server.refusal(rollBack)).toContain('has had no earlier champion');
    expect(
      (await server.game(game, 'models(name: "default") { totalCount nodes { isChampion } }')).models,
    ).toEqual({
      totalCount: 3,
      nodes: [{ isChampion: false }, { isChampion: false }, { isChampion: true }],
    });
  });

  it('switch atomically under readers', async () => {
    const game = await load(THREE_KINDS);
    const versions = [await train(game), await train(game, BY_GOLD)];
    const skilled = group('skilled', 30, SKILLED).map(({ player }) => player);
    const seen = new Set();
    let switching = true;
    const readers = [1, 2, 3].map(async () => {
      while (switching) seen.add([...new Set((await labels(game, ...skilled)).split(' '))].join());
    });
    for (let turn = 1; turn <= 20; turn++) await promote(versions[turn % 2]);
    switching = false;
    await Promise.all(readers);
    expect([...seen].sort()).toEqual(['s1', 's2']);
  });

  it('keep keys and edited names with the same kind of player, and show who moved', async () => {
    const game = await load(THREE_KINDS);
    await train(game);
    await server.ask(`mutation { renameSegment(game: "${game}", key: "s3", name: "Whales") { key } }`);

    // The rich become the largest group, a fourth kind appears, and one player changes kind.
    await load(
      [
        ...group('rich', 100, RICH),
        ...group('both', 10, { gold: 1000, wins: 200 }),
        { player: 'new0', ...SKILLED },
      ],
      game,
    );
    const second = await train(game, { minClusters: 4, maxClusters: 4, scaler: 'STANDARD' });
    expect(second.segments.map(({ key, size }) => [key, size])).toEqual([
      ['s3', 100],
      ['s1', 59],
      ['s2', 31],
      ['s4', 10],
    ]);
    expect(second.segments[0].name).toBe('Whales');
    expect((await train(game, { minClusters: 4, maxClusters: 4 })).segments.map(({ key }) => key)).toEqual([
      's3',
      's1',
      's2',
      's4',
    ]);

    const byGold = await train(game, BY_GOLD);
    const { model } = await server.ask(
      `{ model(id: "${byGold.id}") { ... on Segmentation { movement(fromVersion: 2) { from { key } to { key } players } } } }`,
    );
    expect(model.movement.map(({ from, to, players }) => `${from.key}>${to.key} ${players}`)).toEqual([
      's3>s3 100',
      's1>s1 59',
      's2>s1 31',
      's4>s3 10',
    ]);
  });

  it('never give the number or the keys of a deleted one to another', async () => {
    const game = await load(THREE_KINDS);
    await train(game, BY_GOLD);
    const second = await train(game);
    await server.ask(`mutation { deleteModel(id: "${second.id}") }`);
    const third = await train(game);
    expect([second, third].map(({ version, segments }) => [version, segments[1].key])).toEqual([
      [2, 's3'],
      [3, 's4'],
    ]);
  });

  it('can be compared, and deleted with all their rows, the champion last', async () => {
    const game = await load(THREE_KINDS);
    const [first, second] = [await train(game), await train(game, BY_GOLD)];
    const { compareModels } = await server.ask(
      `{ compareModels(ids: ["${first.id}", "${second.id}"]) { name values differs } }`,
    );
    expect(compareModels).toEqual(
      expect.arrayContaining([
        { name: 'chosenParameters.clusters', values: [3, 2], differs: true },
        { name: 'parameters.scaler', values: ['MAX_ABS', 'MAX_ABS'], differs: false },
        { name: 'features', values: [['gold', 'wins'], ['gold']], differs: true },
      ]),
    );

    const remove = ({ id }, key = undefined) =>
      server.refusal(`mutation { deleteModel(id: "${id}") }`, {}, key);
    expect(await remove(second, (await server.createKey(['ADMIN'], 'game1')).secret)).toMatch(/^NOT_FOUND/);
    expect(await remove(first)).toContain('That version is the champion.');
    expect([await remove(second), await remove(first), await labels(game, 'new0')]).toEqual([
      undefined,
      undefined,
      '-',
    ]);
    for (const table of ['segment_labels', 'feature_values', 'feature_sets']) {
      expect(
        await database.rows(`SELECT FROM ${table} JOIN games ON games.id = game_id WHERE slug = $1`, game),
      ).toEqual([]);
    }
  });
});

it('drift is none at first, and shows in the feature that moved', async () => {
  const game = await load([...group('new', 15, NEW), ...group('rich', 15, RICH)]);
  await train(game, { features: ['gold', 'wins'] });
  const drift = async () =>
    (await server.game(game, 'segmentation { drift { psi } }')).segmentation.drift.map(({ psi }) => psi);
  expect(await drift()).toEqual([0, 0]);
  // Five bins go from 0.1 to 0.05, and five to 0.15.
  await load(group('more', 30, RICH), game);
  expect(await drift()).toEqual([expect.closeTo(5 * 0.05 * (Math.log(2) + Math.log(1.5)), 12), 0]);
});

describe('an export', () => {
  const IMPORT =
    'mutation ($game: String!, $model: JSON!) { importModel(game: $game, model: $model) { id } }';
  let exported;
  beforeAll(async () => {
    const game = await load(THREE_KINDS);
    await train(game, { logTransform: true, scaler: 'STANDARD' });
    await server.ask(`mutation { renameSegment(game: "${game}", key: "s3", name: "Whales") { key } }`);
    exported = (await server.game(game, 'segmentation { export }')).segmentation.export;
  });

  it("labels another game's players, under the same keys and names", async () => {
    const game = await load([
      { player: 'a', ...RICH },
      { player: 'b', ...SKILLED },
      { player: 'c', gold: 90 },
    ]);
    const { model } = await ended(
      (await server.ask(IMPORT, { game, model: exported })).importModel.id,
      'isChampion export featureSet { id }',
    );
    expect(model).toEqual({ isChampion: true, export: exported, featureSet: null });
    expect([await labels(game, 'a', 'b', 'c'), exported.segments[2].name]).toEqual(['s3 s2 s1', 'Whales']);
  });

  it.each([
    [() => ({}), 'That is not an exported model: format'],
    [() => ({ ...exported, formatVersion: 2 }), 'the file may be from a newer one'],
    [() => ({ ...exported, features: exported.features.slice(1) }), "don't agree in number"],
    [() => ({ ...exported, segments: Array(3).fill(exported.segments[0]) }), "don't agree in number"],
  ])('is refused when damaged: %#', async (damaged, message) => {
    expect(await server.refusal(IMPORT, { game: 'game1', model: damaged() })).toContain(message);
  });
});

describe('retention', () => {
  let game;
  const retention = async (input) => {
    const fields = 'warnings series { key name overall { size points { retained } } }';
    const { warnings, series } = (
      await server.game(
        game,
        `retention(input: { offsets: [5], through: "2024-01-09", ${input} }) { ${fields} }`,
      )
    ).retention;
    return {
      warnings,
      rows: series.map(({ key, overall }) => `${key} ${overall.points[0].retained}/${overall.size}`),
      names: series.map(({ name }) => name),
    };
  };
  beforeAll(async () => {
    game = await load(THREE_KINDS);
    const plays = THREE_KINDS.flatMap(({ player }) => [
      `${player},2024-01-01`,
      ...(player.startsWith('rich') ? [`${player},2024-01-02`, `${player},2024-01-06`] : []),
    ]);
    await database.load('events', lines('player,time', ...plays, 'stranger,2024-01-01', 'new0,2024-01-09'), {
      game,
    });
    await train(game);
  });

  it('is filtered and broken down by the champion, as players and champions change', async () => {
    expect(await retention('breakdown: { by: SEGMENT }')).toMatchObject({
      rows: ['s1 0/60', 's2 0/30', 's3 15/15', 'null 0/1'],
      names: ['Low wins and gold', 'Very high wins, low gold', 'Very high gold, low wins', null],
    });
    expect((await retention('where: { segment: "s1" }')).rows).toEqual(['null 0/60']);

    await load([{ player: 'rich0', ...NEW }], game);
    expect((await retention('where: { segment: "s1" }')).rows).toEqual(['null 1/61']);
    await train(game, { ...BY_GOLD, promote: true });
    expect((await retention('where: { segment: "s1" }')).rows).toEqual(['null 1/91']);
    expect((await retention('breakdown: { by: SEGMENT }')).rows).toEqual(['s1 1/91', 's3 14/14', 'null 0/1']);
  });

  it('warns when the segments were drawn from the play that it measures', async () => {
    expect((await retention('where: { segment: "s1" }')).warnings).toEqual([
      expect.stringMatching(/uses lifetime features \(gold.*the comparison is circular/),
    ]);
    for (const [firstDays, warnings] of [
      [5, []],
      [6, [expect.stringContaining('before day 6 is circular')]],
    ]) {
      await train(game, { name: 'early', firstDays, promote: true });
      expect(await retention('breakdown: { by: SEGMENT, name: "early" }')).toMatchObject({
        warnings,
        rows: ['s1 0/91', 's2 15/15'],
      });
    }
    const early = 'where: { segment: "s1", segmentation: "early" }';
    const { kpis, funnel } = await server.game(
      game,
      `kpis(input: { ${early} }) { warnings } funnel(input: { steps: [{ event: "x" }], ${early} }) { warnings }`,
    );
    for (const { warnings } of [kpis, funnel])
      expect(warnings).toContainEqual(
        expect.stringContaining('first 6 days, so the grouping is partly the outcome'),
      );
  });
});

it('the command line trains now, and also stores a schedule', async () => {
  const game = await load(THREE_KINDS);
  const training = ['run', 'train-segments', '--game', game, '--max-clusters', '2'];
  await comeback({ DATABASE_URL: database.url }, ...training, '--schedule', '0 4 29 2 *');
  expect(await server.game(game, 'segmentation { version } schedules { cron }')).toEqual({
    segmentation: { version: 1 },
    schedules: [{ cron: '0 4 29 2 *' }],
  });
});

it('the command line trains, exports, imports and promotes, and a running server follows at once', async () => {
  const run = (...args) => comeback({ DATABASE_URL: database.url }, ...args, '--game', game);
  const game = await load(THREE_KINDS);
  expect((await run('run', 'train-segments', '--features', 'gold', '--max-clusters', '2')).stdout).toBe(
    lines(
      'default, version 1, the champion: 2 segments, silhouette 1.00',
      '',
      'Key  Name            Players   gold',
      's1   Low gold             90    102',
      's2   Very high gold       15  1,000',
    ),
  );
  const file = tempFile((await run('model', 'export', 'default')).stdout);
  await train(game, { promote: true });
  expect(await labels(game, 'skilled0')).toBe('s3');

  expect((await run('model', 'import', file)).stdout).toContain('default, version 3, not the champion');
  expect((await run('model', 'promote', 'default', '3')).stdout).toBe(
    'Version 3 of default is the champion.\n',
  );
  expect(await labels(game, 'skilled0')).toBe('s1');
  expect((await run('model', 'rollback', 'default')).stdout).toBe('Version 2 of default is the champion.\n');
  expect((await run('model', 'list')).stdout).toMatch(/^default +2 \(champion\) .* gold, wins$/m);
  expect(await run('model', 'show', 'default', '9')).toMatchObject({
    code: 1,
    stderr: 'error: The game has no version 9 of a model named "default".\n',
  });
});
