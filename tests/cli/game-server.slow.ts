import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { groupsOf, sum } from '../support/busy-worlds.js';
import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { ADMIN_KEY, useServer } from '../support/server.js';
import { trackedGame } from '../support/tracking.js';

const database = useDatabase();
const server = useServer(database);
const games = {};
let played, statuses;

beforeAll(async () => {
  const game = await trackedGame(database, server);
  const child = spawn(process.execPath, ['examples/game-server/server.js'], {
    env: { PORT: '0', COMEBACK_URL: server.url, COMEBACK_KEY: game.key },
  });
  let [lines, notes] = ['', ''];
  child.stdout.on('data', (text) => (lines += text));
  child.stderr.on('data', (text) => (notes += text));
  const ended = once(child, 'close');
  try {
    const [url] = await eventually(() => /http\S+/.exec(notes));
    const headers = { host: 'Ann.example.org:80', cookie: 'sid=1', 'user-agent': 'by hand' };
    const status = (path) =>
      new Promise((resolve) =>
        get(url + path, { headers }, (response) => resolve(response.resume().statusCode)),
      );
    statuses = [
      await status('/join_guild?guild_name=Owls&special_power=stealth'),
      await status('/purchase_weapon?gold_cost=a'),
      await status('/fly'),
    ];
    expect(
      await comeback({}, 'simulate', '--url', url, '--requests', '300', '--players', '20'),
    ).toMatchObject({ code: 0, stdout: 'Sent 300 simulated actions.\n' });
  } finally {
    child.kill();
    await ended;
  }
  played = lines
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .map(({ event_type, Host, attributes }) => ({
      event: event_type,
      host: Host,
      ...JSON.parse(attributes),
    }));
  games.tracked = game.slug;
  games.logged = (await database.load('events', lines.replaceAll(/"domain":"[^"]*",/g, ''))).game;
});

const domain = ({ host }) => host.split('.').slice(1).join('.');
const players = (rows) => new Set(rows.map(({ host }) => host)).size;
const only = (name) => played.filter(({ event }) => event === name);
const ranked = (rows, keyOf, ...measures) =>
  [...groupsOf(rows, keyOf)]
    .map(([key, group]) => ({ key: [key], values: measures.map((measure) => measure(group)) }))
    .sort((a, b) => b.values[0] - a.values[0] || (a.key[0] < b.key[0] ? -1 : 1));
const count = (rows) => rows.length;
const lost = () => only('enter_battle').filter(({ outcome }) => outcome === 'lost');

const ANSWERS = {
  MostPopularEvents: () => ranked(played, ({ event }) => event, count),
  EventsAndPlayersByDomain: () => ranked(played, domain, count, players),
  ShareOfBattlesWon: () => [
    { key: [], values: [expect.closeTo(1 - lost().length / only('enter_battle').length, 12)] },
  ],
  MostFoughtEnemies: () => ranked(only('enter_battle'), ({ enemy }) => enemy, count),
  EnemiesThatWinMost: () => ranked(lost(), ({ enemy }) => enemy, count),
  FavouriteGuildOnOneDomain: () =>
    ranked(
      only('join_guild').filter((row) => domain(row) === 'example.net'),
      (row) => row.guild_name,
      players,
    ).slice(0, 1),
  WhoHasStealth: () =>
    ranked(
      played.filter((row) => row.special_power === 'stealth'),
      ({ host }) => host,
      count,
    ),
  MostBoughtWeapon: () => ranked(only('purchase_weapon'), (row) => row.weapon_type, count).slice(0, 1),
  GoldSpentByDomain: () =>
    ranked(only('purchase_weapon'), domain, (rows) => sum(rows.map((row) => row.gold_cost))),
};

const questions = readFileSync('examples/game-server/questions.graphql', 'utf8').split(/^(?=query)/m);

it.each(Object.keys(ANSWERS))('answers %s from tracked traffic and from its flat log lines', async (name) => {
  const expected = ANSWERS[name]();
  expect(expected.length).toBeGreaterThan(0);
  for (const game of [games.tracked, games.logged]) {
    const answer = await server.ask(
      questions.find((query) => query.startsWith(`query ${name} `)).replace('"quest"', `"${game}"`),
    );
    expect(answer.game.eventStats.groups).toEqual(expected);
  }
});

it("logs an action with its request's host, domain and user agent, and no action that it refuses", async () => {
  expect([statuses, played.length]).toEqual([[200, 400, 404], 301]);
  for (const game of [games.tracked, games.logged]) {
    const { player } = await server.game(
      game,
      'player(playerId: "ann.example.org") { events { nodes { properties } } }',
    );
    expect(player.events.nodes).toEqual([
      {
        properties: {
          guild_name: 'Owls',
          special_power: 'stealth',
          host: 'ann.example.org',
          domain: 'example.org',
          userAgent: 'by hand',
        },
      },
    ]);
  }
});

it('simulates the same play straight into Comeback, and only on this machine', async () => {
  const { slug } = await database.newGame();
  await comeback(
    { COMEBACK_ADMIN_KEY: ADMIN_KEY },
    'simulate',
    '--game',
    slug,
    '--url',
    server.url,
    '--requests',
    '300',
    '--players',
    '20',
  );
  const { game } = await server.ask(questions.at(-1).replace('"quest"', `"${slug}"`));
  expect(game.eventStats.groups).toEqual(ANSWERS.GoldSpentByDomain());

  const refused = await comeback({}, 'simulate', '--url', server.url.replace('http:', 'ftp:'));
  expect(refused).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Expected a server on this machine'),
  });
});
