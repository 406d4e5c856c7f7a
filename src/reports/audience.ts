import { laterDate } from '../analytics/calendar.js';
import { isProperty, modelOfScoreField } from '../entities/built-in-fields.js';
import type { Breakdown, PlayerFilter } from '../entities/condition.js';
import type { Game } from '../entities/game.js';
import type { Model } from '../entities/model.js';
import { LimitError } from '../errors.js';
import type { Db } from '../store/database.js';
import { variantPropertiesAmong } from '../store/experiments/experiments.js';
import { findModel } from '../store/models/registry.js';
import { bandKeys, breakdownField, resolveBreakdown } from '../store/player-sets/breakdown.js';
import { earliestStartOf, testsOf } from '../store/player-sets/player-set.js';
import { resolvePlayerFilter } from '../store/player-sets/resolve.js';
import type { PlayerKey, PlayerSet, PlayerTest } from '../store/player-sets/resolved.js';
import type { Reads } from '../store/reads/reads.js';
import { checkPlayerTests } from './filter-warnings.js';
import { isFixedAtStart } from './outcome-grouping.js';

export const MAX_SERIES = 500;

/** Which players a report is about, and how they are split into series. Every report takes these two arguments. */
export interface AudienceQuestion {
  where?: PlayerFilter | null;
  breakdown?: Breakdown | null;
}

/** An `AudienceQuestion` with its saved cohorts and segments looked up, ready for a query. */
export interface Audience {
  /** The players who pass the filter, or null for all players. */
  players: PlayerSet | null;
  breakdown: PlayerKey | null;
  /** Every test in the filter, and the breakdown's behaviour or field as one more. */
  tests: PlayerTest[];
  /** The segmentations and the propensity models that the filter or the breakdown uses. */
  models: Model[];
  /** The other fields that the filter or the breakdown uses, if playing can change their values. */
  changingFields: string[];
  /** Returns the display name for a series' key: a segment's name, or else the key itself. */
  nameOf: (key: string | null) => string | null;
}

/**
 * Resolves a report's filter and breakdown, and warns of any unknown event or property in them. `startedFrom` is the
 * earliest start of the players whom the report counts, if it limits that itself.
 */
export async function compileAudience(
  reads: Reads,
  question: AudienceQuestion,
  warnings: string[],
  startedFrom?: string | null,
): Promise<Audience> {
  const { db, game } = reads;
  const players = await resolvePlayerFilter(reads, question.where, { startedFrom });
  const key = question.breakdown
    ? await resolveBreakdown(db, game, question.breakdown, laterDate(startedFrom, earliestStartOf(players)))
    : null;
  const tests = testsOf(players);
  if (key?.did) tests.push({ did: key.did });
  if (key?.field !== undefined) tests.push({ conditions: [{ field: key.field, op: 'IS_SET' }], lookups: {} });

  const fields = await checkPlayerTests(reads, tests, warnings);
  const segmentations = [
    ...tests.map((test) =>
      'lookups' in test ? test.lookups.segmented : 'segment' in test ? test.segment : null,
    ),
    key?.segmented,
  ].flatMap((each) => each?.model ?? []);
  return {
    players,
    breakdown: key,
    tests,
    models: [...segmentations, ...(await propensityModelsOf(db, game, fields))],
    changingFields: await changingFieldsAmong(db, game, fields),
    nameOf: (value) => key?.segmented?.segments.find((segment) => segment.key === value)?.name ?? value,
  };
}

/** Returns the served version of each propensity model whose score is among `fields`. */
async function propensityModelsOf(db: Db, game: Game, fields: readonly string[]): Promise<Model[]> {
  const models: Model[] = [];
  for (const name of new Set(fields.flatMap((field) => modelOfScoreField(field) ?? []))) {
    const model = await findModel(db, { gameId: game.id, name, isChampion: true });
    if (model) models.push(model);
  }
  return models;
}

/**
 * Returns the fields that playing can change, other than segments, scores and experiments' variants. A field such as
 * `$first:platform` is taken to be known from the player's first events.
 */
async function changingFieldsAmong(db: Db, game: Game, fields: readonly string[]): Promise<string[]> {
  const changing = fields.filter(
    (field) =>
      field !== '$segment' &&
      !field.startsWith('$first:') &&
      !modelOfScoreField(field) &&
      !isFixedAtStart(field),
  );
  const variants = await variantPropertiesAmong(db, game.id, changing.filter(isProperty));
  return changing.filter((field) => !variants.includes(field));
}

/** The keys of the series that a report has even if they are empty: the only one, or both sides of a behaviour. */
export function fixedSeriesKeys({ breakdown }: AudienceQuestion): (string | null)[] {
  return !breakdown ? [null] : breakdown.by === 'BEHAVIOUR' ? ['true', 'false'] : [];
}

/** Throws if a breakdown gives more than `MAX_SERIES` series, not counting the one whose key is null. */
export function checkSeriesCount(question: AudienceQuestion, keys: readonly (string | null)[]): void {
  if (keys.filter((key) => key !== null).length > MAX_SERIES) throw tooManyValuesError(question);
}

export function tooManyValuesError({ breakdown }: AudienceQuestion): LimitError {
  const field = JSON.stringify(breakdown && breakdownField(breakdown));
  return new LimitError(
    `${field} has over ${MAX_SERIES} values. Break down by something coarser, or narrow the where filter.`,
  );
}

/** Sorts a report's series: bands in ascending order, and any others the largest first. A null key comes last. */
export function sortSeries<Series extends { key: string | null }>(
  { breakdown }: AudienceQuestion,
  series: Series[],
  sizeOf: (series: Series) => number,
): Series[] {
  const bands = breakdown?.bands && bandKeys(breakdown.bands);
  return largestFirst(series, bands ? ({ key }) => -bands.indexOf(key!) : sizeOf);
}

/** Sorts series with the largest first, and the one whose key is null last. */
export function largestFirst<Series extends { key: string | null }>(
  series: Series[],
  sizeOf: (series: Series) => number,
): Series[] {
  return series
    .map((each) => ({ each, key: each.key, size: sizeOf(each) }))
    .sort((a, b) =>
      a.key === null || b.key === null
        ? a.key === null
          ? 1
          : -1
        : b.size - a.size || (a.key < b.key ? -1 : 1),
    )
    .map(({ each }) => each);
}
