import sql, { join, type Sql } from 'sql-template-tag';
import type { Breakdown, PlayerFilter } from '../entities/condition.js';
import type { Game } from '../entities/game.js';
import { DEFAULT_SEGMENTATION } from '../entities/segment.js';
import { InputError } from '../errors.js';
import { requireCohort } from './cohorts.js';
import { allOf, fieldText } from './conditions.js';
import type { Db } from './database.js';
import { requireExperiment } from './experiments/experiments.js';
import { seenVariant } from './experiments/variants.js';
import {
  isInSegment,
  requireChampionSegments,
  requireSegment,
  segmentKey,
  type Segmented,
} from './models/segments.js';
import { playerFields, refuseMisspelledPlayerFields } from './player-fields.js';
import { scoreFields } from './propensity/score-fields.js';

/** SQL over `PLAYERS_WITH_SUMMARIES`, with what it was made from. */
export interface Compiled<Expression> {
  sql: Expression;
  fields: string[];
  segmentations: Segmented[];
}

export function isNarrowing(filter: PlayerFilter | null | undefined): boolean {
  return Boolean(filter?.conditions?.length) || filter?.cohort != null || filter?.segment != null;
}

/** A boolean, or null when the filter keeps everyone. */
export async function compilePlayerFilter(
  db: Db,
  game: Game,
  filter: PlayerFilter | null | undefined,
): Promise<Compiled<Sql | null>> {
  const cohort = filter?.cohort == null ? null : await requireCohort(db, game, filter.cohort);
  const compiled: Compiled<Sql[]> = { sql: [], fields: [], segmentations: [] };
  async function champion(name: string): Promise<Segmented> {
    const segmented = await requireChampionSegments(db, { gameId: game.id, name });
    compiled.segmentations.push(segmented);
    return segmented;
  }

  // A saved cohort means the same in every query, so its `$segment` is always of the default segmentation.
  const segmentation = filter?.segmentation ?? DEFAULT_SEGMENTATION;
  for (const [conditions, name] of [
    [filter?.conditions, segmentation],
    [cohort?.conditions, DEFAULT_SEGMENTATION],
  ] as const) {
    if (!conditions?.length) continue;
    const fields = conditions.map(({ field }) => field);
    await refuseMisspelledPlayerFields(db, game, fields);
    const ofModels = await scoreFields(db, game.id, conditions);
    if (fields.includes('$segment')) ofModels.$segment = segmentKey(await champion(name));
    compiled.sql.push(allOf(playerFields(game, ofModels), conditions));
    compiled.fields.push(...fields);
  }
  if (filter?.segment != null)
    compiled.sql.push(isInSegment(requireSegment(await champion(segmentation), filter.segment)));
  if (cohort?.startedFrom) compiled.sql.push(sql`s.start_day >= ${cohort.startedFrom}::date`);
  if (cohort?.startedTo) compiled.sql.push(sql`s.start_day <= ${cohort.startedTo}::date`);
  return { ...compiled, sql: compiled.sql.length > 0 ? join(compiled.sql, ' AND ', '(', ')') : null };
}

export function breakdownField({ by, name }: Breakdown): string {
  if (by === 'SEGMENT') return '$segment';
  if (by === 'PREFERRED_MODE') return '$preferredMode';
  if (by === 'CLAN_MEMBERSHIP') return '$clanMembership';
  if (!name) throw new InputError('A breakdown by PROPERTY needs the name of the property.');
  return name;
}

/** The key of a player's series, as text. */
export async function compilePlayerKey(db: Db, game: Game, breakdown: Breakdown): Promise<Compiled<Sql>> {
  if (breakdown.by === 'VARIANT') {
    if (!breakdown.name)
      throw new InputError("A breakdown by VARIANT needs the experiment's key as its name.");
    return {
      sql: seenVariant(await requireExperiment(db, game, breakdown.name)),
      fields: [],
      segmentations: [],
    };
  }
  const field = breakdownField(breakdown);
  await refuseMisspelledPlayerFields(db, game, [field]);
  const segmentation = (breakdown.by === 'SEGMENT' && breakdown.name) || DEFAULT_SEGMENTATION;
  if (field !== '$segment')
    return {
      sql: fieldText(playerFields(game), field),
      fields: [field],
      segmentations: [],
    };
  const segmented = await requireChampionSegments(db, { gameId: game.id, name: segmentation });
  return { sql: segmentKey(segmented), fields: [], segmentations: [segmented] };
}
