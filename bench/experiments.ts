import assert from 'node:assert/strict';
import { loadedProduct } from './support/loaded-product.js';
import { comparable, race, show, showTarget, type Settings } from './support/measure.js';
import { eventsCsv, playersCsv, worldOf } from './support/simulated-files.js';

const CREATE = `mutation { createExperiment(game: "bench", input: {
  key: "bench", variants: [{ key: "a" }, { key: "b" }], metrics: [
    { key: "d1", retentionDay: 1 }
    { key: "d7", retentionDay: 7 }
    { key: "conversion", convertedBy: "purchase", windowDays: 7 }
    { key: "battles", count: "battle", windowDays: 7 }
    { key: "revenue", sum: { event: "purchase", property: "price" }, windowDays: 7 }
  ] }) { key } }`;

/** Every player is exposed at their first event. */
const EXPOSE = `
  INSERT INTO exposures (game_id, experiment, player_id, variant, exposed_at)
  SELECT game_id, 'bench', player_id, CASE WHEN hashtext(player_id) > 0 THEN 'a' ELSE 'b' END, min(occurred_at)
  FROM events GROUP BY game_id, player_id`;

const RESULTS = `{ game(slug: "bench") { experiment(key: "bench") { results {
  metrics { variants { key players mean relative { interval { low high } adjustedPValue } } }
} } } }`;

interface Results {
  game: {
    experiment: { results: { metrics: { variants: { key: string; players: number; mean: number }[] }[] } };
  };
}

/** Five metrics over HTTP, against the first release on the same database. */
export async function experimentsBenchmark({
  players = 1_000_000,
  rounds = 3,
  folder,
}: Settings): Promise<void> {
  const world = worldOf(players);
  const product = await loadedProduct(folder, `game-${players}`, {
    events: await eventsCsv(folder, world),
    players: await playersCsv(folder, world),
  });
  const client = await product.connect();
  if ((await client.query('SELECT FROM exposures LIMIT 1')).rowCount === 0) {
    await client.query(EXPOSE);
    await product.settle();
    await product.deleteCopy();
  }
  await client.query('TRUNCATE experiments');
  await client.end();

  const [server, release] = [await product.serve(), await product.serveFirstRelease()];
  try {
    await server.ask(CREATE);
    const [ours, theirs] = [server, release].map((each) => async (): Promise<string[]> => {
      const { metrics } = (await each.ask<Results>(RESULTS)).game.experiment.results;
      return comparable(
        metrics.flatMap(({ variants }, metric) =>
          variants.map(({ key, players, mean }) => [key, metric, players, mean]),
        ),
      );
    });
    assert.deepEqual(await ours!(), await theirs!(), 'The first release must agree.');
    const medians = await race(rounds, { ours: ours!, theirs: theirs! });
    console.log(`Five metrics of ${players} simulated players`);
    show('Comeback, and its first release', `${medians.ours.toFixed(0)} and ${medians.theirs.toFixed(0)} ms`);
    showTarget('Faster than the first release', medians.theirs / medians.ours, '×', { least: 10 });
  } finally {
    await release.stop();
    show("The server's peak memory", `${(await server.stop()).toFixed(0)} MB`);
    await product.close();
  }
}
