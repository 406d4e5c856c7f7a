import { readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { parse } from 'csv-parse/sync';
import { startProgram } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { tempFolder } from '../support/files.js';

const page = readFileSync('docs/tutorial.md', 'utf8');
const blocks = (language) =>
  [...page.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)\n\`\`\`$`, 'gms'))].map(([, code]) => code);

function freePort() {
  return new Promise((done) => {
    const server = createServer().listen(0, '127.0.0.1', () => {
      const { port } = server.address();
      server.close(() => done(port));
    });
  });
}

let run;
let players;

// The commands run as written, except that the project is installed already and the servers take free ports.
beforeAll(async () => {
  const folder = tempFolder();
  symlinkSync(resolve('examples'), join(folder, 'examples'));
  const [port, servicePort] = [await freePort(), await freePort()];
  const [install, ...commands] = blocks('sh');
  expect(install).toBe('npm ci');
  const script = commands
    .join('\n')
    .replaceAll('npx comeback', `node ${resolve('dist/src/cli/main.js')}`)
    .replaceAll(':4000', `:${port}`)
    .replaceAll(':5001', `:${servicePort}`)
    .replace('GAME=', `PORT=${servicePort} COMEBACK_URL=http://127.0.0.1:${port} GAME=`);
  const env = {
    PATH: process.env.PATH,
    PORT: port,
    DATABASE_URL: await createDatabase(),
    COMEBACK_DATA_DIR: tempFolder(),
  };
  const stopServers = "trap 'kill $(jobs -p); wait' EXIT";
  run = await startProgram('bash', ['-ec', `${stopServers}\n${script}`], { cwd: folder, env }).ended;

  players = new Map();
  for (const row of parse(readFileSync(join(folder, 'events.csv')), { columns: true }))
    players.set(row.user_id, [...(players.get(row.user_id) ?? []), row]);
}, 400_000);

it('prints what the page shows', () => {
  expect(run).toMatchObject({ code: 0 });
  expect(blocks('text')).toHaveLength(4);
  for (const shown of blocks('text')) expect(run.stdout).toContain(shown);
});

it('shows the funnel that the file holds', () => {
  // The simulated players log these events in this order, and start once.
  const reached = (name) =>
    [...players.values()].filter((events) =>
      events.some(
        ({ event, timestamp }) =>
          event === name && Date.parse(timestamp) - Date.parse(events[0].timestamp) <= 72 * 3_600_000,
      ),
    ).length;
  expect(JSON.parse(blocks('text')[2]).data.game.funnel.series[0].steps).toEqual(
    ['tutorial_start', 'tutorial_complete', 'purchase'].map((event) => ({ event, players: reached(event) })),
  );
});

it('shows the retention that the file holds', () => {
  const dayOf = ({ timestamp }) =>
    Date.parse(new Date(timestamp).toLocaleDateString('en-CA', { timeZone: 'Europe/Berlin' })) / 86_400_000;
  const activeDays = [...players.values()].map((events) => events.map(dayOf));
  const through = Math.max(...activeDays.flat()) - 1;
  const retained = [1, 7, 28].map(
    (offset) =>
      activeDays.filter((days) => days[0] + offset <= through && days.includes(days[0] + offset)).length,
  );
  expect(blocks('text')[1]).toMatch(new RegExp(`retained +${retained.join(' +')}\n`));
});

it('shows a player who has a segment', () => {
  expect(JSON.parse(blocks('text')[3]).queue).toMatch(/^s\d+$/);
});
