import sql, { type Sql } from 'sql-template-tag';
import type { AdSpend } from '../entities/ad-spend.js';
import type { DateRange } from '../entities/condition.js';
import { query, queryOne, type Db } from './database.js';
import { isWithin } from './days.js';
import { finishedImports } from './imports/in-force.js';

/** Selects a game's spend that is in force: of each source and day, that of the latest finished import. */
export function spendInForce(gameId: number, where: Sql): Sql {
  return sql`(
    SELECT DISTINCT ON (day, source) day, source, costs FROM ad_spend
    WHERE game_id = ${gameId} AND import_id = ANY(${finishedImports(gameId, 'spend')}) AND ${where}
    ORDER BY day, source, import_id DESC
  )`;
}

/** Reads a game's spend on some days, oldest first. */
export function readSpend(
  db: Db,
  gameId: number,
  days: DateRange | null | undefined,
): Promise<Pick<AdSpend, 'day' | 'costs'>[]> {
  return query(
    db,
    sql`SELECT day, costs FROM ${spendInForce(gameId, isWithin(sql`day`, days))} spend ORDER BY day, source`,
  );
}

/**
 * Compares some staged `SpendRecord`s with each other and with a game's spend, to find the campaigns whose spend would be:
 * - `dropped`, since a later file has its source's day without it.
 * - `doubled`, since a day has it both with and without a source.
 */
export function findSpendConflicts(
  db: Db,
  gameId: number | null,
  incoming: Sql,
): Promise<Record<'dropped' | 'doubled', string[]>> {
  const stored = spendInForce(gameId ?? 0, sql`day IN (SELECT day FROM ${incoming} incoming)`);
  return queryOne(
    db,
    sql`WITH costs AS (
          SELECT file, day, source, campaign, amount, max(file) OVER (PARTITION BY day, source) AS last_file FROM (
            SELECT file, day, source_key AS source, campaign, amount FROM ${incoming} incoming
            UNION ALL
            SELECT -1, day, source, (cost ->> 'campaign') COLLATE "C", (cost ->> 'amount')::numeric FROM ${stored} kept, jsonb_array_elements(costs) cost
          ) known
        )
        SELECT ARRAY(
                 SELECT DISTINCT campaign FROM costs WHERE campaign IS NOT NULL GROUP BY day, source, campaign
                 HAVING max(file) < max(last_file) AND sum(amount) <> 0 ORDER BY 1
               ) AS dropped,
               ARRAY(
                 SELECT DISTINCT campaign FROM costs WHERE campaign IS NOT NULL AND file = last_file GROUP BY day, campaign
                 HAVING bool_or(source = '') AND bool_or(source <> '') ORDER BY 1
               ) AS doubled`,
  );
}
