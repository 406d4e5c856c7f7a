import { restore } from '../../src/jobs/backup.js';
import { importRequest } from '../../src/jobs/models/import.js';
import { scoreExamples } from '../../src/jobs/propensity/score.js';
import { runJobNow } from '../../src/jobs/run-job.js';
import { requireGame } from '../../src/store/games.js';
import { requireModel } from '../../src/store/models/registry.js';
import { withWorkers } from '../../src/workers/pool.js';
import { useDatabase } from '../support/database.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
beforeAll(() => restore(database.db, 'tests/upgrade/format-1/backup'));
const server = useServer(database, { runsJobs: false });

it("the first release's propensity model, stored or imported, gives that release's scores", async () => {
  const { db } = database;
  const game = await requireGame(db, 'arena');
  const { predictor } = await server.game(
    'arena',
    'predictor(name: "churn") { export propensity { baselineFeatures } }',
  );
  expect(predictor.propensity.baselineFeatures).toEqual(['hours since the last of all events, last 28 days']);
  await runJobNow(db, importRequest(game, predictor.export, { name: 'imported' }));

  const released = await database.rows(
    'SELECT player_id, as_of, probability FROM scores JOIN score_sets s ON s.id = score_set_id WHERE is_current',
  );
  const examples = released.map((row) => ({ playerId: row.player_id, cutOff: row.as_of.getTime() }));
  expect(examples.length).toBeGreaterThan(20);
  for (const name of ['churn', 'imported']) {
    const model = await requireModel(db, { gameId: game.id, name }, 1);
    const scores = await withWorkers(new AbortController().signal, (run) =>
      scoreExamples({ db, game, question: model.fitted.question, run }, model, examples, () => {}),
    );
    expect([...scores]).toEqual(released.map(({ probability }) => expect.closeTo(probability, 6)));
  }
});
