import type { PlayerFilter } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { DEFAULT_SEGMENTATION } from '../../entities/segment.js';
import type { Db } from '../../store/database.js';
import { requireChampionSegments, type Segmented } from '../../store/models/segments.js';

/** The segmentation that `$segment` is of, if it is among a question's fields. */
export async function segmentationOf(
  db: Db,
  game: Game,
  where: PlayerFilter | null | undefined,
  fields: readonly string[],
): Promise<Segmented | null> {
  if (!fields.includes('$segment')) return null;
  return requireChampionSegments(db, { gameId: game.id, name: where?.segmentation ?? DEFAULT_SEGMENTATION });
}
