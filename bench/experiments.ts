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

const METRICS = ['d1', 'd7', 'converted', 'battles', 'revenue'];
const UNITS = `
  SELECT player_id, min(variant) AS variant, min(exposed_at) AS at FROM exposures
  WHERE game_id = 1 AND experiment = 'bench' GROUP BY player_id HAVING count(*) = 1`;
const IN_WEEK = `occurred_at >= at AND occurred_at < at + interval '168 hours'`;

/** Each form gives every player's `d1`, `d7`, `purchases`, `battles` and `revenue`. */
const FORMS = {
  'from raw events': `
    SELECT variant, at, bool_or(occurred_at::date = at::date + 1) AS d1, bool_or(occurred_at::date = at::date + 7) AS d7,
           count(*) FILTER (WHERE name = 'purchase' AND ${IN_WEEK}) AS purchases,
           count(*) FILTER (WHERE name = 'battle' AND ${IN_WEEK}) AS battles,
           sum((properties ->> 'price')::float8) FILTER (WHERE name = 'purchase' AND ${IN_WEEK}) AS revenue
    FROM units u LEFT JOIN events e
      ON game_id = 1 AND e.player_id = u.player_id AND occurred_at >= at AND occurred_at < at + interval '192 hours'
    GROUP BY u.player_id, variant, at`,
  "with Comeback's summaries": `
    SELECT variant, at, at::date + 1 = ANY(active_days) AS d1, at::date + 7 = ANY(active_days) AS d7, purchases, battles, revenue
    FROM units u LEFT JOIN player_summaries s ON s.game_id = 1 AND s.player_id = u.player_id
    LEFT JOIN (
      SELECT player_id, count(*) FILTER (WHERE name = 'purchase') AS purchases, count(*) FILTER (WHERE name = 'battle') AS battles,
             sum((properties ->> 'price')::float8) FILTER (WHERE name = 'purchase') AS revenue
      FROM events JOIN units USING (player_id) WHERE game_id = 1 AND name IN ('purchase', 'battle') AND ${IN_WEEK} GROUP BY 1
    ) t ON t.player_id = u.player_id`,
};

function sums(form: string, materialized: string): string {
  return `
    WITH units AS ${materialized} (${UNITS}), latest AS (SELECT max(occurred_at) AS last FROM events WHERE game_id = 1)
    SELECT variant, ${METRICS.map((name) => `count(${name}), avg(${name}), sum(${name} * ${name})`).join()}
    FROM (
      SELECT variant,
             CASE WHEN at::date + 1 < last::date THEN (d1 IS TRUE)::integer END AS d1,
             CASE WHEN at::date + 7 < last::date THEN (d7 IS TRUE)::integer END AS d7,
             CASE WHEN at <= last - interval '168 hours' THEN (purchases > 0 IS TRUE)::integer END AS converted,
             CASE WHEN at <= last - interval '168 hours' THEN coalesce(battles, 0)::float8 END AS battles,
             CASE WHEN at <= last - interval '168 hours' THEN coalesce(revenue, 0) END AS revenue
      FROM (${form}) players, latest
    ) valued GROUP BY variant`;
}

/** Five metrics over HTTP, against the quickest of four hand-written statements for their sums on the same Postgres. */
export async function experimentsBenchmark({
  players = 1_000_000,
  rounds = 5,
  folder,
}: Settings): Promise<void> {
  const world = worldOf(players);
  const product = await loadedProduct(folder, `game-${players}`, {
    events: await eventsCsv(folder, world),
    players: await playersCsv(folder, world),
  });
  const [server, client] = [await product.serve(), await product.connect()];
  try {
    await client.query(`SET jit = off; SET TimeZone = 'UTC'; TRUNCATE experiments, exposures; ${EXPOSE}`);
    await product.settle();
    await server.ask(CREATE);
    const comeback = (): Promise<Results> => server.ask<Results>(RESULTS);
    const ours = (await comeback()).game.experiment.results.metrics.flatMap(({ variants }, metric) =>
      variants.map(({ key, players, mean }) => [key, metric, players, mean]),
    );

    const peers: Record<string, () => Promise<unknown[][]>> = {};
    for (const [name, form] of Object.entries(FORMS))
      for (const materialized of ['MATERIALIZED', 'NOT MATERIALIZED']) {
        const ask = async (): Promise<unknown[][]> =>
          (await client.query<unknown[]>({ text: sums(form, materialized), rowMode: 'array' })).rows;
        const theirs = (await ask()).flatMap((row) =>
          METRICS.map((_, metric) => [row[0], metric, row[1 + 3 * metric], row[2 + 3 * metric]]),
        );
        assert.deepEqual(comparable(ours), comparable(theirs), `SQL ${name} must agree.`);
        peers[`SQL ${name}, ${materialized.toLowerCase()}`] = ask;
      }
    const [best] = Object.entries(await race(1, peers)).sort(([, a], [, b]) => a - b)[0]!;
    const medians = await race(rounds, { comeback, sql: peers[best]! });
    console.log(`Five metrics of ${players} simulated players`);
    show('Comeback', `${medians.comeback.toFixed(0)} ms`);
    show(best, `${medians.sql.toFixed(0)} ms`);
    showTarget('Faster than hand-written SQL', medians.sql / medians.comeback, '×', { least: 1 });
  } finally {
    await client.end();
    show("The server's peak memory", `${(await server.stop()).toFixed(0)} MB`);
    await product.close();
  }
}
