import sql, { type Sql } from 'sql-template-tag';
import type { Cost } from '../entities/ad-spend.js';
import type { DateRange } from '../entities/condition.js';
import { query, queryOne, type Db } from './database.js';
import { isWithin } from './days.js';
import { finishedImports } from './imports/in-force.js';

/** Selects a game's spend that is in force: of each source and day, that of the latest finished import. */
export function spendInForce(gameId: number, where: Sql): Sql {
  return sql`(
    SELECT DISTINCT ON (day, source) day, source, costs FROM ad_spend
    WHERE game_id = ${gameId} AND import_id = ANY(${finishedImports(gameId, 'spend')}) AND costs IS NOT NULL AND ${where}
    ORDER BY day, source, import_id DESC
  )`;
}

/** Reads a game's spend on some days, oldest first. */
export function readSpend(
  db: Db,
  gameId: number,
  days: DateRange | null | undefined,
): Promise<{ day: string; costs: Cost[] }[]> {
  return query(
    db,
    sql`SELECT day, costs FROM ${spendInForce(gameId, isWithin(sql`day`, days))} spend ORDER BY day, source`,
  );
}

/**
 * Deletes an import's spend, and returns how many costs it had. A later import that repeated a day unchanged takes that day's
 * costs over.
 */
export async function deleteSpend(db: Db, gameId: number, importId: number): Promise<number> {
  const { costs } = await queryOne<{ costs: number }>(
    db,
    sql`WITH gone AS (DELETE FROM ad_spend WHERE game_id = ${gameId} AND import_id = ${importId} RETURNING day, source, costs),
        handed_on AS (
          UPDATE ad_spend heir SET costs = gone.costs FROM gone
          WHERE (heir.game_id, heir.day, heir.source) = (${gameId}, gone.day, gone.source) AND heir.costs IS NULL AND heir.import_id = (
            SELECT min(import_id) FROM ad_spend WHERE (game_id, day, source) = (${gameId}, gone.day, gone.source) AND import_id > ${importId}
          )
        )
        SELECT coalesce(sum(jsonb_array_length(costs)), 0) AS costs FROM gone`,
  );
  return costs;
}

/**
 * Compares some staged `SpendRecord`s with each other and with a game's spend, to find the campaigns whose spend would be:
 * - `dropped`, since a later file has its source's day without it, or without one of its countries.
 * - `doubled`, since a day has it under two sources, with the same amount or with one source unnamed.
 */
export function findSpendConflicts(
  db: Db,
  gameId: number | null,
  incoming: Sql,
): Promise<{ dropped: Pick<Cost, 'campaign' | 'country'>[]; doubled: string[] }> {
  const stored = spendInForce(gameId ?? 0, sql`day IN (SELECT day FROM ${incoming} incoming)`);
  return queryOne(
    db,
    sql`WITH costs AS (
          SELECT *, file = max(file) OVER (PARTITION BY day, source) AS is_kept FROM (
            SELECT file, day, source_key AS source, campaign, country, amount FROM ${incoming} incoming
            UNION ALL
            SELECT -1, day, source, (cost ->> 'campaign') COLLATE "C", (cost ->> 'country') COLLATE "C", (cost ->> 'amount')::numeric
            FROM ${stored} kept, jsonb_array_elements(costs) cost
          ) known
        ), dropped AS (
          SELECT DISTINCT campaign, CASE WHEN kept_countries IS NOT NULL THEN country END AS country FROM (
            SELECT *, array_agg(coalesce(country, '')) FILTER (WHERE is_kept) OVER (PARTITION BY day, source, campaign) AS kept_countries FROM costs
          ) compared
          WHERE NOT is_kept AND amount <> 0 AND campaign IS NOT NULL
            AND (kept_countries IS NULL OR (country IS NOT NULL AND NOT kept_countries && ARRAY[country, '']))
        ), doubled AS (
          SELECT DISTINCT campaign FROM (
            SELECT day, campaign, source, sum(amount) AS amount, max(file) AS file FROM costs WHERE is_kept GROUP BY 1, 2, 3 HAVING sum(amount) <> 0
          ) by_source
          WHERE campaign IS NOT NULL GROUP BY day, campaign
          HAVING count(*) > 1 AND min(file) < max(file) AND (bool_or(source = '') OR count(DISTINCT amount) < count(*))
        )
        SELECT (SELECT coalesce(json_agg(dropped ORDER BY campaign, country), '[]') FROM dropped) AS dropped,
               ARRAY(SELECT campaign FROM doubled ORDER BY 1) AS doubled`,
  );
}
