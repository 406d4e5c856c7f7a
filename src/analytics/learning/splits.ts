import { shuffled } from '../matrix.js';
import type { Random } from '../random.js';
import type { Target } from './table.js';

/**
 * Splits rows into random folds, stratified by class. Each fold keeps its rows in their original order, which is quicker
 * to read.
 */
export function dealFolds(
  rows: Uint32Array,
  { classes, values }: Target,
  folds: number,
  random: Random,
): Uint32Array[] {
  const classOf = (place: number): number => (classes === 0 ? 0 : values[rows[place]!]!);
  // Rows are assigned round-robin. Each class continues from the fold where the previous class ended, so that rare
  // classes don't all go to the first fold.
  const dealt = new Uint32Array(classes + 2);
  for (let place = 0; place < rows.length; place++) dealt[classOf(place) + 1]!++;
  for (let label = 1; label < classes; label++) dealt[label]! += dealt[label - 1]!;

  const foldOf = new Uint8Array(rows.length);
  for (const place of shuffled(rows.length, random)) foldOf[place] = dealt[classOf(place)]!++ % folds;
  return Array.from({ length: folds }, (_, fold) => rows.filter((_row, place) => foldOf[place] === fold));
}

/** Returns the rows of every fold except one, in ascending order. */
export function allBut(folds: readonly Uint32Array[], left: number): Uint32Array {
  const others = folds.filter((_, fold) => fold !== left);
  const rows = new Uint32Array(others.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const fold of others) {
    rows.set(fold, at);
    at += fold.length;
  }
  return rows.sort();
}

/** Returns a sorted random sample of `maxRows` of the row indexes, or all of them if there are no more than that. */
export function someOf(rows: Uint32Array, most: number, random: Random): Uint32Array {
  return rows.length <= most
    ? rows
    : shuffled(rows.length, random, most)
        .map((place) => rows[place]!)
        .sort();
}
