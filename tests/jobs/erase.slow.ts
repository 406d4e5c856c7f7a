import { erasePlayers } from '../../src/jobs/erase.js';
import { runJobNow } from '../../src/jobs/run-job.js';
import { teamBattle } from '../support/battles.js';
import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { segmentTools, THREE_KINDS } from '../support/segments.js';
import { serve, useServer } from '../support/server.js';
import { tablesHolding, track, trackedGame } from '../support/tracking.js';

const database = useDatabase();
const server = useServer(database);
const tools = segmentTools(database, server);

/** A game in which the player `#<tag>` has a little of everything. Each test has a tag of its own. */
async function fullGame(tag) {
  const game = await trackedGame(database, server);
  const [userId, anonymousId] = [`#${tag}`, `device of ${tag}`];
  const shared = teamBattle('2024-01-02', `${tag}:SHELLY / PPP`);
  const logs = [
    { playerTag: userId, items: [shared] },
    {
      playerTag: '#PPP',
      items: [
        teamBattle('2024-01-03', `PPP ${tag}:NITA / QQQ`),
        { ...shared, battle: { ...shared.battle, result: 'defeat' } },
      ],
    },
  ];
  async function feed() {
    await database.load('battles', JSON.stringify(logs), { game: game.slug });
    await tools.load([...THREE_KINDS, { player: userId, gold: 1000, wins: 10 }], game.slug);
    await game.send({ ...track({ anonymousId }), messageId: 'first' });
    await game.refresh();
    await game.send({ type: 'identify', userId, anonymousId, traits: { email: `${tag}@example.net` } });
    await game.refresh();
  }
  await feed();
  await game.send(track({ userId }, ''), track({ userId: '#PPP' }, ''));
  await tools.train(game.slug, { features: ['gold', 'wins'], minClusters: 3, maxClusters: 3 });
  await tools.train(game.slug, { features: ['gold', 'wins'], minClusters: 3, maxClusters: 3 });
  return { ...game, feed };
}

const FIGURES = `
  retention(input: {returnedBy: {events: ["battle"]}}) { series { overall { size } } }
  models { nodes { ... on Segmentation { segments { size } } } }
  brawlerStats { nodes { brawler picks wins } }`;

it('removes a player from every table and from others’ battles, and no source brings them back', async () => {
  const game = await fullGame('2YY');
  const before = await server.game(game.slug, FIGURES);
  expect(before.retention.series[0].overall.size).toBe(2);
  expect(await tablesHolding(database, '2YY')).toEqual(
    expect.arrayContaining([
      'anonymous_ids',
      'battles',
      'events',
      'feature_values',
      'players',
      'player_summaries',
      'rejections',
      'segment_labels',
      'trait_times',
    ]),
  );

  const { erasePlayers: job } = await server.ask(
    `mutation { erasePlayers(game: "${game.slug}", playerIds: ["2yy"]) { id } }`,
  );
  expect(await tools.ended(job.id)).toMatchObject({ status: 'SUCCEEDED' });

  for (let feeds = 0; feeds < 2; feeds++) {
    expect(await tablesHolding(database, '2YY')).toEqual([]);
    const after = await server.game(
      game.slug,
      `${FIGURES} battles { nodes { teams { members { tag name } } } }`,
    );
    expect(after.retention.series[0].overall.size).toBe(1);
    expect(after.brawlerStats).toEqual(before.brawlerStats);
    const total = ({ segments }) => segments.reduce((sum, { size }) => sum + size, 0);
    expect(after.models.nodes.map(total)).toEqual(before.models.nodes.map((model) => total(model) - 1));
    const [erased, other] = [
      { tag: 'erased', name: null },
      { tag: '#PPP', name: 'Name of PPP' },
    ];
    expect(after.battles.nodes[1].teams).toEqual([{ members: [erased] }, { members: [other] }]);
    await game.feed();
  }
  await database.load('battles', JSON.stringify([teamBattle('2024-01-09', 'PPP / 2YY')]), {
    game: game.slug,
    player: '#PPP',
  });
  expect(await tablesHolding(database, '2YY')).toEqual([]);
  expect(await game.rejections()).toMatchObject([{ content: expect.stringContaining('#PPP') }]);
});

it('leaves no id, trait or text of theirs in any table, wherever it was put', async () => {
  const game = await trackedGame(database, server);
  const [userId, anonymousId, email] = ['zoë-quixotic', 'tablet-quixotic', 'quixotic@example.net'];
  const tooLong = { properties: { email, log: 'x'.repeat(40_000) } };
  await game.send(
    { type: 'identify', userId, anonymousId, traits: { name: 'Zoe quixotic', email } },
    track({ userId }, 'play', { properties: { mode: `room of ${email}`, email } }),
    track({ userId }, `opened by ${userId}`),
    track({ userId: 'bob' }, 'play', { properties: { mode: 'ranked' } }),
    { ...tooLong, ...track({ userId }) },
    { ...tooLong, ...track({ anonymousId }) },
    { properties: { log: 'x'.repeat(40_000) }, ...track({ userId: 'bob' }) },
  );
  // As Python writes JSON, and as Kafka's reader and the first release cut a long record.
  await database.load(
    'events',
    `{"player": "bob", "time": 1704110400}\n{"email": "${email}", "player": "zo\\u00eb-quixotic"}\n`,
    {
      game: game.slug,
      event: 'play',
    },
  );
  await database.rows(
    `INSERT INTO rejections (game_id, digest, source, reason, content) SELECT $1, source, source, 'Bad.', $2 FROM unnest('{tracking,kafka:plays/0}'::text[]) source`,
    game.id,
    JSON.stringify({ ...tooLong, userId }).slice(0, 32_768),
  );
  await runJobNow(database.db, { gameId: game.id, name: 'roll-up' });
  expect(await tablesHolding(database, 'quixotic')).toEqual(
    expect.arrayContaining(['activity_kinds', 'event_properties', 'event_rollups', 'players', 'rejections']),
  );

  await erasePlayers(database.db, game.id, [userId]);
  await runJobNow(database.db, { gameId: game.id, name: 'erase' });
  expect(await tablesHolding(database, 'quixotic')).toEqual([]);
  expect(await game.rejections()).toMatchObject([{ content: expect.stringMatching(/^\{"userId":"bob"/) }]);
  const { retention } = await server.game(
    game.slug,
    'retention(input: { startedBy: { modes: ["ranked"] } }) { series { overall { size } } }',
  );
  expect(retention.series[0].overall.size).toBe(1);
});

it('is finished by the next server if the one that began it dies, and spares other games', async () => {
  const [game, other] = [await trackedGame(database, server), await trackedGame(database, server)];
  await game.send(
    track({ anonymousId: 'phone' }),
    track({ userId: 'ann', anonymousId: 'phone' }),
    track({ userId: 'anna' }),
  );
  await game.refresh();
  expect(await erasePlayers(database.db, game.id, ['phone'])).toBe(1);
  await other.send(track({ userId: 'ann' }));

  const next = await serve(database);
  await eventually(async () => (await tablesHolding(database, 'phone')).length === 0).finally(() =>
    next.stop(),
  );
  expect([await game.counts(), await other.counts()]).toEqual([{ anna: 1 }, { ann: 1 }]);
});

it("exports a player's data whole", async () => {
  const game = await fullGame('8YY');
  const { player } = await server.game(game.slug, 'player(playerId: "8yy") { export }');
  expect(player.export).toMatchObject({
    playerId: '#8YY',
    name: 'Name of 8YY',
    properties: { gold: 1000, wins: 10, email: '8YY@example.net' },
    anonymousIds: ['device of 8YY'],
    events: [{ eventId: 'first', name: 'play' }],
    battles: [{ mode: 'gemGrab', result: 'victory' }],
    appearances: [
      { member: { brawlers: [{ name: 'SHELLY' }] } },
      { member: { brawlers: [{ name: 'NITA' }] } },
    ],
    summary: { startDay: '2024-01-01', activeDays: ['2024-01-01', '2024-01-02'] },
    segments: [
      { version: 1, isChampion: true },
      { version: 2, isChampion: false },
    ],
    features: [{ values: { gold: 1000, wins: 10 } }, { values: { gold: 1000, wins: 10 } }],
  });
  const { secret } = await server.createKey(['READ']);
  expect(
    await server.refusal(`{ game(slug: "${game.slug}") { player(playerId: "8yy") { export } } }`, {}, secret),
  ).toMatch(/^FORBIDDEN/);

  const run = (...args) => comeback({ DATABASE_URL: database.url }, 'player', ...args, '--game', game.slug);
  expect(JSON.parse((await run('export', '#8YY')).stdout)).toEqual(player.export);
  expect((await run('erase', '#8YY', 'nobody')).stdout).toBe(
    "Players erased: 1 of 2. Other players' battles changed: 2.\n",
  );
  expect(await tablesHolding(database, '8YY')).toEqual([]);
});

it('deletes a game from every table, and leaves the others', async () => {
  const [game, other] = [await fullGame('9YY'), await trackedGame(database, server)];
  await Promise.all([game, other].map(({ send }) => send(track({ userId: 'ann' }))));
  const { id } = await server.game(game.slug, 'id');
  expect(await server.ask(`mutation { deleteGame(game: "${game.slug}") }`)).toEqual({ deleteGame: id });

  const tables = await database.rows(`
    SELECT table_name FROM information_schema.columns JOIN pg_tables ON tablename = table_name
    WHERE table_schema = 'public' AND column_name = 'game_id'`);
  expect(tables.length).toBeGreaterThan(20);
  for (const { table_name } of tables)
    expect([
      table_name,
      await database.rows(`SELECT FROM ${table_name} WHERE game_id = $1`, game.id),
    ]).toEqual([table_name, []]);
  expect((await game.send(track({ userId: 'ann' }))).status).toBe(401);
  expect(await other.counts()).toEqual({ ann: 1 });
});
