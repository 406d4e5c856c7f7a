import { RateLimiter } from '../../src/access/rate-limiter.js';
import { comeback, startServing } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { post, track } from '../support/tracking.js';

const ADMIN_KEY = 'secret-admin-key';
const database = useDatabase();
let env, server;

beforeAll(async () => {
  await database.newGame();
  env = {
    DATABASE_URL: database.url,
    COMEBACK_ADMIN_KEY: ADMIN_KEY,
    COMEBACK_LOG_LEVEL: 'info',
    COMEBACK_RATE_LIMIT: '1',
    COMEBACK_COPY: 'off',
  };
  server = await startServing(env, '--no-jobs');
});
afterAll(() => {
  server.child.kill();
  return server.ended;
});

const get = (path, key = ADMIN_KEY, headers = {}) =>
  fetch(server.url + path, { headers: { authorization: `Bearer ${key}`, ...headers } });
const newKey = async (...options) => (await comeback(env, 'key', 'create', 'k', ...options)).stdout.trim();

it("logs a request and its fault under one id, without keys or players' values", async () => {
  await database.rows('ALTER TABLE clans RENAME TO gone');
  const response = await get('/graphql?query={game(slug:"game1"){clan(tag:"secret-tag"){name}}}', ADMIN_KEY, {
    'x-request-id': 'proxy-7',
  });
  await post(`${server.url}/v1/track`, null, { writeKey: 'secret-write-key' });
  expect(response.headers.get('x-request-id')).toBe('proxy-7');
  await eventually(() => server.stderr.includes('/v1/track'));
  expect(
    server.stderr
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { level: 'error', requestId: 'proxy-7', err: { message: 'relation "clans" does not exist' } },
    { level: 'info', requestId: 'proxy-7', route: '/graphql', status: 200 },
    { level: 'info', requestId: expect.stringMatching(/^[\da-f-]{36}$/), route: '/v1/track', status: 401 },
  ]);
  expect(server.stderr).not.toMatch(/secret/i);
  expect(await (await get('/metrics')).text()).toContain('\ncomeback_internal_errors_total 1\n');
});

it('has metrics of requests, waiting jobs and stale games', async () => {
  await post(`${server.url}/v1/batch?game=game1`, ADMIN_KEY, { batch: [track({ userId: 'ann' })] });
  await database.newGame();
  // The game was quiet for a day. Its older change has waited for 1,000 seconds.
  await database.rows(`UPDATE game_summaries SET refreshed_at = now() - interval '1 day'`);
  await database.rows(`UPDATE player_changes SET marked_at = now() - interval '1000 seconds'`);
  await post(`${server.url}/v1/batch?game=game1`, ADMIN_KEY, { batch: [track({ userId: 'bob' })] });
  await database.rows(
    `INSERT INTO jobs (game_id, name, created_at) VALUES (1, 'refresh', now() - interval '2000 seconds')`,
  );
  const metrics = await (await get('/metrics')).text();
  for (const line of [
    'comeback_request_seconds_count{route="/v1/batch",status="200"} 2\n',
    'comeback_jobs{name="refresh",status="QUEUED"} 1\n',
    'comeback_job_wait_seconds{name="refresh"} 200',
    'comeback_refresh_lag_seconds{game="game1"} 100',
    'comeback_refresh_lag_seconds{game="game2"} 0\n',
    'comeback_copy_state{game="game1",state="OFF"} 1\n',
    'process_resident_memory_bytes ',
  ])
    expect(metrics).toContain(`\n${line}`);
});

it("limits each key to its own rate or the server's, and not the admin key", async () => {
  const refusals = async (key) =>
    (await Promise.all(Array.from({ length: 20 }, () => get('/graphql?query={__typename}', key)))).filter(
      ({ ok }) => !ok,
    );
  const [refused] = await refusals(await newKey('--scopes', 'read'));
  expect([refused.status, refused.headers.get('retry-after'), (await refused.json()).errors]).toEqual([
    429,
    '2',
    [
      {
        message: 'This key may make 1 requests a second. Try again shortly.',
        extensions: { code: 'LIMIT_EXCEEDED' },
      },
    ],
  ]);
  expect(await refusals(await newKey('--scopes', 'read', '--rate-limit', '10'))).toEqual([]);
  expect(await refusals(ADMIN_KEY)).toEqual([]);
});

it("allows two seconds' requests at once, and then the rate", () => {
  const limiter = new RateLimiter();
  const admitted = (key, nowMs) => {
    for (let count = 0; ; count++) {
      try {
        limiter.admit(key, 30, nowMs);
      } catch {
        return count;
      }
    }
  };
  expect([admitted('a', 0), admitted('a', 500), admitted('b', 500), admitted('a', 60_000)]).toEqual([
    60, 15, 60, 60,
  ]);
});
