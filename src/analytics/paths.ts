import type { PlayerEvents } from './player-events.js';

/** What a path leads from or to: a player's first anchor event, or the end of their activity. */
export const PATH_ANCHORS = ['AFTER', 'BEFORE', 'BEFORE_LEAVING'] as const;
export type PathAnchor = (typeof PATH_ANCHORS)[number];

/** The code of the anchor event's name. It is the lowest, so the anchor comes first among the events of its instant. */
export const ANCHOR_CODE = 1;

export interface PathPlan {
  anchor: PathAnchor;
  length: number;
  collapseRepeats: boolean;
  /** Whether events with the anchor's name are left out of paths. */
  skipsAnchorEvent: boolean;
}

/**
 * Returns a player's path in time order. With an anchor event, the events must begin or end at its instant. `columns[0]`
 * has a code for each event's name. Events of one instant are taken in order of code, and may be reordered in place.
 */
export function pathOf({ times, columns, start, end }: PlayerEvents, plan: PathPlan): number[] {
  const codes = columns[0]!;
  let [sortedFrom, sortedTo] = [0, 0];
  /** Sorts the events of a row's instant by code, and returns the first row of that instant. */
  function sortInstant(row: number): number {
    if (row >= sortedFrom && row < sortedTo) return sortedFrom;
    for (sortedFrom = row; sortedFrom > start && times[sortedFrom - 1] === times[row];) sortedFrom--;
    for (sortedTo = row + 1; sortedTo < end && times[sortedTo] === times[row];) sortedTo++;
    if (sortedTo - sortedFrom > 1) codes.subarray(sortedFrom, sortedTo).sort();
    return sortedFrom;
  }

  const anchorRow =
    plan.anchor === 'BEFORE_LEAVING' ? end : sortInstant(plan.anchor === 'AFTER' ? start : end - 1);
  const direction = plan.anchor === 'AFTER' ? 1 : -1;
  const path: number[] = [];
  let previous = anchorRow < end ? ANCHOR_CODE : NaN;
  for (
    let row = anchorRow + direction;
    row >= start && row < end && path.length < plan.length;
    row += direction
  ) {
    sortInstant(row);
    const code = codes[row]!;
    if ((plan.collapseRepeats && code === previous) || (plan.skipsAnchorEvent && code === ANCHOR_CODE))
      continue;
    path.push((previous = code));
  }
  return direction === 1 ? path : path.reverse();
}
