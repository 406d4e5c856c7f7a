import sql, { empty, join, type Sql } from 'sql-template-tag';
import type { Overlap } from '../../analytics/clustering/match.js';
import { predictClusters } from '../../analytics/clustering/predict.js';
import type { Game } from '../../entities/game.js';
import type { Model } from '../../entities/model.js';
import type { ScoreSet } from '../../entities/score.js';
import { query, queryOne, type Db } from '../database.js';
import { planForSmallGame } from '../planner.js';
import { currentScoreSets, scoreIn } from '../propensity/score-sets.js';
import { awaitPublished } from '../snapshots.js';
import { playersChangedSince } from '../summaries/changed-players.js';
import { readLastCompleteDay, readSummaryState } from '../summaries/read-state.js';
import { touchSummaries } from '../summaries/touch-summaries.js';
import { needsRawRows } from './event-features.js';
import { maxFirstDays, type Vector } from './feature-query.js';
import { followsLastDay } from './resolve-features.js';
import {
  labelOf,
  listChampionSegments,
  type ModelSegment,
  type Segmentation,
  type SegmentationWithSegments,
} from './segments.js';
import { currentVectors } from './stored-vectors.js';

/** A player's labels (segments and propensity scores), which are all that a game service may learn about them. */
export interface LabelledPlayer {
  gameId: number;
  playerId: string;
  /** The player's segments: at most one for each segmentation. */
  segments: ModelSegment[];
  /** The player's scores: at most one for each propensity model. */
  scores: { set: ScoreSet; probability: number }[];
}

/** The segmentations and score sets that a game is serving at one time. */
export interface LabelSources {
  segmentations: SegmentationWithSegments[];
  scoreSets: ScoreSet[];
}

export async function readLabelSources(db: Db, gameId: number): Promise<LabelSources> {
  const segmentations = await listChampionSegments(db, gameId);
  await awaitPublished(db, gameId);
  return { segmentations, scoreSets: await currentScoreSets(db, gameId) };
}

/** Looks up players' segments and scores, leaving out unknown ids. It takes one statement, which returns one JSON value. */
export async function findLabelledPlayers(
  db: Db,
  gameId: number,
  playerIds: readonly string[],
  { segmentations, scoreSets }: LabelSources,
): Promise<LabelledPlayer[]> {
  const labels = [
    ...segmentations.map(({ model }) => sql`(SELECT l.cluster FROM ${labelOf(model.id)})`),
    ...scoreSets.map((set) => scoreIn(set)),
  ];
  const { rows } = await queryOne<{ rows: [string, (number | null)[]][] | null }>(
    db,
    sql`SELECT json_agg(json_build_array(p.player_id, ARRAY[${labels.length > 0 ? join(labels) : empty}]::real[])) AS rows
        FROM players p WHERE p.game_id = ${gameId} AND p.player_id = ANY(${playerIds})`,
  );
  return (rows ?? []).map(([playerId, found]) => ({
    gameId,
    playerId,
    segments: segmentations.flatMap(({ segments }, index) => segments[found[index] ?? -1] ?? []),
    scores: scoreSets.flatMap((set, index) => {
      const probability = found[segmentations.length + index];
      return probability == null ? [] : { set, probability };
    }),
  }));
}

/**
 * Assigns segments to the players whose summaries have changed since the model last ran, which the first time is everyone,
 * and updates the segments' sizes. It is also everyone if a feature follows the game's last day, and that has moved.
 * Returns the change in each cluster's size. `db` must be a transaction, which after the first time holds `lockSummaries`.
 */
export async function labelChangedPlayers(
  db: Db,
  game: Game,
  model: Segmentation,
  onProgress?: (fraction: number) => void,
): Promise<number[]> {
  // The version is read first: a player who changes after this has a later one, and is labelled next time.
  const { version, ordinals } = await readSummaryState(db, game);
  const lastDay = model.features.some(followsLastDay) ? await readLastCompleteDay(db, game) : null;
  const hasDayMoved = model.appliedDay !== null && model.appliedDay !== lastDay;
  const growth = model.fitted.centroids.map(() => 0);
  if (version === model.appliedVersion && !hasDayMoved) return growth;

  await awaitPublished(db, game.id);
  if (model.features.some(needsRawRows)) await planForSmallGame(db, game.id);
  const storesVectors = maxFirstDays(model.features) > 0;
  const relabelled: string[] = [];
  let seen = 0;
  for await (const changed of playersChangedSince(db, game.id, hasDayMoved ? 0 : model.appliedVersion)) {
    const vectors = await currentVectors(db, game, model, changed, !hasDayMoved);
    const clusters = predictClusters(model.fitted, [...vectors.values()]);
    // A player who was merged or erased has no features, and loses their label.
    const labels = [...vectors].flatMap(([playerId, vector], index): Label[] => {
      const cluster = clusters[index] ?? null;
      return cluster === null ? [] : [{ playerId, cluster, features: storesVectors ? vector : null }];
    });
    const after = new Map(labels.map(({ playerId, cluster }) => [playerId, cluster]));
    const before = await replaceLabels(db, model, changed, labels);
    for (const cluster of after.values()) growth[cluster]!++;
    for (const cluster of before.values()) growth[cluster]!--;
    if (hasDayMoved) relabelled.push(...changed.filter((id) => before.get(id) !== after.get(id)));
    onProgress?.(Math.min(1, (seen += changed.length) / ordinals));
  }
  const applied = relabelled.length > 0 ? await touchSummaries(db, game.id, relabelled) : version;
  await query(
    db,
    sql`UPDATE segments SET size = size + (${growth}::integer[])[cluster + 1] WHERE model_id = ${model.id}`,
  );
  await query(
    db,
    sql`UPDATE models SET applied_version = ${applied}, applied_day = ${lastDay} WHERE id = ${model.id}`,
  );
  return growth;
}

interface Label {
  playerId: string;
  cluster: number;
  features: Vector | null;
}

/**
 * Stores `labels`, and deletes the model's labels of the rest of `playerIds`. Returns the cluster that each of them
 * had before.
 */
async function replaceLabels(
  db: Db,
  { id, gameId }: Model,
  playerIds: string[],
  labels: Label[],
): Promise<Map<string, number>> {
  const labelsOf = (ids: string[]): Sql =>
    sql`segment_labels WHERE game_id = ${gameId} AND model_id = ${id} AND player_id = ANY(${ids})`;
  const { before } = await queryOne<{ before: [string, number][] | null }>(
    db,
    sql`SELECT json_agg(json_build_array(player_id, cluster)) AS before FROM ${labelsOf(playerIds)}`,
  );
  const labelled = new Set(labels.map(({ playerId }) => playerId));
  const unlabelled = playerIds.filter((playerId) => !labelled.has(playerId));
  if (unlabelled.length > 0) await query(db, sql`DELETE FROM ${labelsOf(unlabelled)}`);
  await query(
    db,
    sql`INSERT INTO segment_labels AS old (game_id, model_id, player_id, cluster, features)
        SELECT ${gameId}, ${id}, * FROM json_to_recordset(${JSON.stringify(labels)}) AS label ("playerId" text, cluster integer, features double precision[])
        ON CONFLICT (game_id, model_id, player_id) DO UPDATE SET cluster = excluded.cluster, features = excluded.features
        WHERE (old.cluster, old.features) IS DISTINCT FROM (excluded.cluster, excluded.features)`,
  );
  return new Map(before);
}

/**
 * Counts the players in each pair of a cluster of one model and a cluster of another, the largest count first. A cluster
 * is null for players whom that model has not labelled.
 */
export function countClusterOverlaps(db: Db, from: Model, to: Model): Promise<Overlap[]> {
  const labels = (model: Model): Sql =>
    sql`(SELECT game_id, player_id, cluster FROM segment_labels WHERE game_id = ${model.gameId} AND model_id = ${model.id})`;
  return query<Overlap>(
    db,
    sql`SELECT earlier.cluster AS "from", later.cluster AS "to", count(*) AS players
        FROM ${labels(from)} earlier FULL JOIN ${labels(to)} later USING (game_id, player_id)
        GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2`,
  );
}
