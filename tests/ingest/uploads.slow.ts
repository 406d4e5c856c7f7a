import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { backUp } from '../../src/jobs/backup.js';
import { runJob } from '../../src/jobs/run-job.js';
import { claimJob, sweepJobs } from '../../src/store/jobs.js';
import { zip } from '../support/archives.js';
import { comeback } from '../support/cli.js';
import { everything, useDatabase } from '../support/database.js';
import { jsonLines, lines, tempFolder } from '../support/files.js';
import { ADMIN_KEY, useServer } from '../support/server.js';
import { tablesHolding } from '../support/tracking.js';

const database = useDatabase();
const server = useServer(database, { runsJobs: false });

const PLAYS = lines(
  'gamer,time,event,score',
  'ann,03/04/2026 10:00,play,5',
  'bo,04/04/2026 23:30,play,7',
  ',04/04/2026 11:00,play,1',
);
const READING = {
  columns: [{ field: 'player', header: 'gamer' }],
  dateOrder: 'DMY',
  fileTimezone: 'America/New_York',
};
const manyPlays = (rows, note = '') =>
  `player,time,note\n${Array.from({ length: rows }, (_, row) => `p${row % 1000},${1_770_000_000 + row},${note}\n`).join('')}`;

const newGame = async () => (await database.newGame()).slug;
const CREATE =
  'mutation ($game: String!, $name: String!, $bytes: SafeInt!) { createUpload(game: $game, name: $name, bytes: $bytes) { id } }';
const create = async (game, bytes, name = 'plays.csv') =>
  (await server.ask(CREATE, { game, name, bytes })).createUpload.id;

async function put(id, body, { offset = 0, key = ADMIN_KEY, headers } = {}) {
  const response = await fetch(`${server.url}/uploads/${id}?offset=${offset}`, {
    method: 'PUT',
    headers: { authorization: `Bearer ${key}`, ...headers },
    body,
  });
  const { receivedBytes, errors } = await response.json();
  return receivedBytes ?? `${response.status} ${errors[0].message}`;
}

async function upload(game, content, name) {
  const id = await create(game, Buffer.byteLength(content), name);
  expect(await put(id, content)).toBe(Buffer.byteLength(content));
  return id;
}

const PREVIEW = `query ($game: String!, $id: ID!, $input: ImportInput!) { game(slug: $game) { importPreview(upload: $id, input: $input) {
  isSample formats headers fields { name header } records counts { read stored duplicates rejected }
  addedEvents { from to players } rejections { source line reason } warnings errors } } }`;
const preview = async (game, id, input = {}) =>
  (await server.ask(PREVIEW, { game, id, input })).game.importPreview;

const IMPORT =
  'mutation ($game: String!, $id: ID!, $input: ImportInput!) { importUpload(game: $game, upload: $id, input: $input) { id } }';
const queue = async (game, id, input = {}) => (await server.ask(IMPORT, { game, id, input })).importUpload.id;
const jobOf = async (id) => (await server.ask(`{ job(id: "${id}") { status result error } }`)).job;

/** Runs the queued jobs in another process, which shares only the database with the server. */
async function work(id) {
  await comeback({ DATABASE_URL: database.url, TMPDIR: tempFolder() }, 'worker', '--once');
  return jobOf(id);
}

const importsOf = async (game) =>
  (await server.game(game, 'imports { nodes { number status paths files { name } } }')).imports.nodes;
const countOf = async (table, game) =>
  (
    await database.rows(
      `SELECT count(*) FROM ${table} WHERE game_id = (SELECT id FROM games WHERE slug = $1)`,
      game,
    )
  )[0].count;
const chunksOf = async (id) =>
  (await database.rows('SELECT count(*) FROM upload_chunks WHERE upload_id = $1', id))[0].count;

it('previews a file, takes corrections, imports it in a worker, and undoes that', async () => {
  const game = await newGame();
  const name = '../../spring plays.csv';
  const id = await upload(game, PLAYS, name);
  const before = await everything(database.db);

  expect(await preview(game, id)).toMatchObject({
    headers: ['gamer', 'time', 'event', 'score'],
    records: [],
    errors: [expect.stringContaining(`${name}: No column looks like the player.`)],
  });
  expect((await preview(game, id, { columns: READING.columns })).errors).toEqual([
    expect.stringContaining('--date-order'),
  ]);
  const corrected = await preview(game, id, READING);
  expect(corrected).toMatchObject({
    isSample: false,
    formats: ['plain'],
    records: [
      { playerId: 'ann', name: 'play', occurredAt: '2026-04-03T14:00:00.000Z', properties: { score: 5 } },
      { playerId: 'bo', occurredAt: '2026-04-05T03:30:00.000Z' },
    ],
    counts: { read: 3, stored: 2, duplicates: 0, rejected: 1 },
    addedEvents: { from: '2026-04-03', to: '2026-04-05', players: 2 },
    rejections: [{ source: name, line: 4 }],
    errors: [],
  });
  expect(corrected.fields).toEqual(
    expect.arrayContaining([
      { name: 'player', header: 'gamer' },
      { name: 'id', header: null },
    ]),
  );
  expect(await everything(database.db)).toEqual(before);

  const { result } = await work(await queue(game, id, READING));
  const { number } = result;
  expect(result).toEqual({ number, read: 3, stored: 2, duplicates: 0, rejected: 1, skipped: 0 });
  expect(await importsOf(game)).toEqual([{ number, status: 'FINISHED', paths: [name], files: [{ name }] }]);
  expect([
    await countOf('player_summaries', game),
    await countOf('uploads', game),
    await chunksOf(id),
  ]).toEqual([2, 0, 0]);
  expect(
    (await comeback({ DATABASE_URL: database.url }, 'import', '--replace', String(number))).stderr,
  ).toContain('read an upload, which was not kept');

  const undo = (slug) => `mutation { undoImport(game: "${slug}", number: ${number}) { id } }`;
  expect(await server.refusal(undo(await newGame()))).toMatch(/^NOT_FOUND/);
  expect((await work((await server.ask(undo(game))).undoImport.id)).result).toMatchObject({
    number,
    events: 2,
    players: 2,
    kept: [],
  });
  expect([(await importsOf(game))[0].status, await countOf('events', game)]).toEqual(['UNDONE', 0]);
});

it.each([
  ['plays.csv', () => manyPlays(60_000, 'x'.repeat(150))],
  ['wide.csv', () => manyPlays(10_001, 'x'.repeat(900))],
  ['plays.csv.gz', () => gzipSync(manyPlays(60_000, 'x'.repeat(150)), { level: 0 })],
  [
    'plays.zip',
    () => zip({ 'a.csv': manyPlays(60_000, 'x'.repeat(150)), 'b.csv': 'nonsense' }, { method: 0 }),
  ],
])('previews only the first rows of %s, which is over 8 MB', async (name, content) => {
  const game = await newGame();
  expect(await preview(game, await upload(game, content(), name), { event: 'play' })).toMatchObject({
    isSample: true,
    counts: { read: 10_000, stored: 10_000, rejected: 0 },
    warnings: [],
    errors: [],
  });
});

it('previews other kinds of record and of file', async () => {
  const game = await newGame();
  const players = await upload(game, jsonLines({ player: 'ann', country: 'SE' }), 'players.jsonl');
  expect(await preview(game, players, { kind: 'PLAYERS' })).toMatchObject({
    records: [{ playerId: 'ann', properties: { country: 'SE' } }],
    addedEvents: null,
  });
  expect((await preview(game, players, { kind: 'PLAYERS', event: 'play' })).errors).toEqual([
    '--event is for importing events.',
  ]);
  const workbook = await upload(
    game,
    readFileSync('tests/ingest/containers/xlsxwriter-1904.xlsx'),
    'book.xlsx',
  );
  expect((await preview(game, workbook)).headers).not.toEqual([]);
});

it('takes a file in parts, which may be repeated but may leave no gap', async () => {
  const game = await newGame();
  const content = Buffer.from(manyPlays(3000, 'é'.repeat(500)));
  const id = await create(game, content.length);
  expect(await put(id, content.subarray(0, 1_500_001))).toBe(1_500_001);
  expect(await server.refusal(IMPORT, { game, id, input: {} })).toMatch(
    /Only 1500001 of the \d+ bytes of plays.csv have arrived/,
  );
  expect(await put(id, 'x', { offset: 1_500_002 })).toBe(
    '400 The upload has 1500001 bytes, so the offset 1500002 would leave a gap.',
  );
  const rest = () => put(id, content.subarray(1000), { offset: 1000 });
  expect(await Promise.all([rest(), rest()])).toEqual([content.length, content.length]);
  const chunks = await database.rows(
    'SELECT content FROM upload_chunks WHERE upload_id = $1 ORDER BY position',
    id,
  );
  expect(Buffer.concat(chunks.map((chunk) => chunk.content)).equals(content)).toBe(true);
});

it('refuses a wrong size, name, body or key', async () => {
  const game = await newGame();
  const refusal = (name, bytes) => server.refusal(CREATE, { game, name, bytes });
  expect(await refusal('a.csv', 2 ** 30 + 1)).toMatch(/^LIMIT_EXCEEDED: An upload may have 1 GB/);
  expect(await refusal('a.csv', 0)).toBe('BAD_USER_INPUT: a.csv is empty.');
  expect(await refusal('a\n.csv', 1)).toMatch(/no control characters/);

  const id = await create(game, 3);
  const keyOf = async (scope, slug) => (await server.createKey([scope], slug)).secret;
  expect(await put(id, 'abc', { key: 'wrong' })).toMatch(/^401/);
  expect(await put(id, 'abc', { key: await keyOf('ANALYST', game) })).toMatch(/^403/);
  expect(await put(id, 'abc', { key: await keyOf('ADMIN', await newGame()) })).toMatch(/^404/);
  expect(await server.refusal(PREVIEW, { game, id, input: {} }, await keyOf('ANALYST', game))).toMatch(
    /^FORBIDDEN/,
  );
  expect(await server.refusal(PREVIEW, { game: await newGame(), id, input: {} })).toMatch(/^NOT_FOUND/);
  expect(await put(id, 'abc', { offset: -1 })).toMatch(/^400 offset/);
  expect(await put(id, new FormData())).toMatch(/^400 Send the file's own bytes/);
  expect(await put(id, Buffer.alloc(5 << 20))).toMatch(/^400 plays.csv was said to have 3 bytes/);
  expect(await countOf('uploads', game)).toBe(0);
});

it('keeps the upload of an import that could use no row, for another try', async () => {
  const game = await newGame();
  const id = await upload(game, PLAYS);
  expect(await work(await queue(game, id))).toMatchObject({
    status: 'FAILED',
    error: expect.stringContaining('No column looks like the player'),
  });
  expect((await work(await queue(game, id, READING))).result.stored).toBe(2);
});

it.each([
  ['reading', 0.04],
  ['storing', 0.41],
  ['refreshing', 0.9],
])('finishes an import that was interrupted while %s, as one import', async (_, stopAt) => {
  const game = await newGame();
  const id = await queue(
    game,
    await upload(game, gzipSync(manyPlays(30_000, 'x'.repeat(300))), 'plays.csv.gz'),
  );
  const shutdown = new AbortController();
  const onProgress = (done) => done >= stopAt && shutdown.abort();
  await runJob(database.db, await claimJob(database.db, ['import']), {
    shutdown: shutdown.signal,
    onProgress,
  }).catch(() => undefined);
  expect((await jobOf(id)).status).toBe('RUNNING');

  const { result } = await work(id);
  expect(await importsOf(game)).toMatchObject([{ number: result.number, status: 'FINISHED' }]);
  expect([result.read, await countOf('events', game), await countOf('player_summaries', game)]).toEqual([
    30_000, 30_000, 1000,
  ]);
});

it('uses up no import number on a preview', async () => {
  const game = await newGame();
  const first = await work(await queue(game, await upload(game, PLAYS), READING));
  const id = await upload(game, manyPlays(3));
  expect((await preview(game, id)).counts.stored).toBe(3);
  expect((await work(await queue(game, id))).result.number).toBe(first.result.number + 1);
});

it("erases a player from a failed import's job, and from the alert that quoted it", async () => {
  const game = await newGame();
  await server.ask(
    `mutation { saveAlert(game: "${game}", input: { name: "Jobs", rule: { jobFailure: {} } }) { id } }`,
  );
  // Without a header, the first row is taken for one, and the error lists it.
  const id = await upload(game, lines('forget-me,2026-01-01,play', 'bo,2026-01-01,play'));
  await queue(game, id, { kind: 'BATTLES', player: '#2PPQ8' });
  const job = await queue(game, id);
  await work(job);
  await server.ask(`mutation { deleteUpload(game: "${game}", upload: "${id}") }`);
  expect(await tablesHolding(database, 'forget-me')).toEqual([
    'alert_notifications',
    'alerts',
    'imports',
    'jobs',
  ]);
  expect(await tablesHolding(database, '#2PPQ8')).toContain('jobs');

  await server.ask(
    `mutation { erasePlayers(game: "${game}", playerIds: ["forget-me", "#2PPQ8"]) { __typename } }`,
  );
  expect((await work(job)).error).toContain('The columns are "[erased]", "2026-01-01"');
  expect([await tablesHolding(database, 'forget-me'), await tablesHolding(database, '#2PPQ8')]).toEqual([
    [],
    [],
  ]);
});

it('keeps uploads out of backups, and deletes them on request, on expiry and with their game', async () => {
  const game = await newGame();
  const [unwanted, old, last] = [
    await upload(game, PLAYS),
    await upload(game, PLAYS),
    await upload(game, PLAYS),
  ];
  const folder = join(tempFolder(), 'backup');
  await backUp(database.db, folder);
  expect(readdirSync(folder).filter((name) => /^(upload|imports)/.test(name))).toEqual(['imports.tsv.gz']);

  await server.ask(`mutation { deleteUpload(game: "${game}", upload: "${unwanted}") }`);
  await database.rows("UPDATE uploads SET expires_at = now() - interval '1 second' WHERE id = $1", old);
  expect(await server.game(game, `upload(id: "${old}") { name }`)).toEqual({ upload: null });
  await sweepJobs(database.db);
  expect(await Promise.all([unwanted, old, last].map(chunksOf))).toEqual([0, 0, 1]);
  await server.ask(`mutation { deleteGame(game: "${game}") }`);
  expect(await chunksOf(last)).toBe(0);
});
