import { predictClusters } from '../../analytics/clustering/predict.js';
import { stabilityIndex } from '../../analytics/drift.js';
import { matrixOf, nonMissingValues } from '../../analytics/matrix.js';
import type { Game } from '../../entities/game.js';
import { InputError, LimitError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import { sampleFeatures } from '../../store/models/feature-samples.js';
import { latestCompleteStart } from '../../store/models/feature-sets.js';
import { listSegments, type Segmentation } from '../../store/models/segments.js';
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
export async function featureDrift(db: Db, game: Game, model: Segmentation): Promise<FeatureDrift[]> {
  const startedBy = latestCompleteStart(await readSummaryState(db, game), model.features);
  const { vectors } = await sampleFeatures(db, game, model.features, DRIFT_PLAYERS, startedBy);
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
  db: Db,
  game: Game,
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
  const { playerIds, vectors } = await sampleFeatures(db, game, model.features, axes.points, null);
  return {
    points: predictClusters(model.fitted, vectors).flatMap((cluster, row) =>
      pointAt(vectors[row]!, cluster).map((point) => ({ ...point, playerId: playerIds[row]! })),
    ),
    centroids: model.details.profiles.means.flatMap(pointAt),
  };
}
