import { bothClasses } from '../../analytics/learning/estimator.js';
import { confusionOf, isClearlyLower, lossesOf, metricsOf } from '../../analytics/learning/metrics.js';
import { fitPipeline, predict, type Grid } from '../../analytics/learning/pipeline.js';
import { someOf } from '../../analytics/learning/splits.js';
import { sharedDoubles, targetOf, type Table } from '../../analytics/learning/table.js';
import { indices } from '../../analytics/matrix.js';
import { nameOf } from '../../analytics/propensity/descriptor.js';
import { qualityOf } from '../../analytics/propensity/quality.js';
import { asInput, calibrate, fitCalibration } from '../../analytics/propensity/scorer.js';
import { Random } from '../../analytics/random.js';
import type { Propensity } from '../../store/propensity/models.js';
import { fitOnAllCores, importancesOf, predictOnAllCores, searchCandidates } from '../../workers/learning.js';
import { phase } from '../job-context.js';
import { coefficientsOf } from '../predictors/coefficients.js';
import { candidatesFor } from '../predictors/settings.js';
import { chooseDescriptors, computeFeatures, type FeatureSource } from './features.js';
import type { Periods } from './periods.js';
import type { PropensitySettings } from './settings.js';

/** Behaviour is mostly noise, so these are more cautious than a predictor's. */
const GRID: Grid = {
  strength: [1e-3, 1e-2],
  l1Ratio: [0, 0.5],
  minLeafRows: [30, 100],
  featureShare: [0.2],
  depth: [2, 4],
  learningRate: [0.05],
};
const SEARCH_ROWS = 30_000;
const STORED_ROWS = 2000;
const CLASSES = ['no', 'yes'];

export interface Learned extends Pick<
  Propensity,
  'metrics' | 'chosenParameters' | 'fitted' | 'details' | 'features' | 'weights'
> {
  /** The features of some of the training examples, by player. */
  vectors: Map<string, number[]>;
}

/** Chooses features and a model on the training period, calibrates it there, and judges it on the test period. */
export async function learnPropensity(
  source: FeatureSource,
  periods: Periods,
  settings: PropensitySettings,
  progress: (share: number) => void,
): Promise<Learned> {
  const { run, question } = source;
  const { seed, folds } = settings;
  const { descriptors, synthesis } = await chooseDescriptors(
    source,
    periods.training,
    seed,
    phase(progress, 0, 0.15),
  );
  const features = descriptors.map((descriptor) => {
    const name = nameOf(descriptor);
    return {
      name,
      label: name,
      kind: 'SYNTHESISED' as const,
      argument: null,
      firstDays: question.firstDays,
      descriptor,
    };
  });

  const examples = periods.training.concat(periods.test);
  const columns = await computeFeatures(source, descriptors, examples, phase(progress, 0.15, 0.3));
  const [training, test] = [
    indices(periods.training.length),
    indices(examples.length).slice(periods.training.length),
  ];
  const random = new Random(seed, -1);
  const vectors = new Map(
    Array.from(someOf(training, STORED_ROWS, random), (row) => [
      examples[row]!.playerId,
      columns.map((column) => column[row]!),
    ]),
  );
  for (const column of columns) column.set(asInput(column));
  const outcomes = sharedDoubles(examples.length);
  outcomes.set(examples.map(({ outcome }) => outcome));
  const table: Table = {
    columns: columns.map((values) => ({ isCategory: false, values })),
    target: { classes: 2, values: outcomes },
  };

  const search = {
    table,
    rows: someOf(training, SEARCH_ROWS, random),
    folds,
    seed,
    candidates: candidatesFor(settings, GRID),
  };
  const { tried, chosen, heldOut } = await searchCandidates(run, {
    ...search,
    onProgress: phase(progress, 0.3, 0.85),
  });
  const calibration = fitCalibration(
    Float64Array.from(heldOut.flatMap(({ predictions }) => [...predictions])),
    Float64Array.from(heldOut.flatMap(({ rows }) => [...targetOf(table.target, rows).values])),
  );
  const pipeline = await fitOnAllCores(run, table, training, chosen, seed);

  const truth = targetOf(table.target, test);
  const probabilities = calibrate(calibration, await predictOnAllCores(run, pipeline, table, test));
  const predictions = bothClasses(probabilities);
  const byRecency = fitPipeline(
    { ...table, columns: table.columns.slice(0, 1) },
    training,
    { algorithm: 'LINEAR', settings: { strength: 1e-6, l1Ratio: 0 } },
    seed,
  );
  const trivial = predict(byRecency, columns.slice(0, 1), test);
  const [trainingFrom, trainingTo, testFrom, testTo] = [periods.training, periods.test].flatMap(
    cutOffRange,
  ) as [string, string, string, string];

  return {
    features,
    vectors,
    metrics: metricsOf(truth, predictions),
    chosenParameters: { algorithm: chosen.algorithm, ...chosen.settings },
    weights: JSON.stringify(pipeline),
    fitted: {
      subject: 'PLAYERS',
      target: question.event ?? 'churn',
      classes: CLASSES,
      columns: features.map(({ name }) => ({ name, type: 'NUMBER' })),
      question,
      calibration,
    },
    details: {
      verdict: isClearlyLower(lossesOf(truth, predictions), lossesOf(truth, trivial))
        ? 'USEFUL'
        : 'NO_BETTER_THAN_BASELINE',
      baseline: metricsOf(truth, trivial),
      trainingRows: training.length,
      testRows: test.length,
      candidates: tried,
      confusionMatrix: confusionOf(truth, predictions),
      importances: await importancesOf(run, { pipeline, table, rows: test, seed }, features),
      coefficients: coefficientsOf(pipeline, features, CLASSES),
      leftOut: [],
      quality: qualityOf(probabilities, truth.values),
      cutOffs: { trainingFrom, trainingTo, testFrom, testTo },
      synthesis,
      rival: null,
    },
  };
}

function cutOffRange(examples: Periods['test']): string[] {
  const times = Float64Array.from(examples, ({ cutOff }) => cutOff).sort();
  return [times[0]!, times.at(-1)!].map((time) => new Date(time).toISOString());
}
