import sql from 'sql-template-tag';
import { MS_PER_DAY } from '../../analytics/calendar.js';
import type { Experiment, ExperimentMetric } from '../../entities/experiment.js';
import type { Game } from '../../entities/game.js';
import { query, queryOne, type Db } from '../database.js';
import { exposuresOf } from './variants.js';

/** Returns the experiment's metrics that can no longer be computed, since they need events that have expired. */
export async function expiredMetrics(
  db: Db,
  { id, expiredBefore }: Game,
  experiment: Experiment,
): Promise<ExperimentMetric[]> {
  const eventMetrics = experiment.metrics.filter(
    ({ property, retentionDay }) => (property ?? retentionDay) == null,
  );
  if (expiredBefore === null || eventMetrics.length === 0) return [];

  // An experiment that another system assigned has no exposure times, so its metrics read from each player's start.
  if (experiment.variantProperty !== null) {
    const expiredParticipants = await query(
      db,
      sql`SELECT player_id FROM expired_days JOIN players USING (game_id, player_id)
          WHERE game_id = ${id} AND properties ->> ${experiment.variantProperty}::text IS NOT NULL LIMIT 1`,
    );
    return expiredParticipants.length > 0 ? eventMetrics : [];
  }
  const { first } = await queryOne<{ first: Date | null }>(
    db,
    sql`SELECT min(exposed_at) AS first FROM ${exposuresOf(experiment)}`,
  );
  // Metrics read from the first exposure on, and CUPED from `cupedDays` before it.
  const keptBeforeExposureMs = (first?.getTime() ?? Infinity) - expiredBefore.getTime();
  return eventMetrics.filter(({ cupedDays }) => (cupedDays ?? 0) * MS_PER_DAY > keptBeforeExposureMs);
}
