import { squaredDistance, type Matrix } from '../matrix.js';

export interface StoppingRule {
  maxIterations: number;
  /** Stop when the centroids' squared movements add up to no more than this. */
  minShift: number;
}

/**
 * Runs Lloyd's k-means algorithm from the centroids in `start`, and returns the final centroids. Hamerly's bounds speed
 * it up without changing the result: a point's distances are recomputed only when the centroids have moved enough
 * that another might be its nearest.
 */
export function lloyd(points: Matrix, start: Matrix, { maxIterations, minShift }: StoppingRule): Matrix {
  const state = new HamerlyState(points, start);
  for (let iteration = 0; iteration < maxIterations; iteration++) {
    state.reassign();
    if (state.moveCentroids() <= minShift) break;
  }
  return { ...start, values: state.centroids };
}

/** The label of a point that has no cluster yet. */
const UNASSIGNED = 255;

/** The state of one k-means run: the centroids, each point's cluster, and Hamerly's distance bounds. */
class HamerlyState {
  readonly centroids: Float64Array;

  private readonly clusters: number;
  /** For each cluster, the sum of its points' coordinates. It is kept current as points change cluster. */
  private readonly sums: Float64Array;
  private readonly sizes: Float64Array;
  private readonly labels: Uint8Array;
  /** For each point, an upper bound on the distance to its own centroid, and a lower bound on that to any other. */
  private readonly upper: Float64Array;
  private readonly lower: Float64Array;
  /** For each centroid, how far it moved in the last iteration, and the farthest that any other centroid moved. */
  private readonly moved: Float64Array;
  private readonly othersMoved: Float64Array;
  /** For each centroid, half the distance to the nearest other. A point within this radius can't be nearer to another. */
  private readonly safeRadius: Float64Array;

  constructor(
    private readonly points: Matrix,
    start: Matrix,
  ) {
    this.clusters = start.rows;
    this.centroids = start.values.slice();
    this.sums = new Float64Array(start.values.length);
    this.sizes = new Float64Array(start.rows);
    this.moved = new Float64Array(start.rows);
    this.othersMoved = new Float64Array(start.rows);
    this.safeRadius = new Float64Array(start.rows);
    this.labels = new Uint8Array(points.rows).fill(UNASSIGNED);
    this.upper = new Float64Array(points.rows);
    this.lower = new Float64Array(points.rows);
  }

  /** The assignment step: moves each point to its nearest centroid, skipping those whose bounds rule out a change. */
  reassign(): void {
    const { labels, upper, lower, moved, othersMoved, safeRadius, centroids } = this;
    const { rows, columns, values } = this.points;

    for (let row = 0; row < rows; row++) {
      const label = labels[row]!;
      if (label !== UNASSIGNED) {
        const limit = Math.max((lower[row]! -= othersMoved[label]!), safeRadius[label]!);
        if ((upper[row]! += moved[label]!) <= limit) continue;
        upper[row] = Math.sqrt(squaredDistance(values, row * columns, centroids, label * columns, columns));
        if (upper[row]! <= limit) continue;
      }
      this.assignToNearest(row);
    }
  }

  /** The update step: moves each centroid to the mean of its points. Returns the sum of the squared movements. */
  moveCentroids(): number {
    const { clusters, centroids, sums, sizes, moved } = this;
    const { columns } = this.points;
    for (let cluster = 0; cluster < clusters; cluster++) if (sizes[cluster] === 0) this.repopulate(cluster);

    const before = centroids.slice();
    let shift = 0;
    for (let cluster = 0, from = 0; cluster < clusters; cluster++, from += columns) {
      if (sizes[cluster]! > 0)
        for (let at = from; at < from + columns; at++) centroids[at] = sums[at]! / sizes[cluster]!;
      const squared = squaredDistance(centroids, from, before, from, columns);
      moved[cluster] = Math.sqrt(squared);
      shift += squared;
    }

    for (let cluster = 0; cluster < clusters; cluster++) {
      let nearest = Infinity;
      let farthestMove = 0;
      for (let other = 0; other < clusters; other++) {
        if (other === cluster) continue;
        nearest = Math.min(
          nearest,
          squaredDistance(centroids, cluster * columns, centroids, other * columns, columns),
        );
        farthestMove = Math.max(farthestMove, moved[other]!);
      }
      this.safeRadius[cluster] = Math.sqrt(nearest) / 2;
      this.othersMoved[cluster] = farthestMove;
    }
    return shift;
  }

  /** Computes a point's distance to every centroid, resets its bounds, and moves it to the nearest cluster. */
  private assignToNearest(row: number): void {
    const { columns, values } = this.points;
    let nearest = 0;
    let minDistance = Infinity;
    let secondDistance = Infinity;
    for (let cluster = 0; cluster < this.clusters; cluster++) {
      const distance = squaredDistance(values, row * columns, this.centroids, cluster * columns, columns);
      if (distance < minDistance) {
        secondDistance = minDistance;
        minDistance = distance;
        nearest = cluster;
      } else if (distance < secondDistance) {
        secondDistance = distance;
      }
    }
    this.upper[row] = Math.sqrt(minDistance);
    this.lower[row] = Math.sqrt(secondDistance);
    if (nearest !== this.labels[row]) this.transfer(row, nearest);
  }

  /** Moves a point to the cluster `to`, updating both clusters' sums and sizes. */
  private transfer(row: number, to: number): void {
    const { columns, values } = this.points;
    const from = this.labels[row]!;
    for (let column = 0; column < columns; column++) {
      const value = values[row * columns + column]!;
      this.sums[to * columns + column]! += value;
      if (from !== UNASSIGNED) this.sums[from * columns + column]! -= value;
    }
    this.sizes[to]!++;
    if (from !== UNASSIGNED) this.sizes[from]!--;
    this.labels[row] = to;
  }

  /** Gives an empty cluster the point that is farthest from its own centroid, unless every point lies on its centroid. */
  private repopulate(cluster: number): void {
    const { rows, columns, values } = this.points;
    let worst = -1;
    let farthest = 0;
    for (let row = 0; row < rows; row++) {
      const label = this.labels[row]!;
      const distance = squaredDistance(values, row * columns, this.centroids, label * columns, columns);
      if (distance > farthest && this.sizes[label]! > 1) [worst, farthest] = [row, distance];
    }
    if (worst < 0) return;
    this.transfer(worst, cluster);
    [this.upper[worst], this.lower[worst]] = [Infinity, 0];
  }
}
