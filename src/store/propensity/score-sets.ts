import sql, { type Sql } from 'sql-template-tag';
import type { Model } from '../../entities/model.js';
import { ScoreSet } from '../../entities/score.js';
import { columnsOf, query, queryOne, type Db } from '../database.js';
import { announceChange } from '../lookup-cache.js';
import { lockModelName, type ModelName } from '../models/registry.js';
import { pager, type Order, type Page, type PageRequest } from '../paging.js';
import { storableJson } from '../write/copy-text.js';
import { sampleOneIn } from './examples.js';

/*
 * A score set is one scoring of a game's players by a propensity model. It is created unpublished, filled a partition of
 * players at a time, and then published, which makes it the set that is served. Once the period that it predicts has
 * passed, it is evaluated against what the players did.
 */

/** The fractions at which a set's quantiles are taken. */
const THOUSANDTHS = Array.from({ length: 1000 }, (_, index) => (index + 1) / 1000);
/** A set is evaluated on a sample of about this many scores, which it keeps for that even when it is no longer served. */
const EVALUATION_SAMPLE_SIZE = 50_000;

const NEWEST_FIRST: Order<ScoreSet> = {
  direction: 'DESC',
  keys: [{ column: 's.id', type: 'bigint', of: (set) => set.id }],
};

export function createScoreSet(
  db: Db,
  { id, gameId, name }: Model,
  asOf: Date,
  horizonEndsAt: Date,
): Promise<ScoreSet> {
  return queryOne<ScoreSet>(
    db,
    sql`INSERT INTO score_sets (game_id, model_id, name, as_of, horizon_ends_at) VALUES (${gameId}, ${id}, ${name}, ${asOf}, ${horizonEndsAt})
        RETURNING ${columnsOf(db, ScoreSet, 'score_sets')}`,
  );
}

/**
 * Returns an unpublished set, and keeps it from being published or deleted until the transaction ends. Null if it already has
 * been, and so takes no more scores.
 */
export async function lockUnpublishedSet(db: Db, id: number): Promise<ScoreSet | null> {
  const statement = sql`SELECT ${columnsOf(db, ScoreSet, 's')} FROM score_sets s WHERE id = ${id} AND published_at IS NULL FOR SHARE`;
  return (await query<ScoreSet>(db, statement))[0] ?? null;
}

export async function insertScores(
  db: Db,
  { id, gameId }: ScoreSet,
  playerIds: string[],
  probabilities: number[],
): Promise<void> {
  await query(
    db,
    sql`INSERT INTO scores (game_id, score_set_id, player_id, probability)
        SELECT ${gameId}, ${id}, * FROM unnest(${playerIds}::text[], ${probabilities}::real[]) ON CONFLICT DO NOTHING`,
  );
}

/**
 * Makes a set the one that is served, stores its quantiles, and returns how many players it scored. If its model has stopped
 * being the champion meanwhile, it changes nothing and returns null.
 */
export function publishScoreSet(pool: Db, set: ScoreSet): Promise<number | null> {
  return pool.transaction(async (db) => {
    await lockModelName(db, set);
    if ((await query(db, sql`SELECT FROM models WHERE id = ${set.modelId} AND is_champion`)).length === 0)
      return null;
    await query(
      db,
      sql`UPDATE score_sets SET is_current = false WHERE game_id = ${set.gameId} AND name = ${set.name} AND is_current`,
    );
    await announceChange(db);
    const { players } = await queryOne<{ players: number }>(
      db,
      sql`UPDATE score_sets SET is_current = true, published_at = now(), (players, quantiles) = (
            SELECT count(*), coalesce(percentile_disc(${THOUSANDTHS}::double precision[]) WITHIN GROUP (ORDER BY probability), '{}')
            FROM scores WHERE game_id = ${set.gameId} AND score_set_id = ${set.id}
          )
          WHERE id = ${set.id} RETURNING players`,
    );
    return players;
  });
}

/**
 * Cleans up before a new scoring. It deletes unfinished sets, and the scores of sets that are no longer served, apart from
 * the sample that a set still needs for its evaluation. Doing so only now, and not on publishing, leaves a replaced set whole
 * for readers who have yet to hear of its successor.
 */
export async function trimScoreSets(db: Db, { gameId, name }: ModelName): Promise<void> {
  const old = sql`score_sets WHERE game_id = ${gameId} AND name = ${name} AND NOT is_current`;
  await query(db, sql`SELECT FROM ${old} AND published_at IS NULL FOR UPDATE`);
  for (const set of await query<{ id: number; isWanted: boolean; players: number }>(
    db,
    sql`SELECT id, published_at IS NOT NULL AND judged_at IS NULL AS "isWanted", players FROM ${old}`,
  )) {
    const isKept = set.isWanted ? sampleOneIn(set.players / EVALUATION_SAMPLE_SIZE) : sql`false`;
    await query(
      db,
      sql`DELETE FROM scores s WHERE game_id = ${gameId} AND score_set_id = ${set.id} AND NOT ${isKept}`,
    );
  }
  await query(db, sql`DELETE FROM ${old} AND published_at IS NULL`);
}

export function currentScoreSets(db: Db, gameId: number): Promise<ScoreSet[]> {
  return db.findBy(ScoreSet, { gameId, isCurrent: true });
}

/** A subquery for the probability that a set gave the player `p`, or for another `value` of that row of `scores`. */
export function scoreIn({ id }: ScoreSet, value = sql`probability`): Sql {
  return sql`(SELECT ${value} FROM scores c WHERE c.game_id = p.game_id AND c.score_set_id = ${id} AND c.player_id = p.player_id)`;
}

/**
 * Returns the percentage of the set's players who have this probability or a lower one, to the nearest 0.1 below. The view
 * `player_scores` computes the same.
 */
export function percentileIn({ quantiles }: ScoreSet, probability: number): number {
  let [low, high] = [0, quantiles.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (quantiles[middle]! <= probability) low = middle + 1;
    else high = middle;
  }
  return low / 10;
}

export async function pageScoreSets(
  db: Db,
  { gameId, name }: ModelName,
  request: PageRequest,
): Promise<Page<ScoreSet>> {
  const paging = pager(NEWEST_FIRST, request);
  const rows = await query<ScoreSet>(
    db,
    sql`SELECT ${columnsOf(db, ScoreSet, 's')} FROM score_sets s
        WHERE game_id = ${gameId} AND name = ${name} AND published_at IS NOT NULL AND ${paging.after} ${paging.orderAndLimit}`,
  );
  return paging.toPage(rows);
}

/**
 * A `FROM … WHERE` fragment for the published sets `s` that are ready to be evaluated. Their horizon must have passed in the
 * data as well as by the clock, so the game must have activity on a later day.
 */
const SETS_TO_EVALUATE = sql`score_sets s JOIN game_summaries USING (game_id) JOIN games ON games.id = game_id
  WHERE published_at IS NOT NULL AND judged_at IS NULL AND horizon_ends_at < now() AND (horizon_ends_at AT TIME ZONE timezone)::date < last_active_day`;

export async function gamesWithScoresToEvaluate(db: Db): Promise<number[]> {
  return (await query<{ id: number }>(db, sql`SELECT DISTINCT game_id AS id FROM ${SETS_TO_EVALUATE}`)).map(
    (row) => row.id,
  );
}

export function scoreSetsToEvaluate(db: Db, gameId: number): Promise<ScoreSet[]> {
  return query<ScoreSet>(
    db,
    sql`SELECT ${columnsOf(db, ScoreSet, 's')} FROM ${SETS_TO_EVALUATE} AND game_id = ${gameId} ORDER BY s.id`,
  );
}

/** Reads the sample of a set's scores on which it is evaluated, as probabilities by player id. */
export async function readEvaluationSample(
  db: Db,
  { id, gameId, players }: ScoreSet,
): Promise<Map<string, number>> {
  const rows = await query<{ playerId: string; probability: number }>(
    db,
    sql`SELECT player_id AS "playerId", probability FROM scores s WHERE game_id = ${gameId} AND score_set_id = ${id} AND ${sampleOneIn(players / EVALUATION_SAMPLE_SIZE)}`,
  );
  return new Map(rows.map(({ playerId, probability }) => [playerId, probability]));
}

/** Records that a set has been evaluated. `outcome` is the result, or null if no score could be evaluated. */
export async function saveOutcome(db: Db, { id }: ScoreSet, outcome: object | null): Promise<void> {
  await query(
    db,
    sql`UPDATE score_sets SET judged_at = now(), outcome = ${outcome && storableJson(outcome)} WHERE id = ${id}`,
  );
}

/** Splits a game's players, sorted by id, into partitions of `size`, and returns the first id of each. */
export async function partitionStarts(db: Db, gameId: number, size: number): Promise<string[]> {
  const rows = await query<{ id: string }>(
    db,
    sql`SELECT id FROM (SELECT player_id AS id, row_number() OVER (ORDER BY player_id) AS rank FROM players WHERE game_id = ${gameId}) numbered
        WHERE (rank - 1) % ${size} = 0 ORDER BY id`,
  );
  return rows.map((row) => row.id);
}
