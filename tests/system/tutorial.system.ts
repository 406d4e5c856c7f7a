import { readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { parse } from 'csv-parse/sync';
import { startProgram, whenServing } from '../support/cli.js';
import { useConsole } from '../support/console.js';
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

/** The cells of the page's table rows whose first cell matches. */
const tableRows = (first) =>
  page
    .split('\n')
    .map((line) =>
      line
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim()),
    )
    .filter(([cell = '']) => first.test(cell));
const [retention] = tableRows(/^All$/);
const funnel = tableRows(/^\d\. /);

const folder = tempFolder();
const server = {};
const ui = useConsole(server);
let shell, serving, players;

// The commands run as written, except that the project is installed already and the servers take free ports.
beforeAll(async () => {
  symlinkSync(resolve('examples'), join(folder, 'examples'));
  const [port, servicePort] = [await freePort(), await freePort()];
  const env = {
    PATH: process.env.PATH,
    PORT: port,
    DATABASE_URL: await createDatabase(),
    COMEBACK_DATA_DIR: tempFolder(),
  };
  shell = (commands, end) => {
    const script = commands
      .replaceAll('npx comeback', `node ${resolve('dist/src/cli/main.js')}`)
      .replaceAll(':5001', `:${servicePort}`)
      .replace('GAME=', `PORT=${servicePort} COMEBACK_URL=http://127.0.0.1:${port} GAME=`);
    return startProgram('bash', ['--norc', '-ec', `trap 'kill $(jobs -p); wait' EXIT\n${script}\n${end}`], {
      cwd: folder,
      env,
    });
  };
  expect(blocks('sh')).toEqual(['npm ci', expect.any(String), expect.any(String)]);
  serving = await whenServing(shell(blocks('sh')[1], 'wait'));
  server.url = serving.url;

  const rows = parse(readFileSync(join(folder, 'events.csv')), { columns: true });
  players = new Map();
  for (const row of rows) players.set(row.user_id, [...(players.get(row.user_id) ?? []), row]);
});

afterAll(async () => {
  serving.child.kill();
  await serving.ended;
});

it('shows what the page says, step by step', async () => {
  const [imported, label] = blocks('text');
  await ui.page.goto(/^Console: +(\S+)$/m.exec(serving.stdout)[1]);
  await ui.fill({ Name: 'mygame', 'Time zone': 'Europe/Berlin' });
  await ui.click('Create the game');
  await ui.page.getByLabel('Choose a file').setInputFiles(join(folder, 'events.csv'));
  await ui.click('Import');
  await ui.page.getByText(imported).waitFor({ timeout: 120_000 });

  await ui.click('Retention');
  const headers = await ui.texts(ui.card('Cohorts').locator('thead th'));
  const [all] = await ui.rowsOf('Cohorts');
  expect(tableRows(/^Cohort$/)[0].map((header) => all[headers.indexOf(header)])).toEqual(retention);
  await ui.fill({ Breakdown: 'Did tutorial_complete, or not' });
  await ui.fill({ Breakdown: 'None' });

  await ui.click('Funnels');
  await ui.fill(Object.fromEntries(funnel.map(([step]) => `Step ${step}`.split('. '))));
  expect((await ui.rowsOf('Steps')).map(([step, , count]) => [step, count])).toEqual(funnel);
  await ui.click('Save', ui.card('Funnel'));
  await ui.submit('Save the chart', { 'Add to': 'A new dashboard', 'Dashboard name': 'First days' });
  await ui.click('Dashboards');
  await ui.card('Funnel').getByText(`${funnel[1][1]} players`).waitFor();

  await ui.click('Models');
  await ui.click('Train segments');
  await ui.submit('Start training');
  await ui.click('Train a churn model');
  await ui.submit('Start training', { Search: 'Quick: logistic regression only' });
  await ui.page.getByText('Version 1 of churn is trained').waitFor({ timeout: 240_000 });
  expect(await shell(blocks('sh')[2], '').ended).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(label),
  });
}, 400_000);

it('shows the funnel that the file holds', () => {
  // The simulated players log these events in this order, and start once.
  const reached = (name) =>
    [...players.values()].filter((events) =>
      events.some(
        ({ event, timestamp }) =>
          event === name && Date.parse(timestamp) - Date.parse(events[0].timestamp) <= 168 * 3_600_000,
      ),
    ).length;
  expect(funnel.map(([, count]) => count)).toEqual(
    ['tutorial_start', 'tutorial_complete', 'purchase'].map((event) => reached(event).toLocaleString('en')),
  );
});

it('shows the retention that the file holds', () => {
  const dayOf = ({ timestamp }) =>
    Date.parse(new Date(timestamp).toLocaleDateString('en-CA', { timeZone: 'Europe/Berlin' })) / 86_400_000;
  const activeDays = [...players.values()].map((events) => events.map(dayOf));
  const through = Math.max(...activeDays.flat()) - 1;
  const rates = [1, 7, 30].map((offset) => {
    const eligible = activeDays.filter((days) => days[0] + offset <= through);
    return `${((100 * eligible.filter((days) => days.includes(days[0] + offset)).length) / eligible.length).toFixed(1)}%`;
  });
  expect(retention.slice(2)).toEqual(rates);
});
