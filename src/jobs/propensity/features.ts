import { sharedFloats } from '../../analytics/learning/table.js';
import { shuffled } from '../../analytics/matrix.js';
import { isWindowDescriptor, type Descriptor } from '../../analytics/propensity/descriptor.js';
import type { FeatureBatch } from '../../analytics/propensity/feature-columns.js';
import { synthesise } from '../../analytics/propensity/synthesise.js';
import { layoutOf } from '../../analytics/propensity/timelines.js';
import { Random } from '../../analytics/random.js';
import type { Game } from '../../entities/game.js';
import { isFixedAtStart } from '../../reports/outcome-grouping.js';
import type { ColumnarCopy } from '../../store/copy/columnar-copy.js';
import type { Db } from '../../store/database.js';
import type { Example, LabelledExample, PredictionTarget } from '../../store/propensity/examples.js';
import { readLifetimes } from '../../store/propensity/lifetimes.js';
import type { PropensityDetails } from '../../store/propensity/models.js';
import { readTimelines, sampleEvents } from '../../store/propensity/timelines.js';
import { readerOf } from '../../store/reads/reads.js';
import type { RunTask } from '../../workers/pool.js';
import { findPlayerVocabulary, findVocabulary } from './vocabulary.js';

/** A batch of players is sized so that its events, and likewise its features, take about this many bytes. */
const BATCH_BYTES = 8 << 20;
/** The number of players in the first batch, and the maximum in any. */
const BATCH_SIZES = { first: 100, max: 2000 };
/** The sizes of the samples from which the game's common events, currencies and properties are found. */
const VOCABULARY_SAMPLE = { players: 1000, eventsPerPlayer: 40, lifetimes: 5000 };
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
 * Reads the data of `examples` (players at a cut-off time) in batches, so that memory use stays bounded. `onBatch` gets
 * each batch with the index of its first example, while the next batch is being read.
 */
export async function forEachBatch(
  { db, game, question, copy }: FeatureSource,
  descriptors: Descriptor[],
  examples: readonly Example[],
  onBatch: (batch: FeatureBatch, first: number) => Promise<void>,
): Promise<void> {
  const layout = layoutOf(descriptors.filter(isWindowDescriptor));
  const needsLifetimes = !descriptors.every(isWindowDescriptor);
  const properties = new Set(descriptors.flatMap((each) => ('property' in each ? each.property : [])));
  const read = readerOf(db, game, copy);
  let previousBatch: [FeatureBatch, number] | undefined;
  for (let first = 0, size = BATCH_SIZES.first; first < examples.length;) {
    const batch = examples.slice(first, first + size);
    const [timelines, lifetimes] = await Promise.all([
      read((reads) => readTimelines(reads, layout, question.historyDays, batch)),
      needsLifetimes ? readLifetimes(db, game, batch, (name) => properties.has(name)) : [],
      previousBatch && onBatch(...previousBatch),
    ]);
    previousBatch = [{ descriptors, timelines, lifetimes }, first];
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
  await forEachBatch(source, descriptors, examples, async (batch, first) => {
    for (const [index, column] of (await source.run('featurise', batch)).entries())
      columns[index]!.set(column, first);
    onProgress(first / examples.length);
  });
  return columns;
}

/**
 * Generates candidate features from the events and properties of a sample of the training examples, and keeps the best.
 * The baseline's always come first.
 */
export async function chooseDescriptors(
  source: FeatureSource,
  training: readonly LabelledExample[],
  seed: number,
  onProgress: (fraction: number) => void,
): Promise<{ descriptors: Descriptor[] } & Pick<PropensityDetails, 'synthesis' | 'leftOut'>> {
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
  const players = balancedSample(shuffledExamples, VOCABULARY_SAMPLE.lifetimes);
  const { leftOut, ...playerVocabulary } = findPlayerVocabulary(
    players,
    await readLifetimes(db, game, players, isFixedAtStart),
  );
  const candidates = synthesise(
    findVocabulary(logged, question.event),
    playerVocabulary,
    question.historyDays,
    {
      isFromStart: question.firstDays !== null,
    },
  );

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
    leftOut,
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
