import { runJobNow } from '../../src/jobs/run-job.js';
import { requireGame } from '../../src/store/games.js';

/** Steps that the tests of money share. */
export function moneyTools(database, server) {
  const run = async (slug, name) =>
    runJobNow(database.db, { gameId: (await requireGame(database.db, slug)).id, name });
  const update = (slug, input) => `mutation { updateGame(game: "${slug}", input: { ${input} }) { slug } }`;
  return {
    run,
    refusal: (slug, input) => server.refusal(update(slug, input)),
    async set(slug, input) {
      await server.ask(update(slug, input));
      await run(slug, 'refresh');
    },
    /** A game's total revenue, as `[currency, amount]` pairs, with what was left out. */
    async total(slug, input = '') {
      const fields =
        'warnings unconverted { currency amount } series { total { revenue { currency amount } } }';
      const { revenue } = await server.game(slug, `revenue(input: { ${input} }) { ${fields} }`);
      return {
        amounts: revenue.series[0].total.revenue.map(Object.values),
        unconverted: revenue.unconverted.map(Object.values),
        warnings: revenue.warnings,
      };
    },
  };
}
