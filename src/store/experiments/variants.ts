import sql, { type Sql } from 'sql-template-tag';
import { BOOLEAN_WORDS } from '../../analytics/boolean-words.js';
import type { Experiment } from '../../entities/experiment.js';
import { POSTGRES_SCHEMA } from '../reads/postgres.js';

/** The exposures `x` that count for an experiment. What is shown after its end is no longer assigned. */
export function exposuresOf({ gameId, key, stoppedAt }: Experiment): Sql {
  return sql`exposures x WHERE x.game_id = ${gameId} AND x.experiment = ${key} AND ${stoppedAt ? sql`x.exposed_at <= ${stoppedAt}` : sql`true`}`;
}

/** The variant that a player's property names. An import stores "Yes" as true, so a boolean is the variant whose key is a word for it. */
export function variantIn(text: Sql, { variants }: Experiment): Sql {
  const keys = variants.map(({ key }) => key);
  const keyFor = (is: boolean): string =>
    keys.find((key) => key === String(is)) ??
    keys.find((key) => BOOLEAN_WORDS.get(key.toLowerCase()) === is) ??
    String(is);
  return sql`CASE ${text} WHEN 'true' THEN ${keyFor(true)}::text WHEN 'false' THEN ${keyFor(false)}::text ELSE ${text} END`;
}

/** The variant that the player `p` has seen, or has in their property. NULL for one who has seen two. */
export function seenVariant(experiment: Experiment, schema = POSTGRES_SCHEMA): Sql {
  const keys = experiment.variants.map(({ key }) => key);
  const seen =
    experiment.variantProperty === null
      ? sql`(SELECT min(variant) FROM ${exposuresOf(experiment)} AND x.player_id = p.player_id HAVING count(*) = 1)`
      : variantIn(schema.players().property([experiment.variantProperty]).text, experiment);
  return sql`(${keys}::text[])[array_position(${keys}::text[], ${seen})]`;
}
