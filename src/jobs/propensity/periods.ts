import { MS_PER_DAY } from '../../analytics/calendar.js';
import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import { EventNameChecker } from '../../reports/events/event-name-checker.js';
import type { Db } from '../../store/database.js';
import {
  activitySpan,
  checkCutOff,
  countCandidates,
  startOfLocalDay,
  sampleOneIn,
  readLabelledExamples,
  type LabelledExample,
  type PredictionTarget,
} from '../../store/propensity/examples.js';
import { readsOf } from '../../store/reads/reads.js';
import { inPopulation, populationProperties, refuseLateProperties } from './population.js';

/** A larger game is trained on a sample of its players, of about this many at each cut-off. */
const PLAYERS_PER_CUT_OFF = 50_000;
const TRAINING_CUT_OFFS = 3;
/** A small game gets further, earlier cut-offs, until it has this many training examples or this many cut-offs. */
const SMALL_GAME = { examples: 5000, cutOffs: 12 };
/** Training cut-offs are whole weeks apart, so that they share a weekday, and far enough that horizons don't overlap. */
const WEEK_MS = 7 * MS_PER_DAY;
/** With `firstDays`, the fraction of the players, the latest to start, who make up the test set. */
const TEST_FRACTION = 0.2;
const MIN_PER_OUTCOME = { training: 20, test: 5 };

/**
 * A propensity model's training examples, and the later examples that it is tested on. An example is a player at a
 * cut-off time: its features come from before the cut-off, and its outcome from the horizon, the days that follow.
 */
export type Periods = Record<'training' | 'test', LabelledExample[]>;

/** Reads the training and test examples, and throws if they are too few. No horizon runs past the game's latest activity. */
export async function readPeriods(db: Db, game: Game, question: PredictionTarget): Promise<Periods> {
  const span = await activitySpan(db, game.id);
  if (!span) throw new InputError('The game has no events or battles to learn from.');
  const misspelt: string[] = [];
  const checker = new EventNameChecker(readsOf(db, game), misspelt);
  if (question.event !== null) await checker.checkEvents([question.event]);
  if (question.event !== null && misspelt.length === 0)
    await checker.checkProperties(
      [question.event],
      question.eventConditions?.map(({ field }) => field) ?? [],
    );
  if (misspelt.length > 0) throw new InputError(misspelt.join(' '));

  const latestCutOff = span.last.getTime() - question.horizonDays * MS_PER_DAY;
  checkCutOff(
    game,
    question,
    latestCutOff - (question.firstDays === null ? question.horizonDays + 1 : 0) * MS_PER_DAY,
  );
  if (populationProperties(question).length > 0) {
    const ofAllPlayers = { ...question, where: undefined };
    await refuseLateProperties(
      db,
      game,
      question,
      await readSample(db, game, ofAllPlayers, new Date(latestCutOff), PLAYERS_PER_CUT_OFF),
    );
  }
  const periods = await (question.firstDays === null
    ? splitByCalendar(db, game, question, span.first, latestCutOff)
    : splitByPlayerStart(db, game, question, latestCutOff));

  if (periods.training.length === 0) {
    const needed =
      question.firstDays === null ? 2 * question.horizonDays + 1 : question.firstDays + question.horizonDays;
    const had = Math.floor((span.last.getTime() - span.first.getTime()) / MS_PER_DAY);
    if (question.where && had > needed)
      throw new InputError("No active player matched the model's where at the training cut-offs.");
    throw new InputError(
      `No player's horizon is over early enough to learn from. That takes over ${needed} days of activity, and the game has ${had}.`,
    );
  }
  for (const period of ['training', 'test'] as const) checkOutcomes(period, periods[period], question);
  return periods;
}

/**
 * Splits by date. The test cut-off is the last midnight up to `latestCutOff`. The training cut-offs are earlier midnights,
 * whose horizons all end by the test cut-off.
 */
async function splitByCalendar(
  db: Db,
  game: Game,
  question: PredictionTarget,
  firstActivity: Date,
  latestCutOff: number,
): Promise<Periods> {
  const horizonMs = question.horizonDays * MS_PER_DAY;
  const read = (at: Date): Promise<LabelledExample[]> =>
    readSample(db, game, question, at, PLAYERS_PER_CUT_OFF);
  const testCutOff = await startOfLocalDay(db, game, latestCutOff);
  let training: LabelledExample[] = [];
  const needsMore = (count: number): boolean =>
    count < (training.length < SMALL_GAME.examples ? SMALL_GAME.cutOffs : TRAINING_CUT_OFFS);
  for (
    let count = 0, time = testCutOff.getTime() - horizonMs;
    needsMore(count) && time > firstActivity.getTime();
    count++
  ) {
    training = training.concat(await read(await startOfLocalDay(db, game, time)));
    time -= Math.ceil(horizonMs / WEEK_MS) * WEEK_MS;
  }
  return { training, test: await read(testCutOff) };
}

/** Splits the examples of a `firstDays` model, where each player has their own cut-off. The latest are the test set. */
async function splitByPlayerStart(
  db: Db,
  game: Game,
  question: PredictionTarget,
  latestCutOff: number,
): Promise<Periods> {
  const examples = await readSample(
    db,
    game,
    question,
    new Date(latestCutOff),
    TRAINING_CUT_OFFS * PLAYERS_PER_CUT_OFF,
  );
  examples.sort((a, b) => a.cutOff - b.cutOff);
  const split = Math.floor(examples.length * (1 - TEST_FRACTION));
  return { training: examples.slice(0, split), test: examples.slice(split) };
}

/** Reads the labelled examples at a cut-off, from a sample of about `maxPlayers` of the game's players. */
async function readSample(
  db: Db,
  game: Game,
  question: PredictionTarget,
  at: Date,
  maxPlayers: number,
): Promise<LabelledExample[]> {
  const playerCondition = sampleOneIn((await countCandidates(db, game, question, at)) / maxPlayers);
  return inPopulation(
    db,
    game,
    question,
    at,
    await readLabelledExamples(db, game, question, { at, playerCondition }),
  );
}

/** Throws unless a period has enough examples of both outcomes. */
function checkOutcomes(
  period: keyof Periods,
  examples: LabelledExample[],
  { event }: PredictionTarget,
): void {
  const positives = examples.filter(({ outcome }) => outcome === 1).length;
  const minimum = MIN_PER_OUTCOME[period];
  if (Math.min(positives, examples.length - positives) >= minimum) return;
  throw new InputError(
    `In the ${period} period, ${positives} of ${examples.length} active players ${event === null ? 'churned' : `logged ${JSON.stringify(event)}`}. ` +
      `A model needs at least ${minimum} who did and ${minimum} who didn't. Try again with more data, or another horizon.`,
  );
}
