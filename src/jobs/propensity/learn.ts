import { binaryPredictions, type Predictions } from '../../analytics/learning/estimator.js';
import { confusionOf, isClearlyLower, lossesOf, metricsOf } from '../../analytics/learning/metrics.js';
import { fitPipeline, type Candidate, type Grid } from '../../analytics/learning/pipeline.js';
import { sampleRowIndexes } from '../../analytics/learning/splits.js';
import { sharedDoubles, targetOf, type Table } from '../../analytics/learning/table.js';
import { indices } from '../../analytics/matrix.js';
import { featureNameOf } from '../../analytics/propensity/descriptor.js';
import { isBetter, qualityOf, type ScoreQuality } from '../../analytics/propensity/quality.js';
import { toModelInput, calibrate, fitCalibration, type Scorer } from '../../analytics/propensity/scorer.js';
import { BASELINE_FEATURES } from '../../analytics/propensity/synthesise.js';
import { Random } from '../../analytics/random.js';
import type { Propensity } from '../../store/propensity/models.js';
import { fitOnAllCores, importancesOf, predictOnAllCores, searchCandidates } from '../../workers/learning.js';
import { scaleProgress } from '../job-context.js';
import { coefficientsOf } from '../predictors/coefficients.js';
import { candidatesFor } from '../predictors/settings.js';
import { chooseDescriptors, computeFeatures, type FeatureSource } from './features.js';
import type { Periods } from './periods.js';
import type { PropensitySettings } from './settings.js';

/** The default hyperparameter grid. Behaviour is mostly noise, so it regularises more than a predictor's does. */
const GRID: Grid = {
  strength: [1e-3, 1e-2],
  l1Ratio: [0, 0.5],
  minLeafRows: [30, 100],
  featureShare: [0.2],
  depth: [2, 4],
  learningRate: [0.05],
};
/** The maximum number of training rows that the grid search uses. */
const SEARCH_ROWS = 30_000;
/** The maximum number of training examples whose features are stored with the model. */
const STORED_ROWS = 2000;
/** The baseline is a logistic regression with next to no penalty. */
const BASELINE: Candidate = { algorithm: 'LINEAR', settings: { strength: 1e-6, l1Ratio: 0 } };
const CLASSES = ['no', 'yes'];

export interface Learned extends Pick<
  Propensity,
  'metrics' | 'chosenParameters' | 'fitted' | 'details' | 'features' | 'weights' | 'warnings'
> {
  /** The feature vectors of a sample of the training examples, by player id. */
  vectors: Map<string, number[]>;
}

/** A fitted model, with its settings and the columns that it takes. */
interface Fit extends Scorer {
  table: Table;
  candidate: Candidate;
}

/**
 * Chooses features, searches for a model and calibrates it, all on the training period. It then evaluates that model and
 * the baseline, on recency, frequency and money, on the test period, and returns the better of the two.
 */
export async function learnPropensity(
  source: FeatureSource,
  periods: Periods,
  settings: PropensitySettings,
  progress: (fraction: number) => void,
): Promise<Learned> {
  const { run, question } = source;
  const { seed, folds } = settings;
  const { descriptors, synthesis, leftOut } = await chooseDescriptors(
    source,
    periods.training,
    seed,
    scaleProgress(progress, 0, 0.15),
  );

  const examples = periods.training.concat(periods.test);
  const columns = await computeFeatures(source, descriptors, examples, scaleProgress(progress, 0.15, 0.3));
  const [training, test] = [
    indices(periods.training.length),
    indices(examples.length).slice(periods.training.length),
  ];
  const random = new Random(seed, -1);
  const vectors = Array.from(
    sampleRowIndexes(training, STORED_ROWS, random),
    (row) => [examples[row]!.playerId, columns.map((column) => column[row]!)] as const,
  );
  for (const column of columns) column.set(toModelInput(column));
  const outcomes = sharedDoubles(examples.length);
  outcomes.set(examples.map(({ outcome }) => outcome));
  const table: Table = {
    columns: columns.map((values) => ({ isCategory: false, values })),
    target: { classes: 2, values: outcomes },
  };

  const search = {
    table,
    rows: sampleRowIndexes(training, SEARCH_ROWS, random),
    folds,
    seed,
    candidates: candidatesFor(settings, GRID),
  };
  const { tried, chosen, heldOut } = await searchCandidates(run, {
    ...search,
    onProgress: scaleProgress(progress, 0.3, 0.85),
  });
  const calibration = fitCalibration(
    Float64Array.from(heldOut.flatMap(({ predictions }) => [...predictions])),
    Float64Array.from(heldOut.flatMap(({ rows }) => [...targetOf(table.target, rows).values])),
  );
  const pipeline = await fitOnAllCores(run, table, training, chosen, seed);

  const truth = targetOf(table.target, test);
  const evaluate = async (fit: Fit): Promise<Fit & { predictions: Predictions; quality: ScoreQuality }> => {
    const probabilities = calibrate(
      fit.calibration,
      await predictOnAllCores(run, fit.pipeline, fit.table, test),
    );
    return {
      ...fit,
      predictions: binaryPredictions(probabilities),
      quality: qualityOf(probabilities, truth.values),
    };
  };
  const searched = await evaluate({ table, candidate: chosen, pipeline, calibration });
  const baseline = await evaluate(fitBaseline(table, training, seed));
  const crossValidated = await searchCandidates(run, {
    ...search,
    table: baseline.table,
    candidates: [BASELINE],
    onProgress: scaleProgress(progress, 0.85, 0.9),
  });
  const kept = isBetter(searched.quality, baseline.quality) ? searched : baseline;
  const isUseful =
    kept === searched &&
    isClearlyLower(lossesOf(truth, searched.predictions), lossesOf(truth, baseline.predictions));

  const features = descriptors.slice(0, kept.table.columns.length).map((descriptor) => {
    const name = featureNameOf(descriptor);
    return {
      name,
      label: name,
      kind: 'SYNTHESISED' as const,
      argument: null,
      firstDays: question.firstDays,
      descriptor,
    };
  });
  const [trainingFrom, trainingTo, testFrom, testTo] = [periods.training, periods.test].flatMap(
    cutOffRange,
  ) as [string, string, string, string];

  return {
    features,
    vectors: new Map(vectors.map(([playerId, vector]) => [playerId, vector.slice(0, features.length)])),
    warnings: isUseful ? [] : [noBetterWarning(searched.quality, baseline.quality, kept === baseline)],
    metrics: metricsOf(truth, kept.predictions),
    chosenParameters: { algorithm: kept.candidate.algorithm, ...kept.candidate.settings },
    weights: JSON.stringify(kept.pipeline),
    fitted: {
      subject: 'PLAYERS',
      target: question.event ?? 'churn',
      classes: CLASSES,
      columns: features.map(({ name }) => ({ name, type: 'NUMBER' })),
      question,
      calibration: kept.calibration,
    },
    details: {
      verdict: isUseful ? 'USEFUL' : 'NO_BETTER_THAN_BASELINE',
      baseline: metricsOf(truth, baseline.predictions),
      trainingRows: training.length,
      testRows: test.length,
      baselineFeatures: features.slice(0, BASELINE_FEATURES).map(({ name }) => name),
      candidates: [
        { ...crossValidated.tried[0]!, isBaseline: true, isChosen: kept === baseline },
        ...tried.map((each) => ({ ...each, isChosen: each.isChosen && kept === searched })),
      ],
      confusionMatrix: confusionOf(truth, kept.predictions),
      importances: await importancesOf(
        run,
        { pipeline: kept.pipeline, table: kept.table, rows: test, seed },
        features,
      ),
      coefficients: coefficientsOf(kept.pipeline, features, CLASSES),
      leftOut,
      quality: kept.quality,
      cutOffs: { trainingFrom, trainingTo, testFrom, testTo },
      synthesis,
      rival: null,
    },
  };
}

/** Fits the baseline, whose features are the table's first columns. It needs no calibration. */
function fitBaseline({ columns, target }: Table, rows: Uint32Array, seed: number): Fit {
  const table = { columns: columns.slice(0, BASELINE_FEATURES), target };
  return {
    table,
    candidate: BASELINE,
    pipeline: fitPipeline(table, rows, BASELINE, seed),
    calibration: { intercept: 0, slope: 1 },
  };
}

function noBetterWarning(model: ScoreQuality, baseline: ScoreQuality, keepsBaseline: boolean): string {
  return (
    'The model is no better than the baseline, a logistic regression on recency, frequency and money: ' +
    `${formatComparison(model, baseline)}. ${keepsBaseline ? 'This version is therefore the baseline itself.' : 'Its gain may be chance.'}`
  );
}

/** Formats models' AUC and log loss side by side, for a warning. */
export function formatComparison(...models: Pick<ScoreQuality, 'auc' | 'logLoss'>[]): string {
  const aucs = models.map(({ auc }) => auc?.toFixed(3) ?? 'none');
  const losses = models.map(({ logLoss }) => logLoss.toFixed(4));
  return `an AUC of ${aucs.join(' against ')}, and a log loss of ${losses.join(' against ')}`;
}

/** Returns the earliest and the latest cut-off of some examples, as ISO timestamps. */
function cutOffRange(examples: Periods['test']): string[] {
  const times = Float64Array.from(examples, ({ cutOff }) => cutOff).sort();
  return [times[0]!, times.at(-1)!].map((time) => new Date(time).toISOString());
}
