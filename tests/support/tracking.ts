import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { eventually } from './eventually.js';

/** Posts to a tracking route, and returns the status and headers beside the fields of the answer. */
export async function post(url, key, body, headers = {}) {
  const response = await fetch(url, {
    method: 'POST',
    headers: { ...(key && { authorization: `Basic ${btoa(`${key}:`)}` }), ...headers },
    body: typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body),
  });
  return {
    status: response.status,
    retryAfter: response.headers.get('retry-after'),
    ...(await response.json()),
  };
}

let messages = 0;

export function track(ids, event = 'play', more = {}) {
  return {
    type: 'track',
    messageId: `m${++messages}`,
    event,
    timestamp: '2024-01-01T12:00:00Z',
    ...ids,
    ...more,
  };
}

/** What a game's tables hold. */
export function contents(database, game) {
  const rows = (text) => database.rows(text, game.id);
  return {
    events: () =>
      rows(
        `SELECT player_id AS player, name, occurred_at AS at, properties FROM events WHERE game_id = $1 ORDER BY 1, 3, 2, event_id`,
      ),
    players: () =>
      rows(
        `SELECT player_id AS id, name, installed_at AS "installedAt", properties FROM players WHERE game_id = $1 ORDER BY 1`,
      ),
    /** How many events each player has. */
    async counts() {
      const counted = await rows(`
        SELECT player_id, count(event_id) FROM players FULL JOIN events USING (game_id, player_id) WHERE game_id = $1 GROUP BY 1`);
      return Object.fromEntries(counted.map((row) => [row.player_id, row.count]));
    },
    rejections: () =>
      rows(
        'SELECT source, line, reason, content FROM rejections WHERE game_id = $1 ORDER BY source, line, id',
      ),
    refresh: () => refreshSummaries(database.db, game.id),
  };
}

/** A new game with an INGEST key. */
export async function trackedGame(database, server, timezone = 'UTC') {
  const game = await database.newGame(timezone);
  const { secret: key } = await server.createKey(['INGEST'], game.slug);
  return {
    ...game,
    key,
    ...contents(database, game),
    send: (...batch) => post(`${server.url}/v1/batch`, key, { batch }),
  };
}

/** The tables that hold a text anywhere. */
export async function tablesHolding(database, text) {
  const holding = [];
  for (const { tablename } of await database.rows(
    `SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1`,
  )) {
    const found = await database.rows(
      `SELECT FROM ${tablename} t WHERE strpos(t::text, $1) > 0 LIMIT 1`,
      text,
    );
    if (found.length > 0) holding.push(tablename);
  }
  return holding;
}

/** Calls `strike` while eight clients are sending, then sends again what was not acknowledged, and checks that each event is stored once. */
export async function trackThroughFault({ send, strike, storedIds }) {
  const [acknowledged, inDoubt] = [[], []];
  let isSending = true;
  const clients = Array.from({ length: 8 }, async (_, client) => {
    while (isSending) {
      const batch = Array.from({ length: 20 }, (_, n) => track({ userId: `p${(client + n) % 10}` }));
      const { status } = await send(batch).catch(() => ({ status: 503 }));
      if (status !== 200) return inDoubt.push({ status, batch });
      acknowledged.push(...batch);
    }
  });
  await eventually(() => acknowledged.length >= 2000, 1);
  await strike().finally(() => (isSending = false));
  await Promise.all(clients);
  expect(new Set(inDoubt.map(({ status }) => status))).toEqual(new Set([503]));
  const stored = new Set(await storedIds());
  expect(acknowledged.filter(({ messageId }) => !stored.has(messageId))).toEqual([]);

  const unanswered = inDoubt.flatMap(({ batch }) => batch);
  await eventually(
    async () => (await send([...unanswered, ...acknowledged.slice(-100)])).status === 200,
    100,
  );
  expect((await storedIds()).sort()).toEqual(
    [...acknowledged, ...unanswered].map(({ messageId }) => messageId).sort(),
  );
}
