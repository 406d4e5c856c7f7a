import sql, { type Sql } from 'sql-template-tag';
import type { Breakdown, Condition, DateRange, PlayerFilter } from '../entities/condition.js';
import type { Experiment } from '../entities/experiment.js';
import type { Game } from '../entities/game.js';
import type { Model } from '../entities/model.js';
import type { ScoreSet } from '../entities/score.js';
import { DEFAULT_SEGMENTATION } from '../entities/segment.js';
import { InputError } from '../errors.js';
import { requireCohort } from './cohorts.js';
import { compileConditions } from './conditions.js';
import type { Db } from './database.js';
import { isWithin } from './days.js';
import { every, type TypedSql } from './dialect.js';
import { requireExperiment } from './experiments/experiments.js';
import { seenVariant } from './experiments/variants.js';
import { fieldValue } from './fields.js';
import {
  isInSegment,
  requireChampionSegments,
  requireSegment,
  segmentKey,
  type ModelSegment,
  type SegmentationWithSegments,
} from './models/segments.js';
import { playerFields, refuseMisspelledPlayerFields } from './player-fields.js';
import { scoreFields, scoreSetsNamedBy } from './propensity/score-fields.js';
import type { Schema } from './reads/backend.js';
import { POSTGRES_SCHEMA } from './reads/postgres.js';

/** A filter of players, with its saved cohort, segment and scores looked up. A player must meet all its parts. */
export interface PlayerSet {
  /** The filter's conditions and the saved cohort's. They are kept apart, since `$segment` may mean another model in each. */
  tests: { conditions: Condition[]; segmented: SegmentationWithSegments | null; scoreSets: ScoreSet[] }[];
  segment: ModelSegment | null;
  /** The range of days in which a player must have started, from the saved cohort. */
  started: DateRange | null;
}

/** What to break players down by: exactly one of a field, a segmentation's segments and an experiment's variants. */
export interface PlayerKey {
  field?: string;
  segmented?: SegmentationWithSegments;
  experiment?: Experiment;
}

/** Whether a filter has any condition, saved cohort or segment, and so may leave players out. */
export function restrictsPlayers(filter: PlayerFilter | null | undefined): boolean {
  return Boolean(filter?.conditions?.length) || filter?.cohort != null || filter?.segment != null;
}

/** Looks up what a filter names, and validates its conditions. Returns null if the filter keeps every player. */
export async function resolvePlayerFilter(
  db: Db,
  game: Game,
  filter: PlayerFilter | null | undefined,
): Promise<PlayerSet | null> {
  if (!filter || !restrictsPlayers(filter)) return null;
  const cohort = filter.cohort == null ? null : await requireCohort(db, game, filter.cohort);
  const champion = (name: string): Promise<SegmentationWithSegments> =>
    requireChampionSegments(db, { gameId: game.id, name });
  const started = { from: cohort?.startedFrom, to: cohort?.startedTo };
  const set: PlayerSet = { tests: [], segment: null, started: (started.from ?? started.to) ? started : null };

  // A saved cohort means the same in every query, so its `$segment` is always of the default segmentation.
  const segmentation = filter.segmentation ?? DEFAULT_SEGMENTATION;
  for (const [conditions, name] of [
    [filter.conditions, segmentation],
    [cohort?.conditions, DEFAULT_SEGMENTATION],
  ] as const) {
    if (!conditions?.length) continue;
    const fields = conditions.map(({ field }) => field);
    await refuseMisspelledPlayerFields(db, game, fields);
    const scoreSets = await scoreSetsNamedBy(db, game.id, fields);
    set.tests.push({
      conditions,
      scoreSets,
      segmented: fields.includes('$segment') ? await champion(name) : null,
    });
  }
  if (filter.segment != null) set.segment = requireSegment(await champion(segmentation), filter.segment);
  // The set is compiled only to validate its conditions.
  isInSet(POSTGRES_SCHEMA, game, set);
  return set;
}

/** Lists the segmentation models that a set of players depends on. */
export function segmentationsOf({ tests, segment }: PlayerSet): Model[] {
  return [...tests.flatMap(({ segmented }) => segmented?.model ?? []), ...(segment ? [segment.model] : [])];
}

/** Builds the test that the player `p` is in a set. It may be NULL instead of false for a player who is not. */
export function isInSet(schema: Schema, game: Game, set: PlayerSet): Sql {
  schema.requireModels(
    segmentationsOf(set).map(({ id }) => id),
    set.tests.flatMap(({ scoreSets }) => scoreSets.map(({ id }) => id)),
  );
  const tests = set.tests.map(({ conditions, segmented, scoreSets }) => {
    const modelFields = scoreFields(schema, scoreSets);
    if (segmented) modelFields.$segment = { sql: segmentKey(segmented), type: 'text' };
    return compileConditions(playerFields(game, schema, modelFields), conditions);
  });
  if (set.segment) tests.push(isInSegment(set.segment));
  if (set.started) tests.push(isWithin(sql`start_day`, set.started));
  return every(tests);
}

/** Returns the name of the player field that a breakdown groups by. It is not for a breakdown by VARIANT. */
export function breakdownField({ by, name }: Breakdown): string {
  if (by === 'SEGMENT') return '$segment';
  if (by === 'PREFERRED_MODE') return '$preferredMode';
  if (by === 'CLAN_MEMBERSHIP') return '$clanMembership';
  if (!name) throw new InputError('A breakdown by PROPERTY needs the name of the property.');
  return name;
}

/** Validates a breakdown, and looks up its experiment or its segmentation if it has one. */
export async function resolveBreakdown(db: Db, game: Game, breakdown: Breakdown): Promise<PlayerKey> {
  if (breakdown.by === 'VARIANT') {
    if (!breakdown.name)
      throw new InputError("A breakdown by VARIANT needs the experiment's key as its name.");
    return { experiment: await requireExperiment(db, game, breakdown.name) };
  }
  const field = breakdownField(breakdown);
  await refuseMisspelledPlayerFields(db, game, [field]);
  if (field !== '$segment') return { field };
  const name = (breakdown.by === 'SEGMENT' && breakdown.name) || DEFAULT_SEGMENTATION;
  return { segmented: await requireChampionSegments(db, { gameId: game.id, name }) };
}

/** Builds the SQL for the value by which a breakdown groups the player `p`: their variant, their segment or a field. */
export function playerKey(schema: Schema, game: Game, { field, segmented, experiment }: PlayerKey): TypedSql {
  if (experiment) return { sql: seenVariant(experiment, schema), type: 'text' };
  if (!segmented) return fieldValue(playerFields(game, schema), field!).key;
  schema.requireModels([segmented.model.id], []);
  return { sql: segmentKey(segmented), type: 'text' };
}
