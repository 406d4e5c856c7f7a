import sql, { join, type Sql } from 'sql-template-tag';
import type { PlayerFilter } from '../entities/condition.js';
import type { Game } from '../entities/game.js';
import { requireCohort } from './cohorts.js';
import { allOf } from './conditions.js';
import type { Db } from './database.js';
import { playerFields } from './player-fields.js';

export interface CompiledFilter {
  /** A boolean over `PLAYERS_WITH_SUMMARIES`; null when the filter keeps everyone. */
  test: Sql | null;
  /** The fields that its conditions name. */
  fields: string[];
}

export async function compilePlayerFilter(
  db: Db,
  game: Game,
  filter: PlayerFilter | null | undefined,
): Promise<CompiledFilter> {
  const cohort = filter?.cohort == null ? null : await requireCohort(db, game, filter.cohort);
  const lists = [filter?.conditions ?? [], cohort?.conditions ?? []].filter((list) => list.length > 0);
  const tests = lists.map((conditions) => allOf(playerFields(game), conditions));
  if (cohort?.startedFrom) tests.push(sql`s.start_day >= ${cohort.startedFrom}::date`);
  if (cohort?.startedTo) tests.push(sql`s.start_day <= ${cohort.startedTo}::date`);
  return {
    test: tests.length > 0 ? join(tests, ' AND ', '(', ')') : null,
    fields: lists.flat().map((condition) => condition.field),
  };
}

export function isNarrowing(filter: PlayerFilter | null | undefined): boolean {
  return Boolean(filter?.conditions?.length) || filter?.cohort != null;
}
