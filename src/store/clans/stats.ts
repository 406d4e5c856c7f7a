import sql, { join, type Sql } from 'sql-template-tag';
import type { Condition } from '../../entities/condition.js';
import { allOf, type Fields } from '../conditions.js';
import { query, type Db } from '../database.js';
import {
  keyColumns,
  pageGroups,
  rolledUpFigures,
  rowFigures,
  type Grouping,
  type GroupRow,
} from '../groups.js';
import type { Page, PageRequest } from '../paging.js';
import { CLAN_FIELDS } from './fields.js';
import { matchingClans } from './lists.js';
import { DIMENSIONS, MAX_DIMENSIONS } from './roll-up.js';

export interface ClanStatsQuestion extends Grouping {
  conditions?: Condition[] | null;
}

/** Groups clans, from their rollups if those are current and can answer. `db` must be a snapshot. */
export async function pageClanStats(
  db: Db,
  gameId: number,
  question: ClanStatsQuestion,
  request: PageRequest,
): Promise<Page<GroupRow>> {
  const dimensions = rollupDimensions(question);
  const isRolledUp =
    dimensions !== undefined &&
    (await query(db, sql`SELECT FROM clan_changes WHERE game_id = ${gameId} LIMIT 1`)).length === 0;
  const parts = isRolledUp ? rolledUpParts(gameId, question, dimensions) : rawParts(gameId, question);
  return pageGroups(db, parts, { ...question, keys: question.groupBy.length }, request);
}

/** Undefined if no rollup can answer. */
function rollupDimensions({ groupBy, conditions, measures }: ClanStatsQuestion): string | undefined {
  const fields = new Set([...groupBy, ...(conditions ?? []).map(({ field }) => field)]);
  const dimensions = DIMENSIONS.filter((name) => fields.has(name));
  const addsUp = measures.every(
    ({ aggregate, field }) => aggregate !== 'MEDIAN' && (field == null || CLAN_FIELDS.numbers?.has(field)),
  );
  return addsUp && dimensions.length === fields.size && fields.size <= MAX_DIMENSIONS
    ? dimensions.join(' ')
    : undefined;
}

function rawParts(gameId: number, { groupBy, conditions, measures }: ClanStatsQuestion): Sql {
  const figures = measures.flatMap((measure) => rowFigures(CLAN_FIELDS, measure));
  return sql`SELECT ${join([...keyColumns(CLAN_FIELDS, groupBy), sql`NULL`, ...figures])} FROM ${matchingClans(gameId, conditions)}`;
}

function rolledUpParts(
  gameId: number,
  { groupBy, conditions, measures }: ClanStatsQuestion,
  dimensions: string,
): Sql {
  const fields: Fields = { properties: sql`r.keys`, builtIn: {} };
  const figures = measures.flatMap((measure) => rolledUpFigures(sql`r.clans`, measure));
  return sql`SELECT ${join([...keyColumns(fields, groupBy), sql`NULL`, ...figures])} FROM clan_rollups r
             WHERE game_id = ${gameId} AND dimensions = ${dimensions} AND ${allOf(fields, conditions)}`;
}
