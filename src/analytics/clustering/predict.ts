import { matrixOf } from '../matrix.js';
import { prepare, type Preparation } from '../preparation.js';
import { assign } from './assign.js';

/** A fitted k-means model: everything needed to assign a row to a cluster. It is plain data, and never changes. */
export interface FittedClusters {
  preparation: Preparation;
  /** The centroids, in the scaled space that `preparation` maps rows into. */
  centroids: number[][];
}

/** Returns each row's cluster. A row whose values are all null gets null, since it would be just the imputed medians. */
export function predictClusters(
  model: FittedClusters,
  rows: readonly (readonly (number | null)[])[],
): (number | null)[] {
  const points = prepare(model.preparation, matrixOf(rows, model.preparation.columns.length));
  const { labels } = assign(points, matrixOf(model.centroids));
  return rows.map((row, index) => (row.some((value) => value !== null) ? labels[index]! : null));
}
