import { join } from 'node:path';
import { backUp, restore } from '../../src/jobs/backup.js';
import { openPool } from '../../src/store/database.js';
import { createDatabase, useDatabase } from '../support/database.js';
import { tempFolder } from '../support/files.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);

const SAVE = (type) =>
  `mutation ($game: String!, $input: Save${type}Input!) { saved: save${type}(game: $game, input: $input) { id } }`;
const save = async (type, game, input) => (await server.ask(SAVE(type), { game, input })).saved.id;
const refusal = (type, game, input) => server.refusal(SAVE(type), { game, input });
const chart = (name) => ({ name, view: 'retention', card: 'Cohorts', parameters: 'period=DAY' });
const newGame = async () => (await database.newGame()).slug;

it('changes only the given parts of a dashboard, and takes a deleted chart off it', async () => {
  const game = await newGame();
  const [a, b] = [await save('Chart', game, chart('A')), await save('Chart', game, chart(' B '))];
  const id = await save('Dashboard', game, {
    name: 'Daily',
    tiles: [{ chartId: b, isWide: true }, { chartId: a }],
  });
  await save('Dashboard', game, { id, version: 1, parameters: 'dates=last-7-days' });
  await server.ask(`mutation { deleteChart(game: "${game}", id: "${a}") }`);
  expect(
    await server.game(game, 'dashboards { name version parameters tiles { isWide chart { name } } }'),
  ).toEqual({
    dashboards: [
      {
        name: 'Daily',
        version: 2,
        parameters: 'dates=last-7-days',
        tiles: [{ isWide: true, chart: { name: 'B' } }],
      },
    ],
  });
});

it('takes only one of two changes to the same version', async () => {
  const game = await newGame();
  const id = await save('Dashboard', game, { name: 'Daily' });
  const refusals = await Promise.all(
    ['A', 'B'].map((name) => refusal('Dashboard', game, { id, version: 1, name })),
  );
  expect(refusals.filter(Boolean)).toEqual([
    'BAD_USER_INPUT: Someone else has just changed this dashboard. Make your change to their version.',
  ]);
});

it("refuses bad text, a name that is taken, and another game's ids", async () => {
  const [game, other] = [await newGame(), await newGame()];
  const [mine, theirs] = [await save('Chart', game, chart('A')), await save('Chart', other, chart('A'))];
  await save('Dashboard', game, { name: 'Daily' });
  const notFound = `NOT_FOUND: This game has no chart with the id "${theirs}". It may have been deleted.`;
  for (const [type, input, expected] of [
    ['Chart', chart('A'), `BAD_USER_INPUT: ${game} already has a chart named "A".`],
    ['Chart', chart(' '), "BAD_USER_INPUT: A chart's name takes 1 to 200 characters."],
    ['Chart', chart('a\0b'), expect.stringMatching(/^BAD_USER_INPUT/)],
    [
      'Chart',
      { ...chart('B'), parameters: 'x'.repeat(20_001) },
      'BAD_USER_INPUT: The parameters take at most 20000 characters.',
    ],
    ['Chart', { ...chart('B'), id: theirs }, notFound],
    ['Dashboard', { name: 'Daily' }, `BAD_USER_INPUT: ${game} already has a dashboard named "Daily".`],
    ['Dashboard', {}, "BAD_USER_INPUT: A dashboard's name takes 1 to 200 characters."],
    ['Dashboard', { name: 'B', tiles: [{ chartId: theirs }] }, notFound],
    [
      'Dashboard',
      { name: 'B', tiles: [{ chartId: mine }, { chartId: mine }] },
      'BAD_USER_INPUT: The chart "A" can be on a dashboard only once.',
    ],
    [
      'Annotation',
      { id: 'x', day: '2024-01-01', kind: 'OTHER', text: 'A' },
      'NOT_FOUND: This game has no annotation with the id "x". It may have been deleted.',
    ],
  ])
    expect(await refusal(type, game, input)).toEqual(expected);
  expect(await server.refusal(`mutation { deleteChart(game: "${game}", id: "${theirs}") }`)).toBe(notFound);
});

it('lists the annotations of some days, oldest first', async () => {
  const game = await newGame();
  for (const day of ['2024-01-03', '2024-01-01', '2024-01-02', '2024-01-04'])
    await save('Annotation', game, { day, kind: 'RELEASE', text: 'A' });
  expect(
    await server.game(game, 'annotations(during: { from: "2024-01-02", to: "2024-01-03" }) { day }'),
  ).toEqual({
    annotations: [{ day: '2024-01-02' }, { day: '2024-01-03' }],
  });
});

it('has charts, dashboards and annotations in a backup, and deletes them with their game', async () => {
  const { id: gameId, slug: game } = await database.newGame();
  await save('Dashboard', game, {
    name: 'Daily',
    tiles: [{ chartId: await save('Chart', game, chart('A')) }],
  });
  await save('Annotation', game, { day: '2024-01-01', kind: 'CAMPAIGN', text: 'Tab\tand \\ kept' });
  const rowsIn = (db) =>
    Promise.all(
      ['charts', 'dashboards', 'annotations'].map((table) =>
        db.query(`SELECT * FROM ${table} WHERE game_id = ${gameId}`),
      ),
    );
  const before = await rowsIn(database.db);
  expect(before.map(({ length }) => length)).toEqual([1, 1, 1]);

  const folder = join(tempFolder(), 'backup');
  await backUp(database.db, folder);
  await server.ask(`mutation { deleteGame(game: "${game}") }`);
  expect((await rowsIn(database.db)).flat()).toEqual([]);

  const restored = await openPool(await createDatabase());
  try {
    await restore(restored.manager, folder);
    expect(await rowsIn(restored.manager)).toEqual(before);
  } finally {
    await restored.destroy();
  }
});
