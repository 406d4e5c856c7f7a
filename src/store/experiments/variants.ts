import sql, { type Sql } from 'sql-template-tag';
import { BOOLEAN_WORDS } from '../../analytics/boolean-words.js';
import type { Experiment } from '../../entities/experiment.js';
import { POSTGRES_SCHEMA } from '../reads/postgres.js';

/**
 * A `FROM … WHERE` fragment for the exposures `x` that count for an experiment. Those after it was stopped don't, since
 * what players see then is no longer assigned by it.
 */
export function exposuresOf({ gameId, key, stoppedAt }: Experiment): Sql {
  return sql`exposures x WHERE x.game_id = ${gameId} AND x.experiment = ${key} AND ${stoppedAt ? sql`x.exposed_at <= ${stoppedAt}` : sql`true`}`;
}

/**
 * Maps the text of a player's variant property to a variant's key. An import stores "Yes" as true, so a boolean maps to the
 * variant whose key is a word for it. Other text is unchanged.
 */
export function variantFromProperty(text: Sql, { variants }: Experiment): Sql {
  const keys = variants.map(({ key }) => key);
  const keyFor = (flag: boolean): string =>
    keys.find((key) => key === String(flag)) ??
    keys.find((key) => BOOLEAN_WORDS.get(key.toLowerCase()) === flag) ??
    String(flag);
  return sql`CASE ${text} WHEN 'true' THEN ${keyFor(true)}::text WHEN 'false' THEN ${keyFor(false)}::text ELSE ${text} END`;
}

/**
 * An SQL expression for the variant that the player `p` has been exposed to, or has in the experiment's variant property. It
 * is NULL for a player with no variant, with more than one, or with one that the experiment doesn't define.
 */
export function seenVariant(experiment: Experiment, schema = POSTGRES_SCHEMA): Sql {
  const keys = experiment.variants.map(({ key }) => key);
  const seen =
    experiment.variantProperty === null
      ? sql`(SELECT min(variant) FROM ${exposuresOf(experiment)} AND x.player_id = p.player_id HAVING count(*) = 1)`
      : variantFromProperty(schema.players().property([experiment.variantProperty]).text, experiment);
  return sql`(${keys}::text[])[array_position(${keys}::text[], ${seen})]`;
}
