/** How many players are in cluster `from` of the old model and cluster `to` of the new one. Null means no cluster. */
export interface Overlap {
  from: number | null;
  to: number | null;
  players: number;
}

/** Two clusters can match only if the Jaccard similarity of their members is at least this. */
const MIN_JACCARD = 0.3;

/**
 * Matches a new model's clusters one-to-one with an old model's, and returns a map from new cluster to old. It takes
 * pairs greedily by Jaccard similarity, over the players whom both models label. When an old cluster splits, the larger
 * part gets the match.
 */
export function matchClusters(overlaps: readonly Overlap[]): Map<number, number> {
  const shared = overlaps.flatMap(({ from, to, players }) =>
    from === null || to === null ? [] : [{ from, to, players }],
  );
  const sizeOf = (side: 'from' | 'to', cluster: number): number =>
    shared.reduce((sum, overlap) => sum + (overlap[side] === cluster ? overlap.players : 0), 0);
  const pairs = shared
    .map(({ from, to, players }) => ({
      from,
      to,
      jaccard: players / (sizeOf('from', from) + sizeOf('to', to) - players),
    }))
    .filter(({ jaccard }) => jaccard >= MIN_JACCARD)
    .sort((a, b) => b.jaccard - a.jaccard || a.to - b.to || a.from - b.from);

  const oldByNew = new Map<number, number>();
  for (const { from, to } of pairs) {
    if (!oldByNew.has(to) && ![...oldByNew.values()].includes(from)) oldByNew.set(to, from);
  }
  return oldByNew;
}
