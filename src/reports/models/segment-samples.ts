import { predictClusters } from '../../analytics/clustering/predict.js';
import { stabilityIndex } from '../../analytics/drift.js';
import { matrixOf, nonMissingValues } from '../../analytics/matrix.js';
import type { PlayerFilter } from '../../entities/condition.js';
import { InputError, LimitError } from '../../errors.js';
import { computeFeatures } from '../../store/models/feature-query.js';
import { samplePlayers } from '../../store/models/feature-samples.js';
import { latestCompleteStart } from '../../store/models/feature-sets.js';
import { listSegments, type Segmentation } from '../../store/models/segments.js';
import { resolvePlayerFilter } from '../../store/player-sets/resolve.js';
import type { Reads } from '../../store/reads/reads.js';
import { readSummaryState } from '../../store/summaries/read-state.js';

/** The number of players that are sampled to measure drift. */
const DRIFT_PLAYERS = 10_000;
export const MAX_SCATTER_POINTS = 5000;

export interface FeatureDrift {
  feature: string;
  /** The population stability index, or null if no sampled player has any of the features. */
  psi: number | null;
}

/** Measures how far each feature's distribution has moved since training, among the players who would be trained on today. */
export async function featureDrift(reads: Reads, model: Segmentation): Promise<FeatureDrift[]> {
  const { db, game } = reads;
  const startedBy = latestCompleteStart(await readSummaryState(db, game), model.features);
  // An imported model's filter may name cohorts and segments that only its own game has.
  const { where } = model.featureSetId === null ? {} : (model.parameters as { where?: PlayerFilter | null });
  const population = await resolvePlayerFilter(reads, where);
  const playerIds = await samplePlayers(db, game, DRIFT_PLAYERS, population);
  const { vectors } = await computeFeatures(db, game, model.features, { playerIds, startedBy });
  const now = matrixOf(
    vectors.filter((vector) => vector.some((value) => value !== null)),
    model.features.length,
  );
  return model.features.map(({ name }, column) => {
    const { distribution } = model.details.profiles.features[column]!;
    return {
      feature: name,
      psi: now.rows === 0 ? null : stabilityIndex(distribution, nonMissingValues(now, column), now.rows),
    };
  });
}

interface Point {
  x: number;
  y: number;
  segment: string;
}

export interface Scatter {
  points: (Point & { playerId: string })[];
  centroids: Point[];
}

/** Samples today's players for a scatter plot of two of the model's features, with the centroids, in the features' units. */
export async function scatterOf(
  { db, game }: Reads,
  model: Segmentation,
  axes: { x: string; y: string; points: number },
): Promise<Scatter> {
  if (axes.points < 0 || axes.points > MAX_SCATTER_POINTS)
    throw new LimitError(`points must be from 0 to ${MAX_SCATTER_POINTS}.`);
  const names = model.features.map(({ name }) => name);
  const unknown = [axes.x, axes.y].find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new InputError(`The model has no feature ${JSON.stringify(unknown)}. It has ${names.join(', ')}.`);

  const segments = await listSegments(db, model);
  const pointAt = (vector: (number | null)[], cluster: number | null): Point[] => {
    const [x, y] = [vector[names.indexOf(axes.x)], vector[names.indexOf(axes.y)]];
    return x == null || y == null || cluster === null ? [] : [{ x, y, segment: segments[cluster]!.key }];
  };
  const sample = await samplePlayers(db, game, axes.points);
  const { playerIds, vectors } = await computeFeatures(db, game, model.features, { playerIds: sample });
  return {
    points: predictClusters(model.fitted, vectors).flatMap((cluster, row) =>
      pointAt(vectors[row]!, cluster).map((point) => ({ ...point, playerId: playerIds[row]! })),
    ),
    centroids: model.details.profiles.means.flatMap(pointAt),
  };
}
