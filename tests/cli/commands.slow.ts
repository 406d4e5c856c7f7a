import { setTimeout as sleep } from 'node:timers/promises';
import { COMMANDS } from '../../src/cli/program.js';
import { comeback, start, startServing } from '../support/cli.js';
import { createDatabase, useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { lines, tempFile } from '../support/files.js';
import { graphql } from '../support/graphql.js';

const database = useDatabase();
// The machine's own zone must change nothing.
const env = () => ({ DATABASE_URL: database.url, TZ: 'Pacific/Kiritimati' });
const run = (...args) => comeback(env(), ...args);

const PLAYS = lines(
  'device,time',
  'a,2024-01-01',
  'b,2024-01-01',
  'a,2024-01-02',
  'c,2024-01-02',
  ',2024-01-02',
  'a,2024-01-03',
);

describe('import', () => {
  it('prints a summary, and succeeds despite rejected rows', async () => {
    const file = tempFile(PLAYS);
    expect(await run('import', 'events', file, '--game', 'arcade', '--event', 'play')).toEqual({
      code: 0,
      stderr: '',
      stdout: lines(
        'Read 6 events for arcade: 5 stored, 0 duplicates, 1 rejected.',
        'Columns: player=device, time=time',
        'Rejected:',
        `  ${file}, line 6: The player id is missing.`,
        'To take it back: comeback import --undo 1',
      ),
    });
    const again = await run('import', 'events', file, '--game', 'arcade', '--event', 'play', '--json');
    expect(JSON.parse(again.stdout)).toMatchObject({ read: 6, stored: 0, duplicates: 5, rejected: 1 });
  });

  it('previews, lists, replaces and undoes an import', async () => {
    const file = tempFile(lines('who,time,level', 'a,2024-01-01 20:00,1', 'b,2024-01-02 20:00,2'));
    const load = ['import', 'events', file, '--game', 'oops', '--column', 'player=who', '--event', 'play'];
    expect((await run(...load, '--dry-run')).stdout).toContain(
      lines(
        'Days: 2024-01-01 to 2024-01-02',
        'Players: 2',
        'Revenue: unknown, since the game has no revenue setting',
        '',
        'Time                      Player  Event  Properties',
        '2024-01-01T20:00:00.000Z  a       play   {"level":1}',
      ),
    );
    const { id } = JSON.parse((await run(...load, '--json')).stdout);

    const replaced = await run('import', '--replace', String(id), '--file-timezone', 'America/Chicago');
    expect(replaced.stdout).toContain(
      `Undid import ${id}, and took out of oops: 2 events, 2 players.\nRead 2 events for oops: 2 stored`,
    );
    const listed = (await run('import', '--list', '--game', 'oops')).stdout.split('\n');
    expect(listed.slice(1)).toEqual([
      expect.stringMatching(`^${id} +oops +\\S+ +undone +plain +1 +2 +0 +0 +0$`),
      `    events ${file} --column player=who --event play`,
      expect.stringMatching(`^${id + 1} +oops +\\S+ +finished `),
      `    events ${file} --column player=who --event play --file-timezone America/Chicago`,
      '',
    ]);

    const undo = ['import', '--undo', String(id + 1)];
    expect((await run(...undo, '--game', 'arcade')).stderr).toContain('is of the game oops, not arcade');
    expect((await run(...undo, '--dry-run')).stdout).toContain('would take out of oops: 2 events');
    expect(JSON.parse((await run(...undo, '--json')).stdout)).toMatchObject({ events: 2, players: 2 });
  });

  it('loads the readable files among others, and fails', async () => {
    const [good, bad] = [
      tempFile(lines('player,time,event', 'a,2024-01-01,x')),
      tempFile(lines('player,time,event', 'b,01/02/2024,x')),
    ];
    const { code, stdout, stderr } = await run('import', 'events', bad, good, '--game', 'mixed', '--json');
    expect([code, JSON.parse(stdout).stored]).toEqual([1, 1]);
    expect(stderr).toContain(`error: ${bad}: Line 2: The date 01/02/2024 could be`);
  });

  it('ends with each row once after kill -9 half-way', async () => {
    // Each row comes twice, and there are enough of them for several commits.
    const rows = Array.from(
      { length: 30_000 },
      (_, n) => `p${n % 3000},${1_700_000_000 + n},${'x'.repeat(300)}`,
    );
    const args = [
      'import',
      'events',
      tempFile(`player,time,filler\n${[...rows, ...rows].join('\n')}`),
      '--game',
      'killed',
      '--event',
      'play',
      '--json',
    ];
    const game =
      await database.rows(`WITH g AS (INSERT INTO games (slug, name, timezone) VALUES ('killed', '', 'UTC') RETURNING id)
      INSERT INTO game_summaries (game_id) SELECT id FROM g RETURNING game_id`);
    const count = async () =>
      (await database.rows('SELECT count(*) FROM events WHERE game_id = $1', game[0].game_id))[0].count;

    // An uncommitted row for the last player holds the import up at its last commit.
    const blocker = database.db.dataSource.createQueryRunner();
    await blocker.startTransaction();
    await blocker.query(`INSERT INTO players (game_id, player_id) VALUES ($1, 'p999')`, [game[0].game_id]);
    const first = start(env(), ...args);
    await eventually(count);
    first.child.kill('SIGKILL');
    await first.ended;
    await blocker.rollbackTransaction();
    await blocker.release();
    expect(await count()).toBeLessThan(60_000);

    const { stored, duplicates } = JSON.parse((await run(...args)).stdout);
    expect([stored + duplicates, duplicates > 0, await count()]).toEqual([60_000, true, 60_000]);
    const { series } = JSON.parse(
      (await run('retention', '--game', 'killed', '--json', '--offsets', '0', '--through', '2023-11-15'))
        .stdout,
    );
    expect(series[0].overall.size).toBe(3000);
  });
});

describe('retention', () => {
  beforeAll(async () => {
    await database.load('events', PLAYS, { game: 'table' });
    await database.load('players', lines('player,team,level', 'a,=cmd(),10', 'b,\x1b[2J,9'), {
      game: 'table',
    });
  });

  it('prints the cohort table', async () => {
    expect(
      (await run('retention', '--game', 'table', '--offsets', '0,1', '--brackets', '0-1', '--ratios', '1/0'))
        .stdout,
    ).toBe(
      lines(
        'table: bounded retention in UTC, through 2024-01-02',
        '',
        'Cohort      Players      D0     D1    D0-1  D1/D0',
        '2024-01-01        2  100.0%  50.0%  100.0%   0.50',
        '2024-01-02        1  100.0%      -       -      -',
        'Overall           3  100.0%  50.0%  100.0%   0.50',
        '  retained                3      1       2',
        '  eligible                3      2       2',
      ),
    );
  });

  it('takes cohorts by range', async () => {
    const { stdout } = await run('retention', '--game', 'table', '--json', '--cohort-ranges', '2024-01-02..');
    expect(JSON.parse(stdout).series[0].cohorts).toMatchObject([{ from: '2024-01-02', curve: { size: 1 } }]);
  });

  it("keeps players' text as text, in a spreadsheet and a terminal", async () => {
    const csv = await run(
      'retention',
      '--game',
      'table',
      '--csv',
      '--offsets',
      '1',
      '--breakdown',
      'team',
      '--where',
      'level>9',
    );
    expect(csv.stdout.split('\n').slice(0, 2)).toEqual([
      'series,from,to,size,measure,eligible,retained,rate,low,high,actions',
      expect.stringMatching(/^'=cmd\(\),2024-01-01,2024-01-01,1,D1,1,1,1,0\.2065\d+,1,2$/),
    ]);
    expect((await run('retention', '--game', 'table', '--breakdown', 'team')).stdout).toContain(
      'team: \\x1b[2J\n',
    );
  });
});

it('creates, lists and revokes keys', async () => {
  expect((await run('key', 'create', 'frontend', '--scopes', 'read,labels')).stdout).toMatch(
    /^cb_[\w-]{43}\n$/,
  );
  const [, id] = /^(\S+) +frontend +read,labels +\(all\) +active$/m.exec((await run('key', 'list')).stdout);
  expect((await run('key', 'revoke', id)).stdout).toBe('Revoked frontend.\n');
});

it('runs a job', async () => {
  const { game } = await database.load('events', PLAYS);
  expect((await run('run', 'rebuild', '--game', game)).stdout).toBe('{"players":3}\n');
});

it.each([
  [['retention', '--game', 'nope'], {}, 'There is no game "nope".'],
  [['retention', '--game', 'g', '--kind', 'rolling'], {}, 'Expected one of bounded, unbounded.'],
  [
    ['import', 'events', 'missing.csv', '--game', 'g'],
    {},
    "Can't read missing.csv: there is no such file or folder.",
  ],
  [
    ['import', 'events', 'README.md', '--game', 'g', '--column', 'user=x'],
    {},
    '--column has no field "user" here.',
  ],
  [
    ['import', 'events', 'README.md', '--game', 'g', '--timezone', 'Mars/Base'],
    {},
    '"Mars/Base" is not a time zone.',
  ],
  [['migrate'], { PORT: 'eighty' }, 'Check the setting PORT: expected a port number.'],
  [
    ['migrate'],
    { DATABASE_URL: 'postgres://me:secret@127.0.0.1:1/db' },
    "Can't connect to Postgres at 127.0.0.1:1/db: connect ECONNREFUSED",
  ],
])('answers a mistake in %j %j with one line', async (args, settings, message) => {
  const { code, stdout, stderr } = await comeback({ ...env(), ...settings }, ...args);
  expect([code, stdout, stderr.split('\n').length]).toEqual([1, '', 2]);
  expect(stderr).toContain(message);
});

it('has examples in the help of every command', async () => {
  expect((await comeback({}, '--help')).stdout).toMatch(/^ {2}worker .*Examples:\n {2}comeback serve/ms);
  expect(Object.keys(COMMANDS).length).toBeGreaterThan(15);
  for (const { load } of Object.values(COMMANDS)) {
    const command = await load();
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toContain(`Examples:\n  comeback ${command.name()}`);
  }
});

it('leaves jobs to a worker under --no-jobs', async () => {
  const env = { DATABASE_URL: await createDatabase(), COMEBACK_ADMIN_KEY: 'key' };
  const server = await startServing(env, '--no-jobs');
  const ask = async (query) => (await graphql(server.url, 'key', query)).data;
  const jobs = async () =>
    (await ask('{ game(slug: "g") { jobs { nodes { name status } } } }')).game.jobs.nodes
      .map(({ name, status }) => `${name} ${status}`)
      .sort();
  try {
    await ask(`mutation {
      createGame(input: { slug: "g" }) { slug }
      track(game: "g", events: [{ playerId: "ann", name: "play" }]) { accepted }
      trainSegments(game: "g", input: {}) { id }
    }`);
    await sleep(2500);
    expect(await jobs()).toEqual(['train-segments QUEUED']);
    expect(await comeback(env, 'worker', '--once')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/"failed": ?1/),
    });
    expect(await jobs()).toEqual(expect.arrayContaining(['refresh SUCCEEDED', 'train-segments FAILED']));
  } finally {
    server.child.kill();
    await server.ended;
  }
});
