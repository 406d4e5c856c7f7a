import { indices, shuffled } from '../matrix.js';
import { variance } from '../moments.js';
import { Random } from '../random.js';
import { targetOf, type TableColumn, type Target } from './table.js';

/** A pattern among fewer rows than this proves nothing. */
const FEW_ROWS = 8;
const MAX_FLAG_VALUES = 10;
const LEAST_SURE_SHARE = 0.02;
/** The chance that a pattern would be there by luck. */
const LUCK = 1e-9;

/** What one feature tells of the target by itself. */
export interface Evidence {
  isConstant: boolean;
  /** The share of a trivial guess's error that is gone once the feature is known. It can be negative. */
  strength: number;
  /** Whether it can be computed from the target: a renaming, a flag for one class, or a banding. */
  isRecoding: boolean;
  /** A value of it, or NaN for its absence, with which every row is of one class. */
  certainty: { value: number; label: number; share: number } | null;
}

export function weighEvidence(
  { isCategory, values: column }: TableColumn,
  whole: Target,
  rows: Uint32Array,
): Evidence {
  const values = Float64Array.from(rows, (row) => column[row]!);
  const target = targetOf(whole, rows);
  const byValue = groupRows(values);
  return {
    isConstant: byValue.size - Number(byValue.has(NaN)) < 2,
    strength: strengthOf(values, target),
    isRecoding: byValue.size > 1 && isRecoding(values, isCategory, target),
    certainty: certaintyOf(
      byValue.size <= MAX_FLAG_VALUES ? byValue : new Map([[NaN, byValue.get(NaN) ?? []]]),
      target,
    ),
  };
}

function groupRows(keys: Float64Array): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  keys.forEach((key, row) => groups.get(key)?.push(row) ?? groups.set(key, [row]));
  return groups;
}

/** Each value's rank, which equal values share. Missing ones come last. */
function ranksOf(values: Float64Array): Float64Array {
  const rankOf = new Map<number, number>();
  values.toSorted().forEach((value, rank) => rankOf.set(value, rank));
  return values.map((value) => rankOf.get(value)!);
}

/**
 * Compares how far the target differs between neighbours in the feature's order, and between any two rows. That fits any
 * shape of relation. A number goes by rank, so that no outlier decides.
 */
function strengthOf(feature: Float64Array, { classes, values }: Target): number {
  const [ranks, truths] = [ranksOf(feature), classes === 0 ? ranksOf(values) : values];
  const order = [...shuffled(values.length, new Random(0))].sort((a, b) => ranks[a]! - ranks[b]!);
  const steps = order.slice(1).map((row, place) => truths[row]! - truths[order[place]!]!);
  const explained = (betweenNeighbours: number, betweenAny: number): number =>
    betweenAny > 0 ? 1 - betweenNeighbours / steps.length / betweenAny : 0;
  if (classes === 0)
    return explained(
      steps.reduce((sum, step) => sum + step ** 2, 0),
      2 * variance(truths),
    );

  const sizes = [...groupRows(truths).values()].map(({ length }) => length);
  // Even a perfect split changes class once at each border, which for a rare class is no small share of all changes.
  const borders = Math.max(0, sizes.filter((size) => size >= FEW_ROWS).length - 1);
  return explained(
    steps.filter((step) => step !== 0).length - borders,
    sizes.reduce((chance, size) => chance - (size / truths.length) ** 2, 1),
  );
}

/** In order of the target, a recoding changes only where the target does, and never returns to a band that it has left. */
function isRecoding(values: Float64Array, isCategory: boolean, { classes, values: truths }: Target): boolean {
  const order = [...indices(values.length)]
    .filter((row) => !Number.isNaN(values[row]))
    .sort((a, b) => truths[a]! - truths[b]!);
  const seen = new Set([values[order[0]!]]);
  const directions = new Set<number>();
  for (let place = 1; place < order.length; place++) {
    const [before, row] = [order[place - 1]!, order[place]!];
    if (values[row] === values[before]) continue;
    if (truths[row] === truths[before] || (classes === 0 && seen.has(values[row]))) return false;
    seen.add(values[row]);
    directions.add(Math.sign(values[row]! - values[before]!));
  }
  const isOrderly =
    classes > 0 || (isCategory ? seen.size <= order.length / FEW_ROWS : directions.size === 1);
  const commonest = Math.max(
    ...[...groupRows(values)].map(([value, rows]) => (Number.isNaN(value) ? 0 : rows.length)),
  );
  return isOrderly && order.length - commonest >= FEW_ROWS;
}

function certaintyOf(groups: Map<number, number[]>, { classes, values }: Target): Evidence['certainty'] {
  if (classes === 0) return null;
  for (const [value, rows] of groups) {
    const label = values[rows[0] ?? 0]!;
    const share = rows.length / values.length;
    if (share < LEAST_SURE_SHARE || rows.some((row) => values[row] !== label)) continue;
    if ((values.filter((each) => each === label).length / values.length) ** rows.length < LUCK)
      return { value, label, share };
  }
  return null;
}
