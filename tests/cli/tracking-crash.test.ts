import { startServing } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { ADMIN_KEY } from '../support/server.js';
import { post, track } from '../support/tracking.js';

const database = useDatabase();

it('loses no acknowledged event and doubles none when the server is killed under load', async () => {
  const { slug } = await database.newGame();
  const env = { DATABASE_URL: database.url, COMEBACK_ADMIN_KEY: ADMIN_KEY };
  const storedIds = async () =>
    (await database.rows('SELECT event_id FROM events')).map((row) => row.event_id).sort();
  const send = ({ url }, batch) => post(`${url}/v1/batch?game=${slug}`, ADMIN_KEY, { batch });

  const doomed = await startServing(env);
  const [acknowledged, inDoubt] = [[], []];
  const clients = Array.from({ length: 8 }, async (_, client) => {
    for (;;) {
      const batch = Array.from({ length: 20 }, (_, n) => track({ userId: `p${(client + n) % 10}` }));
      const answer = await send(doomed, batch).catch(() => undefined);
      if (answer?.status !== 200) return inDoubt.push(batch);
      acknowledged.push(...batch);
    }
  });
  await eventually(() => acknowledged.length >= 2000, 1).finally(() => doomed.child.kill('SIGKILL'));
  await Promise.all(clients);
  const stored = new Set(await storedIds());
  expect(acknowledged.filter(({ messageId }) => !stored.has(messageId))).toEqual([]);

  const restarted = await startServing(env);
  await Promise.all(inDoubt.map((batch) => send(restarted, batch))).finally(() => restarted.child.kill());
  await restarted.ended;
  expect(await storedIds()).toEqual(
    [...acknowledged, ...inDoubt.flat()].map(({ messageId }) => messageId).sort(),
  );
});
