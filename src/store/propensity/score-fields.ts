import sql, { raw, type Sql } from 'sql-template-tag';
import { modelOfScoreField, type ScoreField } from '../../entities/built-in-fields.js';
import type { ScoreSet } from '../../entities/score.js';
import { NotFoundError } from '../../errors.js';
import type { Db } from '../database.js';
import type { BuiltInField } from '../fields.js';
import type { Schema } from '../reads/backend.js';
import { currentScoreSets, scoreIn } from './score-sets.js';

/** Returns the served score set of each model that fields such as `$propensity:churn` name. Throws if a model has none. */
export async function scoreSetsNamedBy(
  db: Db,
  gameId: number,
  fields: readonly string[],
): Promise<ScoreSet[]> {
  const names = [...new Set(fields.flatMap((field) => modelOfScoreField(field) ?? []))];
  const sets = names.length > 0 ? await currentScoreSets(db, gameId) : [];
  return names.map((name) => {
    const set = sets.find((each) => each.name === name);
    if (set) return set;
    throw new NotFoundError(
      `The game has no scores of a model named ${JSON.stringify(name)}. trainPropensity makes some.`,
    );
  });
}

/** Builds the SQL of the fields `$propensity:<model>` and `$percentile:<model>` of the player `p`, for each score set. */
export function scoreFields(schema: Schema, sets: readonly ScoreSet[]): Record<string, BuiltInField> {
  const fields: Record<string, BuiltInField> = {};
  for (const set of sets) {
    for (const [name, expression] of Object.entries(scoreColumns(set.quantiles)))
      fields[`${name}:${set.name}`] = {
        sql: scoreIn(set, schema.precomputed(raw(name.slice('$'.length)), expression)),
        type: 'double',
      };
  }
  return fields;
}

/**
 * The SQL of both score fields for a row of `scores`, given its set's quantiles. The probability is widened from `real` by
 * way of text, so that a stored 0.1 stays equal to a condition's 0.1.
 */
export function scoreColumns(quantiles: Sql | number[]): Record<ScoreField, Sql> {
  return {
    $propensity: sql`probability::text::double precision`,
    $percentile: sql`width_bucket(probability, ${quantiles}::real[]) / 10.0::double precision`,
  };
}
