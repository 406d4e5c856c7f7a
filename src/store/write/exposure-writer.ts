import sql, { type Sql } from 'sql-template-tag';
import { logRows } from '../change-log.js';
import { queryOne, type Db } from '../database.js';
import { markProfiles } from '../summaries/changes.js';
import { looseProperty } from '../written-values.js';
import { withOwners, type WriteTarget } from './target.js';

/** Comeback's and Amplitude's name for an exposure, Segment's and GrowthBook's, and Mixpanel's. */
export const EXPOSURE_EVENTS = ['$exposure', 'Experiment Viewed', '$experiment_started'];

const firstOf = (...names: string[]): Sql =>
  sql`left(${looseProperty(sql`properties`, names)} #>> '{}', 200)`;
const EXPERIMENT = firstOf(
  'experiment',
  'experiment_id',
  'experimentId',
  'flag_key',
  'experiment_name',
  'Experiment name',
);
const VARIANT = firstOf('variant', 'variation_id', 'variationId', 'variation_name', 'Variant name');

/** A test of an event's row. One that doesn't say what was seen stays an event, where the catalogue shows it. */
export const IS_EXPOSURE = sql`(name = ANY(${EXPOSURE_EVENTS}) AND ${EXPERIMENT} IS NOT NULL AND ${VARIANT} IS NOT NULL)`;

/** The segments that the players of `seen` are in now. */
function segmentsNow(gameId: number): Sql {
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

/** Stores the exposures among some events, which are no activity, and returns how many changed anything. */
export function writeExposureEvents(db: Db, game: WriteTarget, events: Sql): Promise<number> {
  return writeExposures(
    db,
    game,
    sql`(SELECT player_id, ${EXPERIMENT} AS experiment, ${VARIANT} AS variant, occurred_at AS exposed_at, NULL::jsonb AS segments FROM ${events} e WHERE ${IS_EXPOSURE})`,
  );
}

/** The earliest of each variant is kept. Its player comes to exist, and is marked, since a breakdown may go by their variant. */
export async function writeExposures(db: Db, game: WriteTarget, rows: Sql): Promise<number> {
  const { stored } = await queryOne<{ stored: number }>(
    db,
    sql`WITH seen AS (
          SELECT DISTINCT ON (2, 3, 4) ${game.id}::integer AS game_id, experiment, owner_id AS player_id, variant, exposed_at, segments
          FROM ${withOwners(game, rows)} owned ORDER BY 2, 3, 4, exposed_at
        ),
        stored AS (
          INSERT INTO exposures (game_id, experiment, player_id, variant, exposed_at, segments)
          SELECT game_id, experiment, player_id, variant, exposed_at, coalesce(seen.segments, labelled.segments)
          FROM seen LEFT JOIN ${segmentsNow(game.id)} labelled USING (player_id)
          ON CONFLICT (game_id, experiment, player_id, variant) DO UPDATE SET exposed_at = excluded.exposed_at
          WHERE excluded.exposed_at < exposures.exposed_at
          RETURNING game_id, player_id
        ),
        met AS (INSERT INTO players (game_id, player_id) SELECT DISTINCT * FROM stored ORDER BY 2 ON CONFLICT DO NOTHING RETURNING player_id),
        logged AS (${logRows(game.id, 'exposures', sql`stored`)}),
        logged_players AS (${logRows(game.id, 'players', sql`met`)}),
        marked AS (${markProfiles(game.id, sql`stored`)})
        SELECT count(*) AS stored FROM stored`,
  );
  return stored;
}
