import { allocateMatrix, presentIn, type Matrix } from './matrix.js';
import { mean, medianOfSorted, variance } from './moments.js';

export const SCALERS = ['MAX_ABS', 'STANDARD', 'UNIT_LENGTH', 'NONE'] as const;
export type Scaler = (typeof SCALERS)[number];

export interface PreparationSettings {
  scaler: Scaler;
  logTransform: boolean;
}

/** What turns a row of features into a point: fill what is missing, take logs, then centre and scale. */
export interface Preparation extends PreparationSettings {
  columns: { fill: number; centre: number; scale: number }[];
}

/** Defined at zero and below, where counts and balances often are. */
export function signedLog(value: number): number {
  return Math.sign(value) * Math.log1p(Math.abs(value));
}

/** A missing value becomes its column's median. Every column must have some value. */
export function fitPreparation(raw: Matrix, { scaler, logTransform }: PreparationSettings): Preparation {
  const columns = Array.from({ length: raw.columns }, (_, column) => {
    const present = presentIn(raw, column).sort();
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
