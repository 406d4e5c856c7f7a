import { matchClusters } from '../../analytics/clustering/match.js';
import type { Game } from '../../entities/game.js';
import type { Model } from '../../entities/model.js';
import type { Segment } from '../../entities/segment.js';
import type { Db } from '../../store/database.js';
import { promoteModel } from '../../store/models/champions.js';
import { labelChangedPlayers, countClusterOverlaps } from '../../store/models/labels.js';
import { findModel, insertModel, versionBefore, type NewModel } from '../../store/models/registry.js';
import {
  highestKeyNumber,
  insertSegments,
  listSegments,
  type Segmentation,
} from '../../store/models/segments.js';
import { analyseOnGrowth } from '../../store/write/statistics.js';

export type SegmentDraft = Pick<Segment, 'name' | 'isRenamed'> & { key?: string };

export interface Publication {
  model: NewModel;
  /** One segment for each cluster, in order. Only an imported model's segments come with keys. */
  segments: SegmentDraft[];
  promote: boolean;
  onProgress: (fraction: number) => void;
}

/**
 * Adds a segmentation to the model registry, and labels every player with it. A cluster that matches a segment of an
 * earlier version inherits its key, and its name if a user chose that. The model becomes the champion (the version that
 * is served) if `promote` is set or its name has none. `db` must be a transaction.
 */
export async function publishSegmentation(db: Db, game: Game, publication: Publication): Promise<Model> {
  const model = (await insertModel(db, publication.model)) as Segmentation;
  const drafts = publication.segments.map(({ key, name, isRenamed }, cluster) => ({
    modelId: model.id,
    cluster,
    key,
    name,
    isRenamed,
    size: 0,
  }));
  const sizes = await labelChangedPlayers(db, game, model, publication.onProgress);
  await analyseOnGrowth(
    db,
    ['segment_labels'],
    0,
    sizes.reduce((sum, size) => sum + size),
  );

  const { gameId, name } = model;
  const champion = await findModel(db, { gameId, name, isChampion: true });
  const latest = await versionBefore(db, model);
  const ancestors = await findAncestors(db, model, [champion, latest?.id === champion?.id ? null : latest]);

  let keyNumber = await highestKeyNumber(db, model);
  const segments = drafts.map((draft): Segment => {
    const ancestor = ancestors.get(draft.cluster);
    const key = ancestor?.key ?? (model.version === 1 ? draft.key : undefined) ?? `s${++keyNumber}`;
    const naming = ancestor?.isRenamed ? ancestor : draft;
    return { ...draft, key, name: naming.name, isRenamed: naming.isRenamed, size: sizes[draft.cluster]! };
  });
  await insertSegments(db, model, segments);
  return publication.promote || !champion ? promoteModel(db, model) : model;
}

/**
 * Maps each new cluster to the earlier segment, if any, that holds much the same players. Models that come first in
 * `earlier` take priority, and no segment is matched twice.
 */
async function findAncestors(db: Db, model: Model, earlier: (Model | null)[]): Promise<Map<number, Segment>> {
  const ancestors = new Map<number, Segment>();
  for (const older of earlier.filter((each) => each !== null)) {
    const segments = await listSegments(db, older as Segmentation);
    for (const [cluster, olderCluster] of matchClusters(await countClusterOverlaps(db, older, model))) {
      const segment = segments[olderCluster]!;
      const isTaken = [...ancestors.values()].some(({ key }) => key === segment.key);
      if (!ancestors.has(cluster) && !isTaken) ancestors.set(cluster, segment);
    }
  }
  return ancestors;
}
