import { withNameLimit } from '../../src/ingest/tracking/name-limit.js';
import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { lines, tempFile } from '../support/files.js';
import { useServer } from '../support/server.js';
import { track, trackedGame } from '../support/tracking.js';

const database = useDatabase();
const server = useServer(database, { maxEventNames: 3 });

const log = (names) => lines('player,time,event', ...names.map((name) => `ann,2024-01-01,${name}`));
const tracks = (...names) => names.map((name) => track({ userId: 'ann' }, name));
const reasonAgainst = (name, limit) =>
  `A game may have ${limit} event names, and "${name}" would be one more. Put ids in properties, or raise COMEBACK_MAX_EVENT_NAMES.`;

it('imports 5,000 names, and after them only known ones, unless the setting is raised', async () => {
  const names = Array.from({ length: 5002 }, (_, n) => `won_${n}`);
  const first = await database.load('events', log([...names, 'won_0']));
  expect(first).toMatchObject({
    stored: 5001,
    rejections: [
      { line: 5002, reason: reasonAgainst('won_5000', 5000) },
      { line: 5003, reason: reasonAgainst('won_5001', 5000) },
    ],
    warnings: [expect.stringContaining('no room for more event names')],
  });

  const { game } = first;
  const later = log(['quit', 'won_1', 'won_1']);
  expect(await database.load('events', later, { game })).toMatchObject({
    stored: 1,
    duplicates: 1,
    rejected: 1,
  });
  const env = { DATABASE_URL: database.url, COMEBACK_MAX_EVENT_NAMES: '5001' };
  const { stdout } = await comeback(env, 'import', 'events', tempFile(later), '--game', game, '--json');
  expect(JSON.parse(stdout)).toMatchObject({ stored: 1, duplicates: 2, rejected: 0 });
});

it('rejects tracked events with new names one by one, and keeps them so that they can be sent again', async () => {
  const [game, other] = [await trackedGame(database, server), await trackedGame(database, server)];
  expect(await game.send(...tracks('a'))).toMatchObject({ accepted: 1 });
  await database.load('events', log(['b']), { game: game.slug });

  const exposure = track({ userId: 'ann' }, '$exposure', { properties: { experiment: 'x', variant: 'y' } });
  const identify = { type: 'identify', userId: 'ann' };
  expect(await game.send(...tracks('c', 'd', 'b', 'c'), exposure, identify)).toMatchObject({
    status: 200,
    accepted: 5,
    rejected: [{ index: 1, reason: reasonAgainst('d', 3) }],
  });
  expect((await game.events()).map(({ name }) => name).sort()).toEqual(['a', 'b', 'b', 'c', 'c']);

  const [{ source, content }] = await game.rejections();
  expect(source).toBe('tracking');
  expect(await other.send(JSON.parse(content))).toMatchObject({ accepted: 1 });
  expect(await other.events()).toEqual([
    { player: 'ann', name: 'd', at: new Date('2024-01-01T12:00Z'), properties: {} },
  ]);
});

it('runs no statement for names that it has met', async () => {
  let statements = 0;
  const db = { queryRunner: { query: async () => (statements++, { records: [] }) } };
  const sink = withNameLimit(db, 3, async (_gameId, delivery) => delivery);
  for (const name of ['a', 'a', 'b', 'a', 'b']) await sink(1, [{ event: { name } }]);
  expect(statements).toBe(2);
});
