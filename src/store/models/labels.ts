import sql, { empty, join, type Sql } from 'sql-template-tag';
import type { Overlap } from '../../analytics/clustering/match.js';
import { predictClusters } from '../../analytics/clustering/predict.js';
import type { Game } from '../../entities/game.js';
import type { Model } from '../../entities/model.js';
import type { ScoreSet } from '../../entities/score.js';
import { query, queryOne, type Db } from '../database.js';
import { currentScoreSets, scoreIn } from '../propensity/score-sets.js';
import { awaitPublished } from '../snapshots.js';
import { playersChangedSince } from '../summaries/changed-players.js';
import { readSummaryState } from '../summaries/read-state.js';
import { computeFeatures, firstDaysOf, type Vector } from './feature-query.js';
import {
  labelOf,
  listChampionSegments,
  type ModelSegment,
  type Segmentation,
  type Segmented,
} from './segments.js';

/** A player, and nothing of them but what a game service may know. */
export interface LabelledPlayer {
  gameId: number;
  playerId: string;
  /** At most one for each segmentation. */
  segments: ModelSegment[];
  /** At most one for each propensity model. */
  scores: { set: ScoreSet; probability: number }[];
}

/** What a game's labels come from at one time. */
export interface LabelSources {
  segmentations: Segmented[];
  scoreSets: ScoreSet[];
}

export async function readLabelSources(db: Db, gameId: number): Promise<LabelSources> {
  const segmentations = await listChampionSegments(db, gameId);
  await awaitPublished(db, gameId);
  return { segmentations, scoreSets: await currentScoreSets(db, gameId) };
}

/** The players who exist, with their segments and scores, in one statement that returns one value. */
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
    segments: segmentations.flatMap(({ segments }, place) => segments[found[place] ?? -1] ?? []),
    scores: scoreSets.flatMap((set, place) => {
      const probability = found[segmentations.length + place];
      return probability == null ? [] : { set, probability };
    }),
  }));
}

/**
 * Labels the players who have changed since the model last did, which the first time is everyone, and corrects
 * the sizes of its segments. Returns how much each has grown. `db` must be a transaction.
 */
export async function labelChangedPlayers(
  db: Db,
  game: Game,
  model: Segmentation,
  onProgress?: (share: number) => void,
): Promise<number[]> {
  // Read first: whoever changes after this has a later version, and is labelled next time.
  const { version, ordinals } = await readSummaryState(db, game);
  const growth = model.fitted.centroids.map(() => 0);
  if (version === model.appliedVersion) return growth;

  await awaitPublished(db, game.id);
  const firstDays = firstDaysOf(model.features);
  const known = firstDays > 0 ? unchangedFirstDays(model, firstDays) : undefined;
  let seen = 0;
  for await (const changed of playersChangedSince(db, game.id, model.appliedVersion)) {
    const { playerIds, vectors } = await computeFeatures(
      db,
      game,
      model.features,
      sql`p.player_id = ANY(${changed})`,
      known,
    );
    const clusters = predictClusters(model.fitted, vectors);
    for (const cluster of clusters) if (cluster !== null) growth[cluster]!++;
    // A player who was merged or erased has no features, and loses their label.
    const labels = playerIds.flatMap((playerId, index): Label[] => {
      const cluster = clusters[index] ?? null;
      return cluster === null ? [] : [{ playerId, cluster, features: known ? vectors[index]! : null }];
    });
    for (const { cluster, players } of await replaceLabels(db, model, changed, labels))
      growth[cluster]! -= players;
    onProgress?.(Math.min(1, (seen += changed.length) / ordinals));
  }
  await query(
    db,
    sql`UPDATE segments SET size = size + (${growth}::integer[])[cluster + 1] WHERE model_id = ${model.id}`,
  );
  await query(db, sql`UPDATE models SET applied_version = ${version} WHERE id = ${model.id}`);
  return growth;
}

/** Selects one row: the `features` that a player was labelled by, or NULL unless their only change since came after their first days. */
function unchangedFirstDays({ id, appliedVersion }: Segmentation, firstDays: number): Sql {
  return sql`SELECT max(features) AS features FROM ${labelOf(id)}
               AND s.version = ${appliedVersion + 1} AND s.changed_from >= s.start_day + ${firstDays}::integer`;
}

interface Label {
  playerId: string;
  cluster: number;
  features: Vector | null;
}

/** Leaves the players with these labels and no others. Returns how many of them each cluster had before. */
async function replaceLabels(
  db: Db,
  { id, gameId }: Model,
  playerIds: string[],
  labels: Label[],
): Promise<{ cluster: number; players: number }[]> {
  const labelsOf = (ids: string[]): Sql =>
    sql`segment_labels WHERE game_id = ${gameId} AND model_id = ${id} AND player_id = ANY(${ids})`;
  const before = await query<{ cluster: number; players: number }>(
    db,
    sql`SELECT cluster, count(*) AS players FROM ${labelsOf(playerIds)} GROUP BY cluster`,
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
  return before;
}

/** How the players of one model's clusters are spread over another's, the largest flow first. */
export function overlapOf(db: Db, from: Model, to: Model): Promise<Overlap[]> {
  const labels = (model: Model): Sql =>
    sql`(SELECT game_id, player_id, cluster FROM segment_labels WHERE game_id = ${model.gameId} AND model_id = ${model.id})`;
  return query<Overlap>(
    db,
    sql`SELECT earlier.cluster AS "from", later.cluster AS "to", count(*) AS players
        FROM ${labels(from)} earlier FULL JOIN ${labels(to)} later USING (game_id, player_id)
        GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2`,
  );
}
