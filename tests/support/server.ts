import { readConfig } from '../../src/config.js';
import { startServer } from '../../src/server/start-server.js';
import { startServing } from './cli.js';
import { graphql } from './graphql.js';

export const ADMIN_KEY = 'test-admin-key';
const NEVER = '0 0 29 2 *';

export function serve(database, options = {}) {
  return startServer({
    ...readConfig({}),
    host: '127.0.0.1',
    port: 0,
    cacheBytes: 2 ** 26,
    databaseUrl: database.url,
    adminKey: ADMIN_KEY,
    tick: NEVER,
    ...options,
  });
}

/** Gives a test file a real server on its database. */
export function useServer(database, options = {}) {
  return useRunning(() => serve(database, options));
}

/** The same in a process of its own. */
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
