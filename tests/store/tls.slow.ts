import { spawnSync } from 'node:child_process';
import { appendFileSync, chmodSync, chownSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cancellable } from '../../src/store/cancellable.js';
import { openPool } from '../../src/store/database.js';
import { Cluster } from '../../src/store/embedded/cluster.js';
import { selfSigned } from '../support/certificate.js';
import { comeback, startServing } from '../support/cli.js';
import { eventually } from '../support/eventually.js';
import { lines, tempFile, tempFolder } from '../support/files.js';
import { run } from '../support/nodes.js';
import { describeWith } from '../support/programs.js';

/** The server's certificate is for 127.0.0.1, so `localhost` is the wrong name. A user's name says how it may log in. */
const RULES = {
  either: 'host all either 127.0.0.1/32 scram-sha-256',
  tls_only: 'hostssl all tls_only 127.0.0.1/32 scram-sha-256',
  plain_only: 'hostnossl all plain_only 127.0.0.1/32 scram-sha-256',
  cleartext: 'hostssl all cleartext 127.0.0.1/32 password',
  trusted: 'hostssl all trusted 127.0.0.1/32 trust',
  // The common name in a certificate from `selfSigned`.
  test: 'hostssl all test 127.0.0.1/32 cert',
};
const IS_ENCRYPTED = `SELECT CASE WHEN ssl THEN 'tls' ELSE 'plain' END AS way FROM pg_stat_ssl WHERE pid = pg_backend_pid()`;
const clusters = [];
const hosts = {};
let files;

async function startPostgres(settings, contents = {}) {
  const folder = tempFolder();
  const cluster = await Cluster.open(folder);
  const inCluster = (name) => join(folder, 'postgres', name);
  const { uid, gid } = statSync(inCluster('.'));
  for (const [name, content] of Object.entries(contents)) {
    writeFileSync(inCluster(name), content, { mode: 0o600 });
    chownSync(inCluster(name), uid, gid);
  }
  appendFileSync(inCluster('postgresql.conf'), lines('fsync = off', ...settings));
  writeFileSync(
    inCluster('pg_hba.conf'),
    lines(
      'host all comeback 127.0.0.1/32 scram-sha-256',
      ...(settings.length ? Object.values(RULES) : [RULES.either]),
    ),
  );
  await cluster.start();
  clusters.push(cluster);
  const url = await cluster.url();
  await run(url, ...Object.keys(RULES).map((user) => `CREATE USER ${user} SUPERUSER PASSWORD 'secret'`));
  return new URL(url).port;
}

beforeAll(async () => {
  const [server, client, stranger] = [selfSigned(), selfSigned(), selfSigned()];
  files = { CA: server.caFile, OTHER_CA: stranger.caFile, CERT: client.caFile, KEY: tempFile(client.key) };
  chmodSync(files.KEY, 0o600);
  const port = await startPostgres(['ssl = on', "ssl_ca_file = 'client.crt'"], {
    'server.crt': server.cert,
    'server.key': server.key,
    'client.crt': client.cert,
  });
  hosts.tls = `127.0.0.1:${port}`;
  hosts.misnamed = `localhost:${port}`;
  hosts.plain = `127.0.0.1:${await startPostgres([])}`;
});
afterAll(() => Promise.all(clusters.map((cluster) => cluster.stop())));

const withFiles = (text) => text.replace(/\b(CA|OTHER_CA|CERT|KEY)\b/g, (name) => files[name]);
const variablesOf = (text = '') => Object.fromEntries(new URLSearchParams(withFiles(text)));
let urls = 0;

/** `login` is a user and a key of `hosts`. Each URL differs, since a process remembers what it found at one. */
function urlOf(login, query) {
  const [user, host] = login.split('@');
  return `postgres://${user}:secret@${hosts[host]}/postgres?application_name=a${++urls}${query && `&${withFiles(query)}`}`;
}

async function askComeback(url, variables, statement = IS_ENCRYPTED) {
  Object.assign(process.env, variables);
  try {
    const pool = await openPool(url);
    return (await pool.query(statement).finally(() => pool.destroy()))[0].way;
  } catch (error) {
    return error.message;
  } finally {
    for (const name of Object.keys(variables)) delete process.env[name];
  }
}

function askPsql(url, variables) {
  const env = { PATH: process.env.PATH, HOME: tempFolder(), ...variables };
  return (
    spawnSync('psql', ['-XAtc', IS_ENCRYPTED, url], { env, encoding: 'utf8' }).stdout.trim() || 'refused'
  );
}

describeWith('psql')('agrees with psql', () => {
  const modes = ['', 'disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
  const logins = ['either@tls', 'tls_only@tls', 'plain_only@tls', 'either@misnamed', 'either@plain'];

  async function expectAgreement(login, query, environment) {
    const [url, variables] = [urlOf(login, query), variablesOf(environment)];
    const answer = (await askComeback(url, variables)).replace(/^Can't connect.*/s, 'refused');
    expect({ query, environment, answer }).toEqual({ query, environment, answer: askPsql(url, variables) });
    return answer;
  }

  it.each(logins)('on every sslmode, with no authority, the right one and another, for %s', async (login) => {
    for (const mode of modes) {
      for (const root of ['', 'CA', 'OTHER_CA']) {
        const inUrl = [mode && `sslmode=${mode}`, root && `sslrootcert=${root}`].filter(Boolean).join('&');
        if (mode || !root) await expectAgreement(login, inUrl);
        await expectAgreement(
          login,
          '',
          [mode && `PGSSLMODE=${mode}`, root && `PGSSLROOTCERT=${root}`].join('&'),
        );
      }
    }
  });

  it.each([
    ['tls_only@tls', 'sslmode=require', '', 'tls'],
    ['either@tls', 'ssl=true', '', 'tls'],
    ['either@tls', 'sslmode=disable', 'PGSSLMODE=require', 'plain'],
    ['either@tls', 'sslmode=require&sslrootcert=CA', 'PGSSLROOTCERT=OTHER_CA', 'tls'],
    ['either@tls', 'sslmode=require&channel_binding=require', '', 'tls'],
    ['cleartext@tls', 'sslmode=require&channel_binding=prefer', '', 'tls'],
    ['cleartext@tls', 'sslmode=require&channel_binding=require', '', 'refused'],
    ['trusted@tls', 'sslmode=require', 'PGCHANNELBINDING=require', 'refused'],
    ['test@tls', 'sslmode=require&sslcert=CERT&sslkey=KEY', '', 'tls'],
    ['test@tls', 'sslmode=require', 'PGSSLCERT=CERT&PGSSLKEY=KEY', 'tls'],
    ['test@tls', 'sslmode=require', '', 'refused'],
  ])('on %s?%s %s', async (login, query, environment, expected) => {
    expect(await expectAgreement(login, query, environment)).toBe(expected);
  });
});

it.each([
  ['either@tls', 'sslrootcert=system', 'SSL_CERT_FILE=CA', /^tls$/],
  [
    'either@misnamed',
    'sslmode=require&sslrootcert=system',
    'SSL_CERT_FILE=CA',
    /does not match certificate's altnames/,
  ],
  ['either@tls', 'sslrootcert=system', '', /self-signed certificate. Set sslrootcert/],
  ['either@tls', 'sslmode=disable', 'PGSSLROOTCERT=system', /^plain$/],
  ['either@tls', 'sslrootcert=CA', '', /^tls$/],
  ['either@tls', 'sslrootcert=OTHER_CA', '', /self-signed certificate/],
  ['either@tls', 'sslmode=no-verify&sslrootcert=OTHER_CA', '', /^tls$/],
  ['either@tls', 'ssl=no-verify', '', /^tls$/],
  ['either@tls', 'ssl=0', '', /^plain$/],
  ['either@tls', 'uselibpqcompat=true&sslmode=require', '', /^tls$/],
  ['either@tls', 'sslmode=require&sslnegotiation=direct', '', /^tls$/],
  ['cleartext@tls', 'sslmode=verify-full&sslrootcert=CA&channel_binding=require', '', /^tls$/],
  [
    'cleartext@tls',
    'sslmode=require&channel_binding=require',
    '',
    /channel_binding is "require", but the server did not/,
  ],
  ['either@plain', 'sslmode=require', '', /The server does not support SSL connections$/],
  ['either@plain', 'password=wrong', '', /postgres: password authentication failed for user "either"$/],
  ['either@tls', 'sslmode=required', '', /sslmode is "required", but must be one of disable, allow, /],
  ['either@tls', 'channel_binding=yes', '', /channel_binding is "yes", but must be one of disable, /],
  [
    'either@tls',
    'sslmode=require&sslrootcert=missing.pem',
    '',
    /sslrootcert can't be read: ENOENT.*missing.pem/,
  ],
  [
    'either@tls',
    'sslmode=require&sslrootcert=README.md',
    '',
    /sslrootcert must be a PEM file, and README.md is not/,
  ],
])('answers %s?%s %s', async (login, query, environment, expected) => {
  expect(await askComeback(urlOf(login, query), variablesOf(environment))).toMatch(expected);
});

it("applies the URL's options beside its own settings", async () => {
  const url = urlOf('either@tls', 'sslmode=require&options=-c%20work_mem%3D7MB');
  const statement = `SELECT current_setting('work_mem') || ' ' || current_setting('jit') AS way`;
  expect(await askComeback(url, {}, statement)).toBe('7MB off');
});

it("trusts Node's authorities without sslrootcert, and ~/.postgresql/root.crt if there is one", async () => {
  const [HOME, DATABASE_URL] = [tempFolder(), urlOf('tls_only@tls', 'sslmode=verify-ca')];
  expect((await comeback({ HOME, DATABASE_URL, NODE_EXTRA_CA_CERTS: files.CA }, 'migrate')).code).toBe(0);
  tempFile(selfSigned().cert, '.postgresql/root.crt', HOME);
  const { stderr } = await comeback(
    { HOME, DATABASE_URL: urlOf('tls_only@tls', 'sslmode=require') },
    'migrate',
  );
  expect(stderr).toContain('self-signed certificate');
});

it('cancels a statement over TLS', async () => {
  const pool = await openPool(urlOf('tls_only@tls', 'sslmode=verify-full&sslrootcert=CA'));
  const sleeping = cancellable(pool.manager, AbortSignal.timeout(200), (db) =>
    db.query('SELECT pg_sleep(20)'),
  );
  await expect(sleeping).rejects.toThrow('canceling statement due to user request');
  await pool.destroy();
});

it('imports, exports, copies and listens where only TLS is let in', async () => {
  const env = { DATABASE_URL: urlOf('tls_only@tls', 'sslmode=require'), COMEBACK_ADMIN_KEY: 'key' };
  // Enough rows for the copy to pause its socket.
  const rows = Array.from({ length: 20_000 }, (_, index) => `p${index},2024-01-01,play`);
  for (const args of [
    ['import', 'events', tempFile(lines('player,time,event', ...rows))],
    ['export', '--to', tempFolder()],
  ])
    expect(await comeback(env, ...args, '--game', 'g')).toMatchObject({ code: 0, stderr: '' });

  const server = await startServing(env);
  try {
    await eventually(async () => {
      const metrics = await fetch(`${server.url}/metrics`, { headers: { authorization: 'Bearer key' } });
      return /comeback_copy_state\{.*ready.*\} 1/i.test(await metrics.text());
    }, 200);
    const listeners = `SELECT usename FROM pg_stat_activity WHERE query LIKE 'LISTEN%'`;
    expect(await run(await clusters[0].url(), listeners)).toEqual([{ usename: 'tls_only' }]);
  } finally {
    server.child.kill();
  }
  expect(await server.ended).toMatchObject({ code: 0, stderr: '' });
});
