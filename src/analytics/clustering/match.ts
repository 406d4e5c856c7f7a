/** How many players are in cluster `from` of one model and cluster `to` of another. Null is no cluster. */
export interface Overlap {
  from: number | null;
  to: number | null;
  players: number;
}

/** Two clusters are the same kind of player if they share at least this much of their joint members. */
const LEAST_SHARED = 0.3;

/**
 * Pairs new clusters with old ones, the closest first, by the players whom both models label. When a cluster
 * splits, the larger part is its heir.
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
    .filter(({ jaccard }) => jaccard >= LEAST_SHARED)
    .sort((a, b) => b.jaccard - a.jaccard || a.to - b.to || a.from - b.from);

  const ancestors = new Map<number, number>();
  for (const { from, to } of pairs) {
    if (!ancestors.has(to) && ![...ancestors.values()].includes(from)) ancestors.set(to, from);
  }
  return ancestors;
}
