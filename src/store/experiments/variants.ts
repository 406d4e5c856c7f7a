import sql, { type Sql } from 'sql-template-tag';
import type { Experiment } from '../../entities/experiment.js';

/** The exposures `x` that count for an experiment. What is shown after its end is no longer assigned. */
export function exposuresOf({ gameId, key, stoppedAt }: Experiment): Sql {
  return sql`exposures x WHERE x.game_id = ${gameId} AND x.experiment = ${key} AND ${stoppedAt ? sql`x.exposed_at <= ${stoppedAt}` : sql`true`}`;
}

/** The variant that the player `p` has seen, or has in their property. NULL for one who has seen two. */
export function seenVariant(experiment: Experiment): Sql {
  const keys = experiment.variants.map(({ key }) => key);
  const seen =
    experiment.variantProperty === null
      ? sql`(SELECT min(variant) FROM ${exposuresOf(experiment)} AND x.player_id = p.player_id HAVING count(*) = 1)`
      : sql`(p.properties ->> ${experiment.variantProperty}::text)`;
  return sql`(${keys}::text[])[array_position(${keys}::text[], ${seen})]`;
}
