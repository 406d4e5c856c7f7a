import sql from 'sql-template-tag';
import { Cohort } from '../entities/cohort.js';
import type { Condition, DateRange, PlayerFilter } from '../entities/condition.js';
import type { Game } from '../entities/game.js';
import { InputError } from '../errors.js';
import { columnsOf, queryOne, type Db } from './database.js';
import { requireCohort } from './player-sets/find-cohort.js';
import { checkPlayerFilter, filterOfCohort } from './player-sets/resolve.js';
import { storableJson } from './write/copy-text.js';

/** A saved cohort: a named filter of players, who must match every part that is given. */
export interface CohortDefinition {
  name: string;
  started?: DateRange | null;
  conditions?: Condition[] | null;
  where?: PlayerFilter | null;
}

export function listCohorts(db: Db, game: Game): Promise<Cohort[]> {
  return db.find(Cohort, { where: { gameId: game.id }, order: { name: 'ASC' } });
}

/** Creates the cohort, or redefines the one of that name. */
export async function saveCohort(
  db: Db,
  game: Game,
  { name, started, conditions, where = null }: CohortDefinition,
): Promise<Cohort> {
  if (!name.trim() || name.length > 200) throw new InputError("A cohort's name takes 1 to 200 characters.");
  const { from: startedFrom = null, to: startedTo = null } = started ?? {};
  const filter = filterOfCohort({ startedFrom, startedTo, conditions: conditions ?? [], filter: where });
  await checkPlayerFilter(db, game, filter, [name]);

  return queryOne<Cohort>(
    db,
    sql`INSERT INTO cohorts (game_id, name, started_from, started_to, conditions, filter)
        VALUES (${game.id}, ${name}, ${startedFrom}, ${startedTo}, ${storableJson(conditions ?? [])}, ${where && storableJson(where)})
        ON CONFLICT (game_id, name) DO UPDATE
        SET started_from = excluded.started_from, started_to = excluded.started_to, conditions = excluded.conditions,
            filter = excluded.filter
        RETURNING ${columnsOf(db, Cohort, 'cohorts')}`,
  );
}

/** Deletes a saved cohort, unless another one is defined by it. */
export async function deleteCohort(db: Db, game: Game, name: string): Promise<string> {
  const { id } = await requireCohort(db, game, name);
  const dependant = (await listCohorts(db, game)).find(({ filter }) => usesCohort(filter, name));
  if (dependant)
    throw new InputError(
      `The saved cohort ${JSON.stringify(dependant.name)} uses this one. Change or delete it first.`,
    );
  await db.delete(Cohort, { id });
  return id;
}

/** Whether a filter uses a saved cohort, itself or through other cohorts. */
export async function dependsOnCohort(
  db: Db,
  game: Game,
  filter: PlayerFilter | null,
  name: string,
): Promise<boolean> {
  const cohorts = await listCohorts(db, game);
  // A set's iteration also visits what is added meanwhile.
  const names = new Set([name]);
  for (const used of names)
    for (const cohort of cohorts) if (usesCohort(cohort.filter, used)) names.add(cohort.name);
  return [...names].some((used) => usesCohort(filter, used));
}

function usesCohort(filter: PlayerFilter | null | undefined, name: string): boolean {
  if (!filter) return false;
  const parts = [...(filter.anyOf ?? []), filter.not, filter.funnel?.of.where];
  return filter.cohort === name || parts.some((part) => usesCohort(part, name));
}
