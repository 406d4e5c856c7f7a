import { createTask, validate } from 'node-cron';
import type { Game } from '../entities/game.js';
import type { Schedule } from '../entities/schedule.js';
import { InputError } from '../errors.js';
import type { Db } from '../store/database.js';
import { saveSchedule } from '../store/schedules.js';
import type { JobName } from './run-job.js';

/** Stores a job to be queued at the times of a cron expression, in the game's zone. */
export function scheduleJob(
  db: Db,
  game: Game,
  cron: string,
  { job, name, parameters }: { job: JobName; name: string; parameters: object },
): Promise<Schedule> {
  const nextRunAt = nextRun(cron, game.timezone);
  return saveSchedule(db, { gameId: game.id, job, name, cron, parameters, nextRunAt });
}

export function nextRun(cron: string, timezone: string): Date {
  const fault = `${JSON.stringify(cron)} is not a schedule. It takes five fields, such as "0 4 * * 1" for 04:00 on Mondays.`;
  if (cron.length > 200 || cron.trim().split(/\s+/).length !== 5 || !validate(cron))
    throw new InputError(fault);
  const [, , dayOfMonth, , weekday] = cron.trim().split(/\s+/);
  if (dayOfMonth !== '*' && weekday !== '*') {
    throw new InputError(
      'Give a schedule days of the month or days of the week. With both, cron programs disagree on what is meant.',
    );
  }

  // node-cron gives the next time only of a task that is running, so one runs for this instant.
  const task = createTask(cron, () => undefined, { timezone });
  try {
    void task.start();
    return task.getNextRun()!;
  } catch (cause) {
    throw new InputError(fault, { cause });
  } finally {
    void task.destroy();
  }
}
