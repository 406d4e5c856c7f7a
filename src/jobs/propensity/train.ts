import { isBetter, qualityOf } from '../../analytics/propensity/quality.js';
import type { Model } from '../../entities/model.js';
import { InputError } from '../../errors.js';
import { lockGame } from '../../store/locks.js';
import { storeFeatures } from '../../store/models/feature-sets.js';
import { findModel, insertModel, setChampion } from '../../store/models/registry.js';
import { removeOldChallengers, type Propensity } from '../../store/propensity/models.js';
import { readSummaryState } from '../../store/summaries/read-state.js';
import { refreshSummaries } from '../../store/summaries/refresh.js';
import { withWorkers } from '../../workers/pool.js';
import { scaleProgress, type JobContext, type JobHandler } from '../job-context.js';
import { formatComparison, learnPropensity } from './learn.js';
import { readPeriods } from './periods.js';
import { scoreExamples, scoreWithChampion } from './score.js';
import { checkSameQuestion, questionOf, type PropensitySettings } from './settings.js';

/**
 * The job that trains a new version of a propensity model (the challenger), and promotes it if it beats the served version
 * (the champion). It then scores every active player with whichever is the champion.
 */
export const trainPropensity: JobHandler = async (context) => {
  const { db, game, job, progress } = context;
  const { name } = job.parameters as PropensitySettings;
  await refreshSummaries(db, game.id, { onProgress: scaleProgress(progress, 0, 0.02) });
  const score = (): Promise<number | null> => scoreWithChampion(context, scaleProgress(progress, 0.7, 1));

  // If this job was interrupted while scoring, it has already stored its model, and does not train another.
  const model =
    (await findModel(db, { jobId: job.id })) ??
    (await trainChallenger(context, scaleProgress(progress, 0.02, 0.7)).catch(async (error: unknown) => {
      // Too little data for a new model is no reason to leave the scores stale.
      if (error instanceof InputError && (await findModel(db, { gameId: game.id, name, kind: 'PROPENSITY' })))
        await score();
      throw error;
    }));
  return { name, version: model.version, isChampion: model.isChampion, players: await score() };
};

/** Trains and stores a new version. It is promoted if there is no champion, or if it beats it on the same test period. */
async function trainChallenger(
  { copy, db: pool, game, job, signal }: JobContext,
  progress: (fraction: number) => void,
): Promise<Model> {
  const settings = job.parameters as PropensitySettings;
  const { name, ...parameters } = settings;
  const question = questionOf(settings);
  await checkSameQuestion(pool, game, name, question);
  const { firstDay: dataFrom, lastDay: dataTo } = await readSummaryState(pool, game);
  const periods = await readPeriods(pool, game, question);
  const champion = (await findModel(pool, { gameId: game.id, name, isChampion: true })) as Propensity | null;

  const { vectors, ...learned } = await withWorkers(signal, async (run) => {
    const source = { db: pool, game, question, run, copy };
    const challenger = await learnPropensity(source, periods, settings, scaleProgress(progress, 0, 0.95));
    if (!champion) return challenger;
    const probabilities = await scoreExamples(
      source,
      champion,
      periods.test,
      scaleProgress(progress, 0.95, 1),
    );
    // A player who was erased meanwhile has no events left, and so no score. Use the champion's base rate for them.
    const imputed = probabilities.map((each) => (Number.isNaN(each) ? champion.details.quality.rate : each));
    const { auc, logLoss } = qualityOf(
      imputed,
      Float64Array.from(periods.test, ({ outcome }) => outcome),
    );
    return {
      ...challenger,
      details: { ...challenger.details, rival: { version: champion.version, auc, logLoss } },
    };
  });

  const { quality, rival } = learned.details;
  const hasLost = rival !== null && !isBetter(quality, rival);
  const warnings = hasLost
    ? [
        `It is no better than version ${rival.version} on the same test period: ${formatComparison(quality, rival)}.`,
        ...learned.warnings,
      ]
    : learned.warnings;
  return pool.transaction(async (db) => {
    await lockGame(db, game.id, 'training', 'shared');
    const featureSetId = await storeFeatures(db, game, learned.features, vectors);
    const model = await insertModel(db, {
      ...learned,
      gameId: game.id,
      kind: 'PROPENSITY',
      name,
      parameters,
      warnings,
      dataFrom,
      dataTo,
      featureSetId,
      jobId: job.id,
    });
    await removeOldChallengers(db, model);
    const current = await findModel(db, { gameId: game.id, name, isChampion: true });
    return !current || (current.id === champion?.id && !hasLost) ? setChampion(db, model) : model;
  });
}
