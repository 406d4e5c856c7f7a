import { NotFoundError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import { countClusterOverlaps } from '../../store/models/labels.js';
import {
  findSegmentation,
  listSegments,
  type ModelSegment,
  type Segmentation,
} from '../../store/models/segments.js';

/** The number of players who went from one segment to another. Null stands for having no segment in that version. */
export interface Move {
  from: ModelSegment | null;
  to: ModelSegment | null;
  players: number;
}

/** Counts how players moved from the segments of version `fromVersion` to the segments of `model`. */
export async function segmentMovement(db: Db, model: Segmentation, fromVersion: number): Promise<Move[]> {
  const other = await findSegmentation(db, model, fromVersion);
  if (!other) throw new NotFoundError(`${JSON.stringify(model.name)} has no version ${fromVersion}.`);
  const [before, after] = [await listSegments(db, other), await listSegments(db, model)];
  return (await countClusterOverlaps(db, other, model)).map(({ from, to, players }) => ({
    from: from === null ? null : before[from]!,
    to: to === null ? null : after[to]!,
    players,
  }));
}
