import sql, { type Sql } from 'sql-template-tag';
import type { Condition } from '../../entities/condition.js';
import { NotFoundError } from '../../errors.js';
import type { Db } from '../database.js';
import { currentScoreSets, scoreIn } from './score-sets.js';

const SCORE_FIELD = /^\$(propensity|percentile):(.+)$/s;

/** The name of the model whose score a field is. Null for any other field. */
export function scoredBy(field: string): string | null {
  return SCORE_FIELD.exec(field)?.[2] ?? null;
}

/** The fields `$propensity:<model>` and `$percentile:<model>` that some conditions name, from the scores that are served now. */
export async function scoreFields(
  db: Db,
  gameId: number,
  conditions: readonly Condition[],
): Promise<Record<string, Sql>> {
  const named = conditions.flatMap(({ field }) => {
    const [, figure, name] = SCORE_FIELD.exec(field) ?? [];
    return name === undefined ? [] : { field, figure, name };
  });
  const sets = named.length > 0 ? await currentScoreSets(db, gameId) : [];
  return Object.fromEntries(
    named.map(({ field, figure, name }) => {
      const set = sets.find((each) => each.name === name);
      if (!set)
        throw new NotFoundError(
          `The game has no scores of a model named ${JSON.stringify(name)}. trainPropensity makes some.`,
        );
      return [
        field,
        figure === 'propensity'
          ? scoreIn(set)
          : sql`width_bucket(${scoreIn(set)}, ${set.quantiles}::real[]) / 10.0::double precision`,
      ];
    }),
  );
}
