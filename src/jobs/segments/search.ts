import { chooseCandidate } from '../../analytics/clustering/choose.js';
import type { FitTask, KMeansSettings } from '../../analytics/clustering/kmeans.js';
import type { FittedClusters } from '../../analytics/clustering/predict.js';
import type { Profiles } from '../../analytics/clustering/profiles.js';
import { EXACT_SILHOUETTE_ROWS } from '../../analytics/clustering/silhouette.js';
import type { TrainingSet } from '../../analytics/clustering/training-set.js';
import { rowsOf, type Matrix } from '../../analytics/matrix.js';
import { mean } from '../../analytics/moments.js';
import { signedLog } from '../../analytics/preparation.js';
import { InputError } from '../../errors.js';
import type { Candidate, SegmentationDetails } from '../../store/models/segments.js';
import type { RunTask } from '../../workers/pool.js';
import { selectionOf, type SegmentSettings } from './settings.js';

/** The silhouette is computed in this many parts, so that worker threads can share the work. */
const SILHOUETTE_PARTS = 8;
/** Under this silhouette, clusters are cuts through one cloud of players, not groups with gaps between them. */
const WEAK_SILHOUETTE = 0.25;

export interface SearchResult extends SegmentationDetails {
  chosen: Candidate;
  fitted: FittedClusters;
  /** The profiles to name segments by. With `logTransform` they are of the logarithms, in which the clusters differ. */
  namingProfiles: Profiles;
}

export interface Search {
  run: RunTask;
  /** The unscaled features, with a row for each player. */
  raw: Matrix;
  featureNames: readonly string[];
  settings: SegmentSettings;
  warnings: string[];
  onProgress: (fraction: number) => void;
}

/** Runs a k-means grid search: it fits and scores every candidate on the worker threads, and chooses one. */
export async function searchClusters(search: Search): Promise<SearchResult> {
  const { run, raw, settings, warnings } = search;
  const folds = Math.min(settings.folds, raw.rows);
  const set = await run('buildTrainingSet', { ...settings, raw, folds, selection: selectionOf(settings) });
  const considered = set.columns.map((column, index) => ({
    ...column,
    feature: search.featureNames[index]!,
  }));
  reviewFeatures(considered, raw.rows, warnings);

  const scored = await scoreGrid(
    search,
    set,
    gridOf(settings, set, warnings),
    Math.min(folds, set.points.rows),
  );
  const winner = chooseCandidate(scored, settings.chooseBy);
  if (winner.silhouette < WEAK_SILHOUETTE) {
    warnings.push(
      `The segments overlap much (silhouette ${winner.silhouette.toFixed(2)}). Read them as regions of one population.`,
    );
  }
  const candidates = scored.map(({ centroids, ...scores }) => ({
    ...scores,
    isChosen: centroids === winner.centroids,
  }));
  const profileOf = (values: Matrix): Promise<Profiles> =>
    run('profile', { raw: values, set, centroids: winner.centroids });
  const profiles = await profileOf(raw);
  return {
    considered,
    candidates,
    chosen: candidates.find(({ isChosen }) => isChosen)!,
    fitted: { preparation: set.preparation, centroids: rowsOf(winner.centroids) },
    profiles,
    namingProfiles: settings.logTransform
      ? await profileOf({ ...raw, values: raw.values.map(signedLog) })
      : profiles,
  };
}

/** Warns of features that were dropped or have missing values, and throws if none was kept. */
function reviewFeatures(
  considered: SegmentationDetails['considered'],
  players: number,
  warnings: string[],
): void {
  const notes = considered.flatMap(({ feature, outcome, missing }) => {
    const name = JSON.stringify(feature);
    if (outcome === 'constant')
      return `${name} is left out: ${missing === players ? 'it is never a number' : 'it is constant'}.`;
    if (outcome === 'too large') return `${name} is left out: it has values too large to square.`;
    return outcome === 'kept' && missing > 0
      ? `${name} is missing for ${missing} of ${players} players, who get its median.`
      : [];
  });
  if (!considered.some(({ outcome }) => outcome === 'kept')) {
    const bySelection = considered.some(({ outcome }) => outcome === 'not selected')
      ? ['None passed the selection.']
      : [];
    throw new InputError(['No feature is left to cluster by.', ...notes, ...bySelection].join(' '));
  }
  warnings.push(...notes);
}

/** Lists the k-means settings to try. `distinctPoints` is counted only up to `maxClusters`, so it is the upper bound. */
function gridOf(
  settings: SegmentSettings,
  { distinctPoints }: TrainingSet,
  warnings: string[],
): Omit<KMeansSettings, 'restarts'>[] {
  const { minClusters, maxClusters } = settings;
  const fewPoints = `The players make only ${distinctPoints} distinct ${distinctPoints === 1 ? 'point' : 'points'}`;
  if (distinctPoints < minClusters)
    throw new InputError(
      `${fewPoints}, too few for ${minClusters} clusters. Lower minClusters, or add features.`,
    );
  if (distinctPoints < maxClusters) warnings.push(`${fewPoints}, so no more clusters than that were tried.`);

  return Array.from({ length: distinctPoints - minClusters + 1 }, (_, step) => minClusters + step).flatMap(
    (clusters) =>
      settings.initialisations.flatMap((initialisation) =>
        settings.maxIterations.flatMap((maxIterations) =>
          settings.tolerances.map((tolerance) => ({ clusters, initialisation, maxIterations, tolerance })),
        ),
      ),
  );
}

/** Fits each candidate on all the points and once for each fold, and returns its centroids and quality metrics. */
async function scoreGrid(
  { run, settings: { seed, restarts }, onProgress }: Search,
  { points, foldOf }: TrainingSet,
  grid: Omit<KMeansSettings, 'restarts'>[],
  folds: number,
): Promise<(Omit<Candidate, 'isChosen'> & { centroids: Matrix })[]> {
  let done = 0;
  async function withProgress<Result>(task: Promise<Result>): Promise<Result> {
    const result = await task;
    onProgress(++done / (grid.length * (folds + 1) + SILHOUETTE_PARTS));
    return result;
  }

  const fits = await Promise.all(
    grid.map(async (candidate) => {
      // Candidates with the same number of clusters share their random starts, so only their settings set them apart.
      // The fit on all the points uses the random stream of fold 99, which no real fold has.
      const task = (fold: number): FitTask => ({
        points,
        seed,
        settings: { ...candidate, restarts },
        stream: candidate.clusters * 100 + fold,
      });
      const [fit, ...heldOut] = await Promise.all([
        withProgress(run('fitAndMeasure', task(99))),
        ...Array.from({ length: folds }, (_, fold) =>
          withProgress(run('heldOutInertia', { ...task(fold), foldOf, fold })),
        ),
      ]);
      return { ...candidate, ...fit, heldOutInertia: mean(heldOut) };
    }),
  );

  const models = fits.map(({ centroids }) => centroids);
  const parts = await Promise.all(
    Array.from({ length: SILHOUETTE_PARTS }, (_, part) =>
      withProgress(run('silhouettePart', { points, models, seed, part, parts: SILHOUETTE_PARTS })),
    ),
  );
  return fits.map((fit, index) => ({
    ...fit,
    silhouette: parts.reduce((sum, part) => sum + part[index]!, 0),
    silhouetteIsSampled: points.rows > EXACT_SILHOUETTE_ROWS,
  }));
}
