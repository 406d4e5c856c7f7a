import { once } from 'node:events';
import { createServer } from 'node:http';

export const API_KEY = 'secret.api-key';

/** The nth tag. */
export const tag = (n) => `#P${[...String(n).padStart(3, '0')].map((digit) => '0289PYLQGR'[digit]).join('')}`;

/**
 * Imitates both APIs on loopback. `answers` holds a body for each path, and a list is paged. `faults` holds, for a
 * path, what to answer first: `[status, body, headers]`, or `'drop'`.
 */
export async function startSupercell({ latencyMs = 0, pageSize = 200 } = {}) {
  const api = { answers: {}, faults: {}, requests: [], onRequest: undefined, env: {}, paths, close };

  function answer(request, url, path) {
    const fault = api.faults[path]?.shift();
    if (fault) return fault;
    if (request.headers.authorization !== `Bearer ${API_KEY}`)
      return [403, { reason: 'accessDenied', message: `Invalid ${request.headers.authorization}` }];
    const found = api.answers[path];
    if (!found) return [404, { reason: 'notFound' }];
    if (!Array.isArray(found))
      return [200, found, path.startsWith('/clans') && { 'cache-control': 'public max-age=50000' }];
    const from = Number(atob(url.searchParams.get('after') ?? btoa('0')));
    const to = from + Math.min(pageSize, Number(url.searchParams.get('limit')));
    return [
      200,
      {
        items: found.slice(from, to),
        paging: { cursors: to < found.length ? { after: btoa(String(to)) } : {} },
      },
    ];
  }

  const server = createServer(async (request, response) => {
    const url = new URL(request.url, 'http://localhost');
    const path = decodeURIComponent(url.pathname.replace('/v1', ''));
    api.requests.push({ path, query: url.search, at: performance.now() });
    await api.onRequest?.(path, url);
    const reply = answer(request, url, path);
    if (reply === 'drop') return request.socket.destroy();
    const [status, body = '', headers] = reply;
    setTimeout(
      () =>
        response.writeHead(status, headers || {}).end(typeof body === 'string' ? body : JSON.stringify(body)),
      latencyMs,
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const base = `http://127.0.0.1:${server.address().port}/v1`;
  api.env = {
    ...{ BRAWL_STARS_API_URL: base, BRAWL_STARS_API_KEY: API_KEY },
    ...{ CLASH_OF_CLANS_API_URL: base, CLASH_OF_CLANS_API_KEY: API_KEY, COMEBACK_POLL_RATE: '200' },
  };
  return api;

  /** The paths asked for since the last call. */
  function paths() {
    return api.requests.splice(0).map(({ path }) => path);
  }
  function close() {
    server.closeAllConnections();
    server.close();
  }
}

/** A Clash of Clans response, with members written as `[tag, level, trophies]`. */
export function clashClan(clanTag, members, more = {}) {
  return {
    ...{ tag: clanTag, name: `Clan ${clanTag}`, type: 'open', clanLevel: 7, clanPoints: 900, warWins: 3 },
    location: { id: 32000087, name: 'France', isCountry: true },
    warLeague: { id: 48000001, name: 'Bronze League III' },
    members: members.length,
    memberList: members.map(([tag, expLevel, trophies]) => ({
      tag,
      name: `Name of ${tag}`,
      role: 'member',
      expLevel,
      trophies,
      league: { id: 1 },
    })),
    clanCapital: { capitalHallLevel: 4 },
    ...more,
  };
}
