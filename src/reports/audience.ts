import { isProperty, modelOfScoreField } from '../entities/built-in-fields.js';
import type { Breakdown, PlayerFilter } from '../entities/condition.js';
import type { Game } from '../entities/game.js';
import type { Model } from '../entities/model.js';
import { LimitError } from '../errors.js';
import type { Db } from '../store/database.js';
import { variantPropertiesAmong } from '../store/experiments/experiments.js';
import { findModel } from '../store/models/registry.js';
import { anyPlayerHas } from '../store/player-fields.js';
import {
  breakdownField,
  resolveBreakdown,
  resolvePlayerFilter,
  segmentationsOf,
  type PlayerKey,
  type PlayerSet,
} from '../store/player-filter.js';
import { samplePropertyNames } from '../store/players.js';
import { nearestNames } from './nearest-names.js';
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
  /** The segmentations and the propensity models that the filter or the breakdown uses. */
  models: Model[];
  /** The other fields that the filter or the breakdown uses, if playing can change their values. */
  changingFields: string[];
  /** Returns the display name for a series' key: a segment's name, or else the key itself. */
  nameOf: (key: string | null) => string | null;
}

/** Resolves a report's filter and breakdown, and warns of any property in them that no player has. */
export async function compileAudience(
  db: Db,
  game: Game,
  question: AudienceQuestion,
  warnings: string[],
): Promise<Audience> {
  const players = await resolvePlayerFilter(db, game, question.where);
  const key = question.breakdown ? await resolveBreakdown(db, game, question.breakdown) : null;
  const filterFields = players?.tests.flatMap(({ conditions }) => conditions.map(({ field }) => field)) ?? [];
  const fields = await warnOfUnknownProperties(
    db,
    game,
    [...filterFields, ...(key?.field === undefined ? [] : [key.field])],
    warnings,
  );
  const segmentations = [
    ...(players ? segmentationsOf(players) : []),
    ...(key?.segmented ? [key.segmented.model] : []),
  ];
  return {
    players,
    breakdown: key,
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

/** Returns the fields that playing can change, other than segments, scores and experiments' variants. */
async function changingFieldsAmong(db: Db, game: Game, fields: readonly string[]): Promise<string[]> {
  const changing = fields.filter(
    (field) => field !== '$segment' && !modelOfScoreField(field) && !isFixedAtStart(field),
  );
  const variants = await variantPropertiesAmong(db, game.id, changing.filter(isProperty));
  return changing.filter((field) => !variants.includes(field));
}

/** Warns of each field that is a property that no player has, and returns the other fields. */
export async function warnOfUnknownProperties(
  db: Db,
  game: Game,
  fields: readonly string[],
  warnings: string[],
): Promise<string[]> {
  const known = new Set(fields);
  for (const name of known) {
    if (!isProperty(name) || (await anyPlayerHas(db, game, name))) continue;
    const suggestions = nearestNames(name, await samplePropertyNames(db, game));
    warnings.push(`No player has the property ${JSON.stringify(name)}.${suggestions}`);
    known.delete(name);
  }
  return [...known];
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

/** Sorts series into the order that every report uses: the largest first, and the one whose key is null last. */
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
