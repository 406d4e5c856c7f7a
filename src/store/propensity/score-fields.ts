import sql, { raw, type Sql } from 'sql-template-tag';
import { modelOfScoreField, type ScoreField } from '../../entities/built-in-fields.js';
import type { ScoreSet } from '../../entities/score.js';
import { NotFoundError } from '../../errors.js';
import type { Db } from '../database.js';
import type { BuiltInField } from '../fields.js';
import type { Schema } from '../reads/backend.js';
import { currentScoreSets, scoreIn } from './score-sets.js';

/** The scores that are served now, of the models that some fields name. */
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

/** The fields `$propensity:<model>` and `$percentile:<model>` of the player `p`. */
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

/** What those fields are, for a row of `scores`. By way of text, a stored 0.1 stays equal to a condition's 0.1. */
export function scoreColumns(quantiles: Sql | number[]): Record<ScoreField, Sql> {
  return {
    $propensity: sql`probability::text::double precision`,
    $percentile: sql`width_bucket(probability, ${quantiles}::real[]) / 10.0::double precision`,
  };
}
