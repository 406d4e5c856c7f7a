import sql from 'sql-template-tag';
import { dateOf, dayOf } from '../../analytics/calendar.js';
import { allocateMatrix, setRow, type Matrix } from '../../analytics/matrix.js';
import { FeatureSet, FeatureValues, type FeatureDefinition } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import { columnsOf, query, queryOne, type Db } from '../database.js';
import { pager, type Order, type Page, type PageRequest } from '../paging.js';
import type { PlayerSet } from '../player-sets/resolved.js';
import { listPlayerIds } from '../players.js';
import { readsOf } from '../reads/reads.js';
import { playersChangedSince } from '../summaries/changed-players.js';
import type { SummaryState } from '../summaries/read-state.js';
import { storableJson } from '../write/copy-text.js';
import { featureQuery, maxFirstDays, type Vector } from './feature-query.js';
import { resolveFeatures } from './resolve-features.js';

export interface SnapshotRequest {
  game: Game;
  state: SummaryState;
  definitions: FeatureDefinition[];
  /** The snapshot samples one player in this many. */
  stride: number;
  /** If given, the snapshot includes only the players who started on or before this day. */
  startedBy: string | null;
  /** If given, the snapshot includes only these players. */
  population: PlayerSet | null;
  onProgress: (fraction: number) => void;
}

/**
 * Computes the features and stores them as a new feature set, leaving out players who have no value for any of them. Returns
 * the values as a matrix in shared memory, with a row for each player in order of id. `db` must be a transaction.
 */
export async function snapshotFeatures(
  db: Db,
  request: SnapshotRequest,
): Promise<{ featureSetId: number; values: Matrix }> {
  const { game, state, definitions, stride, startedBy, population } = request;
  const features = await resolveFeatures(db, game, definitions);
  const members = population && new Set(await listPlayerIds(readsOf(db, game), population));
  const id = await createFeatureSet(db, game, definitions);
  const values = allocateMatrix(Math.ceil(state.ordinals / stride), definitions.length, { isShared: true });
  const condition = sql`s.ordinal < ${state.ordinals} AND s.ordinal % ${stride} = 0`;

  let rows = 0;
  let seen = 0;
  // Every player has changed since version 0, so this goes through all of them.
  for await (const batch of playersChangedSince(db, game.id, 0)) {
    const playerIds = members ? batch.filter((id) => members.has(id)) : batch;
    const { vectors } = await queryOne<{ vectors: Vector[] | null }>(
      db,
      sql`WITH computed AS MATERIALIZED (${featureQuery(game, features, { playerIds, startedBy, condition })}),
          stored AS (
            INSERT INTO feature_values (game_id, feature_set_id, player_id, vector)
            SELECT ${game.id}, ${id}, player_id, vector FROM computed WHERE array_remove(vector, NULL) <> '{}'
            RETURNING player_id, vector
          )
          SELECT json_agg(vector ORDER BY player_id) AS vectors FROM stored`,
    );
    for (const vector of vectors ?? []) setRow(values, rows++, vector);
    request.onProgress(Math.min(1, (seen += batch.length) / state.ordinals));
  }
  await query(db, sql`UPDATE feature_sets SET players = ${rows} WHERE id = ${id}`);
  return {
    featureSetId: id,
    values: { ...values, rows, values: values.values.subarray(0, rows * values.columns) },
  };
}

async function createFeatureSet(db: Db, game: Game, definitions: FeatureDefinition[]): Promise<number> {
  const statement = sql`INSERT INTO feature_sets (game_id, definitions) VALUES (${game.id}, ${storableJson(definitions)}) RETURNING id`;
  return (await queryOne<{ id: number }>(db, statement)).id;
}

/**
 * Stores a new feature set from vectors that the caller has computed, by player id, and returns its id. Players who have
 * been merged or erased meanwhile are left out.
 */
export async function storeFeatures(
  db: Db,
  game: Game,
  definitions: FeatureDefinition[],
  vectors: Map<string, number[]>,
): Promise<number> {
  const id = await createFeatureSet(db, game, definitions);
  const rows = [...vectors].map(([playerId, vector]) => ({ player_id: playerId, vector }));
  await query(
    db,
    sql`WITH stored AS (
          INSERT INTO feature_values (game_id, feature_set_id, player_id, vector)
          SELECT game_id, ${id}, player_id, vector FROM json_to_recordset(${storableJson(rows)}) AS given (player_id text COLLATE "C", vector double precision[])
          JOIN players USING (player_id) WHERE game_id = ${game.id} RETURNING 1
        )
        UPDATE feature_sets SET players = (SELECT count(*) FROM stored) WHERE id = ${id}`,
  );
  return id;
}

export function featureSetById(db: Db, id: number): Promise<FeatureSet | null> {
  return db.findOneBy(FeatureSet, { id });
}

const BY_PLAYER: Order<FeatureValues> = {
  direction: 'ASC',
  keys: [{ column: 'v.player_id', type: 'text', of: (row) => row.playerId }],
};

export async function pageFeatureValues(
  db: Db,
  set: FeatureSet,
  request: PageRequest,
): Promise<Page<FeatureValues>> {
  const paging = pager(BY_PLAYER, request);
  const rows = await query<FeatureValues>(
    db,
    sql`SELECT ${columnsOf(db, FeatureValues, 'v')} FROM feature_values v
        WHERE game_id = ${set.gameId} AND feature_set_id = ${set.id} AND ${paging.after} ${paging.orderAndLimit}`,
  );
  return paging.toPage(rows);
}

/**
 * Returns the latest start day of players whose first days, as the features count them, are all over. Null if no feature
 * counts first days. A player who started later would look less active than they are. The last day of data is taken to be
 * incomplete.
 */
export function latestCompleteStart(
  { lastActiveDay, today }: SummaryState,
  features: readonly FeatureDefinition[],
): string | null {
  const days = maxFirstDays(features);
  return days === 0 ? null : dateOf(Math.min(dayOf(lastActiveDay ?? today), dayOf(today)) - days);
}
