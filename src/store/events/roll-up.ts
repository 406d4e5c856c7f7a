import sql from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { query, type Db } from '../database.js';
import { gameById } from '../games.js';
import { addendIn } from '../jsonb-values.js';
import { lockGame } from '../locks.js';
import { inWriteTransaction } from '../write/target.js';
import { surveyProperties } from './property-survey.js';
import { rangesOf } from './stale-days.js';

const DAYS_PER_COMMIT = 8;
/** Splitting every sum by every property is quadratic. This many pairs are kept for an event, text and few values first. */
const MAX_SUMMED_PAIRS = 48;
/** A game that is played all the time has its rollups made again for at most a tenth of the time. */
const REST_PER_RUN = 9;

/** Rolls up the days that have changed, newest first, and returns how many. Questions read the others' raw rows meanwhile. */
export async function rollUpEvents(
  pool: Db,
  gameId: number,
  onProgress?: (share: number) => void,
): Promise<number> {
  const stale = await query<{ day: string }>(
    pool,
    sql`SELECT day FROM day_versions WHERE game_id = ${gameId} AND version > rolled_up_version ORDER BY day DESC`,
  );
  for (let done = 0; done < stale.length; done += DAYS_PER_COMMIT) {
    const days = stale
      .slice(done, done + DAYS_PER_COMMIT)
      .map(({ day }) => day)
      .reverse();
    await inWriteTransaction(pool, (db) => rollUpDays(db, gameId, days));
    onProgress?.(Math.min(1, (done + DAYS_PER_COMMIT) / stale.length));
  }
  if (stale.length > DAYS_PER_COMMIT) await query(pool, sql`ANALYZE event_rollups, event_properties`);
  return stale.length;
}

async function rollUpDays(db: Db, gameId: number, days: string[]): Promise<void> {
  await lockGame(db, gameId, 'rollups', 'alone');
  // Read first: whatever changes after this has a later version, and is rolled up next time.
  const theirs = sql`game_id = ${gameId} AND day = ANY(${days}::date[])`;
  const versions = await query(db, sql`SELECT day, version FROM day_versions WHERE ${theirs}`);
  if (versions.length === 0) return;

  await query(
    db,
    sql`WITH deleted AS (DELETE FROM event_rollups WHERE ${theirs}) DELETE FROM event_properties WHERE ${theirs}`,
  );
  await writeRollups(db, await gameById(db, gameId), days);
  await query(
    db,
    sql`UPDATE day_versions SET rolled_up_version = seen.version
        FROM json_to_recordset(${JSON.stringify(versions)}) AS seen (day date, version bigint)
        WHERE game_id = ${gameId} AND day_versions.day = seen.day`,
  );
}

/** `figures` holds, for each property with numbers, their count, sum, least and greatest. */
async function writeRollups(db: Db, game: Game, days: string[]): Promise<void> {
  await query(
    db,
    sql`WITH ${surveyProperties(game, null, rangesOf(days))},
        planned AS MATERIALIZED (
          SELECT *, is_split AND ${MAX_SUMMED_PAIRS} >= count(figures) OVER (PARTITION BY day, name)
                      * row_number() OVER (PARTITION BY day, name ORDER BY NOT is_split, NOT types ? 'string', values, property) AS is_summed
          FROM surveyed
        ),
        described AS (
          INSERT INTO event_properties (game_id, day, name, property, types, top_values, is_split, is_summed)
          SELECT ${game.id}, day, name, property, types, top_values, is_split, is_summed FROM planned
        ),
        plans AS MATERIALIZED (
          SELECT day, name, array_agg(property) FILTER (WHERE is_split) AS splits, array_agg(property) FILTER (WHERE is_summed) AS summed,
                 array_agg(property) FILTER (WHERE figures > 0) AS measures,
                 jsonb_object_agg(property, jsonb_build_array(figures, total, low, high)) FILTER (WHERE figures > 0) AS figures
          FROM planned GROUP BY 1, 2
        ),
        parts AS (
          SELECT day, name, NULL AS property, NULL::jsonb AS value, sum(events) AS events, NULL AS measure, NULL::jsonb AS figures
          FROM alike GROUP BY 1, 2
          UNION ALL
          SELECT day, name, NULL, NULL, NULL, key, value FROM plans, jsonb_each(figures)
          UNION ALL
          SELECT day, name, property, nullif(properties -> property, 'null'), sum(events), NULL, NULL
          FROM alike JOIN plans USING (day, name), unnest(splits) property GROUP BY 1, 2, 3, 4
          UNION ALL
          SELECT day, name, property, nullif(properties -> property, 'null'), NULL, measure,
                 jsonb_build_array(sum(events), sum(figure * events), min(figure), max(figure))
          FROM (
            SELECT day, name, properties, events, summed, measure, ${addendIn(sql`properties -> measure`)} AS figure
            FROM alike JOIN plans USING (day, name), unnest(measures) measure
            WHERE summed IS NOT NULL OFFSET 0
          ) measured, unnest(summed) property
          WHERE figure IS NOT NULL GROUP BY 1, 2, 3, 4, 6
        )
        INSERT INTO event_rollups (game_id, day, name, property, value, events, figures)
        SELECT ${game.id}, day, name, property, value, sum(events), jsonb_object_agg(measure, figures) FILTER (WHERE measure IS NOT NULL)
        FROM parts GROUP BY day, name, property, value ORDER BY property, name, day`,
  );
}

export async function gamesToRollUp(db: Db): Promise<number[]> {
  const rows = await query<{ id: number }>(
    db,
    sql`SELECT DISTINCT game_id AS id
        FROM (SELECT game_id FROM day_versions WHERE version > rolled_up_version) stale
        WHERE game_id NOT IN (
          SELECT game_id FROM (
            SELECT games.id AS game_id, last.* FROM games, LATERAL (
              SELECT started_at, finished_at FROM jobs WHERE game_id = games.id AND name = 'roll-up' ORDER BY position DESC LIMIT 1
            ) last
          ) runs
          WHERE now() < finished_at + least(${REST_PER_RUN} * (finished_at - started_at), interval '1 hour')
        )`,
  );
  return rows.map((row) => row.id);
}
