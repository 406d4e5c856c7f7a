import { allocateMatrix, nonMissingValues, type Matrix } from './matrix.js';
import { mean, medianOfSorted, variance } from './moments.js';

export const SCALERS = ['MAX_ABS', 'STANDARD', 'UNIT_LENGTH', 'NONE'] as const;
export type Scaler = (typeof SCALERS)[number];

export interface PreparationSettings {
  scaler: Scaler;
  logTransform: boolean;
}

/**
 * Fitted preprocessing that turns a row of raw features into a point for clustering. It imputes missing values with
 * `fill`, optionally takes logarithms, and then centres and scales each column.
 */
export interface Preparation extends PreparationSettings {
  columns: { fill: number; centre: number; scale: number }[];
}

/** A log transform, sign(x) · log(1 + |x|), that is defined at zero and below, where counts and balances often are. */
export function signedLog(value: number): number {
  return Math.sign(value) * Math.log1p(Math.abs(value));
}

/** Learns each column's median (for missing values), centre and scale. Every column must have at least one value. */
export function fitPreparation(raw: Matrix, { scaler, logTransform }: PreparationSettings): Preparation {
  const columns = Array.from({ length: raw.columns }, (_, column) => {
    const present = nonMissingValues(raw, column).sort();
    const fill = medianOfSorted(present);
    const filled = new Float64Array(raw.rows).fill(fill);
    filled.set(present);
    const values = logTransform ? filled.map(signedLog) : filled;

    if (scaler === 'STANDARD') return { fill, centre: mean(values), scale: Math.sqrt(variance(values)) || 1 };
    const largest =
      scaler === 'MAX_ABS' ? Math.max(Math.abs(values[0]!), Math.abs(values[present.length - 1]!)) : 1;
    return { fill, centre: 0, scale: largest || 1 };
  });
  return { scaler, logTransform, columns };
}

/** Applies fitted preprocessing to raw rows. The `UNIT_LENGTH` scaler also divides each row by its Euclidean norm. */
export function prepare(preparation: Preparation, raw: Matrix, options?: { isShared: boolean }): Matrix {
  const { rows, columns } = raw;
  const points = allocateMatrix(rows, columns, options);
  for (let from = 0; from < rows * columns; from += columns) {
    let squares = 0;
    for (let column = 0; column < columns; column++) {
      const { fill, centre, scale } = preparation.columns[column]!;
      const given = raw.values[from + column]!;
      const value = Number.isNaN(given) ? fill : given;
      const scaled = ((preparation.logTransform ? signedLog(value) : value) - centre) / scale;
      points.values[from + column] = scaled;
      squares += scaled * scaled;
    }
    if (preparation.scaler !== 'UNIT_LENGTH' || squares === 0) continue;
    for (let column = 0; column < columns; column++) points.values[from + column]! /= Math.sqrt(squares);
  }
  return points;
}
