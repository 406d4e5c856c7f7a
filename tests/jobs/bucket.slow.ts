import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { readConfig } from '../../src/config.js';
import { openDestination } from '../../src/jobs/export/open-destination.js';
import { useS3 } from '../peers/s3.js';

const s3 = useS3();
const error = (code) => `<?xml version="1.0" encoding="UTF-8"?>\n<Error><Code>${code}</Code></Error>`;
let files = 0;

/** Writes a file through a proxy that answers the first `times` requests that match `fails` itself. */
async function write({ status, body, times = 1, fails = /^PUT/, bytes = 10 }) {
  const key = `file${++files}`;
  let attempts = 0;
  const proxy = createServer(async (request, response) => {
    const { method, url } = request;
    const sent = await buffer(request);
    if (fails.test(`${method} ${url}`) && ++attempts <= times) return response.writeHead(status).end(body);
    const answer = await fetch(s3.url + url, { method, body: sent });
    response.writeHead(answer.status, { etag: answer.headers.get('etag') ?? '' }).end(await answer.text());
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  const config = readConfig({ ...s3.env, AWS_ENDPOINT_URL: `http://127.0.0.1:${proxy.address().port}` });
  const failure = await openDestination('s3://lake', config.s3)
    .write(key, (append) => append(Buffer.alloc(bytes)))
    .catch(({ message }) => message);
  proxy.close().closeAllConnections();
  const stored = await fetch(`${s3.url}/lake/${key}`);
  const { byteLength } = await stored.arrayBuffer();
  return { attempts, failure, stored: stored.ok ? byteLength : null };
}

it.concurrent.each([
  [400, 'RequestTimeout'],
  [400, 'Throttling'],
  [400, 'IncompleteBody'],
  [400, 'XAmzContentSHA256Mismatch'],
  [408, 'Anything'],
  [409, 'OperationAborted'],
  [503, 'SlowDown'],
])('sends a file again after %i %s', async (status, code) => {
  expect(await write({ status, body: error(code) })).toEqual({ attempts: 2, stored: 10 });
});

it.concurrent.each([
  ['an error', error('InternalError')],
  ['only the spaces that keep a connection alive', '<?xml version="1.0" encoding="UTF-8"?>\n   '],
])('completes an upload again after a 200 with %s', async (_, body) => {
  const bytes = 17 << 20;
  expect(await write({ status: 200, body, fails: /^POST.*uploadId/, bytes })).toEqual({
    attempts: 2,
    stored: bytes,
  });
});

it.concurrent('gives up after four attempts, without blaming the settings', async () => {
  expect(await write({ status: 400, body: error('RequestTimeout'), times: Infinity })).toEqual({
    attempts: 4,
    failure: 'The bucket lake answered 400 RequestTimeout.',
    stored: null,
  });
});

it.concurrent('does not repeat a request that would be refused again', async () => {
  expect(await write({ status: 400, body: error('ExpiredToken') })).toEqual({
    attempts: 1,
    failure: expect.stringContaining('answered 400 ExpiredToken. Check its name'),
    stored: null,
  });
});
