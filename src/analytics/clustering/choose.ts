export const CRITERIA = ['ELBOW', 'SILHOUETTE', 'DAVIES_BOULDIN'] as const;
export type Criterion = (typeof CRITERIA)[number];

/** The quality metrics of one candidate: a k-means fit with one combination of settings. */
export interface CandidateScores {
  clusters: number;
  heldOutInertia: number;
  silhouette: number;
  daviesBouldin: number;
}

function minBy<Item>(items: readonly Item[], score: (item: Item) => number): Item {
  return items.reduce((best, item) => (score(item) < score(best) ? item : best));
}

/**
 * Chooses the best k-means candidate. Held-out inertia picks the best settings for each number of clusters. Inertia
 * always falls as that number rises, so `criterion` then chooses the number. Candidates must be in ascending order of
 * `clusters`, and a tie goes to the one with fewer.
 */
export function chooseCandidate<Candidate extends CandidateScores>(
  candidates: readonly Candidate[],
  criterion: Criterion,
): Candidate {
  const curve = bestPerClusterCount(candidates);
  if (criterion === 'DAVIES_BOULDIN') return minBy(curve, ({ daviesBouldin }) => daviesBouldin);
  // An elbow needs at least three points, so a shorter curve falls back on the silhouette.
  if (criterion === 'SILHOUETTE' || curve.length < 3) return minBy(curve, ({ silhouette }) => -silhouette);

  // The elbow is the point farthest below the straight line between the curve's ends. Inertia is on a log scale, where
  // a halving counts the same anywhere, so splitting off one distant group doesn't hide the structure of the rest.
  const [first, last] = [curve[0]!, curve.at(-1)!];
  const perfect = curve.find(({ heldOutInertia }) => heldOutInertia <= first.heldOutInertia * 1e-12);
  const slope = Math.log(last.heldOutInertia / first.heldOutInertia) / (last.clusters - first.clusters);
  return (
    perfect ?? minBy(curve, ({ clusters, heldOutInertia }) => Math.log(heldOutInertia) - slope * clusters)
  );
}

/** For each number of clusters, returns the candidate with the lowest held-out inertia. */
export function bestPerClusterCount<Candidate extends CandidateScores>(
  candidates: readonly Candidate[],
): Candidate[] {
  return [...new Set(candidates.map(({ clusters }) => clusters))].map((clusterCount) =>
    minBy(
      candidates.filter(({ clusters }) => clusters === clusterCount),
      ({ heldOutInertia }) => heldOutInertia,
    ),
  );
}
