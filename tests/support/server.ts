import { readConfig } from '../../src/config.js';
import { startServer } from '../../src/server/start-server.js';
import { startServing } from './cli.js';
import { tempFolder } from './files.js';
import { graphql } from './graphql.js';

export const ADMIN_KEY = 'test-admin-key';
const NEVER = '0 0 29 2 *';

/** The settings of a columnar copy in a new folder. */
export function copyConfig(settings = {}) {
  return { ...readConfig({ COMEBACK_COPY_DIR: tempFolder() }).copy, ...settings };
}

export function serve(database, options = {}) {
  return startServer({
    ...readConfig({}),
    host: '127.0.0.1',
    port: 0,
    cacheBytes: 2 ** 26,
    databaseUrl: database.url,
    adminKey: ADMIN_KEY,
    tick: NEVER,
    copy: copyConfig({ isOn: false }),
    ...options,
  });
}

/** Gives a test file a real server on its database. */
export function useServer(database, options = {}) {
  return useRunning(() => serve(database, options));
}

const READS_RAW_ROWS =
  /\b(\w+Stats|funnel|results|profile|playerProperties|compareTop|ELAPSED|paths|progression|economy|activeBy|returnedBy|startedBy|did|behaviour|HAS_ITEM|VERSION_\w+)\b|\$(first|last):/;

/** The same, with a second server that has a columnar copy. Whatever reads raw rows is asked of both, which must agree. */
export function useBothBackends(database, options = {}) {
  const server = useServer(database, options);
  const { send } = server;
  beforeAll(async () => {
    server.copied = await serve(database, { ...options, runsJobs: false, copy: copyConfig() });
  });
  afterAll(() => server.copied.stop());

  server.send = async (query, variables = {}, key = ADMIN_KEY) => {
    const answer = await send(query, variables, key);
    if (/^\s*mutation/.test(query) || !READS_RAW_ROWS.test(query + JSON.stringify(variables))) return answer;
    const { copy, url } = server.copied;
    await copy.settle();
    const before = copy.counts.postgres;
    expect({ variables, ...rounded(await graphql(url, key, query, variables)) }).toEqual({
      variables,
      ...rounded(answer),
    });
    expect(copy.counts.postgres).toBe(before);
    return answer;
  };
  return server;
}

/** Two engines add doubles in different orders. Exact values are text, and stay as they are. */
export function rounded(answer) {
  return JSON.parse(JSON.stringify(answer), (_, value) =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(10)) : value,
  );
}

/** A server in a process of its own. */
export function useServerProcess(database, env) {
  return useRunning(async () => {
    const run = await startServing(
      { DATABASE_URL: database.url, COMEBACK_ADMIN_KEY: ADMIN_KEY, ...env },
      '--no-jobs',
    );
    return { url: run.url, stop: () => (run.child.kill(), run.ended) };
  });
}

function useRunning(begin) {
  let running;
  const server = {
    url: '',
    /** The whole response. */
    send: (query, variables = {}, key = ADMIN_KEY) => graphql(server.url, key, query, variables),

    /** The data, after checking that there is no error. */
    async ask(query, variables = {}, key = ADMIN_KEY) {
      const { data, errors } = await server.send(query, variables, key);
      expect(errors).toBeUndefined();
      return data;
    },

    /** Some fields of one game. */
    game: async (slug, fields) => (await server.ask(`{ game(slug: "${slug}") { ${fields} } }`)).game,

    /** The first error, as its code and message. */
    async refusal(query, variables = {}, key = ADMIN_KEY) {
      const { errors } = await server.send(query, variables, key);
      return errors && `${errors[0].extensions.code}: ${errors[0].message}`;
    },

    async createKey(scopes, game = null) {
      const mutation = 'mutation ($input: CreateApiKeyInput!) { createApiKey(input: $input) { id secret } }';
      return (await server.ask(mutation, { input: { name: 'test', scopes, game } })).createApiKey;
    },
  };
  beforeAll(async () => {
    running = await begin();
    server.url = running.url;
  });
  afterAll(() => running.stop());
  return server;
}
