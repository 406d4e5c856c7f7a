import { sharedFloats } from '../../analytics/learning/table.js';
import { shuffled } from '../../analytics/matrix.js';
import type { Descriptor } from '../../analytics/propensity/descriptor.js';
import { synthesise } from '../../analytics/propensity/synthesise.js';
import { layoutOf, type Timelines } from '../../analytics/propensity/timelines.js';
import { Random } from '../../analytics/random.js';
import type { Game } from '../../entities/game.js';
import type { ColumnarCopy } from '../../store/copy/columnar-copy.js';
import type { Db } from '../../store/database.js';
import type { Example, LabelledExample, PredictionTarget } from '../../store/propensity/examples.js';
import type { PropensityDetails } from '../../store/propensity/models.js';
import { readTimelines, sampleEvents } from '../../store/propensity/timelines.js';
import { readerOf } from '../../store/reads/reads.js';
import type { RunTask } from '../../workers/pool.js';
import { findVocabulary } from './vocabulary.js';

/** A batch of players is sized so that its events, and likewise its features, take about this many bytes. */
const BATCH_BYTES = 8 << 20;
/** The number of players in the first batch, and the maximum in any. */
const BATCH_SIZES = { first: 100, max: 2000 };
/** The size of the sample from which the game's common events and properties are found. */
const VOCABULARY_SAMPLE = { players: 1000, eventsPerPlayer: 40 };
/** Limits on the sample that candidate features are pruned on: its rows, and its rows times candidates. */
const PRUNING_SAMPLE = { rows: 20_000, values: 30_000_000 };

/** What computing a propensity model's features needs: where to read events, the question, and worker threads. */
export interface FeatureSource {
  db: Db;
  game: Game;
  question: PredictionTarget;
  run: RunTask;
  copy?: ColumnarCopy | undefined;
}

/**
 * Reads the events of `examples` (players at a cut-off time) in batches, so that memory use stays bounded. `onBatch` gets
 * each batch with the index of its first example, while the next batch is being read.
 */
export async function forEachTimelineBatch(
  { db, game, question, copy }: FeatureSource,
  descriptors: Descriptor[],
  examples: readonly Example[],
  onBatch: (timelines: Timelines, first: number) => Promise<void>,
): Promise<void> {
  const layout = layoutOf(descriptors);
  const read = readerOf(db, game, copy);
  let previousBatch: [Timelines, number] | undefined;
  for (let first = 0, size = BATCH_SIZES.first; first < examples.length;) {
    const batch = examples.slice(first, first + size);
    const [timelines] = await Promise.all([
      read((reads) => readTimelines(reads, layout, question.historyDays, batch)),
      previousBatch && onBatch(...previousBatch),
    ]);
    previousBatch = [timelines, first];
    first += batch.length;
    const bytesEach = Math.max(timelines.rows.byteLength / batch.length, 4 * descriptors.length);
    size = Math.min(BATCH_SIZES.max, Math.ceil(BATCH_BYTES / bytesEach));
  }
  if (previousBatch) await onBatch(...previousBatch);
}

/** Computes the feature that each descriptor defines, as a column in shared memory with a value for each example. */
export async function computeFeatures(
  source: FeatureSource,
  descriptors: Descriptor[],
  examples: readonly Example[],
  onProgress: (fraction: number) => void,
): Promise<Float32Array[]> {
  const all = sharedFloats(descriptors.length * examples.length);
  const columns = descriptors.map((_, index) =>
    all.subarray(index * examples.length, (index + 1) * examples.length),
  );
  await forEachTimelineBatch(source, descriptors, examples, async (timelines, first) => {
    for (const [index, column] of (await source.run('featurise', { descriptors, timelines })).entries())
      columns[index]!.set(column, first);
    onProgress(first / examples.length);
  });
  return columns;
}

/**
 * Generates candidate features from the events that a sample of the training examples logged, and keeps the best. The
 * first one that it returns is always recency (the time since the player was last active).
 */
export async function chooseDescriptors(
  source: FeatureSource,
  training: readonly LabelledExample[],
  seed: number,
  onProgress: (fraction: number) => void,
): Promise<{ descriptors: Descriptor[]; synthesis: PropensityDetails['synthesis'] }> {
  const { db, game, question } = source;
  const shuffledExamples = Array.from(
    shuffled(training.length, new Random(seed, -5)),
    (index) => training[index]!,
  );
  const logged = await sampleEvents(
    db,
    game,
    question.historyDays,
    balancedSample(shuffledExamples, VOCABULARY_SAMPLE.players),
    VOCABULARY_SAMPLE.eventsPerPlayer,
  );
  const candidates = synthesise(findVocabulary(logged, question.event), question.historyDays, {
    isFromStart: question.firstDays !== null,
  });

  const sample = balancedSample(
    shuffledExamples,
    Math.min(PRUNING_SAMPLE.rows, PRUNING_SAMPLE.values / candidates.length),
  );
  const columns = await computeFeatures(source, candidates, sample, onProgress);
  const { kept, dropped } = await source.run('pruneCandidates', {
    columns,
    outcomes: Float32Array.from(sample, ({ outcome }) => outcome),
  });
  return {
    descriptors: kept.map((index) => candidates[index]!),
    synthesis: { candidates: candidates.length, ...dropped },
  };
}

/** Takes up to `maxSize` examples. The rarer outcome is the one to learn from, so it gets up to half of the sample. */
function balancedSample(examples: LabelledExample[], maxSize: number): LabelledExample[] {
  const [rare, usual] = [0, 1]
    .map((wanted) => examples.filter(({ outcome }) => outcome === wanted))
    .sort((a, b) => a.length - b.length);
  const taken = rare!.slice(0, maxSize / 2);
  return taken.concat(usual!.slice(0, maxSize - taken.length));
}
