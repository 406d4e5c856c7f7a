import { lossOf, type Metrics } from '../analytics/learning/metrics.js';
import type { Predictor } from '../store/models/predictors.js';
import { formatCount, formatTable, print, printNote } from './output.js';

const SHOWN_FEATURES = 10;

const formatMetric = (value: number | null): string =>
  value?.toLocaleString('en-US', { maximumSignificantDigits: 4 }) ?? '-';

/**
 * Prints a trained predictor: its test metrics, the baseline's, each algorithm's best cross-validated metrics, and its
 * most important features.
 */
export function printPredictor({
  name,
  version,
  isChampion,
  chosenParameters,
  fitted,
  metrics,
  details,
  warnings,
}: Predictor): void {
  const names = (Object.keys(metrics) as (keyof Metrics)[]).filter((each) => metrics[each] !== null).sort();
  const row = (label: string, values: Metrics): string[] => [
    label,
    ...names.map((each) => formatMetric(values[each])),
  ];
  const worstFirst = details.candidates.toSorted((a, b) => lossOf(b.metrics) - lossOf(a.metrics));
  // A Map keeps the last value for each key, which here is the algorithm's best candidate.
  const bestByAlgorithm = [...new Map(worstFirst.map((each) => [each.algorithm, each.metrics]))];

  print(
    `${name}, version ${version}, ${isChampion ? 'the' : 'not the'} champion: ${chosenParameters.algorithm} for ${fitted.target}, ` +
      `fitted on ${formatCount(details.trainingRows)} rows and evaluated on ${formatCount(details.testRows)}\n`,
  );
  print(
    formatTable([
      ['', ...names],
      row('Test rows', metrics),
      row('Baseline', details.baseline),
      ...bestByAlgorithm.map(([algorithm, values]) => row(`${algorithm}, cross-validated`, values)),
    ]),
  );
  const topFeatures = details.importances
    .slice(0, SHOWN_FEATURES)
    .map(({ feature, importance }) => [feature, `${(100 * importance).toFixed(1)}%`]);
  print(`\n${formatTable([['Feature', 'Rise in loss when shuffled'], ...topFeatures])}`);
  for (const warning of warnings) printNote(`warning: ${warning}`);
}
