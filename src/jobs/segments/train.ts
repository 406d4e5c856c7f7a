import { nameClusters } from '../../analytics/clustering/names.js';
import type { FeatureDefinition } from '../../entities/feature.js';
import { InputError } from '../../errors.js';
import { lockGame } from '../../store/locks.js';
import { isEventFeature, needsRawRows } from '../../store/models/event-features.js';
import { latestCompleteStart, snapshotFeatures } from '../../store/models/feature-sets.js';
import { planForSmallGame } from '../../store/planner.js';
import { readsOf } from '../../store/reads/reads.js';
import { readSummaryState } from '../../store/summaries/read-state.js';
import { refreshSummaries } from '../../store/summaries/refresh.js';
import { withWorkers } from '../../workers/pool.js';
import { scaleProgress, type JobHandler } from '../job-context.js';
import { resolvePopulation } from '../models/check-features.js';
import { chooseFeatures } from './choose-features.js';
import { publishSegmentation } from './publish.js';
import { searchClusters } from './search.js';
import { namedFeatures, type SegmentSettings } from './settings.js';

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
    await planForSmallGame(db, game.id);
    const reads = readsOf(db, game);
    const population = await resolvePopulation(reads, settings.where);
    const definitions = await chooseFeatures(reads, settings, population, warnings);
    // Counts of events are so skewed that without logarithms the segments are a few outliers and everyone else.
    const logTransform =
      settings.logTransform || (namedFeatures(settings).length === 0 && definitions.some(isEventFeature));

    const stride = Math.ceil((state.ordinals * definitions.length) / MAX_VALUES);
    if (stride > 1) warnings.push(`The model was fitted on one player in ${stride}.`);
    const startedBy = latestCompleteStart(state, definitions);
    const snapshot = {
      game,
      state,
      definitions,
      stride,
      startedBy,
      population,
      onProgress: scaleProgress(progress, 0.02, 0.25),
    };
    const { featureSetId, values: raw } = await snapshotFeatures(db, snapshot);
    if (raw.rows < settings.minClusters) {
      const who = startedBy === null ? '' : ` and started by ${startedBy}, so that their first days are over`;
      throw new InputError(
        `Only ${raw.rows} players${population ? ' who match where' : ''} have a number for any of the features${who}: too few for ${settings.minClusters} clusters.`,
      );
    }

    const featureNames = definitions.map(({ name }) => name);
    const { chosen, fitted, namingProfiles, ...details } = await withWorkers(signal, (run) =>
      searchClusters({
        run,
        raw,
        featureNames,
        settings: { ...settings, logTransform },
        warnings,
        onProgress: scaleProgress(progress, 0.25, 0.75),
      }),
    );

    const features = definitions.filter((_, index) => details.considered[index]!.outcome === 'kept');
    warnings.push(...rawRowsWarning(features));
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
        chosenParameters: {
          clusters: fitted.centroids.length,
          initialisation,
          maxIterations,
          tolerance,
          ...(logTransform && { logTransform }),
        },
        metrics: { inertia, silhouette, silhouetteIsSampled, daviesBouldin, calinskiHarabasz },
        dataFrom: state.firstDay,
        dataTo: state.lastDay,
      },
      segments: nameClusters(
        namingProfiles,
        features.map(({ label }) => label),
      ).map((generated) => ({ name: generated, isRenamed: false })),
      promote,
      onProgress: scaleProgress(progress, 0.75, 1),
    });
    return succeedWith(db, { name, version: model.version, players: raw.rows });
  });
};

/** Warns of the features that make the cost of a refresh follow the length of players' histories. */
function rawRowsWarning(features: readonly FeatureDefinition[]): string[] {
  const costly = features.filter((feature) => needsRawRows(feature) && feature.firstDays === null);
  if (costly.length === 0) return [];
  return [
    `Each refresh reads a changed player's raw events for ${costly.map(({ name }) => name).join(', ')}. ` +
      'Plain counts, and features of the first days, are cheaper.',
  ];
}
