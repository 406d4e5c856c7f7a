import type { PlayerFilter } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { DEFAULT_SEGMENTATION } from '../../entities/segment.js';
import type { Db } from '../database.js';
import { requireChampionSegments, type SegmentationWithSegments } from '../models/segments.js';

/** Returns the segmentation that the field `$segment` refers to, or null if `fields` doesn't include `$segment`. */
export async function segmentationOf(
  db: Db,
  game: Game,
  where: PlayerFilter | null | undefined,
  fields: readonly string[],
): Promise<SegmentationWithSegments | null> {
  if (!fields.includes('$segment')) return null;
  return requireChampionSegments(db, { gameId: game.id, name: where?.segmentation ?? DEFAULT_SEGMENTATION });
}
