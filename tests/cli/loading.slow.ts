import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { tempFile } from '../support/files.js';

const database = useDatabase();

/** The packages that a command imports, as a module hook sees them. */
async function packagesLoadedBy(...args) {
  const log = tempFile('');
  const hook = tempFile(
    `import { appendFileSync } from 'node:fs';
     export function load(url, context, next) { appendFileSync(${JSON.stringify(log)}, url + '\\n'); return next(url, context); }`,
    'hook.mjs',
  );
  const register = tempFile(
    `import { register } from 'node:module'; register(${JSON.stringify(pathToFileURL(hook))});`,
    'register.mjs',
  );
  const env = { DATABASE_URL: database.url, NODE_OPTIONS: `--import=${pathToFileURL(register)}` };
  expect(await comeback(env, ...args)).toMatchObject({ code: 0 });
  return [...new Set(readFileSync(log, 'utf8').match(/(?<=node_modules\/)(@[^/]+\/)?[^/]+/g))];
}

it('loads nothing but the parser for the help', async () => {
  expect(await packagesLoadedBy('--help')).toEqual(['commander']);
});

const HEAVY = ['graphql', 'fastify', 'kafkajs', '@duckdb/node-api', 'piscina', 'hyparquet', 'ml-kmeans'];

it.each([[['game', 'list']], [['run', 'refresh', '--game', 'g']], [['retention', '--game', 'g']]])(
  'loads no server, importer or training for %j',
  async (args) => {
    await database.load('events', 'player,time\nann,2024-01-01', { game: 'g' });
    const packages = await packagesLoadedBy(...args);
    expect(packages).toContain('typeorm');
    expect(packages.filter((name) => HEAVY.includes(name))).toEqual([]);
  },
);

it("gives a command's whole help through `help` too", async () => {
  expect((await comeback({}, 'help', 'import')).stdout).toContain('--file-timezone');
});
