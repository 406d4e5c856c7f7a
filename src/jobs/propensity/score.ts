import { MS_PER_DAY } from '../../analytics/calendar.js';
import type { Scorer } from '../../analytics/propensity/scorer.js';
import { InputError } from '../../errors.js';
import { lockGame, whileLocked } from '../../store/locks.js';
import { readPipeline } from '../../store/models/predictors.js';
import { findModel, requireModel } from '../../store/models/registry.js';
import {
  activitySpan,
  checkCutOff,
  idsInRange,
  readExamples,
  type Example,
} from '../../store/propensity/examples.js';
import type { Propensity } from '../../store/propensity/models.js';
import {
  createScoreSet,
  lockUnpublishedSet,
  insertScores,
  partitionStarts,
  publishScoreSet,
  trimScoreSets,
} from '../../store/propensity/score-sets.js';
import { refreshSummaries } from '../../store/summaries/refresh.js';
import { analyseOnGrowth } from '../../store/write/statistics.js';
import { withWorkers } from '../../workers/pool.js';
import { scaleProgress, type JobContext, type JobHandler } from '../job-context.js';
import { forEachBatch, type FeatureSource } from './features.js';
import { inPopulation } from './population.js';

/** A partition is a few seconds of work: little to redo after a crash, yet much more than the cost of starting a job. */
const PLAYERS_PER_PARTITION = 25_000;

export interface ScoringParameters {
  name: string;
  playersPerPartition?: number;
}

/** The parameters of a `score-partition` job, which scores one range of players. */
interface Partition {
  scoreSetId: number;
  /** The range of player ids, from `from` up to but not including `to`. A null `to` leaves it open. */
  from: string;
  to: string | null;
}

/** The job that scores every active player with the champion (the served version) of a propensity model. */
export const scorePropensity: JobHandler = async (context) => {
  await refreshSummaries(context.db, context.game.id, {
    onProgress: scaleProgress(context.progress, 0, 0.05),
  });
  return { players: await scoreWithChampion(context, scaleProgress(context.progress, 0.05, 1)) };
};

/**
 * Scores the players in partitions, which any server may run, and publishes the new set of scores atomically. Returns
 * how many were scored, or null if another version was promoted meanwhile.
 */
export async function scoreWithChampion(
  { db, game, job, signal, runParts }: JobContext,
  onProgress: (fraction: number) => void,
): Promise<number | null> {
  const { name, playersPerPartition = PLAYERS_PER_PARTITION } = job.parameters as ScoringParameters;
  const model = (await requireModel(db, { gameId: game.id, name })) as Propensity;
  if (model.kind !== 'PROPENSITY') throw new InputError(`${JSON.stringify(name)} is not a propensity model.`);
  const span = await activitySpan(db, game.id);
  if (!span) throw new InputError('The game has no events or battles to score players by.');
  checkCutOff(game, model.fitted.question, span.last.getTime());

  return whileLocked(db, ['scoring', game.id], signal, async () => {
    await db.transaction((transaction) => trimScoreSets(transaction, model));
    const asOf = span.last.getTime() + 1;
    const set = await createScoreSet(
      db,
      model,
      new Date(asOf),
      new Date(asOf + model.fitted.question.horizonDays * MS_PER_DAY),
    );
    const starts = await partitionStarts(db, game.id, playersPerPartition);
    const partitions = starts.map((from, index): Partition => ({
      scoreSetId: set.id,
      from: index === 0 ? '' : from,
      to: starts[index + 1] ?? null,
    }));
    await runParts('score-partition', partitions, onProgress);
    const players = await publishScoreSet(db, set);
    await analyseOnGrowth(db, ['scores'], 0, players ?? 0);
    return players;
  });
}

/** The job that scores one partition. It is one transaction, so if its runner dies it leaves nothing and is run again. */
export const scorePartition: JobHandler = ({ db: pool, game, job, copy, signal, progress, succeedWith }) =>
  pool.transaction(async (db) => {
    const { scoreSetId, from, to } = job.parameters as Partition;
    await lockGame(db, game.id, 'training', 'shared');
    const set = await lockUnpublishedSet(db, scoreSetId);
    if (!set) throw new InputError('The model was deleted, or this scoring run was abandoned.');
    const model = (await findModel(db, { id: set.modelId })) as Propensity;
    const { question } = model.fitted;
    const active = await readExamples(db, game, question, {
      at: set.asOf,
      playerCondition: idsInRange(from, to),
    });
    const examples = await inPopulation(db, game, question, set.asOf, active);

    const probabilities = await withWorkers(signal, (run) =>
      scoreExamples({ db, game, question, run, copy }, model, examples, progress),
    );
    const scoredIndices = [...examples.keys()].filter((index) => !Number.isNaN(probabilities[index]));
    await insertScores(
      db,
      set,
      scoredIndices.map((index) => examples[index]!.playerId),
      scoredIndices.map((index) => Math.max(1e-9, probabilities[index]!)),
    );
    return succeedWith(db, { players: scoredIndices.length });
  });

/** Returns the model's probability for each example, or NaN for an example without events. */
export async function scoreExamples(
  source: FeatureSource,
  model: Propensity,
  examples: readonly Example[],
  onProgress: (fraction: number) => void,
): Promise<Float64Array> {
  const scorer = JSON.stringify({
    pipeline: await readPipeline(source.db, model),
    calibration: model.fitted.calibration,
  } satisfies Scorer);
  const descriptors = model.features.map(({ descriptor }) => descriptor);
  const probabilities = new Float64Array(examples.length);
  await forEachBatch(source, descriptors, examples, async (batch, first) => {
    const { firstRow } = batch.timelines;
    const scores = await source.run('scoreTimelines', { scorer, ...batch });
    probabilities.set(
      scores.map((each, player) => (firstRow[player + 1]! > firstRow[player]! ? each : NaN)),
      first,
    );
    onProgress(first / examples.length);
  });
  return probabilities;
}
