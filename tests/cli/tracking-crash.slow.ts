import { startServing } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { ADMIN_KEY } from '../support/server.js';
import { post, trackThroughFault } from '../support/tracking.js';

const database = useDatabase();

it('loses no acknowledged event and doubles none when the server is killed under load', async () => {
  const { slug } = await database.newGame();
  const env = { DATABASE_URL: database.url, COMEBACK_ADMIN_KEY: ADMIN_KEY };
  let server = await startServing(env);
  await trackThroughFault({
    send: (batch) => post(`${server.url}/v1/batch?game=${slug}`, ADMIN_KEY, { batch }),
    async strike() {
      server.child.kill('SIGKILL');
      server = await startServing(env);
    },
    storedIds: async () => (await database.rows('SELECT event_id FROM events')).map((row) => row.event_id),
  }).finally(() => server.child.kill());
  await server.ended;
});
