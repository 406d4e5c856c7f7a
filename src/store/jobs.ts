import sql from 'sql-template-tag';
import { Job, type JobName, type JobStatus } from '../entities/job.js';
import type { Properties } from '../entities/json.js';
import { columnsOf, isUuid, query, queryOne, type Db } from './database.js';
import { deleteExpiredUploads } from './imports/uploads.js';
import { pager, type Order, type Page, type PageRequest } from './paging.js';
import { storableJson } from './write/copy-text.js';

/*
 * The `jobs` table is both the queue of background work and its history. A runner claims a job and then sends heartbeats,
 * and another runner may take over a job whose heartbeats stop. Each claim raises `attempts`, so a runner's updates match
 * on it to prove that the claim is still theirs. A job may be split into parts: child jobs that any server can run.
 */

/** A running job that has not reported for this long has lost its runner. */
const LEASE_SECONDS = 30;
/** The wait before a retry. Connections are often lost in a burst, which must not use up all of a job's attempts. */
const RETRY_SECONDS = 5;
const MAX_ATTEMPTS = 3;

const NEWEST_FIRST: Order<Job> = {
  direction: 'DESC',
  keys: [{ column: 'j.position', type: 'bigint', of: (job) => job.position }],
};

export interface JobRequest {
  gameId: number;
  name: JobName;
  parameters?: object;
}

export interface JobFilter {
  name?: string | null;
  status?: JobStatus | null;
}

export async function findJob(db: Db, id: string): Promise<Job | null> {
  return isUuid(id) ? db.findOneBy(Job, { id }) : null;
}

export async function pageJobs(
  db: Db,
  gameId: number,
  filter: JobFilter,
  request: PageRequest,
): Promise<Page<Job>> {
  const paging = pager(NEWEST_FIRST, request);
  const rows = await query<Job>(
    db,
    sql`SELECT ${columnsOf(db, Job, 'j')} FROM jobs j
        WHERE game_id = ${gameId} AND name = coalesce(${filter.name}, name) AND status = coalesce(${filter.status}, status)
          AND ${paging.after}
        ${paging.orderAndLimit}`,
  );
  return paging.toPage(rows);
}

/** Queues a job, or returns the equal one that is already waiting. */
export function enqueueJob(db: Db, { gameId, name, parameters = {} }: JobRequest): Promise<Job> {
  return queryOne<Job>(
    db,
    sql`INSERT INTO jobs (game_id, name, parameters) VALUES (${gameId}, ${name}, ${storableJson(parameters)})
        ON CONFLICT (game_id, name, md5(parameters::text)) WHERE status = 'QUEUED' DO UPDATE SET name = excluded.name
        RETURNING ${columnsOf(db, Job, 'jobs')}`,
  );
}

/** Records a job that the caller is about to run itself. */
export function startJob(db: Db, { gameId, name, parameters = {} }: JobRequest): Promise<Job> {
  return queryOne<Job>(
    db,
    sql`INSERT INTO jobs (game_id, name, parameters, status, attempts, progress, started_at, heartbeat_at)
        VALUES (${gameId}, ${name}, ${storableJson(parameters)}, 'RUNNING', 1, 0, now(), now())
        RETURNING ${columnsOf(db, Job, 'jobs')}`,
  );
}

const ABANDONED = sql`status = 'RUNNING' AND heartbeat_at < now() - make_interval(secs => ${LEASE_SECONDS})`;

/**
 * Claims the oldest job with one of these names that is queued, or whose runner has died. With `parent`, it claims only that
 * job's parts. A job is skipped while one of the same name is running for its game, and so is a refresh during a rebuild,
 * since it would only tie up a runner waiting for that job's lock. Parts are exempt, and run side by side.
 */
export async function claimJob(db: Db, names: readonly string[], parent?: Job): Promise<Job | undefined> {
  const [job] = await query<Job>(
    db,
    sql`UPDATE jobs
        SET status = 'RUNNING', attempts = attempts + 1, progress = 0, started_at = now(), heartbeat_at = now()
        WHERE id = (
          SELECT id FROM jobs waiting
          WHERE (status = 'QUEUED' OR (${ABANDONED} AND attempts < ${MAX_ATTEMPTS}))
            AND name = ANY(${names}) AND ${parent ? sql`parent_id = ${parent.id}` : sql`true`}
            AND NOT EXISTS (
              SELECT FROM jobs
              WHERE waiting.parent_id IS NULL AND game_id = waiting.game_id AND (name = waiting.name OR (name, waiting.name) = ('rebuild', 'refresh'))
                AND status = 'RUNNING' AND NOT (${ABANDONED})
            )
          ORDER BY position LIMIT 1 FOR UPDATE SKIP LOCKED
        )
        RETURNING ${columnsOf(db, Job, 'jobs')}`,
  );
  return job;
}

/** Replaces a job's parts with one queued job for each object of parameters, which cancels any that are running. */
export async function setParts(db: Db, parent: Job, name: string, parts: readonly object[]): Promise<void> {
  await query(
    db,
    sql`WITH earlier AS (DELETE FROM jobs WHERE parent_id = ${parent.id})
        INSERT INTO jobs (game_id, parent_id, name, parameters)
        SELECT ${parent.gameId}, ${parent.id}, ${name}, value FROM jsonb_array_elements(${storableJson(parts)})`,
  );
}

/** Counts a job's parts that have succeeded. `error` is the error of a failed or cancelled part, or else null. */
export function readPartsState(db: Db, parent: Job): Promise<{ succeeded: number; error: string | null }> {
  return queryOne(
    db,
    sql`SELECT count(*) FILTER (WHERE status = 'SUCCEEDED') AS succeeded,
               min(coalesce(error, 'It was cancelled.')) FILTER (WHERE status IN ('FAILED', 'CANCELLED')) AS error
        FROM jobs WHERE parent_id = ${parent.id}`,
  );
}

/** Saves a job's progress, from 0 to 1, as a heartbeat. Returns false if the job was cancelled or taken by another runner. */
export async function reportProgress(db: Db, job: Job, progress: number): Promise<boolean> {
  const rows = await query(
    db,
    sql`UPDATE jobs SET progress = ${progress}, heartbeat_at = now()
        WHERE id = ${job.id} AND attempts = ${job.attempts} AND status = 'RUNNING' RETURNING id`,
  );
  return rows.length > 0;
}

/** Records a job's result or error. Returns false instead if the job was cancelled or taken by another runner. */
export async function finishJob(
  db: Db,
  job: Job,
  outcome: { result: Properties } | { error: string },
): Promise<boolean> {
  const ending =
    'result' in outcome
      ? sql`status = 'SUCCEEDED', progress = 1, result = ${storableJson(outcome.result)}`
      : sql`status = 'FAILED', error = ${outcome.error}`;
  const rows = await query(
    db,
    sql`UPDATE jobs SET ${ending}, finished_at = clock_timestamp()
        WHERE id = ${job.id} AND attempts = ${job.attempts} AND status = 'RUNNING' RETURNING id`,
  );
  return rows.length > 0;
}

/** Cancels a job and returns it. A running job stops at its next heartbeat, and one that has ended stays as it is. */
export async function cancelJob(db: Db, { id }: Job): Promise<Job> {
  await query(
    db,
    sql`UPDATE jobs SET status = 'CANCELLED', finished_at = now() WHERE id = ${id} AND status IN ('QUEUED', 'RUNNING')`,
  );
  return db.findOneByOrFail(Job, { id });
}

/** Gives up a claim, so that the next runner needn't wait for the lease to run out. A shutdown costs the job no attempt. */
export async function abandonJob(db: Db, job: Job, { isShutdown }: { isShutdown: boolean }): Promise<void> {
  await query(
    db,
    sql`UPDATE jobs SET heartbeat_at = now() - make_interval(secs => ${LEASE_SECONDS - (isShutdown ? 0 : RETRY_SECONDS)}),
                        attempts = attempts - ${Number(isShutdown)}
        WHERE id = ${job.id} AND attempts = ${job.attempts} AND status = 'RUNNING'`,
  );
}

/**
 * Fails the jobs whose runner has died too often. Deletes the history of the most frequent jobs after 30 days, and the uploads
 * that no job imported in time.
 */
export async function sweepJobs(db: Db): Promise<void> {
  await deleteExpiredUploads(db);
  await query(
    db,
    sql`UPDATE jobs SET status = 'FAILED', finished_at = now(), error = ${`The job was interrupted ${MAX_ATTEMPTS} times.`}
        WHERE ${ABANDONED} AND attempts >= ${MAX_ATTEMPTS}`,
  );
  await query(
    db,
    sql`DELETE FROM jobs WHERE name IN ('refresh', 'roll-up', 'poll') AND finished_at < now() - interval '30 days'`,
  );
}

/** Counts the jobs that are unfinished or failed in the last hour, by name and status, with the age of the oldest. */
export function readJobHealth(
  db: Db,
): Promise<{ name: string; status: JobStatus; count: number; oldestSeconds: number }[]> {
  return query(
    db,
    sql`SELECT name, status, count(*), date_part('epoch', now() - min(created_at)) AS "oldestSeconds" FROM jobs
        WHERE status IN ('QUEUED', 'RUNNING') OR (status = 'FAILED' AND finished_at > now() - interval '1 hour') GROUP BY 1, 2`,
  );
}
