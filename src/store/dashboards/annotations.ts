import sql, { raw } from 'sql-template-tag';
import { Annotation } from '../../entities/annotation.js';
import type { DateRange } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { columnsOf, query, type Db } from '../database.js';
import { checkRange, isWithin } from '../days.js';
import { checkText, requireRow } from '../saved-rows.js';

export type AnnotationDefinition = Omit<Annotation, 'id' | 'gameId'> & { id?: string | null };

export function listAnnotations(db: Db, game: Game, during?: DateRange | null): Promise<Annotation[]> {
  checkRange('during', during);
  return query<Annotation>(
    db,
    sql`SELECT ${columnsOf(db, Annotation, 'annotations')} FROM annotations
        WHERE game_id = ${game.id} AND ${isWithin(raw('day'), during)} ORDER BY day, text, id`,
  );
}

/** Creates an annotation, or with an `id`, replaces that annotation. */
export async function saveAnnotation(
  db: Db,
  game: Game,
  { id, day, kind, text }: AnnotationDefinition,
): Promise<Annotation> {
  return db.save(Annotation, {
    id: id == null ? undefined : (await requireRow(db, Annotation, game, id)).id,
    ...{ gameId: game.id, day, kind, text: checkText("An annotation's text", text) },
  });
}
