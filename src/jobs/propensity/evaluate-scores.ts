import { MS_PER_DAY } from '../../analytics/calendar.js';
import { qualityOf } from '../../analytics/propensity/quality.js';
import { findModel } from '../../store/models/registry.js';
import { idsAmong, readLabelledExamples } from '../../store/propensity/examples.js';
import type { Propensity } from '../../store/propensity/models.js';
import { readEvaluationSample, saveOutcome, scoreSetsToEvaluate } from '../../store/propensity/score-sets.js';
import type { JobHandler } from '../job-context.js';

/**
 * The job that evaluates published propensity scores. Once the period that a set of scores predicted (its horizon) is
 * over, it compares them with what the players did, and stores the result.
 */
export const evaluateScores: JobHandler = async ({ db, game, progress }) => {
  const sets = await scoreSetsToEvaluate(db, game.id);
  for (const [done, set] of sets.entries()) {
    const { question } = ((await findModel(db, { id: set.modelId })) as Propensity).fitted;
    const scores = await readEvaluationSample(db, set);
    const examples = await readLabelledExamples(db, game, question, {
      at: set.asOf,
      playerCondition: idsAmong([...scores.keys()]),
    });
    // With `firstDays`, a player's horizon may have been over before they were scored. Such a score is left out: it
    // forecast nothing, and the model may have been fitted on that player.
    const forecasts = examples.filter(
      ({ cutOff }) => cutOff + question.horizonDays * MS_PER_DAY > set.asOf.getTime(),
    );
    const probabilities = Float64Array.from(forecasts, ({ playerId }) => scores.get(playerId)!);
    await saveOutcome(
      db,
      set,
      forecasts.length > 0
        ? qualityOf(
            probabilities,
            Float64Array.from(forecasts, ({ outcome }) => outcome),
          )
        : null,
    );
    progress((done + 1) / sets.length);
  }
  return { sets: sets.length };
};
