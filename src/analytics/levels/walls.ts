import cephes from 'cephes';

await cephes.compiled;

/** How many of a level's players left there. */
export interface Leavers {
  players: number;
  left: number;
}

/** How many levels on each side a level is compared with. */
const NEIGHBOURS = 3;
/** A wall loses at least this many times the fraction of its players that its neighbours lose. */
const MIN_RATIO = 1.5;
/** Levels are never equally hard, so the test's null hypothesis is that a level loses up to this many times as much. */
const NULL_RATIO = 1.25;
/** The highest chance that a report points out any level by luck. */
const FALSE_ALARM_CHANCE = 0.05;

/**
 * For each of a series' levels, in order of play, says whether clearly more of its players leave than on both sides of it.
 * Losses fall from level to level in most games, so the first level, which has no earlier side, is never a wall. The last
 * is compared with the earlier side alone. `tests` is the number of levels in all the series, for Bonferroni's correction.
 */
export function findWalls(levels: readonly Leavers[], tests: number): boolean[] {
  return levels.map((level, index) => {
    const sides = [
      levels.slice(Math.max(0, index - NEIGHBOURS), index),
      levels.slice(index + 1, index + 1 + NEIGHBOURS),
    ];
    return (
      index > 0 &&
      sides.every((side) => side.length === 0 || losesMore(level, side, FALSE_ALARM_CHANCE / tests))
    );
  });
}

/**
 * Tests whether a level loses more than the neighbours on one side, pooled. One of them may be a wall too, so it is enough
 * to pass with any one left out, and the significance level `alpha` is divided among those choices.
 */
function losesMore(level: Leavers, side: readonly Leavers[], alpha: number): boolean {
  const choices = side.length === 1 ? [side] : side.map((_, index) => side.toSpliced(index, 1));
  return choices.some((neighbours) => {
    const players = neighbours.reduce((sum, each) => sum + each.players, 0);
    const left = neighbours.reduce((sum, each) => sum + each.left, 0);
    if (level.left === 0 || level.left * players < MIN_RATIO * left * level.players) return false;
    // The exact conditional test of two rates: of all who left at these levels, the number at this one is binomial.
    const chance = (NULL_RATIO * level.players) / (NULL_RATIO * level.players + players);
    return cephes.incbet(level.left, left + 1, chance) < alpha / choices.length;
  });
}
