import { createHash } from 'node:crypto';
import { audit } from '../peers/http-audit.js';
import { useDatabase } from '../support/database.js';
import { ADMIN_KEY, useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);

function get(parameters, headers = {}) {
  return fetch(`${server.url}/graphql?${new URLSearchParams(parameters)}`, {
    headers: { authorization: `Bearer ${ADMIN_KEY}`, ...headers },
  });
}

it('passes every MUST of GraphQL over HTTP', async () => {
  const musts = (await audit(`${server.url}/graphql`, ADMIN_KEY)).filter(({ name }) =>
    name.startsWith('MUST'),
  );
  expect(musts.length).toBeGreaterThan(10);
  expect(
    musts.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`),
  ).toEqual([]);
});

describe('a persisted query', () => {
  const extensionsOf = (query) =>
    JSON.stringify({
      persistedQuery: { version: 1, sha256Hash: createHash('sha256').update(query).digest('hex') },
    });
  const outcome = async (...request) => {
    const { data, errors } = await (await get(...request)).json();
    return errors?.[0].extensions.code ?? data;
  };

  it('is known by its hash once it has been sent, and still needs its scope', async () => {
    const query = '{ apiKeys { name } }';
    const extensions = extensionsOf(query);
    expect(await outcome({ extensions })).toBe('PERSISTED_QUERY_NOT_FOUND');
    expect(await outcome({ extensions, query })).toEqual({ apiKeys: [] });
    const { secret } = await server.createKey(['READ']);
    expect(await outcome({ extensions })).toEqual({ apiKeys: [{ name: 'test' }] });
    expect(await outcome({ extensions }, { authorization: `Bearer ${secret}` })).toBe('FORBIDDEN');
  });

  it("can't be stored under another's hash", async () => {
    const extensions = extensionsOf('{ games { slug } }');
    expect(await outcome({ extensions, query: '{ __typename }' })).toBe('BAD_USER_INPUT');
    expect(await outcome({ extensions })).toBe('PERSISTED_QUERY_NOT_FOUND');
  });
});

it('compresses a large answer for a client that asks', async () => {
  const query = '{ __schema { types { name description } } }';
  const [zipped, plain] = await Promise.all(
    ['gzip', 'identity'].map((encoding) => get({ query }, { 'accept-encoding': encoding })),
  );
  expect([zipped, plain].map(({ headers }) => headers.get('content-encoding'))).toEqual(['gzip', null]);
  expect(await zipped.text()).toBe(await plain.text());
});
