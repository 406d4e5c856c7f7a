import { Cohort } from '../../entities/cohort.js';
import type { Game } from '../../entities/game.js';
import { NotFoundError } from '../../errors.js';
import type { Db } from '../database.js';

export function findCohort(db: Db, game: Game, name: string): Promise<Cohort | null> {
  return db.findOneBy(Cohort, { gameId: game.id, name });
}

export async function requireCohort(db: Db, game: Game, name: string): Promise<Cohort> {
  const cohort = await findCohort(db, game, name);
  if (!cohort) throw new NotFoundError(`${game.slug} has no saved cohort ${JSON.stringify(name)}.`);
  return cohort;
}
