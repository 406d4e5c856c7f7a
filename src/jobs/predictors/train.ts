import { baselinePredictions } from '../../analytics/learning/metrics.js';
import { rowsOutsideFold, stratifiedFolds, sampleRowIndexes } from '../../analytics/learning/splits.js';
import { targetOf } from '../../analytics/learning/table.js';
import { indices } from '../../analytics/matrix.js';
import { Random } from '../../analytics/random.js';
import type { Predictor, PredictorTarget } from '../../store/models/predictors.js';
import { checkModelKind } from '../../store/models/registry.js';
import { withSnapshot } from '../../store/snapshots.js';
import { readSummaryState } from '../../store/summaries/read-state.js';
import { refreshSummaries } from '../../store/summaries/refresh.js';
import { fitOnAllCores, importancesOf, predictOnAllCores, searchCandidates } from '../../workers/learning.js';
import { withWorkers, type RunTask } from '../../workers/pool.js';
import { scaleProgress, type JobHandler } from '../job-context.js';
import { labelOf } from '../models/feature-names.js';
import { coefficientsOf } from './coefficients.js';
import { evaluatePredictor } from './evaluate.js';
import { loadTable, type LoadedTable } from './load-table.js';
import { checkSameTarget, publishPredictor } from './publish.js';
import { screenFeatures } from './screen-features.js';
import { candidatesFor, targetFeatureOf, type PredictorSettings } from './settings.js';

/** The rows are split into this many equal parts, and one of them is the test set. */
const SPLIT_PARTS = 5;
/** The maximum number of training rows on which features are checked for leaks. */
const SCREENED_ROWS = 20_000;

type Learned = Pick<
  Predictor,
  'metrics' | 'chosenParameters' | 'fitted' | 'details' | 'features' | 'weights'
>;

/**
 * The job that trains a predictor: a model of one column of players or clans, from their other columns. A run that fails
 * or is cancelled stores nothing.
 */
export const trainPredictor: JobHandler = async ({ db: pool, game, job, signal, progress, succeedWith }) => {
  const settings = job.parameters as PredictorSettings;
  const { name, promote, ...parameters } = settings;
  const identity = { gameId: game.id, kind: 'PREDICTOR', name } as const;
  await checkModelKind(pool, identity);
  await checkSameTarget(pool, identity, targetOfSettings(settings));
  await refreshSummaries(pool, game.id, { onProgress: scaleProgress(progress, 0, 0.02) });
  const { firstDay: dataFrom, lastDay: dataTo } = await readSummaryState(pool, game);

  const warnings: string[] = [];
  const loaded = await withSnapshot(pool, (db) =>
    loadTable(db, game, settings, warnings, scaleProgress(progress, 0.02, 0.2)),
  );
  const learned = await withWorkers(signal, (run) =>
    fitAndEvaluate(run, loaded, settings, warnings, scaleProgress(progress, 0.2, 1)),
  );

  return pool.transaction(async (db) => {
    const draft = {
      ...identity,
      ...learned,
      parameters,
      warnings,
      dataFrom,
      dataTo,
      featureSetId: null,
      jobId: job.id,
    };
    const { version } = await publishPredictor(db, draft, promote);
    return succeedWith(db, { name, version, verdict: learned.details.verdict });
  });
};

function targetOfSettings(settings: PredictorSettings): PredictorTarget {
  const targetFeature = targetFeatureOf(settings);
  return { subject: settings.subject, target: settings.target, ...(targetFeature && { targetFeature }) };
}

/**
 * Screens the features, searches the grid, fits the winner and evaluates it. The test rows are set aside first, and are
 * used only for the final evaluation and the feature importances.
 */
async function fitAndEvaluate(
  run: RunTask,
  loaded: LoadedTable,
  settings: PredictorSettings,
  warnings: string[],
  progress: (fraction: number) => void,
): Promise<Learned> {
  const { seed, folds } = settings;
  const { target } = loaded.table;
  const random = new Random(seed, -1);
  const parts = stratifiedFolds(indices(target.values.length), target, SPLIT_PARTS, random);
  const [test, training] = [parts[0]!, rowsOutsideFold(parts, 0)];

  const leakStatistics = await run('computeLeakStatistics', {
    table: loaded.table,
    rows: sampleRowIndexes(training, SCREENED_ROWS, random),
  });
  const { table, columns, classes, leftOut } = screenFeatures(loaded, leakStatistics, settings, warnings);

  const rows = sampleRowIndexes(training, settings.searchRows, random);
  if (rows.length < training.length)
    warnings.push(
      `The search used ${rows.length} of the ${training.length} training rows. Its winner was then fitted on them all.`,
    );
  const search = {
    table,
    rows,
    folds,
    seed,
    candidates: candidatesFor(settings),
    onProgress: scaleProgress(progress, 0, 0.8),
  };
  const { tried, chosen } = await searchCandidates(run, search);
  const pipeline = await fitOnAllCores(run, table, training, chosen, seed);
  progress(0.95);

  const importances = await importancesOf(run, { pipeline, table, rows: test, seed }, columns);
  const topFeatures = importances.filter(
    ({ importance }, rank) => rank === 0 || (rank < 5 && importance > importances[0]!.importance / 100),
  );
  const { metrics, warning, ...evaluation } = evaluatePredictor(
    targetOf(target, test),
    await predictOnAllCores(run, pipeline, table, test),
    baselinePredictions(targetOf(target, training), test.length),
    classes,
    topFeatures.map(({ feature }) => feature),
  );
  if (warning) warnings.unshift(warning);

  return {
    metrics,
    chosenParameters: { algorithm: chosen.algorithm, ...chosen.settings },
    features: columns.map(
      ({ name, type, feature }) =>
        feature ?? {
          name,
          label: labelOf(name),
          kind: type === 'NUMBER' ? 'PROPERTY' : 'CATEGORY',
          argument: name,
          firstDays: null,
        },
    ),
    fitted: {
      ...targetOfSettings(settings),
      classes,
      columns: columns.map(({ name, type }) => ({ name, type })),
    },
    weights: JSON.stringify(pipeline),
    details: {
      ...evaluation,
      trainingRows: training.length,
      testRows: test.length,
      candidates: tried,
      importances,
      coefficients: coefficientsOf(pipeline, columns, classes),
      leftOut,
    },
  };
}
