import { shuffled } from '../matrix.js';
import type { Random } from '../random.js';
import type { Target } from './table.js';

/**
 * Splits rows into random folds, stratified by class. Each fold keeps its rows in their original order, which is quicker
 * to read.
 */
export function stratifiedFolds(
  rows: Uint32Array,
  { classes, values }: Target,
  folds: number,
  random: Random,
): Uint32Array[] {
  const classOf = (index: number): number => (classes === 0 ? 0 : values[rows[index]!]!);
  // Rows are assigned round-robin. Each class continues from the fold where the previous class ended, so that rare
  // classes don't all go to the first fold.
  const nextSlot = new Uint32Array(classes + 2);
  for (let index = 0; index < rows.length; index++) nextSlot[classOf(index) + 1]!++;
  for (let label = 1; label < classes; label++) nextSlot[label]! += nextSlot[label - 1]!;

  const foldOf = new Uint8Array(rows.length);
  for (const index of shuffled(rows.length, random)) foldOf[index] = nextSlot[classOf(index)]!++ % folds;
  return Array.from({ length: folds }, (_, fold) => rows.filter((_row, index) => foldOf[index] === fold));
}

/** Returns the rows of every fold except one, in ascending order. */
export function rowsOutsideFold(folds: readonly Uint32Array[], excludedFold: number): Uint32Array {
  const others = folds.filter((_, fold) => fold !== excludedFold);
  const rows = new Uint32Array(others.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const fold of others) {
    rows.set(fold, at);
    at += fold.length;
  }
  return rows.sort();
}

/** Returns a sorted random sample of `maxRows` of the row indexes, or all of them if there are no more than that. */
export function sampleRowIndexes(rows: Uint32Array, maxRows: number, random: Random): Uint32Array {
  return rows.length <= maxRows
    ? rows
    : shuffled(rows.length, random, maxRows)
        .map((index) => rows[index]!)
        .sort();
}
