import sql, { type Sql } from 'sql-template-tag';
import type { Model } from '../../entities/model.js';
import { ScoreSet } from '../../entities/score.js';
import { columnsOf, query, queryOne, type Db } from '../database.js';
import { announceChange } from '../lookup-cache.js';
import { lockModelName, type ModelName } from '../models/registry.js';
import { pager, type Order, type Page, type PageRequest } from '../paging.js';
import { storableJson } from '../write/copy-text.js';
import { oneIn } from './examples.js';

const THOUSANDTHS = Array.from({ length: 1000 }, (_, place) => (place + 1) / 1000);
/** A set that is no longer served keeps about this many scores, until it has been judged by them. */
const JUDGED_PLAYERS = 50_000;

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

/** Keeps a set from being published or dropped until the transaction ends. Null if it is no longer taking scores. */
export async function holdOpenSet(db: Db, id: number): Promise<ScoreSet | null> {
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

/** Moves the pointer, and returns how many players are scored. Null if the model has stopped being the champion meanwhile. */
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
 * Before a scoring: drops what earlier ones left unfinished, and thins those that are no longer served. Doing it only now
 * leaves a replaced set whole for the readers who have yet to hear of its successor.
 */
export async function trimScoreSets(db: Db, { gameId, name }: ModelName): Promise<void> {
  const old = sql`score_sets WHERE game_id = ${gameId} AND name = ${name} AND NOT is_current`;
  await query(db, sql`SELECT FROM ${old} AND published_at IS NULL FOR UPDATE`);
  for (const set of await query<{ id: number; isWanted: boolean; players: number }>(
    db,
    sql`SELECT id, published_at IS NOT NULL AND judged_at IS NULL AS "isWanted", players FROM ${old}`,
  )) {
    const isKept = set.isWanted ? oneIn(set.players / JUDGED_PLAYERS) : sql`false`;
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

/** The probability that a set gave the player `p`, or another value of that row of `scores`. */
export function scoreIn({ id }: ScoreSet, value = sql`probability`): Sql {
  return sql`(SELECT ${value} FROM scores c WHERE c.game_id = p.game_id AND c.score_set_id = ${id} AND c.player_id = p.player_id)`;
}

/** The share of the set, in percent, with this probability or a lower one. The view `player_scores` does the same. */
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

/** A horizon has passed once the game has had a later day of activity. */
const TO_JUDGE = sql`score_sets s JOIN game_summaries USING (game_id) JOIN games ON games.id = game_id
  WHERE published_at IS NOT NULL AND judged_at IS NULL AND horizon_ends_at < now() AND (horizon_ends_at AT TIME ZONE timezone)::date < last_active_day`;

export async function gamesToJudge(db: Db): Promise<number[]> {
  return (await query<{ id: number }>(db, sql`SELECT DISTINCT game_id AS id FROM ${TO_JUDGE}`)).map(
    (row) => row.id,
  );
}

export function setsToJudge(db: Db, gameId: number): Promise<ScoreSet[]> {
  return query<ScoreSet>(
    db,
    sql`SELECT ${columnsOf(db, ScoreSet, 's')} FROM ${TO_JUDGE} AND game_id = ${gameId} ORDER BY s.id`,
  );
}

/** The scores by which a set is judged, by player. */
export async function readJudgedScores(
  db: Db,
  { id, gameId, players }: ScoreSet,
): Promise<Map<string, number>> {
  const rows = await query<{ playerId: string; probability: number }>(
    db,
    sql`SELECT player_id AS "playerId", probability FROM scores s WHERE game_id = ${gameId} AND score_set_id = ${id} AND ${oneIn(players / JUDGED_PLAYERS)}`,
  );
  return new Map(rows.map(({ playerId, probability }) => [playerId, probability]));
}

export async function saveOutcome(db: Db, { id }: ScoreSet, outcome: object | null): Promise<void> {
  await query(
    db,
    sql`UPDATE score_sets SET judged_at = now(), outcome = ${outcome && storableJson(outcome)} WHERE id = ${id}`,
  );
}

/** The first id of each run of `size` players. */
export async function partitionStarts(db: Db, gameId: number, size: number): Promise<string[]> {
  const rows = await query<{ id: string }>(
    db,
    sql`SELECT id FROM (SELECT player_id AS id, row_number() OVER (ORDER BY player_id) AS place FROM players WHERE game_id = ${gameId}) numbered
        WHERE (place - 1) % ${size} = 0 ORDER BY id`,
  );
  return rows.map((row) => row.id);
}
