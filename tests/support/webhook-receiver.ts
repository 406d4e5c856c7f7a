import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/** Gives a test file a receiver of webhooks on loopback. Each `inbox` is a path of its own. */
export function useReceiver() {
  const inboxes = new Map();
  const server = createServer(async (request, response) => {
    const inbox = inboxes.get(request.url);
    const body = await text(request);
    inbox.requests.push({ headers: request.headers, body, json: JSON.parse(body) });
    inbox.answer(response);
  });
  beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
  afterAll(() => {
    server.closeAllConnections();
    server.close();
  });
  return {
    inbox(answer = (response) => response.end('ok')) {
      const path = `/hooks/token-${inboxes.size}`;
      const inbox = { url: `http://127.0.0.1:${server.address().port}${path}`, requests: [], answer };
      inboxes.set(path, inbox);
      return inbox;
    },
  };
}
