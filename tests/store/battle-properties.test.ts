import { BATTLE_PROPERTIES } from '../../src/store/battle-properties.js';
import { teamBattle } from '../support/battles.js';
import { useDatabase } from '../support/database.js';

const database = useDatabase();

it('gives a battle the same properties in the view `activity` as in reports', async () => {
  const battle = teamBattle('2024-01-01', 'A:BO / B:MAX', {
    rank: 1,
    trophyChange: 8,
    level: { name: 'Hard' },
  });
  await database.load('battles', JSON.stringify({ playerTag: '#A', ...battle }));
  const expected = {
    ...{ mode: 'gemGrab', format: 'SPECIAL', map: 'Test Map', type: 'ranked', result: 'victory', rank: 1 },
    ...{ won: true, duration: 100, trophyChange: 8, level: 'Hard', isStarPlayer: false, brawler: 'BO' },
  };
  const columns = [...BATTLE_PROPERTIES].map(([name, { text }]) => `${text} AS "${name}"`);
  expect(await database.rows(`SELECT ${columns.join()} FROM battles e`)).toEqual([expected]);
  expect(await database.rows('SELECT properties FROM activity')).toEqual([{ properties: expected }]);
});
