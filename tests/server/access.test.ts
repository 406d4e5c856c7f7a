import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { lines } from '../support/files.js';
import { ADMIN_KEY, useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database, { corsOrigins: ['https://app.example'] });

beforeAll(async () => {
  for (const game of ['mine', 'theirs'])
    await database.load('players', lines('player,name', 'a,Ann'), { game });
});

describe('without a key', () => {
  it.each([null, 'wrong', `${ADMIN_KEY}x`])('%p reads nothing, not even the schema', async (key) => {
    expect(await server.send('{ __typename }', {}, key)).toEqual({
      status: 401,
      errors: [{ message: expect.stringContaining('key'), extensions: { code: 'UNAUTHENTICATED' } }],
    });
  });

  it('only health and the static pages answer', async () => {
    const paths = [
      '/healthz',
      '/readyz',
      '/',
      '/graphiql/',
      '/graphiql/main.js',
      '/graphql?query={games{slug}}',
      '/package.json',
      '/graphiql/%2e%2e/%2e%2e/src/config.js',
    ];
    const statuses = await Promise.all(
      paths.map(async (path) => {
        const response = await fetch(server.url + path);
        await response.arrayBuffer();
        return response.status;
      }),
    );
    expect(statuses).toEqual([200, 200, 200, 200, 200, 401, 404, 404]);
  });

  it('a browser is sent to GraphiQL, which may load nothing from elsewhere', async () => {
    const response = await fetch(`${server.url}/graphql`, { headers: { accept: 'text/html' } });
    expect(response.url).toBe(`${server.url}/graphiql/`);
    expect(response.headers.get('content-security-policy')).toContain("default-src 'none'");
    expect(await response.text()).not.toContain('//');
  });
});

describe('a scope', () => {
  const OPERATIONS = {
    schema: '{ __schema { queryType { name } } }',
    label: '{ game(slug: "mine") { playersById(playerIds: ["a"]) { playerId } } }',
    name: '{ game(slug: "mine") { player(playerId: "a") { ...Private } } } fragment Private on Player { alias: name }',
    report: '{ game(slug: "mine") { retention { through } } }',
    keys: '{ apiKeys { name } }',
    change: 'mutation { refreshGame(game: "mine") { id } }',
  };

  it.each([
    ['ADMIN', 'schema label name report keys change'],
    ['READ', 'schema label name report'],
    ['LABELS', 'schema label'],
    ['INGEST', 'schema'],
  ])('%s allows: %s', async (scope, allowed) => {
    const { secret } = await server.createKey([scope]);
    for (const [name, query] of Object.entries(OPERATIONS)) {
      const outcome = (await server.refusal(query, {}, secret)) ?? 'allowed';
      expect([name, outcome]).toEqual([
        name,
        allowed.includes(name) ? 'allowed' : expect.stringMatching(/^FORBIDDEN: .* needs a key with the/),
      ]);
    }
  });
});

describe('a key bound to a game', () => {
  let key;
  beforeAll(async () => {
    key = (await server.createKey(['ADMIN'], 'mine')).secret;
  });

  it('sees only that game and its keys', async () => {
    expect(await server.ask('{ games { slug } apiKeys { game { slug } } }', {}, key)).toEqual({
      games: [{ slug: 'mine' }],
      apiKeys: [{ game: { slug: 'mine' } }],
    });
  });

  it.each([
    '{ game(slug: "theirs") { name } }',
    '{ game(slug: "missing") { name } }',
    'mutation { createGame(input: { slug: "new" }) { id } }',
    'mutation { createApiKey(input: { name: "x", scopes: [READ] }) { id } }',
    'mutation { createApiKey(input: { name: "x", scopes: [READ], game: "theirs" }) { id } }',
  ])('is refused %s', async (query) => {
    expect(await server.refusal(query, {}, key)).toMatch(/^FORBIDDEN/);
  });

  it("finds neither another game's job nor its key", async () => {
    const job = (await server.ask('mutation { refreshGame(game: "theirs") { id } }')).refreshGame;
    const other = await server.createKey(['READ'], 'theirs');
    expect(await server.refusal(`{ job(id: "${job.id}") { status } }`, {}, key)).toMatch(/^NOT_FOUND/);
    expect(await server.refusal(`mutation { revokeApiKey(id: "${other.id}") { id } }`, {}, key)).toMatch(
      /^NOT_FOUND/,
    );
  });
});

it('stores a key only as a hash, and a revoked one stops at once', async () => {
  const { id, secret } = await server.createKey(['READ']);
  const [{ row }] = await database.rows('SELECT k::text AS row FROM api_keys k WHERE id = $1', id);
  expect(row).not.toContain(secret.slice(3));

  await server.ask('{ games { slug } }', {}, secret);
  await server.ask(`mutation { revokeApiKey(id: "${id}") { revokedAt } }`);
  expect(await server.refusal('{ games { slug } }', {}, secret)).toBe(
    'UNAUTHENTICATED: The API key is unknown or revoked.',
  );
});

it('hears at once of a key that another process revokes', async () => {
  const { id, secret } = await server.createKey(['READ']);
  await server.ask('{ games { slug } }', {}, secret);
  await comeback({ DATABASE_URL: database.url }, 'key', 'revoke', id);
  expect(await server.refusal('{ games { slug } }', {}, secret)).toMatch(/^UNAUTHENTICATED/);
});

it('lets only the configured origins call from a page', async () => {
  const preflight = async (origin) => {
    const headers = {
      origin,
      'access-control-request-method': 'POST',
      'access-control-request-headers': 'authorization,content-type',
    };
    const response = await fetch(`${server.url}/graphql`, { method: 'OPTIONS', headers });
    return ['origin', 'headers'].map((name) => response.headers.get(`access-control-allow-${name}`));
  };
  expect(await preflight('https://app.example')).toEqual([
    'https://app.example',
    'authorization,content-type',
  ]);
  expect((await preflight('https://other.example'))[0]).toBeNull();
});
