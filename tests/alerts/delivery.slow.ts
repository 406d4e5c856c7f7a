import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { json as readJson } from 'node:stream/consumers';
import { checkAlert } from '../../src/jobs/alerts/check-alert.js';
import { backUp, restore } from '../../src/jobs/backup.js';
import { PlayerCache } from '../../src/reports/player-cache.js';
import { claimAlert } from '../../src/store/alerts/checks.js';
import { openPool } from '../../src/store/database.js';
import { findGame } from '../../src/store/games.js';
import { enqueueJob } from '../../src/store/jobs.js';
import { selfSigned } from '../support/certificate.js';
import { comeback, start } from '../support/cli.js';
import { createDatabase, everything } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { experimentTools } from '../support/experiments.js';
import { tempFolder } from '../support/files.js';
import { tablesHolding } from '../support/tracking.js';
import { useReceiver } from '../support/webhook-receiver.js';
import { ALLOW_LOOPBACK, date, plays, SAVE_ALERT, SAVE_WEBHOOK, useAlerts, weekday } from './support.js';

const { database, server, newGame, saveAlert, saveWebhook, makeDue, check, history, kinds } = useAlerts();
const receiver = useReceiver();

const below = (threshold) => ({ metric: { metric: 'ACTIVE_PLAYERS', condition: 'BELOW', threshold } });
const status =
  (code, headers = {}) =>
  (response) =>
    response.writeHead(code, headers).end('echo of /hooks/token');

/** A game of 2 players, with an alert that fires at its first check. */
async function breachedGame(inbox, name = 'Few players') {
  const game = await newGame(plays(1, 2));
  const webhook = await saveWebhook(game, inbox.url, 'JSON', 'ops');
  const definition = { name, webhookIds: [webhook.id] };
  const id = await saveAlert(game, below(5), definition);
  return { game, webhook, id, recover: () => saveAlert(game, below(1), { ...definition, id }) };
}

it('sends signed JSON', async () => {
  const inbox = receiver.inbox();
  const { game, webhook, id } = await breachedGame(inbox, 'Spieler 😀');
  await check(game);
  const [{ headers, body, json }] = inbox.requests;
  expect(json).toEqual({
    type: 'alert.fired',
    timestamp: expect.stringMatching(/^\d{4}-.*Z$/),
    data: {
      game,
      alert: { id, name: 'Spieler 😀' },
      summary: `Active players on ${weekday(1)} ${date(1)}: 2, which is below 5.`,
      day: date(1),
      value: 2,
      low: 5,
      high: null,
    },
  });
  const signature = createHmac('sha256', Buffer.from(webhook.signingSecret.slice(6), 'base64'))
    .update(`${headers['webhook-id']}.${headers['webhook-timestamp']}.${body}`)
    .digest('base64');
  expect(headers['webhook-signature']).toBe(`v1,${signature}`);
  expect(await history(game)).toMatchObject([
    {
      deliveries: [
        {
          id: headers['webhook-id'],
          webhookName: 'ops',
          status: 'DELIVERED',
          attempts: 1,
          error: null,
          nextAttemptAt: null,
        },
      ],
    },
  ]);
});

it('retries with back-off under one id, gives up after 8 attempts, and keeps the URL out of the history', async () => {
  const inbox = receiver.inbox(status(500));
  const { game } = await breachedGame(inbox);
  const waits = [];
  for (let attempt = 0; attempt < 9; attempt++) {
    await check(game);
    const [{ next_attempt_at: next, last_attempt_at: last }] = await database.rows(
      'SELECT d.* FROM webhook_deliveries d JOIN games ON games.id = game_id WHERE slug = $1',
      game,
    );
    waits.push(next && Math.floor((next - last) / 10_000) * 10);
  }
  expect(waits).toEqual([10, 60, 300, 1800, 7200, 21_600, 43_200, null, null]);
  const [{ deliveries }] = await history(game);
  expect(deliveries).toMatchObject([{ status: 'FAILED', attempts: 8, error: 'The receiver answered 500.' }]);
  expect(inbox.requests.map(({ headers }) => headers['webhook-id'])).toEqual(Array(8).fill(deliveries[0].id));
  expect(await tablesHolding(database, '/hooks/token')).toEqual(['webhooks']);
});

it('waits as long as Retry-After asks, and holds a recovery back until its firing has arrived', async () => {
  const inbox = receiver.inbox(status(429, { 'retry-after': '600' }));
  const { game, recover } = await breachedGame(inbox);
  await check(game);
  const [{ deliveries }] = await history(game);
  expect(
    Math.floor((Date.parse(deliveries[0].nextAttemptAt) - Date.parse(deliveries[0].lastAttemptAt)) / 60_000),
  ).toBe(10);
  await recover();
  await check(game);
  inbox.answer = status(204);
  await check(game);
  expect(inbox.requests.map(({ json }) => json.type)).toEqual([
    'alert.fired',
    'alert.fired',
    'alert.fired',
    'alert.recovered',
  ]);
});

it('fires once when two workers check one breach, and repeats the id after one is killed past its delivery', async () => {
  const inbox = receiver.inbox();
  const { game } = await breachedGame(inbox);
  // The first claim's lease runs out, so that both processes evaluate the same state.
  const claims = [];
  for (let worker = 0; worker < 2; worker++) {
    await makeDue(game);
    claims.push(await claimAlert(database.db));
  }
  const context = { db: database.db, cache: new PlayerCache(0), signal: new AbortController().signal };
  await Promise.all(claims.map((alert) => checkAlert(context, alert)));

  const env = { DATABASE_URL: database.url, ...ALLOW_LOOPBACK };
  const killed = start(env, 'worker', '--once');
  inbox.answer = () => killed.child.kill('SIGKILL');
  await killed.ended;
  expect(await history(game)).toMatchObject([{ deliveries: [{ status: 'PENDING', attempts: 1 }] }]);

  inbox.answer = status(200);
  await makeDue(game);
  await Promise.all([comeback(env, 'worker', '--once'), comeback(env, 'worker', '--once')]);
  const notifications = await history(game);
  expect(notifications).toMatchObject([
    { kind: 'FIRED', deliveries: [{ status: 'DELIVERED', attempts: 2 }] },
  ]);
  expect(inbox.requests.map(({ headers }) => headers['webhook-id'])).toEqual(
    Array(2).fill(notifications[0].deliveries[0].id),
  );
  expect(inbox.requests[1].body).toBe(inbox.requests[0].body);
});

it('is checked and sent by a running worker, whose setting decides where it may send', async () => {
  const inbox = receiver.inbox();
  const { game } = await breachedGame(inbox);
  const worker = start({ DATABASE_URL: database.url }, 'worker');
  try {
    const error = await eventually(async () => (await history(game))[0]?.deliveries[0].error);
    expect(error).toContain('COMEBACK_WEBHOOK_ALLOWED_NETWORKS');
  } finally {
    worker.child.kill();
  }
  expect(await worker.ended).toMatchObject({ code: 0, stderr: '' });
  expect(inbox.requests).toEqual([]);
});

it('is not checked while paused, and neither a pause nor a new name fires it again', async () => {
  const { game, id } = await breachedGame(receiver.inbox());
  const pause = (isPaused) =>
    server.ask(`mutation { pauseAlert(game: "${game}", id: "${id}", isPaused: ${isPaused}) { state } }`);
  await pause(true);
  expect(await check(game)).toMatchObject([{ state: 'PAUSED', evaluatedAt: null }]);
  await pause(false);
  await check(game);
  await pause(true);
  expect(await pause(false)).toEqual({ pauseAlert: { state: 'FIRING' } });
  await saveAlert(game, below(5), { id, name: 'Renamed' });
  await saveAlert(game, below(6), { id, name: 'Renamed' });
  expect(await check(game)).toMatchObject([{ state: 'FIRING', low: 6 }]);
  expect(await kinds(game)).toEqual(['FIRED']);
});

it("pages one alert's history, newest first, until the alert is deleted", async () => {
  const { game, id, recover } = await breachedGame(receiver.inbox());
  await saveAlert(game, below(5));
  await check(game);
  await recover();
  await check(game);
  const page = async (after) =>
    (
      await server.game(
        game,
        `alertHistory(alertId: "${id}", first: 1, after: ${JSON.stringify(after)}) { nodes { kind } pageInfo { hasNextPage endCursor } }`,
      )
    ).alertHistory;
  const first = await page(null);
  expect([first, await page(first.pageInfo.endCursor)]).toMatchObject([
    { nodes: [{ kind: 'RECOVERED' }], pageInfo: { hasNextPage: true } },
    { nodes: [{ kind: 'FIRED' }], pageInfo: { hasNextPage: false } },
  ]);
  await server.ask(`mutation { deleteAlert(game: "${game}", id: "${id}") }`);
  expect(await kinds(game)).toEqual(['FIRED']);
});

describe('a webhook', () => {
  it('is sent a test message, and keeps its URL and secret through a change that gives neither', async () => {
    const inbox = receiver.inbox();
    const game = await newGame();
    const webhook = await saveWebhook(game, inbox.url);
    const change = async (input) =>
      (
        await server.ask(SAVE_WEBHOOK, {
          game,
          id: webhook.id,
          input: { name: 'chat', format: 'JSON', ...input },
        })
      ).saveWebhook;
    expect(await change({})).toEqual(webhook);
    expect((await change({ rotateSecret: true })).signingSecret).not.toBe(webhook.signingSecret);
    expect(await change({ format: 'SLACK' })).toEqual({ ...webhook, signingSecret: null });

    const test = () => server.ask(`mutation { testWebhook(game: "${game}", id: "${webhook.id}") { error } }`);
    expect(await test()).toEqual({ testWebhook: { error: null } });
    expect(inbox.requests[0].json.text).toBe(
      `Test: chat (${game})\nComeback can send alerts to this webhook.`,
    );
    inbox.answer = status(404);
    expect(await test()).toEqual({ testWebhook: { error: 'The receiver answered 404.' } });
  });

  it('is refused if it is malformed or private, in words that leave its URL out', async () => {
    const game = await newGame();
    await saveWebhook(game, receiver.inbox().url, 'JSON', 'taken');
    for (const [input, message] of [
      [{}, 'A new webhook needs a url.'],
      [
        { url: 'token' },
        "A webhook's url must be like https://host/path, with no spaces and up to 2000 characters.",
      ],
      [
        { url: 'http://[::1]/token' },
        "The webhook's address is private, loopback or link-local. To allow it, add its network to COMEBACK_WEBHOOK_ALLOWED_NETWORKS.",
      ],
      [{ url: receiver.inbox().url, name: 'taken' }, `${game} already has a webhook named "taken".`],
    ])
      expect(
        await server.refusal(SAVE_WEBHOOK, { game, input: { name: 'new', format: 'JSON', ...input } }),
      ).toBe(`BAD_USER_INPUT: ${message}`);
  });

  it('takes its pending deliveries with it when deleted, and leaves its alerts', async () => {
    const inbox = receiver.inbox(status(500));
    const { game, webhook, recover } = await breachedGame(inbox);
    await check(game);
    await recover();
    await server.ask(`mutation { deleteWebhook(game: "${game}", id: "${webhook.id}") }`);
    await check(game);
    expect(await history(game)).toMatchObject([
      { kind: 'FIRED', deliveries: [] },
      { kind: 'RECOVERED', deliveries: [] },
    ]);
    expect(await server.game(game, 'alerts { webhooks { name } }')).toEqual({ alerts: [{ webhooks: [] }] });
    expect(inbox.requests).toHaveLength(1);
  });
});

it('sends over HTTPS, and only to a receiver whose certificate is trusted', async () => {
  const { key, cert, caFile } = selfSigned();
  const bodies = [];
  const secure = createServer({ key, cert }, async (request, response) => {
    bodies.push(await readJson(request));
    response.end();
  });
  await once(secure.listen(0, '127.0.0.1'), 'listening');
  try {
    const { game } = await breachedGame({ url: `https://127.0.0.1:${secure.address().port}/hook` });
    await check(game);
    expect((await history(game))[0].deliveries).toMatchObject([
      { status: 'PENDING', error: 'The receiver could not be reached (DEPTH_ZERO_SELF_SIGNED_CERT).' },
    ]);
    await makeDue(game);
    await comeback(
      { DATABASE_URL: database.url, ...ALLOW_LOOPBACK, NODE_EXTRA_CA_CERTS: caFile },
      'worker',
      '--once',
    );
    expect((await history(game))[0].deliveries).toMatchObject([{ status: 'DELIVERED', attempts: 2 }]);
    expect(bodies).toMatchObject([{ type: 'alert.fired' }]);
  } finally {
    secure.close();
  }
});

describe('an analyst', () => {
  it("saves and pauses alerts with the game's webhooks, but can't delete, or see or change where they go", async () => {
    const { game, webhook, id } = await breachedGame(receiver.inbox());
    const other = await breachedGame(receiver.inbox());
    const { secret: key } = await server.createKey(['ANALYST'], game);
    const input = { name: 'Mine', rule: below(1), webhookIds: [webhook.id] };
    expect((await server.ask(SAVE_ALERT, { game, input }, key)).saveAlert).toMatchObject({
      state: 'PENDING',
      webhooks: [{ name: 'ops' }],
    });
    expect(
      await server.refusal(`mutation { pauseAlert(game: "${game}", id: "${id}") { id } }`, {}, key),
    ).toBeUndefined();

    for (const operation of [
      `mutation { deleteAlert(game: "${game}", id: "${id}") }`,
      `mutation { deleteWebhook(game: "${game}", id: "${webhook.id}") }`,
      `mutation { testWebhook(game: "${game}", id: "${webhook.id}") { error } }`,
      `mutation { saveWebhook(game: "${game}", id: "${webhook.id}", input: { name: "x", format: JSON }) { id } }`,
      `{ game(slug: "${game}") { webhooks { host } } }`,
      `{ game(slug: "${game}") { alerts { webhooks { signingSecret } } } }`,
    ])
      expect(await server.refusal(operation, {}, key)).toMatch(/^FORBIDDEN/);
    for (const variables of [
      { game, id: other.id, input },
      { game, input: { ...input, webhookIds: [other.webhook.id] } },
    ])
      expect(await server.refusal(SAVE_ALERT, variables, key)).toMatch(/^NOT_FOUND/);
    expect(
      await server.refusal(
        `{ game(slug: "${game}") { alertHistory(alertId: "${other.id}") { nodes { id } } } }`,
        {},
        key,
      ),
    ).toMatch(/^NOT_FOUND/);
    expect(
      await server.refusal(SAVE_ALERT, { game, input }, (await server.createKey(['READ'])).secret),
    ).toMatch(/^FORBIDDEN/);
  });

  it("can't redefine a cohort from which a running experiment takes its players", async () => {
    const game = await newGame();
    const { secret: key } = await server.createKey(['ANALYST'], game);
    const save = (name, where = '{ conditions: [{ field: "country", value: "DE" }] }') =>
      `mutation { saveCohort(game: "${game}", input: { name: "${name}", where: ${where} }) { id } }`;
    await server.ask(save('inner'), {}, key);
    await server.ask(save('outer', '{ not: { cohort: "inner" } }'), {}, key);
    await experimentTools(server).create(game, { audience: { cohort: 'outer' } });
    for (const name of ['inner', 'outer'])
      expect(await server.refusal(save(name), {}, key)).toMatch(/^FORBIDDEN: The running experiment "gate"/);
    await server.ask(save('other'), {}, key);
    await server.ask(save('inner'));
    await server.ask(`mutation { stopExperiment(game: "${game}", key: "gate") { status } }`);
    await server.ask(save('inner'), {}, key);
  });

  it('cancels a training job, and no other', async () => {
    const { id: gameId } = await findGame(database.db, await newGame());
    const { secret: key } = await server.createKey(['ANALYST']);
    const cancel = async (name) =>
      `mutation { cancelJob(id: "${(await enqueueJob(database.db, { gameId, name })).id}") { status } }`;
    expect(await server.ask(await cancel('train-segments'), {}, key)).toEqual({
      cancelJob: { status: 'CANCELLED' },
    });
    expect(await server.refusal(await cancel('erase'), {}, key)).toBe(
      'FORBIDDEN: Cancelling the erase job needs the ADMIN scope.',
    );
    expect(await server.ask(await cancel('erase'))).toEqual({ cancelJob: { status: 'CANCELLED' } });
  });
});

it('is in backups, and goes with its game', async () => {
  const { game, id, webhook } = await breachedGame(receiver.inbox());
  await check(game);
  expect(await tablesHolding(database, id)).toEqual(['alert_notifications', 'alerts']);
  expect(await tablesHolding(database, webhook.id)).toEqual(['alerts', 'webhook_deliveries', 'webhooks']);

  const folder = join(tempFolder(), 'backup');
  await backUp(database.db, folder);
  const pool = await openPool(await createDatabase());
  await restore(pool.manager, folder);
  const [original, restored] = [await everything(database.db), await everything(pool.manager)];
  await pool.destroy();
  for (const table of ['alerts', 'alert_notifications', 'webhooks', 'webhook_deliveries'])
    expect(restored[table]).toEqual(original[table]);

  await server.ask(`mutation { deleteGame(game: "${game}") }`);
  expect([...(await tablesHolding(database, id)), ...(await tablesHolding(database, webhook.id))]).toEqual(
    [],
  );
});
