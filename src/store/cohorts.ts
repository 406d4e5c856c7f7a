import sql from 'sql-template-tag';
import { Cohort } from '../entities/cohort.js';
import type { Condition, DateRange } from '../entities/condition.js';
import type { Game } from '../entities/game.js';
import { InputError, NotFoundError } from '../errors.js';
import { compileConditions } from './conditions.js';
import { columnsOf, queryOne, type Db } from './database.js';
import { checkRange } from './days.js';
import { playerFields, refuseMisspelledPlayerFields } from './player-fields.js';
import { scoreFields, scoreSetsNamedBy } from './propensity/score-fields.js';
import { POSTGRES_SCHEMA } from './reads/postgres.js';
import { storableJson } from './write/copy-text.js';

/** A saved cohort: a named filter of players, by the day on which they started and by conditions. */
export interface CohortDefinition {
  name: string;
  started?: DateRange | null;
  conditions?: Condition[] | null;
}

export function listCohorts(db: Db, game: Game): Promise<Cohort[]> {
  return db.find(Cohort, { where: { gameId: game.id }, order: { name: 'ASC' } });
}

export function findCohort(db: Db, game: Game, name: string): Promise<Cohort | null> {
  return db.findOneBy(Cohort, { gameId: game.id, name });
}

export async function requireCohort(db: Db, game: Game, name: string): Promise<Cohort> {
  const cohort = await findCohort(db, game, name);
  if (!cohort) throw new NotFoundError(`${game.slug} has no saved cohort ${JSON.stringify(name)}.`);
  return cohort;
}

/** Creates the cohort, or redefines the one of that name. */
export async function saveCohort(
  db: Db,
  game: Game,
  { name, started, conditions }: CohortDefinition,
): Promise<Cohort> {
  if (!name.trim() || name.length > 200) throw new InputError("A cohort's name takes 1 to 200 characters.");
  checkRange('started', started);
  // The conditions are compiled only to validate them, so that a bad one fails now and not when the cohort is used.
  const fields = conditions?.map(({ field }) => field) ?? [];
  const scores = scoreFields(POSTGRES_SCHEMA, await scoreSetsNamedBy(db, game.id, fields));
  compileConditions(playerFields(game, POSTGRES_SCHEMA, scores), conditions);
  await refuseMisspelledPlayerFields(db, game, fields);

  return queryOne<Cohort>(
    db,
    sql`INSERT INTO cohorts (game_id, name, started_from, started_to, conditions)
        VALUES (${game.id}, ${name}, ${started?.from}, ${started?.to}, ${storableJson(conditions ?? [])})
        ON CONFLICT (game_id, name) DO UPDATE
        SET started_from = excluded.started_from, started_to = excluded.started_to, conditions = excluded.conditions
        RETURNING ${columnsOf(db, Cohort, 'cohorts')}`,
  );
}

export async function deleteCohort(db: Db, game: Game, name: string): Promise<string> {
  const { id } = await requireCohort(db, game, name);
  await db.delete(Cohort, { id });
  return id;
}
