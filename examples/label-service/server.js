import { createServer } from 'node:http';
import { labelClient } from './labels.js';

const { COMEBACK_URL = 'http://127.0.0.1:4000', COMEBACK_KEY, GAME = 'demo', PORT = 5001 } = process.env;
const labelsOf = labelClient({ url: COMEBACK_URL, key: COMEBACK_KEY, game: GAME });

const server = createServer(async (request, response) => {
  const playerId = new URLSearchParams(request.url.split('?')[1]).get('player') ?? '';
  // The game must start even if its analytics is down.
  const labels = await labelsOf(playerId).catch((error) => console.error(`No labels: ${error.message}`));
  response.setHeader('content-type', 'application/json');
  response.end(
    JSON.stringify({ queue: labels?.segment?.key ?? 'open', gift: labels?.propensity?.probability > 0.8 }),
  );
});
server.listen(PORT, '127.0.0.1', () => console.log(`Listening on http://127.0.0.1:${server.address().port}`));
