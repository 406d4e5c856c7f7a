import { nameClusters } from '../../analytics/clustering/names.js';
import { InputError } from '../../errors.js';
import { lockGame } from '../../store/locks.js';
import { latestCompleteStart, snapshotFeatures } from '../../store/models/feature-sets.js';
import { readSummaryState } from '../../store/summaries/read-state.js';
import { refreshSummaries } from '../../store/summaries/refresh.js';
import { withWorkers } from '../../workers/pool.js';
import { scaleProgress, type JobHandler } from '../job-context.js';
import { chooseFeatures } from './choose-features.js';
import { publishSegmentation } from './publish.js';
import { searchClusters } from './search.js';
import type { SegmentSettings } from './settings.js';

/**
 * The limit on players times features, as training holds a few copies of that matrix. A game with more is fitted on a
 * sample of its players, and all of them are still labelled.
 */
const MAX_VALUES = 12_000_000;

/**
 * The job that clusters a game's players into segments and labels every player. It is one transaction, so a run that fails
 * or is cancelled stores nothing.
 */
export const trainSegments: JobHandler = async ({ db: pool, game, job, signal, progress, succeedWith }) => {
  const settings = job.parameters as SegmentSettings;
  await refreshSummaries(pool, game.id, { onProgress: scaleProgress(progress, 0, 0.02) });

  return pool.transaction(async (db) => {
    await lockGame(db, game.id, 'training', 'shared');
    const warnings: string[] = [];
    const state = await readSummaryState(db, game);
    if (state.ordinals === 0) throw new InputError('The game has no players. Import some first.');
    const definitions = await chooseFeatures(db, game, settings, warnings);

    const stride = Math.ceil((state.ordinals * definitions.length) / MAX_VALUES);
    if (stride > 1) warnings.push(`The model was fitted on one player in ${stride}.`);
    const startedBy = latestCompleteStart(state, definitions);
    const snapshot = {
      game,
      state,
      definitions,
      stride,
      startedBy,
      onProgress: scaleProgress(progress, 0.02, 0.25),
    };
    const { featureSetId, values: raw } = await snapshotFeatures(db, snapshot);
    if (raw.rows < settings.minClusters) {
      const who = startedBy === null ? '' : ` and started by ${startedBy}, so that their first days are over`;
      throw new InputError(
        `Only ${raw.rows} players have a number for any of the features${who}: too few for ${settings.minClusters} clusters.`,
      );
    }

    const featureNames = definitions.map(({ name }) => name);
    const { chosen, fitted, ...details } = await withWorkers(signal, (run) =>
      searchClusters({
        run,
        raw,
        featureNames,
        settings,
        warnings,
        onProgress: scaleProgress(progress, 0.25, 0.75),
      }),
    );

    const features = definitions.filter((_, index) => details.considered[index]!.outcome === 'kept');
    const {
      inertia,
      silhouette,
      silhouetteIsSampled,
      daviesBouldin,
      calinskiHarabasz,
      initialisation,
      maxIterations,
      tolerance,
    } = chosen;
    const { name, promote, ...parameters } = settings;
    const model = await publishSegmentation(db, game, {
      model: {
        ...{
          gameId: game.id,
          kind: 'SEGMENTATION',
          name,
          jobId: job.id,
          parameters,
          features,
          featureSetId,
          fitted,
          details,
          warnings,
        },
        chosenParameters: { clusters: fitted.centroids.length, initialisation, maxIterations, tolerance },
        metrics: { inertia, silhouette, silhouetteIsSampled, daviesBouldin, calinskiHarabasz },
        dataFrom: state.firstDay,
        dataTo: state.lastDay,
      },
      segments: nameClusters(
        details.profiles,
        features.map(({ label }) => label),
      ).map((generated) => ({ name: generated, isRenamed: false })),
      promote,
      onProgress: scaleProgress(progress, 0.75, 1),
    });
    return succeedWith(db, { name, version: model.version, players: raw.rows });
  });
};
