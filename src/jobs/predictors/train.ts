import { baselinePredictions } from '../../analytics/learning/metrics.js';
import { allBut, dealFolds, someOf } from '../../analytics/learning/splits.js';
import { targetOf } from '../../analytics/learning/table.js';
import { indices } from '../../analytics/matrix.js';
import { Random } from '../../analytics/random.js';
import { inWords } from '../../analytics/words.js';
import type { Predictor } from '../../store/models/predictors.js';
import { checkModelKind } from '../../store/models/registry.js';
import { readSteadily } from '../../store/snapshots.js';
import { readSummaryState } from '../../store/summaries/read-state.js';
import { refreshSummaries } from '../../store/summaries/refresh.js';
import { fitOnAllCores, importancesOf, predictOnAllCores, searchCandidates } from '../../workers/learning.js';
import { withWorkers, type RunTask } from '../../workers/pool.js';
import { phase, type JobHandler } from '../job-context.js';
import { coefficientsOf } from './coefficients.js';
import { judge } from './judge.js';
import { loadTable, type LoadedTable } from './load-table.js';
import { checkSameTarget, publishPredictor } from './publish.js';
import { screenFeatures } from './screen-features.js';
import { candidatesFor, type PredictorSettings } from './settings.js';

/** The rows are split into this many equal parts, and one of them is the test set. */
const PARTS = 5;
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
  await checkSameTarget(pool, identity, settings);
  await refreshSummaries(pool, game.id, { onProgress: phase(progress, 0, 0.02) });
  const { firstDay: dataFrom, lastDay: dataTo } = await readSummaryState(pool, game);

  const warnings: string[] = [];
  const loaded = await readSteadily(pool, (db) =>
    loadTable(db, game, settings, warnings, phase(progress, 0.02, 0.2)),
  );
  const learned = await withWorkers(signal, (run) =>
    learn(run, loaded, settings, warnings, phase(progress, 0.2, 1)),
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

/**
 * Screens the features, searches the grid, fits the winner and evaluates it. The test rows are set aside first, and are
 * used only for the final evaluation and the feature importances.
 */
async function learn(
  run: RunTask,
  loaded: LoadedTable,
  settings: PredictorSettings,
  warnings: string[],
  progress: (share: number) => void,
): Promise<Learned> {
  const { seed, folds, subject, target: targetName } = settings;
  const { target } = loaded.table;
  const random = new Random(seed, -1);
  const parts = dealFolds(indices(target.values.length), target, PARTS, random);
  const [test, training] = [parts[0]!, allBut(parts, 0)];

  const evidence = await run('weighFeatures', {
    table: loaded.table,
    rows: someOf(training, SCREENED_ROWS, random),
  });
  const { table, columns, classes, leftOut } = screenFeatures(loaded, evidence, settings, warnings);

  const rows = someOf(training, settings.searchRows, random);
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
    onProgress: phase(progress, 0, 0.8),
  };
  const { tried, chosen } = await searchCandidates(run, search);
  const pipeline = await fitOnAllCores(run, table, training, chosen, seed);
  progress(0.95);

  const importances = await importancesOf(run, { pipeline, table, rows: test, seed }, columns);
  const leading = importances.filter(
    ({ importance }, place) => place === 0 || (place < 5 && importance > importances[0]!.importance / 100),
  );
  const { metrics, warning, ...judgement } = judge(
    targetOf(target, test),
    await predictOnAllCores(run, pipeline, table, test),
    baselinePredictions(targetOf(target, training), test.length),
    classes,
    leading.map(({ feature }) => feature),
  );
  if (warning) warnings.unshift(warning);

  return {
    metrics,
    chosenParameters: { algorithm: chosen.algorithm, ...chosen.settings },
    features: columns.map(({ name, type }) => ({
      name,
      label: inWords(name) || name,
      kind: type === 'NUMBER' ? 'PROPERTY' : 'CATEGORY',
      argument: name,
      firstDays: null,
    })),
    fitted: {
      subject,
      target: targetName,
      classes,
      columns: columns.map(({ name, type }) => ({ name, type })),
    },
    weights: JSON.stringify(pipeline),
    details: {
      ...judgement,
      trainingRows: training.length,
      testRows: test.length,
      candidates: tried,
      importances,
      coefficients: coefficientsOf(pipeline, columns, classes),
      leftOut,
    },
  };
}
