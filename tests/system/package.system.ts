import { exec } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { startProgram, whenServing } from '../support/cli.js';
import { keyOf } from '../support/demo.js';
import { jsonLines, lines, tempFile, tempFolder } from '../support/files.js';
import { graphql } from '../support/graphql.js';
import { THREE_KINDS } from '../support/segments.js';

const TEN_MINUTES = 600_000;
const PLAYS = lines('player,time', 'a,2024-01-01', 'b,2024-01-01', 'a,2024-01-02', 'a,2024-01-04');

// What npm tells its scripts would make the inner npm work on the checkout.
const outside = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache|userconfig))/.test(name)),
);
const shell = async (command, cwd, more = {}) =>
  (await promisify(exec)(command, { cwd, env: { ...outside, ...more } })).stdout.trim();

async function install(...packages) {
  const folder = tempFolder();
  writeFileSync(join(folder, 'package.json'), '{}');
  await shell(`npm install --no-audit --no-fund ${packages.join(' ')}`, folder);
  return folder;
}

/** Imports a file, serves it and trains on it, on the embedded database, and hands over the server. */
async function tryOut(folder, work) {
  const env = {
    PATH: `${join(folder, 'node_modules/.bin')}:${process.env.PATH}`,
    COMEBACK_DATA_DIR: tempFolder(),
  };
  await shell(`comeback import events ${tempFile(PLAYS)} --game mine`, folder, env);
  const server = await whenServing(startProgram('comeback', ['serve', '--port', '0'], { env, cwd: folder }));
  try {
    const ask = async (query) => (await graphql(server.url, keyOf(server), query)).data.game;
    expect(
      await ask(
        '{ game(slug: "mine") { retention(input: { offsets: [1] }) { series { overall { points { rate } } } } } }',
      ),
    ).toEqual({ retention: { series: [{ overall: { points: [{ rate: 0.5 }] } }] } });
    for (const path of ['/', '/main.js', '/graphiql/', '/graphiql/main.js'])
      expect([path, (await fetch(server.url + path, { method: 'HEAD' })).status]).toEqual([path, 200]);
    // Training takes the worker threads.
    await shell(`comeback import players ${tempFile(jsonLines(...THREE_KINDS))} --game kinds`, folder, env);
    await shell('comeback run train-segments --game kinds --min-clusters 3 --max-clusters 3', folder, env);
    const { segmentation } = await ask('{ game(slug: "kinds") { segmentation { segments { size } } } }');
    expect(segmentation.segments.map(({ size }) => size).sort()).toEqual([15, 30, 60]);
    await work(server, env);
  } finally {
    server.child.kill();
  }
  expect(await server.ended).toMatchObject({ code: 0, stderr: '' });
}

it(
  'works from its tarball, and serves the typed frontend example',
  async () => {
    const packed = tempFolder();
    const folder = await install(
      join(packed, (await shell(`npm pack --silent --pack-destination ${packed}`, '.')).split('\n').at(-1)),
    );
    await shell('node ../../scripts/install.js && npm run build', 'examples/frontend');
    await tryOut(folder, async (server) => {
      const printed = await shell('node dist/main.js mine', 'examples/frontend', {
        COMEBACK_URL: server.url,
        COMEBACK_KEY: keyOf(server),
      });
      expect(printed.split('\n')).toEqual(['D1 50.0%', 'D7 too early to say', 'D28 too early to say']);
    });
  },
  TEN_MINUTES,
);

it(
  'works from a git URL of the last commit, on Node 24',
  async () => {
    const folder = await install(`git+file://${resolve('.')}`, 'node@24');
    await tryOut(folder, async (_server, env) => {
      expect(await shell('node --version', folder, env)).toMatch(/^v24\./);
    });
  },
  TEN_MINUTES,
);
