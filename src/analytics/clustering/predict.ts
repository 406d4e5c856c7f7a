import { matrixOf } from '../matrix.js';
import { prepare, type Preparation } from '../preparation.js';
import { assign } from './assign.js';

/** Everything that labelling needs. It is plain data, and never changes. */
export interface FittedClusters {
  preparation: Preparation;
  /** In the scaled space. */
  centroids: number[][];
}

/** Each row's cluster. A row with no value at all has none, since it would only be the medians'. */
export function predictClusters(
  model: FittedClusters,
  rows: readonly (readonly (number | null)[])[],
): (number | null)[] {
  const points = prepare(model.preparation, matrixOf(rows, model.preparation.columns.length));
  const { labels } = assign(points, matrixOf(model.centroids));
  return rows.map((row, index) => (row.some((value) => value !== null) ? labels[index]! : null));
}
