import sql, { type Sql } from 'sql-template-tag';
import type { CandidateScores } from '../../analytics/clustering/choose.js';
import type { KMeansSettings } from '../../analytics/clustering/kmeans.js';
import type { FittedClusters } from '../../analytics/clustering/predict.js';
import type { Profiles } from '../../analytics/clustering/profiles.js';
import type { ScatterMetrics } from '../../analytics/clustering/scatter-metrics.js';
import type { ColumnReport } from '../../analytics/clustering/training-set.js';
import type { Model } from '../../entities/model.js';
import { Segment } from '../../entities/segment.js';
import { InputError, NotFoundError } from '../../errors.js';
import { query, queryOne, type Db } from '../database.js';
import { announceChange } from '../lookup-cache.js';
import { findModel, listChampions, lockModelName, type ModelName } from './registry.js';

export interface ClusterMetrics extends ScatterMetrics {
  silhouette: number;
  silhouetteIsSampled: boolean;
}

/** One setting of k-means that training tried, with its scores. */
export type Candidate = Omit<KMeansSettings, 'restarts'> &
  CandidateScores &
  ClusterMetrics & { isChosen: boolean };

export interface SegmentationDetails {
  candidates: Candidate[];
  /** Every feature that was considered, including those that were left out. */
  considered: (ColumnReport & { feature: string })[];
  profiles: Profiles;
}

/** A version of a model that clusters players into segments. */
export interface Segmentation extends Model {
  metrics: ClusterMetrics;
  fitted: FittedClusters;
  details: SegmentationDetails;
}

/** A segment, with the model version that it belongs to. */
export type ModelSegment = Segment & { model: Segmentation };

/** A version of a segmentation, with its segments indexed by cluster. */
export interface SegmentationWithSegments {
  model: Segmentation;
  segments: ModelSegment[];
}

export async function listSegments(db: Db, model: Segmentation): Promise<ModelSegment[]> {
  const segments = await db.find(Segment, { where: { modelId: model.id }, order: { cluster: 'ASC' } });
  return segments.map((segment) => Object.assign(segment, { model }));
}

/** Finds a version of a segmentation, by default the champion (the one that is served). */
export async function findSegmentation(
  db: Db,
  { gameId, name }: ModelName,
  version?: number | null,
): Promise<Segmentation | null> {
  const versionFilter = version == null ? { isChampion: true } : { version };
  return (await findModel(db, {
    gameId,
    name,
    kind: 'SEGMENTATION',
    ...versionFilter,
  })) as Segmentation | null;
}

export async function listChampionSegments(db: Db, gameId: number): Promise<SegmentationWithSegments[]> {
  const champions: SegmentationWithSegments[] = [];
  for (const model of (await listChampions(db, gameId, 'SEGMENTATION')) as Segmentation[]) {
    champions.push({ model, segments: await listSegments(db, model) });
  }
  return champions;
}

export async function requireChampionSegments(db: Db, name: ModelName): Promise<SegmentationWithSegments> {
  const model = await findSegmentation(db, name);
  if (!model)
    throw new NotFoundError(
      `The game has no segmentation ${JSON.stringify(name.name)}. trainSegments makes one.`,
    );
  return { model, segments: await listSegments(db, model) };
}

export function requireSegment({ model, segments }: SegmentationWithSegments, key: string): ModelSegment {
  const segment = segments.find((each) => each.key === key);
  if (segment) return segment;
  const known = segments.map((each) => `${each.key} (${each.name})`).join(', ');
  throw new NotFoundError(
    `The segmentation ${JSON.stringify(model.name)} has no segment ${JSON.stringify(key)}. Its keys are ${known}.`,
  );
}

/** Stores a new version's segments, and records the highest key in use so that it is never given to another segment. */
export async function insertSegments(
  db: Db,
  { gameId, name }: ModelName,
  segments: Segment[],
): Promise<void> {
  await db.insert(Segment, segments);
  const highest = Math.max(...segments.map(({ key }) => Number(key.slice(1))));
  await query(
    db,
    sql`UPDATE model_names SET last_key = greatest(last_key, ${highest}) WHERE game_id = ${gameId} AND name = ${name}`,
  );
}

/** The number in the highest segment key that any version of the model has ever had: 7 for `s7`. */
export async function highestKeyNumber(db: Db, { gameId, name }: ModelName): Promise<number> {
  const statement = sql`SELECT last_key AS number FROM model_names WHERE game_id = ${gameId} AND name = ${name}`;
  return (await queryOne<{ number: number }>(db, statement)).number;
}

/** Renames the segment with this key in every version of the model, so that the name outlasts a promotion or a rollback. */
export async function renameSegment(
  pool: Db,
  segmentation: ModelName,
  key: string,
  newName: string,
): Promise<ModelSegment> {
  const name = newName.trim();
  if (name === '' || name.length > 200) throw new InputError("A segment's name takes 1 to 200 characters.");
  return pool.transaction(async (db) => {
    await lockModelName(db, segmentation);
    const segment = requireSegment(await requireChampionSegments(db, segmentation), key);
    await query(
      db,
      sql`UPDATE segments SET name = ${name}, is_renamed = true FROM models
        WHERE models.id = model_id AND game_id = ${segmentation.gameId} AND models.name = ${segmentation.name} AND key = ${key}`,
    );
    await announceChange(db);
    return Object.assign(segment, { name });
  });
}

/** A `FROM … WHERE` fragment that finds, as `l`, the segment label that a model gave the player `p`. */
export const labelOf = (modelId: number): Sql =>
  sql`segment_labels l WHERE l.game_id = p.game_id AND l.model_id = ${modelId} AND l.player_id = p.player_id`;

/** An SQL expression for the key of the segment that the player `p` is in. NULL if they have no label. */
export function segmentKey({ model, segments }: SegmentationWithSegments): Sql {
  return sql`(SELECT (${segments.map(({ key }) => key)}::text[])[l.cluster + 1] FROM ${labelOf(model.id)})`;
}

/** The SQL condition that the player `p` is in a segment. */
export function isInSegment({ modelId, cluster }: Segment): Sql {
  return sql`EXISTS (SELECT 1 FROM ${labelOf(modelId)} AND l.cluster = ${cluster})`;
}
