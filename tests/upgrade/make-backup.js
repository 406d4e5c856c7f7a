// Has a release fill a database with the simulated studio, and keeps its backup and its answers for the upgrade test:
//   node tests/upgrade/make-backup.js <a built checkout of the release> tests/upgrade/format-<number>
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import pg from 'pg';
import * as studio from './studio.js';

const [release, out] = process.argv.slice(2).map((path) => resolve(path));
const main = join(release, 'dist/src/cli/main.js');
const scratch = mkdtempSync(join(tmpdir(), 'comeback-upgrade-'));

// This stands in for Supercell's API, and takes a webhook's messages.
const supercell = createServer(({ url }, response) =>
  response.end(JSON.stringify(url.includes('battlelog') ? studio.battleLog(1, 20) : studio.POLLED_PLAYER)),
);
await once(supercell.listen(0, '127.0.0.1'), 'listening');
const api = `http://127.0.0.1:${supercell.address().port}/v1`;
const env = {
  ...{ PATH: process.env.PATH, COMEBACK_DATA_DIR: join(scratch, 'data'), COMEBACK_ADMIN_KEY: 'admin' },
  ...{ BRAWL_STARS_API_URL: api, BRAWL_STARS_API_KEY: 'key', CLASH_OF_CLANS_API_URL: api },
  COMEBACK_WEBHOOK_ALLOWED_NETWORKS: '127.0.0.1',
};
const server = spawn('node', [main, 'serve', '--port', '0', '--no-jobs'], {
  env,
  stdio: ['ignore', 'pipe', 'inherit'],
});
const [url] = /http:\/\/[^/]+/.exec(await once(server.stdout, 'data'));

const comeback = async (line, ...more) =>
  (await promisify(execFile)('node', [main, ...line.split(' '), ...more], { env, cwd: scratch })).stdout;

async function post(path, key, body) {
  const headers = { authorization: `Bearer ${key}`, 'content-type': 'application/json' };
  const answer = await (
    await fetch(url + path, { method: 'POST', headers, body: JSON.stringify(body) })
  ).json();
  if (answer.errors) throw new Error(JSON.stringify(answer.errors));
  return answer.data;
}
const ask = (query) => post('/graphql', 'admin', { query });

function load({ game, kind, name, content }) {
  writeFileSync(join(scratch, name), content);
  return comeback(`import ${kind} ${name} --game ${game}`);
}

/** Gives a game of its own what a team saves, with an alert that has fired and been delivered. */
async function saveWork() {
  for (const file of studio.TEAM_FILES) await load(file);
  const { chart, webhook } = await ask(`mutation {
    updateGame(game: "team", input: {
      reportingCurrency: "USD", revenueSettings: [{ event: "buy", amountProperty: "price" }]
      levelSetting: { complete: { event: "buy" }, levelProperty: "price" }
    }) { id }
    saveCohort(game: "team", input: { name: "Buyers", where: { did: [{ event: "buy" }] } }) { id }
    createExperiment(game: "team", input: {
      key: "price", variants: [{ key: "old", value: { coins: 1 } }, { key: "new", value: { coins: 2 } }], metrics: []
    }) { id }
    chart: saveChart(game: "team", input: { name: "Cohorts", view: "retention", card: "Cohorts", parameters: "period=DAY" }) { id }
    saveAnnotation(game: "team", input: { day: "2024-01-02", kind: RELEASE, text: "Version 2" }) { id }
    webhook: saveWebhook(game: "team", input: { name: "Pager", format: JSON, url: "${api}/hook" }) { id }
  }`);
  await ask(`mutation {
    saveDashboard(game: "team", input: { name: "Daily", parameters: "dates=last-7-days", tiles: [{ chartId: "${chart.id}" }] }) { id }
    saveAlert(game: "team", input: { name: "Silent", rule: { silence: { minutes: 60 } }, webhookIds: ["${webhook.id}"] }) { id }
  }`);
  await comeback('worker --once');
}

try {
  await comeback('game create arena --timezone Europe/Helsinki --name', 'Arena (simulated data)');
  for (const file of studio.FILES) await load(file);
  for (const game of ['arena', 'archive']) await comeback(`game update ${game} --revenue purchase:price`);
  const { key } = await ask(`mutation {
    key: createApiKey(input: { name: "client", scopes: [INGEST], game: "arena" }) { secret }
    saveCohort(game: "arena", input: { name: "Subscribers", conditions: [{ field: "subscriber", value: "Yes" }] }) { name }
    createExperiment(game: "arena", input: {
      key: "gate", variants: [{ key: "late" }, { key: "early" }]
      metrics: [{ key: "d1", retentionDay: 1 }, { key: "plays", count: "play", windowDays: 7 }]
    }) { key }
  }`);
  await saveWork();
  await post('/v1/batch', key.secret, { batch: studio.MESSAGES });
  await comeback('poll --game arena --player', studio.POLLED_PLAYER.tag);
  await comeback('player erase --game arena', studio.ERASED_PLAYER);
  await comeback('run train-segments --game arena --max-clusters 3 --features trophies,wins');
  await comeback('run train-predictor --game arena --subject players --target trophies --algorithms linear');
  await comeback('run train-propensity --game arena --algorithms linear');
  for (const line of ['run refresh', 'run roll-up'])
    for (const game of ['arena', 'archive']) await comeback(`${line} --game ${game}`);
  await comeback('game update archive --keep-events-days 30');
  await comeback('run expire --game archive');

  await post('/v1/batch', key.secret, { batch: studio.LATE_MESSAGES });
  const database = new pg.Client((await comeback('database-url')).trim());
  await database.connect();

  const questions = readFileSync(new URL('questions.graphql', import.meta.url), 'utf8');
  const before = await ask(questions);
  while ((await database.query('SELECT FROM saved_blocks')).rowCount === 0) await sleep(100);
  // The scratch folder's name means nothing on another machine.
  await database.query("UPDATE imports SET paths = replace(paths::text, $1, '')::text[]", [`${scratch}/`]);
  await database.end();
  await comeback('backup', join(out, 'backup'));
  await comeback('run refresh --game arena');
  const savedWork = await ask(readFileSync(new URL('saved-work.graphql', import.meta.url), 'utf8'));
  const answers = { ingestKey: key.secret, before, refreshed: await ask(questions), savedWork };
  writeFileSync(join(out, 'answers.json'), `${JSON.stringify(answers)}\n`);
} finally {
  supercell.close();
  server.kill();
  await once(server, 'exit');
  rmSync(scratch, { recursive: true });
}
