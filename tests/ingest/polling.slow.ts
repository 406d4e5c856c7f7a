import { readConfig } from '../../src/config.js';
import { checkTarget, startPolling } from '../../src/ingest/polling/target-keys.js';
import { erasePlayers } from '../../src/jobs/erase.js';
import { runJobNow } from '../../src/jobs/run-job.js';
import { gamesToPoll, makeAllDue } from '../../src/store/polling/targets.js';
import { log, teamBattle } from '../support/battles.js';
import { comeback, start } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { tempFile } from '../support/files.js';
import { graphql } from '../support/graphql.js';
import { ADMIN_KEY, serve } from '../support/server.js';
import { API_KEY, clashClan, startSupercell, tag } from '../support/supercell.js';
import { tablesHolding } from '../support/tracking.js';

const database = useDatabase();
const HOUR = 3_600_000;
const [A, B, C, CLUB] = [1, 2, 3, 900].map(tag);

let api;
beforeEach(async () => (api = await startSupercell({ pageSize: 2 })));
afterEach(() => api.close());

function addPlayer(player, battles = log(player.slice(1), '2024-01-01', 2), club = {}) {
  api.answers[`/players/${player}`] = { tag: player, name: `Profile of ${player}`, trophies: 100, club };
  api.answers[`/players/${player}/battlelog`] = battles;
}

async function polledGame(...targets) {
  const game = await database.newGame();
  const rows = (text) => database.rows(text, game.id);
  const add = (...more) =>
    startPolling(
      database.db,
      game.id,
      more.map(([kind, key]) => checkTarget({ kind, key })),
    );
  await add(...targets);
  const poll = (env = {}) =>
    runJobNow(database.db, { gameId: game.id, name: 'poll' }, { config: readConfig({ ...api.env, ...env }) });
  return {
    ...{ ...game, rows, add, poll },
    pollAll: () => makeAllDue(database.db, game.id).then(() => poll()),
    /** Each target's error, and its rest in minutes. */
    targets: async () =>
      Object.fromEntries(
        (
          await rows(
            `SELECT key, error, round(extract(epoch FROM due_at - now()) / 60)::int AS rest FROM poll_targets WHERE game_id = $1`,
          )
        ).map(({ key, error, rest }) => [key, [error, rest]]),
      ),
    players: () =>
      rows('SELECT player_id AS id, clan_tag AS clan FROM players WHERE game_id = $1 ORDER BY 1'),
  };
}

describe('Brawl Stars', () => {
  it("stores a player's battles, profile and club, and asks nothing more until they are due", async () => {
    addPlayer(A, undefined, { tag: CLUB, name: 'The club' });
    api.answers[`/clubs/${CLUB}`] = {
      tag: CLUB,
      name: 'The club',
      trophies: 300,
      members: [
        { tag: A, trophies: 100 },
        { tag: B, trophies: 200 },
      ],
    };
    const game = await polledGame(['PLAYER', 'poo2']);

    expect(await game.poll()).toMatchObject({
      requests: 3,
      polled: 2,
      battles: 2,
      profiles: 1,
      clans: 1,
      gaps: 0,
    });
    expect(await game.players()).toEqual([
      { id: A, clan: CLUB },
      { id: B, clan: CLUB },
    ]);
    expect(
      await game.rows('SELECT points, member_count, mean_member_trophies FROM clans WHERE game_id = $1'),
    ).toEqual([{ points: 300, member_count: 2, mean_member_trophies: 150 }]);
    expect(await game.poll()).toMatchObject({ requests: 0 });

    api.paths();
    expect(await game.pollAll()).toMatchObject({ battles: 0, clans: 0 });
    expect(api.paths().sort()).toEqual([`/clubs/${CLUB}`, `/players/${A}/battlelog`]);
  });

  it('sees a player leave their club', async () => {
    addPlayer(A, log('P002', Date.now() - 60_000, 1), { tag: CLUB, name: 'The club' });
    const game = await polledGame(['PLAYER', A]);
    await game.poll();
    api.answers[`/players/${A}`].club = {};
    await game.pollAll();
    expect(await game.rows('SELECT clan_tag, properties FROM players WHERE game_id = $1')).toEqual([
      { clan_tag: null, properties: { trophies: 100 } },
    ]);
  });

  it('finds players through paged rankings and clubs', async () => {
    const players = [1, 2, 3, 4, 5].map(tag);
    players.forEach((player) => addPlayer(player));
    api.answers['/rankings/fr/players'] = players.slice(0, 3).map((tag) => ({ tag }));
    api.answers['/rankings/global/clubs'] = [{ tag: CLUB }];
    api.answers[`/clubs/${CLUB}/members`] = players.slice(2).map((tag) => ({ tag }));
    const game = await polledGame(['PLAYER_RANKING', 'FR'], ['CLUB_RANKING', 'global']);
    expect(await game.poll()).toMatchObject({ requests: 2 + 1 + 2 + 5 * 2, battles: 10, found: 6 });
    expect((await game.players()).map(({ id }) => id)).toEqual(players.toSorted());
  });

  it('rests an active player for less than a dormant one, and takes a missing log for an empty one', async () => {
    addPlayer(A, log('P002', Date.now() - HOUR / 2, 1));
    addPlayer(B, log('P008', Date.now() - 16 * HOUR, 1));
    addPlayer(C, null);
    const game = await polledGame(['PLAYER', A], ['PLAYER', B], ['PLAYER', C]);
    await game.poll();
    expect(await game.targets()).toEqual({ [A]: [null, 10], [B]: [null, 120], [C]: [null, 720] });
  });

  it('records a gap only before a full log that overlaps nothing, and warns of it in retention', async () => {
    const from = (time, length) =>
      (api.answers[`/players/${A}/battlelog`] = {
        items: Array.from({ length }, (_, n) =>
          teamBattle(Date.parse(time) + n * HOUR, 'P002 / X'),
        ).reverse(),
      });
    addPlayer(A);
    const game = await polledGame(['PLAYER', A]);
    for (const [time, length, gaps] of [
      ['2024-01-01T00:00Z', 25, 0],
      ['2024-01-02T00:00Z', 25, 0],
      ['2024-01-05T00:00Z', 24, 0],
      ['2024-01-09T00:00Z', 25, 1],
      ['2024-01-09T00:00Z', 25, 0],
    ]) {
      from(time, length);
      expect([time, (await game.pollAll()).gaps]).toEqual([time, gaps]);
    }

    const server = await serve(database);
    const fields = `pollGaps(playerId: "poo2") { totalCount nodes { playerId startsAt endsAt } } retention { warnings }`;
    const { data } = await graphql(server.url, ADMIN_KEY, `{ game(slug: "${game.slug}") { ${fields} } }`);
    await server.stop();
    expect(data.game.pollGaps).toEqual({
      totalCount: 1,
      nodes: [{ playerId: A, startsAt: '2024-01-05T23:00:00.000Z', endsAt: '2024-01-09T00:00:00.000Z' }],
    });
    expect(data.game.retention.warnings).toContainEqual(expect.stringContaining('gaps of over a day'));
  });

  it('keeps a battle that it cannot read as a rejection, and stores the rest', async () => {
    addPlayer(A, { items: [{ battleTime: 'then', battle: {} }, teamBattle('2024-01-01', 'P002 / X')] });
    const game = await polledGame(['PLAYER', A]);
    expect(await game.poll()).toMatchObject({ battles: 1, rejected: 1 });
    expect(await game.rows('SELECT source, reason FROM rejections WHERE game_id = $1')).toEqual([
      { source: `poll:/players/${A}/battlelog`, reason: 'The battle has no players or teams.' },
    ]);
  });

  it('stores the battles of a player whose profile fails', async () => {
    addPlayer(A);
    api.faults[`/players/${A}`] = Array(4).fill([500, { reason: 'unknownException' }]);
    const game = await polledGame(['PLAYER', A]);
    expect(await game.poll()).toMatchObject({ battles: 2, profiles: 0 });
    expect(await game.rows('SELECT source, reason FROM rejections WHERE game_id = $1')).toEqual([
      { source: `poll:/players/${A}`, reason: 'The API answered 500, with "unknownException".' },
    ]);
  });

  it('never brings back an erased player, even one whose answer is on its way', async () => {
    const erased = tag(777);
    const shared = { items: [teamBattle('2024-01-01', `P002 / ${erased.slice(1)}`)] };
    addPlayer(A, shared, { tag: CLUB });
    addPlayer(erased, shared);
    api.answers['/rankings/global/players'] = [{ tag: A }, { tag: erased }];
    api.answers[`/clubs/${CLUB}`] = { tag: CLUB, members: [{ tag: A }, { tag: erased, name: 'Gone' }] };
    const game = await polledGame(['PLAYER_RANKING', 'global']);
    await game.poll();
    expect(await tablesHolding(database, erased)).toContain('poll_targets');

    api.onRequest = (path) =>
      path.includes(erased) && erasePlayers(database.db, game.id, [erased.toLowerCase()]);
    await game.pollAll();
    await runJobNow(database.db, { gameId: game.id, name: 'erase' });
    shared.items.push(teamBattle('2024-01-02', `P002 / ${erased.slice(1)}`));
    api.paths();
    expect(await game.add(['PLAYER', erased])).toBe(0);
    expect(await game.pollAll()).toMatchObject({ battles: 1 });
    expect(api.paths().join()).not.toContain(erased);
    expect(await tablesHolding(database, erased)).toEqual([]);
  });
});

describe('Clash of Clans', () => {
  it('stores clans by tag, search and ranking, with their members, for as long as the API caches them', async () => {
    const clans = [901, 902, 903, 904, 905].map(tag);
    clans.forEach(
      (clan, n) =>
        (api.answers[`/clans/${clan}`] = clashClan(clan, [
          [tag(n), 10, 100],
          [tag(n + 10), 21, 400],
        ])),
    );
    api.answers['/clans'] = clans.slice(0, 3).map((tag) => ({ tag }));
    api.answers['/locations/32000087/rankings/clans'] = [{ tag: clans[3] }];
    const game = await polledGame(
      ['CLAN_SEARCH', 'name=a%26b c&minMembers=2'],
      ['CLAN_RANKING', '32000087'],
      ['CLAN', clans[4]],
    );

    expect(await game.poll()).toMatchObject({ clans: 5, requests: 8 });
    expect(api.requests.filter(({ path }) => path === '/clans').map(({ query }) => query)).toEqual([
      '?minMembers=2&name=a%26b+c&limit=200',
      '?minMembers=2&name=a%26b+c&limit=200&after=Mg%3D%3D',
    ]);
    expect(await game.players()).toHaveLength(10);
    expect(
      await game.rows(
        'SELECT DISTINCT location, mean_member_level, mean_member_trophies FROM clans WHERE game_id = $1',
      ),
    ).toEqual([{ location: 'France', mean_member_level: 15.5, mean_member_trophies: 250 }]);
    expect((await game.targets())[clans[0]]).toEqual([null, 833]);
  });

  it('goes on with a search from the page at which maintenance stopped it', async () => {
    api.answers['/clans'] = [901, 902, 903].map((n) => ({ tag: tag(n) }));
    api.onRequest = (path, url) => {
      if (url.searchParams.has('after')) api.faults[path] = [[503, '<html>', { 'retry-after': '0' }]];
    };
    const game = await polledGame(['CLAN_SEARCH', 'dragons']);
    await expect(game.poll()).rejects.toThrow('The Clash of Clans API is in maintenance.');
    expect(await gamesToPoll(database.db, ['CLAN_SEARCH'])).not.toContain(game.id);
    await game.rows(`UPDATE jobs SET finished_at = now() - interval '6 minutes' WHERE game_id = $1`);
    expect(await gamesToPoll(database.db, ['CLAN_SEARCH'])).toContain(game.id);

    api.onRequest = undefined;
    api.paths();
    expect(await game.poll()).toMatchObject({ found: 1 });
    expect(api.requests.filter(({ path }) => path === '/clans').map(({ query }) => query)).toEqual([
      '?name=dragons&limit=200&after=Mg%3D%3D',
    ]);
  });
});

describe('faults', () => {
  it('are retried, marked or given up according to their status', async () => {
    const faults = {
      flaky: [[500, { reason: 'unknownException' }], [502, '<html>'], 'drop'],
      broken: Array(9).fill([504, '<html>']),
      garbled: Array(9).fill([200, '{"tag":']),
      bad: [[400, { reason: 'badRequest' }]],
      unknown: [[404, { reason: 'notFound' }]],
      moved: [[302, '', { location: '/v1/elsewhere' }]],
      echo: [[418, { reason: `teapot ${API_KEY}` }]],
    };
    const tags = Object.keys(faults).map((_, n) => tag(n));
    Object.values(faults).forEach((replies, n) => {
      api.answers[`/clans/${tags[n]}`] = clashClan(tags[n], []);
      api.faults[`/clans/${tags[n]}`] = replies;
    });
    const game = await polledGame(...tags.map((key) => ['CLAN', key]));
    expect(await game.poll()).toMatchObject({
      polled: 1,
      notFound: 1,
      failed: 5,
      requests: 4 + 4 + 4 + 1 + 1 + 1 + 1,
    });
    const targets = await game.targets();
    expect(tags.map((key) => targets[key])).toEqual([
      [null, 833],
      ['The API answered 504, with no JSON.', 10],
      ['The API answered 200, with no JSON.', 10],
      ['The API answered 400, with "badRequest".', null],
      ['The API answered 404, with "notFound".', 7 * 24 * 60],
      ['The API answered 302, with no JSON.', 10],
      ['The API answered 418, with "teapot [key]".', 10],
    ]);

    await game.add(['CLAN', tags[3]]);
    expect(await game.poll()).toMatchObject({ polled: 1, requests: 1 });
  });

  it("of a proxy are not taken for the API's word on a tag", async () => {
    addPlayer(A);
    api.faults[`/players/${A}/battlelog`] = [[404, '<html>']];
    api.faults[`/players/${B}/battlelog`] = Array(4).fill([400, '<html>']);
    const game = await polledGame(['PLAYER', A], ['PLAYER', B]);
    expect(await game.poll()).toMatchObject({ battles: 2, notFound: 0, failed: 1 });
    expect((await game.targets())[B]).toEqual([expect.stringContaining('Check BRAWL_STARS_API_URL'), 10]);
  });

  it('stop the run once the API fails for every target', async () => {
    const tags = Array.from({ length: 200 }, (_, n) => tag(n));
    for (const each of tags) api.faults[`/clans/${each}`] = [[410]];
    const game = await polledGame(...tags.map((key) => ['CLAN', key]));
    await expect(game.poll({ COMEBACK_POLL_RATE: '20' })).rejects.toThrow(
      'Polling stopped after 10 faults in a row. The API answered 410',
    );
    expect(api.requests.length).toBeLessThan(200);
  });

  it('pause every request for as long as a 429 says', async () => {
    [A, B, C].forEach((player) => addPlayer(player));
    const game = await polledGame(['PLAYER', A], ['PLAYER', B], ['PLAYER', C]);
    api.onRequest = (path) => {
      if (api.requests.length === 2)
        api.faults[path] = [[429, { reason: 'requestThrottled' }, { 'retry-after': '1' }]];
    };
    expect(await game.poll({ COMEBACK_POLL_RATE: '4' })).toMatchObject({ polled: 3, requests: 7 });
    expect(api.requests[2].at - api.requests[1].at).toBeGreaterThanOrEqual(1000);
  });

  it.each([
    ['accessDenied', 'The Brawl Stars API refused BRAWL_STARS_API_KEY.'],
    ['accessDenied.invalidIp', 'takes BRAWL_STARS_API_KEY only from another IP address'],
  ])('%s stops the run after one request', async (reason, message) => {
    const game = await polledGame(['PLAYER', A], ['PLAYER', B], ['PLAYER', C]);
    api.onRequest = (path) => void (api.faults[path] = [[403, { reason }]]);
    await expect(game.poll()).rejects.toThrow(message);
    expect(api.requests).toHaveLength(1);
    expect(Object.values(await game.targets())).toEqual(Array(3).fill([null, 0]));
  });
});

it("two games' runs take turns, so that they share the rate limit", async () => {
  const lists = [0, 100].map((first) => Array.from({ length: 10 }, (_, n) => tag(first + n)));
  const games = await Promise.all(lists.map((tags) => polledGame(...tags.map((key) => ['CLAN', key]))));
  await Promise.all(games.map((game) => game.poll()));
  const owners = api.paths().map((path) => Number(lists[1].includes(path.slice(7))));
  expect(['0'.repeat(10) + '1'.repeat(10), '1'.repeat(10) + '0'.repeat(10)]).toContain(owners.join(''));
});

it('a server polls what GraphQL adds, and again when it is due', async () => {
  addPlayer(A);
  const game = await database.newGame();
  const { polling } = readConfig({ ...api.env, CLASH_OF_CLANS_API_KEY: '' });
  await database.rows('DELETE FROM poll_targets');
  const server = await serve(database, { polling, tick: '* * * * * *' });
  try {
    const send = (query) => graphql(server.url, ADMIN_KEY, query);
    const change = (verb, target) =>
      send(
        `mutation { done: ${verb}PollTargets(game: "${game.slug}", targets: [${target}]) ${verb === 'add' ? '{ name }' : ''} }`,
      );
    const read = async (fields) => (await send(`{ game(slug: "${game.slug}") { ${fields} } }`)).data.game;

    expect((await change('add', '{ kind: PLAYER, key: "hello" }')).errors[0].message).toMatch(
      /^"hello" is not a tag/,
    );
    expect((await change('add', `{ kind: CLAN, key: "${A}" }`)).errors[0].message).toBe(
      'Set CLASH_OF_CLANS_API_KEY to poll the Clash of Clans API.',
    );
    await change('add', `{ kind: PLAYER, key: "${A}" }, { kind: PLAYER, key: "${B}" }`);
    await eventually(
      async () =>
        (await read('retention { series { overall { size } } }')).retention.series[0].overall.size === 1,
    );
    await eventually(
      async () => (await read('pollTargets(isFailing: true) { totalCount }')).pollTargets.totalCount === 1,
    );
    expect((await read('pollTargets(isFailing: false) { nodes { kind key } }')).pollTargets.nodes).toEqual([
      { kind: 'PLAYER', key: A },
    ]);

    addPlayer(A, log('P002', '2024-01-01', 5));
    await makeAllDue(database.db, game.id);
    await eventually(async () => (await read('battles { totalCount }')).battles.totalCount === 5);
    expect((await change('remove', '{ kind: PLAYER, key: "poo2" }')).data.done).toBe(1);
  } finally {
    await server.stop();
  }
});

describe('comeback poll', () => {
  const env = (more) => ({ DATABASE_URL: database.url, COMEBACK_LOG_LEVEL: 'debug', ...api.env, ...more });

  it('goes on after kill -9 without asking again for what it has stored', async () => {
    const players = Array.from({ length: 30 }, (_, n) => tag(n));
    players.forEach((player) => addPlayer(player));
    const file = tempFile(
      `\uFEFFPlayer tag\r\n${players.slice(0, 10).join(', ').toLowerCase()}\r\n\r\n${players.slice(10).join('\r\n')}`,
    );
    const args = ['poll', '--game', 'resumed', '--players-file', file, '--json'];
    const done = () =>
      database.rows(
        `SELECT key FROM poll_targets JOIN games ON id = game_id WHERE slug = 'resumed' AND polled_at IS NOT NULL`,
      );

    const first = start(env({ COMEBACK_POLL_RATE: '5' }), ...args);
    await eventually(async () => (await done()).length > 0);
    first.child.kill('SIGKILL');
    await first.ended;
    await eventually(
      async () =>
        (
          await database.rows(
            `SELECT FROM pg_locks JOIN pg_database d ON d.oid = database WHERE locktype = 'advisory' AND datname = current_database()`,
          )
        ).length === 0,
    );
    const left = 30 - (await done()).length;
    expect(left).toBeGreaterThan(0);
    expect(JSON.parse((await comeback(env(), ...args)).stdout)).toMatchObject({
      polled: left,
      requests: 2 * left,
      battles: 2 * left,
    });
  });

  it('names a bad tag, and never shows a key', async () => {
    const poll = (more, ...args) => comeback(env(more), 'poll', '--game', 'refused', ...args);
    const runs = await Promise.all([
      poll({}, '--players-file', tempFile(`${A}\n#HELLO\n`)),
      poll({ BRAWL_STARS_API_KEY: 'secret.wrong' }, '--player', A),
      poll({ BRAWL_STARS_API_KEY: 'secret.first\nsecret.second' }, '--player', A),
    ]);
    expect(runs.map(({ code, stderr }) => [code, /^error: .*/m.exec(stderr)[0]])).toEqual([
      [1, expect.stringContaining('line 2: "#HELLO" is not a tag')],
      [1, expect.stringContaining('refused BRAWL_STARS_API_KEY')],
      [1, expect.stringContaining('BRAWL_STARS_API_KEY: expected a key without spaces')],
    ]);
    expect(JSON.stringify(runs)).not.toContain('secret.');
    expect(await tablesHolding(database, 'secret.')).toEqual([]);
  });
});
