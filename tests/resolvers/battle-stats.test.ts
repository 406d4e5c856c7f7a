import { entry, teamBattle, teams } from '../support/battles.js';
import { useDatabase } from '../support/database.js';
import { useBothBackends } from '../support/server.js';

const database = useDatabase();
const server = useBothBackends(database);

let game;
beforeAll(async () => {
  // The first match is in three logs: two winners' and a loser's.
  const shared = (playerTag, result) => ({
    playerTag,
    ...teamBattle('2024-01-01', 'A:BO B:MAX / C:BO D:PAM', { result, duration: 60 }),
  });
  const battles = [
    ...[shared('#A', 'victory'), shared('#B', 'victory'), shared('#C', 'defeat')],
    {
      playerTag: '#A',
      ...teamBattle('2024-01-02', 'A:MAX E:BO / F:PAM G:RICO', { duration: 120 }),
      event: { id: 0, map: null },
    },
    {
      playerTag: '#A',
      ...entry('2024-01-03', { mode: 'duoShowdown', rank: 2, teams: teams('H:PAM I:RICO / A:BO J:MAX') }),
    },
    { playerTag: '#A', ...entry('2024-01-04', { mode: 'roboRumble', teams: teams('A:BO') }) },
  ];
  ({ game } = await database.load('battles', JSON.stringify(battles)));
});

const rows = async (list, fields) =>
  Object.values(await server.game(game, `${list} { nodes { ${fields} } }`))[0].nodes.map(Object.values);

it("counts a mode's match once, and each owner's team once", async () => {
  expect(await rows('modeStats', 'mode battles pickRate wins decided winRate meanDuration')).toEqual([
    ['gemGrab', 2, 0.5, 2, 3, expect.closeTo(2 / 3, 9), 90],
    ['duoShowdown', 1, 0.25, 0, 1, 0, null],
    ['roboRumble', 1, 0.25, 0, 0, null, null],
  ]);
});

it("counts maps, with players' own under null", async () => {
  expect(await rows('mapStats(where: { modes: ["gemGrab"] })', 'map battles pickRate winRate')).toEqual([
    [null, 1, 0.5, 1],
    ['Test Map', 1, 0.5, 0.5],
  ]);
});

it("counts every participant's brawler", async () => {
  expect(await rows('brawlerStats', 'brawler battles picks wins decided pickRate')).toEqual([
    ['BO', 4, 5, 2, 4, 5 / 13],
    ['MAX', 3, 3, 2, 3, 3 / 13],
    ['PAM', 3, 3, 1, 3, 3 / 13],
    ['RICO', 2, 2, 1, 2, 2 / 13],
  ]);
});

it('counts pairs of team-mates, in either order', async () => {
  expect(await rows('brawlerPairStats', 'brawlers picks wins pickRate')).toEqual([
    [['BO', 'MAX'], 3, 2, 3 / 6],
    [['PAM', 'RICO'], 2, 1, 2 / 6],
    [['BO', 'PAM'], 1, 0, 1 / 6],
  ]);
});

it('filters and pages', async () => {
  const where = 'where: { during: { from: "2024-01-02" }, formats: [TEAM, DUO] }';
  const { endCursor } = (
    await server.game(game, `brawlerStats(${where}, first: 3) { pageInfo { endCursor } }`)
  ).brawlerStats.pageInfo;
  expect(await rows(`brawlerStats(${where}, after: "${endCursor}")`, 'brawler picks pickRate')).toEqual([
    ['RICO', 2, 0.25],
  ]);
});
