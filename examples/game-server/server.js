// A small game API that logs what its players do. README.md shows how to run it.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { isIP } from 'node:net';
import { text } from 'node:stream/consumers';

const { PORT = 5000, COMEBACK_URL = 'http://127.0.0.1:4000', COMEBACK_KEY } = process.env;

const word = (given) => (typeof given === 'string' && given.trim()) || undefined;
const amount = (given) => (/^\d+(\.\d+)?$/.test(given) ? Number(given) : undefined);
const outcome = (given) => (given === 'won' || given === 'lost' ? given : undefined);

/** Each route is an event. Each of its parameters has a function that reads it, or gives undefined. */
const ROUTES = new Map([
  ['purchase_weapon', { weapon_type: word, damage: amount, range: amount, gold_cost: amount }],
  ['join_guild', { guild_name: word, special_power: word }],
  ['enter_battle', { enemy: word, outcome }],
]);

async function play(request) {
  const { pathname, searchParams } = new URL(request.url, 'http://game');
  const event = pathname.slice(1);
  const parameters = ROUTES.get(event);
  if (!parameters) return [404, { error: `The routes are /${[...ROUTES.keys()].join(', /')}.` }];
  if (request.method !== 'GET' && request.method !== 'POST') return [405, { error: 'Use GET or POST.' }];

  const given = { ...Object.fromEntries(searchParams), ...(await bodyOf(request)) };
  const attributes = Object.fromEntries(
    Object.entries(parameters).map(([name, read]) => [name, read(given[name])]),
  );
  const faulty = Object.keys(attributes).filter((name) => attributes[name] === undefined);
  if (faulty.length > 0) return [400, { error: `Missing or wrong: ${faulty.join(', ')}.` }];

  // The mean of a true or false property is a rate.
  if (attributes.outcome) attributes.won = attributes.outcome === 'won';

  await log(event, attributes, request.headers);
  return [200, { event, ...attributes }];
}

/** JSON or a form. */
async function bodyOf(request) {
  const body = await text(request);
  try {
    return JSON.parse(body);
  } catch {
    return Object.fromEntries(new URLSearchParams(body));
  }
}

/** In this game each player calls from a host of their own, such as user1.example.net. */
async function log(event, attributes, headers) {
  const host = (headers.host ?? 'unknown').toLowerCase().replace(/:\d+$/, '');
  const domain = isIP(host) ? host : host.replace(/^[^.]+\.(?=.+\.)/, '');
  const common = { messageId: randomUUID(), timestamp: new Date() };
  const userAgent = headers['user-agent'];

  if (COMEBACK_KEY) {
    const properties = { ...attributes, host, domain, userAgent };
    const response = await fetch(`${COMEBACK_URL}/v1/track`, {
      method: 'POST',
      body: JSON.stringify({ writeKey: COMEBACK_KEY, ...common, userId: host, event, properties }),
    });
    const answer = await response.text();
    if (!response.ok) throw new Error(`Comeback answered ${response.status}: ${answer}`);
  }
  console.log(
    JSON.stringify({
      event_type: event,
      ...common,
      Host: host,
      domain,
      userAgent,
      attributes: JSON.stringify(attributes),
    }),
  );
}

const server = createServer(async (request, response) => {
  const [status, body] = await play(request).catch((error) => [
    502,
    { error: `Not logged: ${error.message}` },
  ]);
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
});
server.listen(PORT, '127.0.0.1', () =>
  console.error(`The game is at http://127.0.0.1:${server.address().port}`),
);
