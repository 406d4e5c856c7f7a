import { kernelMaker } from './assembly.js';

/*
 * The inner loop of least squares, in WebAssembly. It multiplies two rows to an instruction and checks no bounds, which
 * halves the time of the same loop in JavaScript.
 */

/** A tile is the products of so many columns with as many. The sums of a larger one don't fit the registers. */
export const TILE = 3;
export const BLOCK_ROWS = 512;

/** Memory holds a tile's sums, each in two halves, and then the columns. */
const SUMS_BYTES = 256;
/** A cache line between columns keeps them from competing for the same places in the cache. */
const COLUMN_BYTES = 8 * BLOCK_ROWS + 64;

const each = (code: (place: number) => string): string =>
  Array.from({ length: TILE }, (_, place) => code(place)).join('\n');
const eachPair = (code: (a: number, b: number) => string): string => each((a) => each((b) => code(a, b)));
const load = (side: 'a' | 'b', place: number): string =>
  `(local.set $${side}${place} (v128.load offset=${SUMS_BYTES + place * COLUMN_BYTES} (local.get $${side})))`;
const addProduct = (a: number, b: number): string =>
  `(local.set $sum${a}${b} (f64x2.add (local.get $sum${a}${b}) (f64x2.mul (local.get $a${a}) (local.get $b${b}))))`;

const makeKernel = kernelMaker<{ sumTile: (a: number, b: number) => void }>(`
  (func (export "sumTile") (param $a i32) (param $b i32)
    (local $end i32)
    ${each((place) => `(local $a${place} v128) (local $b${place} v128)`)}
    ${eachPair((a, b) => `(local $sum${a}${b} v128)`)}
    (local.set $end (i32.add (local.get $a) (i32.const ${8 * BLOCK_ROWS})))
    (loop $twoRows
      ${each((b) => load('b', b))}
      ${each((a) => load('a', a) + each((b) => addProduct(a, b)))}
      (local.set $a (i32.add (local.get $a) (i32.const 16)))
      (local.set $b (i32.add (local.get $b) (i32.const 16)))
      (br_if $twoRows (i32.lt_u (local.get $a) (local.get $end))))
    ${eachPair((a, b) => `(v128.store (i32.const ${16 * (a * TILE + b)}) (local.get $sum${a}${b}))`)})`);

let kernel: ReturnType<typeof makeKernel> | undefined;

export interface ProductTiles {
  /** `BLOCK_ROWS` rows of each column. */
  block: Float64Array[];
  /** Adds the block's products of the columns from `a` with those from `b`. */
  addTile: (a: number, b: number, sums: Float64Array[]) => void;
}

/** A thread has one block, so each call ends the use of the one before. */
export function productTiles(columns: number): ProductTiles {
  const { sumTile, reserve } = (kernel ??= makeKernel());
  const memory = reserve(SUMS_BYTES + columns * COLUMN_BYTES);
  const halves = new Float64Array(memory, 0, 2 * TILE * TILE);

  return {
    block: Array.from(
      { length: columns },
      (_, column) => new Float64Array(memory, SUMS_BYTES + column * COLUMN_BYTES, BLOCK_ROWS),
    ),
    addTile(a, b, sums) {
      sumTile(a * COLUMN_BYTES, b * COLUMN_BYTES);
      for (let row = a, at = 0; row < a + TILE; row++)
        for (let column = b; column < b + TILE; column++, at += 2)
          sums[row]![column]! += halves[at]! + halves[at + 1]!;
    },
  };
}
