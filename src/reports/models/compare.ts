import type { Model } from '../../entities/model.js';

/** One row of a comparison of models: a metric, a parameter or a fact about the training data. */
export interface ComparedFigure {
  name: string;
  /** The value for each model, in order, or null for a model that has none. */
  values: unknown[];
  differs: boolean;
}

/** Lays models of any kind side by side: their metrics, chosen and requested parameters, features and dates of data. */
export function compareModels(models: readonly Model[]): ComparedFigure[] {
  const sheets = models.map((model) => {
    const { parameters, chosenParameters, metrics, dataFrom, dataTo } = model;
    const parts = Object.entries({ metrics, chosenParameters, parameters }).flatMap(([part, figures]) =>
      Object.entries(figures).map(([name, value]): [string, unknown] => [`${part}.${name}`, value]),
    );
    return new Map([
      ...parts,
      ...Object.entries({ features: model.features.map(({ name }) => name), dataFrom, dataTo }),
    ]);
  });
  return [...new Set(sheets.flatMap((sheet) => [...sheet.keys()]))].map((name) => {
    const values = sheets.map((sheet) => sheet.get(name) ?? null);
    return { name, values, differs: new Set(values.map((value) => JSON.stringify(value))).size > 1 };
  });
}
