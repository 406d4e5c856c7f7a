import sql from 'sql-template-tag';
import type { Cost } from '../../entities/ad-spend.js';
import { spendInForce } from '../ad-spend.js';
import { queryOne } from '../database.js';
import type { Writer } from './writer.js';

/** One row of an ad network's report. A null currency is filled in before the row is stored. */
export interface SpendRecord extends Omit<Cost, 'amount' | 'currency'> {
  day: string;
  /** The source as `AdSpend.source` spells it. */
  sourceKey: string;
  currency: string | null;
  amount: number;
}

/**
 * Stores an import's spend, a source's day at a time (one that is in force already without its costs). Of the files that have
 * a source's day, the last is taken. Its rows of one campaign and country, such as those of its ad sets, are added up.
 */
export const spendWriter: Writer<SpendRecord> = {
  table: 'ad_spend',
  fields: {
    day: 'date',
    source: 'text',
    sourceKey: 'text',
    campaign: 'text',
    campaignId: 'text',
    country: 'text',
    currency: 'text',
    amount: 'numeric',
  },

  arrange: sql`
    SELECT DISTINCT ON (day, source_key) day, source_key AS source, sum(records) AS records,
           jsonb_agg(
             jsonb_build_object('source', source, 'campaign', campaign, 'campaignId', campaign_id, 'country', country, 'currency', currency, 'amount', amount)
             ORDER BY campaign, campaign_id, country, currency, source
           ) AS costs
    FROM (
      SELECT file, day, source_key, source, campaign, campaign_id, country, currency,
             trim_scale(sum(amount))::text AS amount, count(*) AS records
      FROM incoming GROUP BY 1, 2, 3, 4, 5, 6, 7, 8
    ) summed
    GROUP BY day, source_key, file ORDER BY day, source_key, file DESC`,

  async write(db, game, rows) {
    const { stored } = await queryOne<{ stored: number }>(
      db,
      sql`WITH compared AS (
            SELECT *, costs IS DISTINCT FROM (SELECT costs FROM ${spendInForce(game.id, sql`day = given.day AND source = given.source`)} kept) AS is_new
            FROM ${rows} given
          ), stored AS (
            INSERT INTO ad_spend (game_id, import_id, day, source, costs)
            SELECT ${game.id}, ${game.importId}, day, source, CASE WHEN is_new THEN costs END FROM compared
            ON CONFLICT (game_id, day, source, import_id) DO UPDATE SET costs = excluded.costs
          )
          SELECT coalesce(sum(records), 0)::bigint AS stored FROM compared WHERE is_new`,
    );
    return stored;
  },
};
