import sql, { raw, type Sql } from 'sql-template-tag';
import { PollTarget, type PollKind } from '../../entities/polling.js';
import { columnsOf, query, queryOne, type Db } from '../database.js';
import { isErased } from '../identities/erased.js';
import { pager, type Order, type Page, type PageRequest } from '../paging.js';

/** How long a game's polling pauses after a failed run, such as one that the API stopped for maintenance or a refused key. */
const PAUSE_MINUTES = 5;

/** Identifies one of a game's poll targets, which are the Supercell API resources that it polls. */
export type TargetName = Pick<PollTarget, 'kind' | 'key'>;

export interface TargetFilter {
  kind?: PollKind | null;
  isFailing?: boolean | null;
}

const BY_NAME: Order<PollTarget> = {
  direction: 'ASC',
  keys: [
    { column: 't.kind', type: 'text', of: (target) => target.kind },
    { column: 't.key', type: 'text', of: (target) => target.key },
  ],
};

/** Turns a list of targets into a relation of `kind` and `key`. */
function targetsTable(targets: readonly TargetName[]): Sql {
  return sql`unnest(${targets.map(({ kind }) => kind)}::text[], ${targets.map(({ key }) => key)}::text[]) AS named (kind, key)`;
}

/**
 * Adds poll targets, and returns how many were new. Erased players are skipped, which is reliable only if the transaction has
 * called `beginWrites`. With `retryFailedTargets`, existing targets that have an error become due at `dueAt` too.
 */
export async function addTargets(
  db: Db,
  gameId: number,
  targets: readonly TargetName[],
  { dueAt, retryFailedTargets }: { dueAt: Date; retryFailedTargets: boolean },
): Promise<number> {
  const onConflict = retryFailedTargets
    ? 'DO UPDATE SET due_at = excluded.due_at WHERE poll_targets.error IS NOT NULL'
    : 'DO NOTHING';
  const { added } = await queryOne<{ added: number }>(
    db,
    sql`WITH added AS (
          INSERT INTO poll_targets (game_id, kind, key, due_at)
          SELECT ${gameId}, kind, key, ${dueAt} FROM ${targetsTable(targets)}
          WHERE kind <> 'PLAYER' OR NOT ${isErased(gameId, sql`key`)} GROUP BY kind, key ORDER BY kind, key
          ON CONFLICT (game_id, kind, key) ${raw(onConflict)} RETURNING error
        )
        SELECT count(*) AS added FROM added WHERE error IS NULL`,
  );
  return added;
}

export async function removeTargets(db: Db, gameId: number, targets: readonly TargetName[]): Promise<number> {
  const removed = await query(
    db,
    sql`DELETE FROM poll_targets WHERE game_id = ${gameId} AND (kind, key) IN (SELECT * FROM ${targetsTable(targets)}) RETURNING 1`,
  );
  return removed.length;
}

export async function makeAllDue(db: Db, gameId: number): Promise<void> {
  await query(
    db,
    sql`UPDATE poll_targets SET due_at = least(due_at, ${new Date()}) WHERE game_id = ${gameId}`,
  );
}

/** Returns up to `limit` targets that are due at the time `by`, apart from those in `except`, the longest overdue first. */
export function dueTargets(
  db: Db,
  gameId: number,
  { kinds, by, except, limit }: { kinds: PollKind[]; by: Date; except: TargetName[]; limit: number },
): Promise<PollTarget[]> {
  return query<PollTarget>(
    db,
    sql`SELECT ${columnsOf(db, PollTarget, 't')} FROM poll_targets t
        WHERE game_id = ${gameId} AND due_at <= ${by} AND kind = ANY(${kinds}) AND (kind, key) NOT IN (SELECT * FROM ${targetsTable(except)})
        ORDER BY due_at LIMIT ${limit}`,
  );
}

export async function countDueByKind(db: Db, gameId: number, by: Date): Promise<Map<PollKind, number>> {
  const rows = await query<{ kind: PollKind; count: number }>(
    db,
    sql`SELECT kind, count(*) FROM poll_targets WHERE game_id = ${gameId} AND due_at <= ${by} GROUP BY kind`,
  );
  return new Map(rows.map(({ kind, count }) => [kind, count]));
}

/** Updates a target's state after a poll. A target that has been removed meanwhile is not added again. */
export async function saveTarget(
  db: Db,
  { gameId, kind, key }: PollTarget,
  state: Omit<PollTarget, 'gameId' | 'kind' | 'key'>,
): Promise<void> {
  await query(
    db,
    sql`UPDATE poll_targets
        SET (due_at, polled_at, cursor, failures, error) = (${state.dueAt}, ${state.polledAt}, ${state.cursor}, ${state.failures}, ${state.error})
        WHERE (game_id, kind, key) = (${gameId}, ${kind}, ${key})`,
  );
}

/** Returns the ids of the games that have a due target of one of these kinds, and aren't pausing after a failed run. */
export async function gamesToPoll(db: Db, kinds: PollKind[]): Promise<number[]> {
  const rows = await query<{ id: number }>(
    db,
    sql`SELECT id FROM games
        WHERE EXISTS (SELECT FROM poll_targets WHERE game_id = games.id AND due_at <= ${new Date()} AND kind = ANY(${kinds}))
          AND (
            SELECT status = 'FAILED' AND finished_at > now() - make_interval(mins => ${PAUSE_MINUTES})
            FROM jobs WHERE game_id = games.id AND name = 'poll' ORDER BY position DESC LIMIT 1
          ) IS NOT TRUE`,
  );
  return rows.map((row) => row.id);
}

function matchingTargets(gameId: number, { kind, isFailing }: TargetFilter): Sql {
  return sql`poll_targets t WHERE game_id = ${gameId} AND kind = coalesce(${kind}, kind)
             AND coalesce((error IS NOT NULL) = ${isFailing}, true)`;
}

export async function pageTargets(
  db: Db,
  gameId: number,
  filter: TargetFilter,
  request: PageRequest,
): Promise<Page<PollTarget>> {
  const paging = pager(BY_NAME, request);
  const rows = await query<PollTarget>(
    db,
    sql`SELECT ${columnsOf(db, PollTarget, 't')} FROM ${matchingTargets(gameId, filter)} AND ${paging.after} ${paging.orderAndLimit}`,
  );
  return paging.toPage(rows);
}

export async function countTargets(db: Db, gameId: number, filter: TargetFilter): Promise<number> {
  return (await queryOne<{ count: number }>(db, sql`SELECT count(*) FROM ${matchingTargets(gameId, filter)}`))
    .count;
}
