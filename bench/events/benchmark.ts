import assert from 'node:assert/strict';
import { openClickHouse } from '../support/clickhouse.js';
import { loadedProduct } from '../support/loaded-product.js';
import { comparable, race, show, showTarget, timed, type Settings } from '../support/measure.js';
import { eventsCsv, playersCsv, worldOf } from '../support/simulated-files.js';
import { QUESTIONS, type Question, type Table } from './questions.js';

type Ask = (query: string) => Table | Promise<Table>;

/** KPIs and event questions over HTTP, with no result cache, against ClickHouse and against SQL on the same Postgres. */
export async function eventsBenchmark({ players = 1_000_000, rounds = 21, folder }: Settings): Promise<void> {
  const world = worldOf(players);
  const files = { events: await eventsCsv(folder, world), players: await playersCsv(folder, world) };
  const product = await loadedProduct(folder, `game-${players}`, files);
  const clickHouse = openClickHouse(folder, files);
  console.log(
    `${clickHouse.rows('SELECT count() FROM events').join()} simulated events of ${players} players, over ${world.days} days`,
  );

  const [server, client] = [await product.serve(), await product.connect()];
  await client.query('SET jit = off');
  const peers: Record<string, Ask> = {
    ClickHouse: (query) => clickHouse.rows(query),
    Postgres: async (text) => (await client.query<unknown[]>({ text, rowMode: 'array' })).rows,
  };
  try {
    for (const question of QUESTIONS) {
      const ask = async (): Promise<never> =>
        (
          await server.ask<{ game: { answer: never } }>(
            `{ game(slug: "bench") { answer: ${question.fields} } }`,
          )
        ).game.answer;
      await contest(question, question.postgres ? Math.ceil(rounds / 4) : rounds, ask, peers);
    }
  } finally {
    await client.end();
    clickHouse.close();
    show("The server's peak memory", `${(await server.stop()).toFixed(0)} MB`);
    await product.close();
  }
}

async function contest(
  question: Question,
  rounds: number,
  comeback: () => Promise<never>,
  peers: Record<string, Ask>,
): Promise<void> {
  console.log(question.title);
  const [firstMs, answer] = await timed(comeback);
  show('Comeback, the first time', `${firstMs.toFixed(0)} ms`);
  if (!question.postgres) await race(5, { comeback });

  const contenders: Record<string, () => unknown> = { Comeback: comeback };
  for (const [peer, forms] of Object.entries({
    ClickHouse: question.clickHouse,
    Postgres: question.postgres ?? {},
  })) {
    let best = Infinity;
    for (const [form, query] of Object.entries(forms)) {
      const ask = (): ReturnType<Ask> => peers[peer]!(query);
      assert.deepEqual(
        comparable(question.toTable(answer)),
        comparable(await ask()),
        `${peer}, ${form}, must agree.`,
      );
      const [ms] = await timed(ask);
      if (ms < best) [best, contenders[peer]] = [ms, ask];
    }
  }
  const medians = await race(rounds, contenders);
  for (const [name, ms] of Object.entries(medians)) show(name, `${ms.toFixed(1)} ms`);
  const [rival, least] = question.postgres ? ['Postgres', 1] : ['ClickHouse', 5];
  showTarget(`Faster than ${rival}`, medians[rival]! / medians.Comeback!, '×', { least });
}
