import fc from 'fast-check';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { run, workerUrls } from '../support/nodes.js';
import { serve, useServer } from '../support/server.js';
import { post, track, trackedGame } from '../support/tracking.js';

const database = useDatabase();
const server = useServer(database);
const newGame = () => trackedGame(database, server);

const on = (day) => ({ timestamp: `2024-01-0${day}T12:00:00Z` });
const identify = (userId, anonymousId, traits = {}, more = on(1)) => ({
  type: 'identify',
  userId,
  anonymousId,
  traits,
  ...more,
});
const device = { anonymousId: 'device' };

it('moves an anonymous history into the known player, in reports too, and a replay adds nothing', async () => {
  const game = await newGame();
  const early = [
    track(device, 'play', on(1)),
    identify(null, 'device', { plan: 'free', country: 'FI' }, on(1)),
  ];
  await game.send(...early, track({ userId: 'ann' }, 'play', on(2)), track({ userId: 'bob' }, 'play', on(9)));
  const cohorts = async () => {
    await game.refresh();
    const fields = 'series { cohorts { from curve { size points { retained } } } }';
    const { table, copy } = await server.game(
      game.slug,
      `table: retention(input: {offsets: [1]}) { ${fields} } copy: retention(input: {offsets: [1], returnedBy: {events: ["play"]}}) { ${fields} }`,
    );
    expect(copy).toEqual(table);
    return table.series[0].cohorts.map(({ from, curve }) => [from, curve.size, curve.points[0].retained]);
  };
  expect(await cohorts()).toEqual([
    ['2024-01-01', 1, 0],
    ['2024-01-02', 1, 0],
    ['2024-01-09', 1, 0],
  ]);

  await game.send(identify('ann', 'device', { plan: 'pro' }, on(2)));
  for (let replays = 0; replays < 2; replays++) {
    expect(await game.counts()).toEqual({ ann: 2, bob: 1 });
    expect((await game.players())[0].properties).toEqual({ plan: 'pro', country: 'FI' });
    expect(await cohorts()).toEqual([
      ['2024-01-01', 1, 1],
      ['2024-01-09', 1, 0],
    ]);
    await game.send(...early);
  }
});

it("gives a file's rows to the known player, and knows them again after a merge", async () => {
  const game = await newGame();
  await game.send(track(device));
  const load = () => database.load('events', 'player,time\ndevice,2024-01-03\n', { game: game.slug });
  expect(await load()).toMatchObject({ stored: 1 });
  await game.send({ type: 'alias', userId: 'ann', previousId: 'device' });
  expect(await load()).toMatchObject({ stored: 0, duplicates: 1 });
  await database.load('players', 'player,a,b\nann,1,\ndevice,,2\n', { game: game.slug });
  expect(await game.counts()).toEqual({ ann: 2 });
  expect((await game.players())[0].properties).toEqual({ a: 1, b: 2 });
});

it.each(['undefined', 'null', 'anonymous', '[object Object]', '00000000-0000-0000-0000-000000000000'])(
  'keeps apart two users who identify with the anonymous id %s',
  async (anonymousId) => {
    const game = await newGame();
    await game.send(identify('ann', anonymousId), identify('bob', anonymousId));
    expect((await game.send(track({ anonymousId }))).rejected).toHaveLength(1);
    expect(await game.counts()).toEqual({ ann: 0, bob: 0 });
  },
);

it.each(['anonymous', 'Guest', false])('merges no device into the user %p', async (userId) => {
  const game = await newGame();
  await game.send(track({ userId, ...device }), track({ userId, anonymousId: 'other' }));
  await game.send(identify('ann', 'device', { name: null }));
  expect(await game.counts()).toEqual({ ann: 1, other: 1 });
  expect((await game.players())[0].properties).toEqual({});
});

it('keeps apart two users of one device, and gives its anonymous play to the first', async () => {
  const game = await newGame();
  for (const message of [
    track(device),
    identify('ann', 'device'),
    identify('bob', 'device'),
    track({ userId: 'bob', ...device }),
    track(device),
  ])
    expect((await game.send(message)).accepted).toBe(1);
  expect(await game.counts()).toEqual({ ann: 2, bob: 1 });
});

it('never merges two known players, and says so to an alias', async () => {
  const game = await newGame();
  await database.load('players', 'player\ncat\n', { game: game.slug });
  await game.send(track({ userId: 'ann' }), track({ userId: 'bob' }), track({ anonymousId: 'dan' }));
  await game.send(track({ userId: 'dan' }));
  const aliases = ['bob', 'cat', 'dan'].map((previousId) => ({ type: 'alias', userId: 'ann', previousId }));
  const answer = await game.send(...aliases, identify('ann', 'bob'));
  expect(answer.rejected.map(({ reason }) => reason)).toEqual(
    ['bob', 'cat', 'dan'].map(
      (id) => `"${id}" belongs to another known player, and two known players never merge.`,
    ),
  );
  expect(await game.counts()).toEqual({ ann: 1, bob: 1, cat: 0, dan: 2 });
});

it('keeps the newest value of each trait and the earliest install, in any order of arrival', async () => {
  const messages = [
    identify('ann', null, { name: 'A', level: 1, guild: 'Owls', installedAt: '2023-12-30T00:00:00Z' }, on(1)),
    identify(null, 'device', { level: 2, vip: true }, on(2)),
    identify('ann', 'device', { name: 'Ann', guild: null, installedAt: '2024-01-03T00:00:00Z' }, on(3)),
    identify('ann', null, { vip: false }, on(4)),
  ];
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray([...messages, ...messages], { minLength: 8 }), async (order) => {
      const game = await newGame();
      for (const message of order) await game.send(message);
      expect(await game.players()).toEqual([
        {
          id: 'ann',
          name: 'Ann',
          installedAt: new Date('2023-12-30'),
          properties: { level: 2, guild: null, vip: false },
        },
      ]);
    }),
    { seed: 4, numRuns: 12 },
  );
});

it('strands no event when servers write and merge the same players at once', async () => {
  const game = await newGame();
  const second = await serve(database);
  const players = Array.from({ length: 30 }, (_, number) => number);
  let isSending = true;
  const refreshing = (async () => {
    while (isSending) await game.refresh();
  })();
  try {
    for (const number of players) {
      const play = () =>
        post(`${second.url}/v1/batch`, game.key, { batch: [track({ anonymousId: `d${number}` })] });
      const answers = await Promise.all([
        play(),
        play().then(play),
        game.send(identify(`u${number}`, `d${number}`)),
      ]);
      expect(answers.map(({ status }) => status)).toEqual([200, 200, 200]);
    }
  } finally {
    isSending = false;
    await Promise.all([second.stop(), refreshing]);
  }
  expect(await game.counts()).toEqual(Object.fromEntries(players.map((number) => [`u${number}`, 3])));
  for (const rebuild of [false, true]) {
    await refreshSummaries(database.db, game.id, { rebuild });
    expect(await database.rows('SELECT players FROM cohort_sizes WHERE game_id = $1', game.id)).toEqual([
      { players: 30 },
    ]);
  }
});

describe('a merge', () => {
  const someoneWaits = () =>
    eventually(async () => {
      const name = new URL(database.url).pathname.slice(1);
      const waiting = `SELECT FROM pg_stat_activity WHERE datname = '${name}' AND wait_event_type = 'Lock'`;
      const nodes = await Promise.all([database.url, ...workerUrls()].map((url) => run(url, waiting)));
      return nodes.flat().length > 0;
    });

  it('holds up only its own players', async () => {
    const game = await newGame();
    await game.send(track(device), track({ anonymousId: 'other' }));
    const held = [];
    await database.db.transaction(async (db) => {
      // The merge stalls when it comes to delete this row.
      await db.query(`SELECT FROM events WHERE game_id = $1 AND player_id = 'device' FOR UPDATE`, [game.id]);
      held.push(game.send(identify('ann', 'device')));
      await someoneWaits();
      await game.send(track({ userId: 'bob' }), identify('bob', 'other'));
      held.push(game.send(track(device)));
      expect(await game.counts()).toEqual({ bob: 2, device: 1 });
    });
    await Promise.all(held);
    expect(await game.counts()).toEqual({ ann: 2, bob: 2 });
  });

  it("doesn't wait for an import, which still stores the merged player's rows under the account", async () => {
    const game = await newGame();
    await game.send(track(device));
    let importing;
    await database.db.transaction(async (db) => {
      // The import stalls when it comes to add this player.
      await db.query(`INSERT INTO players (game_id, player_id) VALUES ($1, 'bob')`, [game.id]);
      importing = database.load('events', 'player,time\nbob,2024-01-03\ndevice,2024-01-03\n', {
        game: game.slug,
      });
      await someoneWaits();
      await game.send(identify('ann', 'device'));
    });
    expect(await importing).toMatchObject({ stored: 2 });
    expect(await game.counts()).toEqual({ ann: 2, bob: 1 });
  });
});
