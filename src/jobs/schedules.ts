import { createTask, parse, validate } from 'node-cron';
import { MS_PER_DAY } from '../analytics/calendar.js';
import type { Game } from '../entities/game.js';
import type { JobName } from '../entities/job.js';
import type { Schedule } from '../entities/schedule.js';
import { InputError } from '../errors.js';
import { ZoneClock } from '../ingest/values/zone-clock.js';
import type { Db } from '../store/database.js';
import { saveSchedule } from '../store/schedules.js';

const MS_PER_MINUTE = 60_000;
/** The rarest day that a schedule can name, such as the fifth Monday of February, comes within 40 years. */
const SEARCH_DAYS = 41 * 366;

/** Saves a schedule, which queues a job at the times of a cron expression, in the game's time zone. */
export function scheduleJob(
  db: Db,
  game: Game,
  cron: string,
  { job, name, parameters }: { job: JobName; name: string; parameters: object },
): Promise<Schedule> {
  const nextRunAt = nextRun(cron, game.timezone);
  return saveSchedule(db, { gameId: game.id, job, name, cron, parameters, nextRunAt });
}

/** The first instant after `after` at which a cron expression is due in a time zone. */
export function nextRun(cron: string, timezone: string, after = new Date()): Date {
  const invalidMessage = `${JSON.stringify(cron)} is not a schedule. It takes five fields, such as "0 4 * * 1" for 04:00 on Mondays.`;
  const fields = cron.trim().split(/\s+/);
  if (cron.length > 200 || fields.length !== 5 || !validate(cron)) throw new InputError(invalidMessage);
  const [, , dayOfMonth, , weekday] = fields;
  if (dayOfMonth !== '*' && weekday !== '*') {
    throw new InputError(
      'Give a schedule days of the month or days of the week. With both, cron programs disagree on what is meant.',
    );
  }

  const clock = new ZoneClock(timezone);
  const isWildcard = fields.slice(0, 2).some((field) => field.startsWith('*'));
  const { hour: hours, minute: minutes, month: months } = parse(cron);
  const times = hours.flatMap((hour) => minutes.map((minute) => (hour * 60 + minute) * MS_PER_MINUTE));
  // node-cron drops the times that a clock change skips, so it is used only to pick the days, in UTC.
  const calendar = createTask(cron, () => undefined, { timezone: 'UTC' });
  const runsOn = (day: number): number[] =>
    months.includes(new Date(day * MS_PER_DAY).getUTCMonth() + 1) &&
    calendar.match(new Date(day * MS_PER_DAY + times[0]!))
      ? runsOfDay(clock, day * MS_PER_DAY, times, isWildcard).filter((run) => run > after.getTime())
      : [];
  try {
    const yesterday = Math.floor(after.getTime() / MS_PER_DAY) - 1;
    for (let day = yesterday; day < yesterday + SEARCH_DAYS; day++) {
      const runs = runsOn(day);
      // Where clocks go back across midnight, two days overlap.
      if (runs.length > 0) return new Date(Math.min(...runs, ...runsOn(day + 1)));
    }
  } finally {
    void calendar.destroy();
  }
  throw new InputError(invalidMessage);
}

/**
 * Returns the instants at which a schedule runs on one local day. `midnight` is the start of that day as if it were
 * UTC, and `times` are milliseconds since midnight on the local clock.
 *
 * As in Vixie cron, a fixed time that the clocks skip runs when they change, and one that they repeat runs the first
 * time. A wildcard schedule, whose minute or hour begins with `*`, runs whenever the clocks show one of its times.
 * Unlike in Vixie cron, a wildcard schedule also runs at the clock change if it would otherwise miss the whole day.
 */
function runsOfDay(clock: ZoneClock, midnight: number, times: number[], isWildcard: boolean): number[] {
  const [offsetBefore, offsetAfter] = [
    clock.offsetAt(midnight - MS_PER_DAY),
    clock.offsetAt(midnight + 2 * MS_PER_DAY),
  ];
  if (offsetBefore === offsetAfter) return times.map((time) => midnight + time - offsetBefore);

  // The UTC offset changes near this day. Find the instant of the change, first by hours and then by minutes.
  let change = midnight - MS_PER_DAY;
  for (const step of [60 * MS_PER_MINUTE, MS_PER_MINUTE])
    while (clock.offsetAt(change + step - MS_PER_MINUTE) === offsetBefore) change += step;
  const runs = times.flatMap((time) => {
    const [early, late] = [midnight + time - offsetBefore, midnight + time - offsetAfter];
    const occurrences = [...(early < change ? [early] : []), ...(late >= change ? [late] : [])];
    return isWildcard ? occurrences : [occurrences[0] ?? change];
  });
  return runs.length > 0 ? runs : [change];
}
