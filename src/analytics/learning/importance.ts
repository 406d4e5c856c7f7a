import { shuffled } from '../matrix.js';
import { mean } from '../moments.js';
import { Random } from '../random.js';
import { encode } from './encoding.js';
import { lossesOf } from './metrics.js';
import { predictEncoded, type Pipeline } from './pipeline.js';
import { targetOf, type Table } from './table.js';

/** For each listed feature index, returns the fraction by which the loss on `rows` rises when that feature is shuffled. */
export function permutationImportance(task: {
  pipeline: Pipeline;
  table: Table;
  rows: Uint32Array;
  features: number[];
  seed: number;
}): number[] {
  const { pipeline, table, rows } = task;
  const design = encode(
    pipeline.codings,
    table.columns.map(({ values }) => values),
    rows,
  );
  const target = targetOf(table.target, rows);
  const lossWith = (features: typeof design.features): number =>
    mean(lossesOf(target, predictEncoded(pipeline, { ...design, features })));
  const baselineLoss = lossWith(design.features);
  const order = shuffled(rows.length, new Random(task.seed, -3));

  return task.features.map((featureIndex) => {
    const { values, levels } = design.features[featureIndex]!;
    const loss = lossWith(
      design.features.with(featureIndex, { levels, values: values.map((_, row) => values[order[row]!]!) }),
    );
    return (loss - baselineLoss) / Math.max(baselineLoss, 1e-12);
  });
}
