import { MS_PER_DAY, type Day, type Period } from '../calendar.js';
import type { PlayerEvents } from '../player-events.js';
import type { ActivityBlock } from './activity-block.js';
import { LEFT_OUT, type SeriesColumn, type StartDayCounts } from './start-day-table.js';

/** The length of each unit, in days of 24 hours, for elapsed retention: that which counts time from each player's start. */
export const ELAPSED_DAYS: Record<Period, number> = { DAY: 1, WEEK: 7, MONTH: 30 };

/** An `ActivityBlock` whose ages are whole units of time since each player's start, instead of calendar days. */
export interface ElapsedBlock extends ActivityBlock {
  /** Each player's start time, in milliseconds since 1970. */
  startedAt: Float64Array;
}

/*
 * A player's "lag" is how many days after their nth calendar day their nth 24 hours end. It is usually 1, or 0 for a
 * start at midnight, and a change of the clocks adds or takes one. Players with the same start day but different lags
 * become eligible on different days, so each lag is counted as a separate series, and they are joined afterwards.
 */
const LAGS = 4;

/**
 * Splits each series (a group of a breakdown) by its players' lag, into the series `series * LAGS + lag`. `end` is the
 * time at which the day `through` ends.
 */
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

/** Undoes `splitByLag` after counting: returns one original series' counts in day order, each marked with its lag. */
export function joinLags(countsOf: (series: number) => StartDayCounts[], series: number): StartDayCounts[] {
  return Array.from({ length: LAGS }, (_, lag) =>
    countsOf(series * LAGS + lag).map((counts) => ({ ...counts, lag })),
  )
    .flat()
    .sort((a, b) => a.day - b.day);
}

/** An activity kind (a combination of event name, mode and format), which scanned events refer to by a hash. */
export interface ScannedKind {
  /** The kind's id. It is undefined until the refresh job has seen the kind. */
  id: number | undefined;
  /** Whether activity of this kind can be a player's start. */
  isStart: boolean;
}

/**
 * Finds when a player started, and counts their activity in each unit of time since. The start is the earlier of
 * `knownStart` and the first event of a starting kind. `activity` is a flat list of triples: the whole units since the
 * start, a kind id, and a count. The events' first column holds keys of `kinds`. If there is a second, an event can be a
 * start only if it has bit 0 there, and is counted only if it has bit 1.
 */
export function elapsedActivity(
  { times, columns: [hashes, passes], start, end }: PlayerEvents,
  kinds: ReadonlyMap<number, ScannedKind>,
  knownStart: number | null,
  unitMs: number,
): { startedAt: number | null; activity: number[] } {
  const hasBit = (row: number, bit: number): boolean => !passes || (passes[row]! & (1 << bit)) !== 0;
  let first = start;
  while (first < end && !(kinds.get(hashes![first]!)?.isStart && hasBit(first, 0))) first++;
  const startedAt = first < end ? Math.min(knownStart ?? Infinity, times[first]!) : knownStart;
  const activity: number[] = [];
  if (startedAt === null) return { startedAt, activity };

  const entryOfKind = new Map<number, number>();
  for (let row = start; row < end; row++) {
    const [age, kind] = [Math.floor((times[row]! - startedAt) / unitMs), kinds.get(hashes![row]!)?.id];
    if (age < 0 || kind === undefined || !hasBit(row, 1)) continue;
    const entry = entryOfKind.get(kind);
    if (entry !== undefined && activity[entry] === age) activity[entry + 2]!++;
    else entryOfKind.set(kind, activity.push(age, kind, 1) - 3);
  }
  return { startedAt, activity };
}
