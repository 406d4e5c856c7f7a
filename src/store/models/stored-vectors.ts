import sql from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { query, type Db } from '../database.js';
import { needsRawRows } from './event-features.js';
import { computeFeatures, maxFirstDays, type Vector } from './feature-query.js';
import type { Segmentation } from './segments.js';

/** The feature values that a player was last labelled by. */
interface StoredVector {
  playerId: string;
  vector: Vector;
  /** Whether the player's summary has changed only once since, and only after their first days. */
  isUnchanged: boolean | null;
  /** Whether the player started on a day whose raw rows have expired. */
  isExpired: boolean | null;
}

/**
 * Returns some players' values of a segmentation's features, by id. Those of a player's first days are taken from their
 * label if they still hold, so that no raw rows are read, or if the raw rows are gone. `mayReuse` false allows only the latter.
 */
export async function currentVectors(
  db: Db,
  game: Game,
  model: Segmentation,
  playerIds: readonly string[],
  mayReuse: boolean,
): Promise<Map<string, Vector>> {
  const { features } = model;
  const stored = await readStoredVectors(db, game, model, playerIds);
  const isReused = (id: string): boolean => mayReuse && stored.get(id)?.isUnchanged === true;

  const current = new Map<string, Vector>();
  const fresh = await computeFeatures(db, game, features, {
    playerIds: playerIds.filter((id) => !isReused(id)),
  });
  fresh.playerIds.forEach((id, row) => {
    const earlier = stored.get(id);
    const vector = features.map((feature, index) => {
      const isKept = earlier?.isExpired && feature.firstDays !== null && needsRawRows(feature);
      return fresh.vectors[row]![index] ?? (isKept ? earlier.vector[index]! : null);
    });
    current.set(id, vector);
  });

  const lifetime = features.filter(({ firstDays }) => firstDays === null);
  const partial = await computeFeatures(db, game, lifetime, { playerIds: playerIds.filter(isReused) });
  partial.playerIds.forEach((id, row) => {
    const vector = features.map((feature, index) =>
      feature.firstDays === null
        ? partial.vectors[row]![lifetime.indexOf(feature)]!
        : stored.get(id)!.vector[index]!,
    );
    current.set(id, vector);
  });
  return current;
}

async function readStoredVectors(
  db: Db,
  game: Game,
  { id, features, appliedVersion }: Segmentation,
  playerIds: readonly string[],
): Promise<Map<string, StoredVector>> {
  const firstDays = maxFirstDays(features);
  if (firstDays === 0 || appliedVersion === 0) return new Map();
  const rows = await query<StoredVector>(
    db,
    sql`SELECT player_id AS "playerId", to_json(l.features) AS vector, s.start_day < ${game.firstKeptDay}::date AS "isExpired",
               s.version = ${appliedVersion + 1} AND s.changed_from >= s.start_day + ${firstDays}::integer AS "isUnchanged"
        FROM segment_labels l JOIN player_summaries s USING (game_id, player_id)
        WHERE game_id = ${game.id} AND l.model_id = ${id} AND l.player_id = ANY(${playerIds}) AND s.player_id = ANY(${playerIds})
          AND l.features IS NOT NULL`,
  );
  return new Map(rows.map((row) => [row.playerId, row]));
}
