import type { Model } from '../../entities/model.js';

/** One row of a comparison of models: a metric, a parameter or a fact about the training data. */
export interface ComparisonRow {
  name: string;
  /** The value for each model, in order, or null for a model that has none. */
  values: unknown[];
  differs: boolean;
}

/** Lays models of any kind side by side: their metrics, chosen and requested parameters, features and dates of data. */
export function compareModels(models: readonly Model[]): ComparisonRow[] {
  const valuesByModel = models.map((model) => {
    const { parameters, chosenParameters, metrics, dataFrom, dataTo } = model;
    const parts = Object.entries({ metrics, chosenParameters, parameters }).flatMap(([part, fields]) =>
      Object.entries(fields).map(([name, value]): [string, unknown] => [`${part}.${name}`, value]),
    );
    return new Map([
      ...parts,
      ...Object.entries({ features: model.features.map(({ name }) => name), dataFrom, dataTo }),
    ]);
  });
  return [...new Set(valuesByModel.flatMap((modelValues) => [...modelValues.keys()]))].map((name) => {
    const values = valuesByModel.map((modelValues) => modelValues.get(name) ?? null);
    return { name, values, differs: new Set(values.map((value) => JSON.stringify(value))).size > 1 };
  });
}
