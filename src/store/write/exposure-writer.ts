import sql, { type Sql } from 'sql-template-tag';
import { logRows } from '../change-log.js';
import { queryOne, type Db } from '../database.js';
import { looseProperty } from '../loose-property.js';
import { markProfilesChanged } from '../summaries/changes.js';
import { importIdOfRow, importIdsOfNewPlayer, withOwners, type WriteTarget } from './target.js';

/**
 * The names of the events that report an exposure (a player seeing an experiment's variant). The first is Comeback's and
 * Amplitude's, the second Segment's and GrowthBook's, and the third Mixpanel's.
 */
export const EXPOSURE_EVENTS = ['$exposure', 'Experiment Viewed', '$experiment_started'];

/** Reads the first of these properties that an event has, in any spelling, as text of up to 200 characters. */
const firstPropertyText = (...names: string[]): Sql =>
  sql`left(${looseProperty(sql`properties`, names)} #>> '{}', 200)`;
const EXPERIMENT = firstPropertyText(
  'experiment',
  'experiment_id',
  'experimentId',
  'flag_key',
  'experiment_name',
  'Experiment name',
);
const VARIANT = firstPropertyText('variant', 'variation_id', 'variationId', 'variation_name', 'Variant name');

/**
 * Tests whether an event's row is an exposure. One that lacks its experiment or variant stays an ordinary event, so that the
 * event catalogue shows it.
 */
export const IS_EXPOSURE = sql`(name = ANY(${EXPOSURE_EVENTS}) AND ${EXPERIMENT} IS NOT NULL AND ${VARIANT} IS NOT NULL)`;

/** Builds a subquery of each player in the CTE `seen`, with their current segments as a JSON object by segmentation. */
function currentSegments(gameId: number): Sql {
  return sql`(
    SELECT player_id, jsonb_object_agg(models.name, segments.key) AS segments
    FROM (
      SELECT * FROM segment_labels
      WHERE game_id = ${gameId} AND model_id = ANY(ARRAY(SELECT id FROM models WHERE game_id = ${gameId} AND is_champion))
        AND player_id = ANY(ARRAY(SELECT player_id FROM seen)) OFFSET 0
    ) labels
    JOIN segments USING (model_id, cluster) JOIN models ON models.id = model_id GROUP BY player_id
  )`;
}

/** Stores the exposures among some events, and returns how many changed anything. An exposure doesn't count as activity. */
export function writeExposureEvents(db: Db, game: WriteTarget, events: Sql): Promise<number> {
  return writeExposures(
    db,
    game,
    sql`(SELECT player_id, ${EXPERIMENT} AS experiment, ${VARIANT} AS variant, occurred_at AS exposed_at, NULL::jsonb AS segments,
                ${importIdOfRow(game)} AS import_id
         FROM ${events} e WHERE ${IS_EXPOSURE})`,
  );
}

/**
 * Stores exposures, keeping a player's earliest of each variant, and returns how many changed anything. A player who is new
 * is created. Each player is marked as changed, since a breakdown may go by their variant.
 */
export async function writeExposures(db: Db, game: WriteTarget, rows: Sql): Promise<number> {
  const { stored } = await queryOne<{ stored: number }>(
    db,
    sql`WITH seen AS (
          SELECT DISTINCT ON (2, 3, 4) ${game.id}::integer AS game_id, experiment, owner_id AS player_id, variant, exposed_at, segments, import_id
          FROM ${withOwners(game, rows)} owned ORDER BY 2, 3, 4, exposed_at
        ),
        stored AS (
          INSERT INTO exposures (game_id, experiment, player_id, variant, exposed_at, segments, import_id)
          SELECT game_id, experiment, player_id, variant, exposed_at, coalesce(seen.segments, labelled.segments), import_id
          FROM seen LEFT JOIN ${currentSegments(game.id)} labelled USING (player_id)
          ON CONFLICT (game_id, experiment, player_id, variant) DO UPDATE SET exposed_at = excluded.exposed_at
          WHERE excluded.exposed_at < exposures.exposed_at
          RETURNING game_id, player_id
        ),
        new_players AS (
          INSERT INTO players (game_id, player_id, import_ids) SELECT DISTINCT *, ${importIdsOfNewPlayer(game)} FROM stored ORDER BY 2
          ON CONFLICT DO NOTHING RETURNING player_id
        ),
        logged AS (${logRows(game.id, 'exposures', sql`stored`)}),
        logged_players AS (${logRows(game.id, 'players', sql`new_players`)}),
        marked AS (${markProfilesChanged(game.id, sql`stored`)})
        SELECT count(*) AS stored FROM stored`,
  );
  return stored;
}
