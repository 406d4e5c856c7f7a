import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A way to the test database that can be cut, as an outage would cut it. */
export async function breakableDatabase(databaseUrl) {
  const url = new URL(databaseUrl);
  const folder = url.searchParams.get('host');
  const port = Number(url.searchParams.get('port') ?? (url.port || 5432));
  const target = folder ? { path: `${folder}/.s.PGSQL.${port}` } : { host: url.hostname, port };

  const sockets = new Set();
  let isDown = false;
  const server = createServer((client) => {
    if (isDown) return void client.destroy();
    const upstream = connect(target);
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from.on('error', () => undefined).on('close', () => to.destroy()));
      from.pipe(to);
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');

  url.search = '';
  url.host = `127.0.0.1:${server.address().port}`;
  const cut = () => {
    isDown = true;
    for (const socket of sockets) socket.destroy();
  };
  return { url: url.href, cut, mend: () => (isDown = false), close: () => (cut(), server.close()) };
}
