import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { backUp, restore } from '../../src/jobs/backup.js';
import { erasePlayers } from '../../src/jobs/erase.js';
import { runJobNow } from '../../src/jobs/run-job.js';
import {
  readEntries,
  endOfLog,
  logErasure,
  assignLogPositions,
  trimChangeLogs,
} from '../../src/store/change-log.js';
import { openPool } from '../../src/store/database.js';
import { deleteGame } from '../../src/store/delete-game.js';
import { updateGame } from '../../src/store/games.js';
import { eventWriter } from '../../src/store/write/event-writer.js';
import { beginWrites } from '../../src/store/write/target.js';
import { writeBatch } from '../../src/store/write/write-batch.js';
import { teamBattle } from '../support/battles.js';
import { holds, useCopies } from '../support/copy.js';
import { createDatabase, useDatabase } from '../support/database.js';
import { jsonLines, tempFolder } from '../support/files.js';
import { graphql } from '../support/graphql.js';
import { segmentTools, THREE_KINDS } from '../support/segments.js';
import { ADMIN_KEY, copyConfig, serve, useServer } from '../support/server.js';
import { post, track, trackedGame } from '../support/tracking.js';

const database = useDatabase();
const server = useServer(database);
const startCopy = useCopies(database);

const BY_PLAYER = { groupBy: ['$player'] };
const fromCopy = (...rows) => ({ from: 'copy', rows });
const play = (userId, more = {}) => track({ userId }, 'play', more);

/** Each test has the database to itself, so that a copy has only its game to build. */
let game;
beforeEach(async () => void (game = await trackedGame(database, server)));
afterEach(() => deleteGame(database.db, game).catch(() => undefined));

async function settledCopy(settings = {}, db = undefined) {
  const copy = await startCopy(settings, db);
  await copy.settle();
  return copy;
}

const write = async (db, playerId) =>
  writeBatch(db, await beginWrites(db, game.id), eventWriter, [
    {
      playerId,
      eventId: 'e',
      hasOwnId: true,
      name: 'play',
      occurredAt: new Date('2024-01-01'),
      properties: {},
    },
  ]);

describe('freshness', () => {
  it('has an acknowledged write in the next answer, on every server', async () => {
    const servers = await Promise.all(
      [1, 2].map(() => serve(database, { runsJobs: false, copy: copyConfig() })),
    );
    await Promise.all(servers.map(({ copy }) => copy.settle()));
    const query = `{ game(slug: "${game.slug}") { eventStats(input: {measures: [{aggregate: PLAYERS}]}) { groups { values } } } }`;
    for (let players = 1; players <= 10; players++) {
      await post(`${servers[players % 2].url}/v1/batch`, game.key, { batch: [play(`p${players}`)] });
      for (const { data } of await Promise.all(servers.map(({ url }) => graphql(url, ADMIN_KEY, query))))
        expect(data.game.eventStats.groups).toEqual([{ values: [players] }]);
    }
    expect(servers.map(({ copy }) => copy.counts)).toEqual(
      Array(2).fill({ copy: 10, postgres: 0, declined: 0 }),
    );
    await Promise.all(servers.map((each) => each.stop()));
  });

  it('patches a row that has gained a property which the game never had', async () => {
    await game.send(play('a'));
    const copy = await settledCopy();
    const files = copy.files();
    await game.send({ type: 'identify', userId: 'a', traits: { guild: 'Owls' } });
    expect(await copy.stats(game, { breakdown: { by: 'PROPERTY', name: 'guild' } })).toEqual(
      fromCopy(['Owls', '1']),
    );
    expect(copy.files()).toEqual(files);
  });

  it('gives all the reads of one report one snapshot', async () => {
    await game.send(play('a'));
    const copy = await settledCopy();
    const count = (reads, counts = []) =>
      reads
        .aggregate(
          { selection: { rows: 'events' }, keys: [], measures: [{ aggregate: 'COUNT' }] },
          ({ values }) => counts.push(...values),
        )
        .then(() => counts[0]);
    const seen = await copy.ask(game, async (reads) => {
      const before = await count(reads);
      await game.send(play('b', { properties: { fresh: 1 } }));
      return [before, await copy.ask(game, count), await count(reads)];
    });
    expect(seen).toEqual([1, 2, 1]);
  });
});

describe('the log', () => {
  it('misses no write that began first and commits last', async () => {
    const copy = await settledCopy();
    await database.db.transaction(async (slow) => {
      await write(slow, 'slow');
      await game.send(play('quick'));
      expect(await copy.stats(game, BY_PLAYER)).toEqual(fromCopy(['quick', '1']));
    });
    expect(await copy.stats(game, BY_PLAYER)).toEqual(fromCopy(['quick', '1'], ['slow', '1']));
  });

  it('may be applied twice', async () => {
    const copy = await settledCopy();
    await game.send(play('a'), play('a'));
    expect(await copy.stats(game)).toEqual(fromCopy(['2']));
    await database.rows(`INSERT INTO change_log (game_id, size, since, subject, keys, ids)
                         SELECT game_id, size, since, subject, keys, ids FROM change_log WHERE keys IS NOT NULL`);
    expect(await copy.stats(game)).toEqual(fromCopy(['2']));
  });

  it('is read a part at a time, and keeps the newest of its old entries', async () => {
    const start = await endOfLog(database.db, game.id);
    for (const id of ['a', 'b', 'c']) await database.db.transaction((db) => write(db, id));
    await assignLogPositions(database.db, game.id);
    // Each write has an entry for its event and one for its new player.
    const first = await readEntries(database.db, game.id, start, 4);
    const rest = await readEntries(database.db, game.id, first.entries.at(-1), 4);
    expect(
      [first, rest].map(({ entries, isLast }) => [entries.flatMap(({ keys }) => keys).join(''), isLast]),
    ).toEqual([
      ['aabb', false],
      ['cc', true],
    ]);

    await database.rows(
      `UPDATE change_log SET logged_at = now() - interval '25 hours' WHERE position <= $1`,
      first.entries.at(-1).position,
    );
    await trimChangeLogs(database.db);
    expect(await readEntries(database.db, game.id, start, 4)).toBeNull();
    expect(await readEntries(database.db, game.id, first.entries.at(-1), 4)).toEqual(rest);
  });

  it('is followed from where a stopped copy left it, unless that part is gone', async () => {
    await game.send(play('a'));
    const first = await settledCopy();
    const [folder, files] = [first.folder, first.files()];
    await first.stop();
    await game.send(play('b'));
    const second = await startCopy({ folder });
    expect([await second.stats(game), second.files()]).toEqual([fromCopy(['2']), files]);

    await second.stop();
    await game.send(play('c'));
    await game.send(play('d'));
    await database.rows(`UPDATE change_log SET logged_at = now() - interval '25 hours'`);
    await trimChangeLogs(database.db);
    const third = await settledCopy({ folder });
    expect(await third.stats(game)).toEqual(fromCopy(['4']));
    expect(third.files()).toEqual([expect.not.stringMatching(files[0])]);
  });
});

describe('old rows', () => {
  it('follow a merge and expiry', async () => {
    await game.send(track({ anonymousId: 'phone' }), play('a', { timestamp: '2024-01-05T12:00:00Z' }));
    const copy = await settledCopy();
    await game.send({ type: 'identify', userId: 'a', anonymousId: 'phone' });
    expect(await copy.stats(game, BY_PLAYER)).toEqual(fromCopy(['a', '2']));

    await updateGame(database.db, game, {
      keepEventsDays: Math.floor((Date.now() - Date.UTC(2024, 0, 3)) / 86_400_000),
    });
    await runJobNow(database.db, { gameId: game.id, name: 'expire' });
    const times = [];
    await copy.ask(game, (reads) =>
      reads.scan({ rows: 'events' }, [], (events) =>
        times.push(...events.times.slice(events.start, events.end)),
      ),
    );
    expect([times, copy.counts]).toEqual([[Date.UTC(2024, 0, 5, 12)], { copy: 2, postgres: 0, declined: 0 }]);
  });

  it('follow new formats and a new time zone, and Postgres answers meanwhile', async () => {
    await database.load(
      'battles',
      JSON.stringify({
        playerTag: '#PPP',
        items: [teamBattle('2024-01-01T23:00Z', 'PPP QQQ RRR / YYY LLL GGG')],
      }),
      { game: game.slug },
    );
    const copy = await settledCopy();
    const question = { groupBy: ['format', '$day'] };
    expect(await copy.stats(game, question)).toEqual(fromCopy(['TEAM', '2024-01-01', '1']));
    game = await updateGame(database.db, game, {
      modeFormats: { gemGrab: 'SPECIAL' },
      timezone: 'Asia/Tokyo',
    });
    expect((await copy.stats(game, question)).rows).toEqual([['SPECIAL', '2024-01-02', '1']]);
    await copy.settle();
    expect(await copy.stats(game, question)).toEqual(fromCopy(['SPECIAL', '2024-01-02', '1']));
  });

  it("follow a segmentation's champion, and its labels of changed players", async () => {
    const tools = segmentTools(database, server);
    await tools.load(THREE_KINDS, game.slug);
    await game.send(play('rich0'), play('new0'));
    const copy = await settledCopy();
    const sizes = async () => {
      const { rows, from } = await copy.stats(game, {
        breakdown: { by: 'SEGMENT' },
        where: { conditions: [{ field: '$segment', op: 'IS_SET' }] },
      });
      return [from, ...rows.map(([, count]) => count)];
    };
    await tools.train(game.slug, { features: ['gold', 'wins'], minClusters: 3, maxClusters: 3 });
    expect(await sizes()).toEqual(['copy', '1', '1']);
    await database.load('players', jsonLines({ player: 'new0', gold: 1000, wins: 10 }), { game: game.slug });
    expect(await sizes()).toEqual(['copy', '2']);
  });
});

describe('an erased player', () => {
  /** Short enough to be stored as it is, and long enough to be nothing else's bytes. */
  const ID = '#2QRYGJ9PL';
  async function copyWithPlayer() {
    await game.send(play(ID, { properties: { note: ID } }), play('other'));
    const battles = { playerTag: '#PPP', items: [teamBattle('2024-01-02', `${ID.slice(1)} PPP / QQQ`)] };
    await database.load('battles', JSON.stringify(battles), { game: game.slug });
    const copy = await settledCopy();
    expect(holds(copy.folder, ID)).toBe(true);
    return copy;
  }
  const finish = () => runJobNow(database.db, { gameId: game.id, name: 'erase' });

  it('leaves answers at once, and the disk within half an hour of the erase job', async () => {
    const copy = await copyWithPlayer();
    await erasePlayers(database.db, game.id, [ID]);
    const rest = fromCopy(['#PPP', '1'], ['other', '1']);
    expect(await copy.stats(game, BY_PLAYER)).toEqual(rest);
    await finish();
    expect(await copy.stats(game, BY_PLAYER)).toEqual(rest);

    const now = Date.now;
    Date.now = () => now() + 30 * 60_000;
    await copy.settle().finally(() => (Date.now = now));
    expect([holds(copy.folder, ID), await copy.stats(game, BY_PLAYER)]).toEqual([false, rest]);
  });

  it('has its file deleted an hour after the erase job, however late the copy hears of it', async () => {
    const copy = await copyWithPlayer();
    await erasePlayers(database.db, game.id, [ID]);
    await copy.stats(game);
    const [file] = copy.files();
    await database.db.transaction(async (db) => {
      await logErasure(db, game.id, [ID]);
      await db.query(
        `UPDATE change_log SET logged_at = now() - interval '61 minutes' WHERE subject = 'erasure'`,
      );
    });
    await copy.stats(game);
    await copy.settle();
    expect([copy.files().includes(file), (await copy.status(game.id)).reason]).toEqual([
      false,
      'A player was erased.',
    ]);
  });

  it.each([
    ['before the erasure', false],
    ['after it had deleted their rows', true],
  ])('leaves the disk of a server that stopped %s, as it starts', async (_, hasDeleted) => {
    const copy = await copyWithPlayer();
    if (!hasDeleted) await copy.stop();
    await erasePlayers(database.db, game.id, [ID]);
    await copy.settle();
    await copy.stop();
    await finish();
    expect(holds(copy.folder, ID)).toBe(true);
    await startCopy({ folder: copy.folder });
    expect(holds(copy.folder, ID)).toBe(false);
  });

  it('leaves with a deleted game, and when the copy is switched off', async () => {
    const copy = await copyWithPlayer();
    const off = await settledCopy();
    await off.stop();
    await startCopy({ folder: off.folder, isOn: false });
    mkdirSync(off.folder);
    await deleteGame(database.db, game);
    await copy.settle();
    expect([holds(copy.folder, ID), holds(off.folder, ID)]).toEqual([false, false]);
  });
});

it('is made again for a restored database, whose game has the same id', async () => {
  await game.send(play('a'));
  const backup = join(tempFolder(), 'backup');
  await backUp(database.db, backup);
  await game.send(play('b'));
  const before = await settledCopy();
  await before.stop();

  const restored = await openPool(await createDatabase());
  await restore(restored.manager, backup);
  const copy = await startCopy({ folder: before.folder }, restored.manager);
  expect((await copy.stats(game, BY_PLAYER)).rows).toEqual([['a', '1']]);
  await copy.settle();
  expect(await copy.stats(game, BY_PLAYER)).toEqual(fromCopy(['a', '1']));
  await copy.stop();
  await restored.destroy();
});
