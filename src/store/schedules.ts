import sql from 'sql-template-tag';
import { Schedule } from '../entities/schedule.js';
import { NotFoundError } from '../errors.js';
import { columnsOf, isUuid, query, queryOne, type Db } from './database.js';
import { enqueueJob } from './jobs.js';
import { storableJson } from './write/copy-text.js';

export function listSchedules(db: Db, gameId: number): Promise<Schedule[]> {
  return db.find(Schedule, { where: { gameId }, order: { job: 'ASC', name: 'ASC' } });
}

/** Creates the schedule, or replaces the one of that job and name. */
export function saveSchedule(
  db: Db,
  { gameId, job, name, cron, parameters, nextRunAt }: Omit<Schedule, 'id'>,
): Promise<Schedule> {
  return queryOne<Schedule>(
    db,
    sql`INSERT INTO schedules (game_id, job, name, cron, parameters, next_run_at)
        VALUES (${gameId}, ${job}, ${name}, ${cron}, ${storableJson(parameters)}, ${nextRunAt})
        ON CONFLICT (game_id, job, name) DO UPDATE
        SET cron = excluded.cron, parameters = excluded.parameters, next_run_at = excluded.next_run_at
        RETURNING ${columnsOf(db, Schedule, 'schedules')}`,
  );
}

/** Deletes one of a game's schedules, or of any game's if `gameId` is null, and returns its id. Throws if there is none. */
export async function deleteSchedule(db: Db, gameId: number | null, id: string): Promise<string> {
  if (isUuid(id) && (await db.delete(Schedule, { id, ...(gameId !== null && { gameId }) })).affected)
    return id;
  throw new NotFoundError(`There is no schedule with the id ${JSON.stringify(id)}.`);
}

/**
 * Reports, for each game and job that has schedules, how long the most overdue schedule has waited to be queued, and whether
 * any schedule's latest finished run failed. A run that was asked for by hand counts, if it has the schedule's parameters.
 */
export function readScheduleHealth(
  db: Db,
): Promise<{ slug: string; job: string; overdueSeconds: number; hasFailed: boolean }[]> {
  return query(
    db,
    sql`SELECT slug, job, greatest(0, date_part('epoch', now() - min(next_run_at))) AS "overdueSeconds",
               bool_or(latest.status = 'FAILED') IS TRUE AS "hasFailed"
        FROM schedules s JOIN games ON games.id = s.game_id
        LEFT JOIN LATERAL (
          SELECT status FROM jobs
          WHERE game_id = s.game_id AND name = s.job AND parameters = s.parameters AND status IN ('SUCCEEDED', 'FAILED')
          ORDER BY position DESC LIMIT 1
        ) latest ON true
        GROUP BY slug, job`,
  );
}

/** Queues each overdue schedule's job once, however many of its times were missed and however many servers ask. */
export function enqueueDueSchedules(
  pool: Db,
  nextRun: (cron: string, timezone: string) => Date,
): Promise<void> {
  return pool.transaction(async (db) => {
    const due = await query<Schedule & { timezone: string }>(
      db,
      sql`SELECT ${columnsOf(db, Schedule, 's')}, games.timezone FROM schedules s JOIN games ON games.id = s.game_id
          WHERE next_run_at <= ${new Date()} FOR UPDATE OF s SKIP LOCKED`,
    );
    for (const { id, gameId, job, parameters, cron, timezone } of due) {
      await enqueueJob(db, { gameId, name: job, parameters });
      await query(db, sql`UPDATE schedules SET next_run_at = ${nextRun(cron, timezone)} WHERE id = ${id}`);
    }
  });
}
