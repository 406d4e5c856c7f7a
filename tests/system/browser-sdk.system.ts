import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { launchBrowser } from '../peers/browser.js';
import { selfSigned } from '../support/certificate.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { useServer } from '../support/server.js';
import { trackedGame } from '../support/tracking.js';

const database = useDatabase();
const server = useServer(database, { corsOrigins: ['*'], runsJobs: false });
const SNIPPET = /```js\n([^`]*)/.exec(readFileSync('docs/game-clients.md', 'utf8'))[1];
let browser, proxy, site;

async function listen(listener, scheme) {
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(listener, { url: `${scheme}://127.0.0.1:${listener.address().port}` });
}

beforeAll(async () => {
  browser = await launchBrowser();
  site = await listen(
    createServer((_request, response) => response.setHeader('content-type', 'text/html').end('<p>A game')),
    'http',
  );
  // Like most proxies, it names the server in Host, and the address that was asked for in X-Forwarded-Host.
  const forward = (incoming, response) => {
    const { host, ...headers } = incoming.headers;
    const options = { method: incoming.method, headers: { ...headers, 'x-forwarded-host': host } };
    incoming.pipe(
      request(server.url + incoming.url, options, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      ),
    );
  };
  proxy = await listen(createTlsServer(selfSigned(), forward), 'https');
});

afterAll(async () => {
  await browser?.close();
  for (const listener of [site, proxy]) listener?.close().closeAllConnections();
});

it.each([
  ['behind a TLS proxy', () => proxy.url, undefined],
  [
    'without TLS, in batches',
    () => server.url,
    { protocol: 'http', deliveryStrategy: { strategy: 'batching', config: { size: 3 } } },
  ],
])("the manual's browser snippet tracks %s, and calls nobody else", async (_name, address, options) => {
  const game = await trackedGame(database, server);
  const contents = SNIPPET.replace('<the key>', game.key).replace(
    "'https://stats.example.net' }",
    `'${address()}' }${options ? `, ${JSON.stringify({ integrations: { 'Segment.io': options } })}` : ''}`,
  );
  const bundle = buildSync({
    stdin: { contents, resolveDir: resolve('tests/peers') },
    bundle: true,
    write: false,
  });

  const context = await browser.newContext({ ignoreHTTPSErrors: true });
  const faults = [];
  context.on('weberror', (error) => faults.push(error.error().message));
  await context.route(
    (url) => url.hostname !== '127.0.0.1',
    (route) => (faults.push(route.request().url()), route.abort()),
  );
  const page = await context.newPage();
  // The device's clock is a day ahead.
  await page.clock.setSystemTime(Date.now() + 86_400_000);
  await page.goto(site.url);
  await page.addScriptTag({ content: bundle.outputFiles[0].text });

  await eventually(async () => (await game.counts()).ann === 2 && (await game.players())[0].properties.level);
  const events = await game.events();
  expect(events.map(({ name, properties }) => [name, properties.price]).sort()).toEqual([
    ['purchase', 1.99],
    ['tutorial_complete', undefined],
  ]);
  for (const { at } of events) expect(Math.abs(at - Date.now())).toBeLessThan(3_600_000);
  expect(await game.players()).toMatchObject([{ id: 'ann', properties: { level: 3 } }]);
  expect(faults).toEqual([]);
  await context.close();
});
