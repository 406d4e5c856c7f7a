import sql from 'sql-template-tag';
import { dateOf, dayOf } from '../../analytics/calendar.js';
import { allocateMatrix, setRow, type Matrix } from '../../analytics/matrix.js';
import { FeatureSet, FeatureValues, type FeatureDefinition } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import { columnsOf, query, queryOne, type Db } from '../database.js';
import { pager, type Order, type Page, type PageRequest } from '../paging.js';
import { playersChangedSince } from '../summaries/changed-players.js';
import type { SummaryState } from '../summaries/read-state.js';
import { storableJson } from '../write/copy-text.js';
import { featureQuery, firstDaysOf, hasStartedBy, type Vector } from './feature-query.js';

export interface SnapshotRequest {
  game: Game;
  state: SummaryState;
  definitions: FeatureDefinition[];
  /** Takes one player in this many. */
  stride: number;
  /** Takes only the players who started by this day, if one is given. */
  startedBy: string | null;
  onProgress: (share: number) => void;
}

/**
 * Stores a new version of the features, for the players who have any of them, and returns the values in order of
 * player, in shared memory. `db` must be a transaction.
 */
export async function snapshotFeatures(
  db: Db,
  request: SnapshotRequest,
): Promise<{ featureSetId: number; values: Matrix }> {
  const { game, state, definitions, stride, startedBy } = request;
  const id = await createFeatureSet(db, game, definitions);
  const values = allocateMatrix(Math.ceil(state.ordinals / stride), definitions.length, { isShared: true });
  const isTaken = sql`s.ordinal < ${state.ordinals} AND s.ordinal % ${stride} = 0 AND ${hasStartedBy(startedBy)}`;

  let rows = 0;
  let seen = 0;
  for await (const playerIds of playersChangedSince(db, game.id, 0)) {
    const { vectors } = await queryOne<{ vectors: Vector[] | null }>(
      db,
      sql`WITH computed AS MATERIALIZED (${featureQuery(game, definitions, sql`p.player_id = ANY(${playerIds}) AND ${isTaken}`)}),
          stored AS (
            INSERT INTO feature_values (game_id, feature_set_id, player_id, vector)
            SELECT ${game.id}, ${id}, player_id, vector FROM computed WHERE array_remove(vector, NULL) <> '{}'
            RETURNING player_id, vector
          )
          SELECT json_agg(vector ORDER BY player_id) AS vectors FROM stored`,
    );
    for (const vector of vectors ?? []) setRow(values, rows++, vector);
    request.onProgress(Math.min(1, (seen += playerIds.length) / state.ordinals));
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

/** Stores a new version of some features with values that were computed elsewhere, for those who are still players. */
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

/** A player whose first days aren't over would look less active than they are. The last day of data is not whole. */
export function latestCompleteStart(
  { lastActiveDay, today }: SummaryState,
  features: readonly FeatureDefinition[],
): string | null {
  const days = firstDaysOf(features);
  return days === 0 ? null : dateOf(Math.min(dayOf(lastActiveDay ?? today), dayOf(today)) - days);
}
