import { MS_PER_DAY, type Day, type Period } from '../calendar.js';
import type { PlayerEvents } from '../player-events.js';
import type { ActivityBlock } from './activity-block.js';
import { LEFT_OUT, type SeriesColumn, type StartDayCounts } from './start-day-table.js';

/** How many times 24 hours a unit is, when it is counted from a player's start. */
export const ELAPSED_DAYS: Record<Period, number> = { DAY: 1, WEEK: 7, MONTH: 30 };

/** Activity whose ages are whole units of time since each player's start. */
export interface ElapsedBlock extends ActivityBlock {
  /** By player, in milliseconds since 1970. */
  startedAt: Float64Array;
}

/*
 * A player's 24 hours usually end one day after the calendar day of the same number. That lag is 0 for a start at
 * midnight, and a change of the clocks adds or takes one. Players of one start day who differ in it are eligible at
 * different offsets, so they are tallied as separate series, and put together again afterwards.
 */
const LAGS = 4;

/** `end` is the instant at which the day `through` ends. */
export function splitByLag(
  { codes, seriesByCode }: SeriesColumn,
  { start, startedAt }: ElapsedBlock,
  through: Day,
  end: number,
): SeriesColumn {
  const lagOf = (player: number): number =>
    through + 1 - start[player]! - Math.floor((end - startedAt[player]!) / MS_PER_DAY);
  return {
    codes: codes.map((code, player) => code * LAGS + Math.max(0, Math.min(LAGS - 1, lagOf(player)))),
    seriesByCode: seriesByCode.flatMap((series) =>
      Array.from({ length: LAGS }, (_, lag) => (series === LEFT_OUT ? series : series * LAGS + lag)),
    ),
  };
}

/** One series' counts in day order, from a tally of `splitByLag`. */
export function joinLags(countsOf: (series: number) => StartDayCounts[], series: number): StartDayCounts[] {
  return Array.from({ length: LAGS }, (_, lag) =>
    countsOf(series * LAGS + lag).map((counts) => ({ ...counts, lag })),
  )
    .flat()
    .sort((a, b) => a.day - b.day);
}

/** What a scan's hash of an event's name, mode and format stands for. */
export interface ScannedKind {
  /** Undefined until a refresh has met the kind. */
  id: number | undefined;
  /** Whether a player can start with it. */
  isStart: boolean;
}

/**
 * When a player started, and what they did since. `activity` has three numbers for each entry: the whole units of time
 * since the start, a kind, and how many times it was done. The one column of `events` is a key of `kinds`.
 */
export function elapsedActivity(
  { times, columns: [hashes], start, end }: PlayerEvents,
  kinds: ReadonlyMap<number, ScannedKind>,
  knownStart: number | null,
  unitMs: number,
): { startedAt: number | null; activity: number[] } {
  let first = start;
  while (first < end && !kinds.get(hashes![first]!)?.isStart) first++;
  const startedAt = first < end ? Math.min(knownStart ?? Infinity, times[first]!) : knownStart;
  const activity: number[] = [];
  if (startedAt === null) return { startedAt, activity };

  const entryOfKind = new Map<number, number>();
  for (let row = start; row < end; row++) {
    const [age, kind] = [Math.floor((times[row]! - startedAt) / unitMs), kinds.get(hashes![row]!)?.id];
    if (age < 0 || kind === undefined) continue;
    const entry = entryOfKind.get(kind);
    if (entry !== undefined && activity[entry] === age) activity[entry + 2]!++;
    else entryOfKind.set(kind, activity.push(age, kind, 1) - 3);
  }
  return { startedAt, activity };
}
