import { indices, shuffled } from '../matrix.js';
import { variance } from '../moments.js';
import { Random } from '../random.js';
import { targetOf, type TableColumn, type Target } from './table.js';

/** A pattern among fewer rows than this is not taken as a sign of a leak. */
const MIN_PATTERN_ROWS = 8;
/** With more distinct values than this, only a feature's missing value is checked for implying a class. */
const MAX_FLAG_VALUES = 10;
/** A value that implies a class is reported only if at least this fraction of the rows have it. */
const MIN_CERTAIN_FRACTION = 0.02;
/** It is also reported only if the probability that those rows share a class by chance is below this. */
const MAX_CHANCE_PROBABILITY = 1e-9;

/** How much one feature reveals about the target by itself. It is used to detect target leakage before training. */
export interface LeakStatistics {
  isConstant: boolean;
  /** The fraction of a trivial prediction's error that knowing the feature removes. It can be negative. */
  strength: number;
  /** Whether the feature can be computed from the target: as a renaming, a flag for one class, or a banding. */
  isRecoding: boolean;
  /**
   * A value of the feature (NaN for missing) whose rows are all of the class `label`, and the fraction of all rows that
   * have the value. Null if there is no such value.
   */
  certainty: { value: number; label: number; share: number } | null;
}

/** Computes one feature's leak statistics over the listed rows. */
export function leakStatisticsOf(
  { isCategory, values: column }: TableColumn,
  fullTarget: Target,
  rows: Uint32Array,
): LeakStatistics {
  const values = Float64Array.from(rows, (row) => column[row]!);
  const target = targetOf(fullTarget, rows);
  const byValue = groupRows(values);
  return {
    isConstant: byValue.size - Number(byValue.has(NaN)) < 2,
    strength: strengthOf(values, target),
    isRecoding: byValue.size > 1 && isRecoding(values, isCategory, target),
    certainty: findValueImplyingClass(
      byValue.size <= MAX_FLAG_VALUES ? byValue : new Map([[NaN, byValue.get(NaN) ?? []]]),
      target,
    ),
  };
}

/** Maps each distinct value, including NaN, to the indexes of the rows that have it. */
function groupRows(keys: Float64Array): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  keys.forEach((key, row) => groups.get(key)?.push(row) ?? groups.set(key, [row]));
  return groups;
}

/** Returns each value's rank. Equal values share a rank, and missing values rank last. */
function ranksOf(values: Float64Array): Float64Array {
  const rankOf = new Map<number, number>();
  values.toSorted().forEach((value, rank) => rankOf.set(value, rank));
  return values.map((value) => rankOf.get(value)!);
}

/**
 * Measures how well a feature alone predicts the target, up to 1, in the manner of Chatterjee's rank correlation. It
 * sorts the rows by the feature, and compares how much the target differs between neighbours and between any two rows.
 * That detects a relation of any shape. A numeric target is replaced by its ranks, so that outliers don't dominate.
 */
function strengthOf(feature: Float64Array, { classes, values }: Target): number {
  const [ranks, truths] = [ranksOf(feature), classes === 0 ? ranksOf(values) : values];
  const order = [...shuffled(values.length, new Random(0))].sort((a, b) => ranks[a]! - ranks[b]!);
  const differences = order.slice(1).map((row, index) => truths[row]! - truths[order[index]!]!);
  const explained = (betweenNeighbours: number, betweenAny: number): number =>
    betweenAny > 0 ? 1 - betweenNeighbours / differences.length / betweenAny : 0;
  if (classes === 0)
    return explained(
      differences.reduce((sum, step) => sum + step ** 2, 0),
      2 * variance(truths),
    );

  const sizes = [...groupRows(truths).values()].map(({ length }) => length);
  // Even a perfect predictor changes class once at each border between classes. Those changes are discounted, because
  // for a rare class they would be a large part of all changes.
  const borders = Math.max(0, sizes.filter((size) => size >= MIN_PATTERN_ROWS).length - 1);
  return explained(
    differences.filter((step) => step !== 0).length - borders,
    sizes.reduce((chance, size) => chance - (size / truths.length) ** 2, 1),
  );
}

/**
 * Whether a feature is a function of the target. With the rows sorted by target, such a feature changes only where the
 * target does. For a numeric target, it also never returns to a value that it has left.
 */
function isRecoding(values: Float64Array, isCategory: boolean, { classes, values: truths }: Target): boolean {
  const order = [...indices(values.length)]
    .filter((row) => !Number.isNaN(values[row]))
    .sort((a, b) => truths[a]! - truths[b]!);
  const seen = new Set([values[order[0]!]]);
  const directions = new Set<number>();
  for (let index = 1; index < order.length; index++) {
    const [before, row] = [order[index - 1]!, order[index]!];
    if (values[row] === values[before]) continue;
    if (truths[row] === truths[before] || (classes === 0 && seen.has(values[row]))) return false;
    seen.add(values[row]);
    directions.add(Math.sign(values[row]! - values[before]!));
  }
  const isOrderly =
    classes > 0 || (isCategory ? seen.size <= order.length / MIN_PATTERN_ROWS : directions.size === 1);
  const modeCount = Math.max(
    ...[...groupRows(values)].map(([value, rows]) => (Number.isNaN(value) ? 0 : rows.length)),
  );
  return isOrderly && order.length - modeCount >= MIN_PATTERN_ROWS;
}

/** Finds a feature value whose rows all have one class, and are too many for that to be chance. Null for regression. */
function findValueImplyingClass(
  groups: Map<number, number[]>,
  { classes, values }: Target,
): LeakStatistics['certainty'] {
  if (classes === 0) return null;
  for (const [value, rows] of groups) {
    const label = values[rows[0] ?? 0]!;
    const share = rows.length / values.length;
    if (share < MIN_CERTAIN_FRACTION || rows.some((row) => values[row] !== label)) continue;
    if (
      (values.filter((each) => each === label).length / values.length) ** rows.length <
      MAX_CHANCE_PROBABILITY
    )
      return { value, label, share };
  }
  return null;
}
