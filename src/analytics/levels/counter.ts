import type { PlayerEvents } from '../player-events.js';
import { compareNaturally } from './natural-order.js';
import { WinRateSums } from './win-rate.js';

/**
 * The bits of a scanned event's first column. `MEASURED` is set if it is on one of the days that were asked about, and
 * `LEFT` if its player has left the game.
 */
const [START, COMPLETE, FAIL, MEASURED, LEFT] = [1, 2, 4, 8, 16];

/** What the players of one series did at one level. */
export class LevelCounts {
  players = 0;
  completedBy = 0;
  starts = 0;
  leftHere = 0;
  leftAfterCompleting = 0;
  readonly outcomes = new WinRateSums();
  /** For each first completion, the number of the attempt that it took. */
  readonly attemptsToComplete: number[] = [];

  constructor(readonly level: string) {}
}

export interface SeriesCounts {
  key: string | null;
  players: number;
  /** In natural order. */
  levels: LevelCounts[];
}

/** One player's history at a level, in every series and on every day. `player` says whose it is. */
interface History {
  player: number;
  failures: number;
  completedAt: number;
  /** Where the first completion counts. Null if there is none on the measured days. */
  completedIn: Cell | null;
}

/** A level in a series, with the measured completions and failures of `player`, who was the last to play it. */
interface Cell {
  counts: LevelCounts;
  series: SeriesCounts & { player: number };
  history: History;
  /** The position in natural order, by level and then by series. Of two events of one instant, the higher is the later. */
  rank: number;
  player: number;
  completions: number;
  failures: number;
}

/** Counts what players did at each level. It takes one player's events at a time, with a bit mask and a hash for each. */
export class LevelCounter {
  /** How many measured events had no level, and how many were both a completion and a failure. */
  readonly faults = { withoutLevel: 0, contradictory: 0 };
  private readonly series = new Map<string | null, Cell['series']>();
  private readonly cells = new Map<number, Cell>();
  private player = 0;

  /** `keys` gives the level and the series that each hash stands for. */
  constructor(keys: readonly { hash: number; level: string; series: string | null }[]) {
    const sorted = keys.toSorted(
      (a, b) => compareNaturally(a.level, b.level) || compareNaturally(a.series, b.series),
    );
    let cell: Cell | undefined;
    for (const [rank, { hash, level, series: key }] of sorted.entries()) {
      const series = this.series.get(key) ?? { key, players: 0, levels: [], player: 0 };
      this.series.set(key, series);
      if (cell?.counts.level !== level || cell.series !== series) {
        const history: History =
          cell?.counts.level === level
            ? cell.history
            : { player: 0, failures: 0, completedAt: Infinity, completedIn: null };
        cell = {
          counts: new LevelCounts(level),
          series,
          history,
          rank,
          player: 0,
          completions: 0,
          failures: 0,
        };
        series.levels.push(cell.counts);
      }
      this.cells.set(hash, cell);
    }
  }

  add({ times, columns, start, end }: PlayerEvents): void {
    const [masks, hashes] = columns as [Float64Array, Float64Array];
    const player = ++this.player;
    const played: Cell[] = [];
    let cell: Cell | undefined;
    let latest: Cell | undefined;
    let latestRow = start;

    for (let row = start; row < end; row++) {
      const mask = masks[row]!;
      const time = times[row]!;
      if (row === start || hashes[row] !== hashes[row - 1]) cell = this.cells.get(hashes[row]!);
      if (!cell) {
        if (mask & MEASURED) this.faults.withoutLevel++;
        continue;
      }
      if (!latest || time > times[latestRow]! || cell.rank > latest.rank) {
        latest = cell;
        latestRow = row;
      }
      addToHistory(cell, player, mask, time);
      if (!(mask & MEASURED)) continue;
      if (cell.player !== player) {
        cell.player = player;
        cell.completions = cell.failures = 0;
        played.push(cell);
      }
      if (mask & START) cell.counts.starts++;
      if (mask & COMPLETE) cell.completions++;
      if (mask & FAIL) cell.failures++;
      if (mask & COMPLETE && mask & FAIL) this.faults.contradictory++;
    }

    for (const each of played) addPlayer(each);
    if (!latest || !(masks[latestRow]! & MEASURED && masks[latestRow]! & LEFT)) return;
    latest.counts.leftHere++;
    if (latest.history.completedAt < Infinity) latest.counts.leftAfterCompleting++;
  }

  /** Returns the series and levels that were played on the measured days. */
  results(): SeriesCounts[] {
    return [...this.series.values()].flatMap(({ key, players, levels }) =>
      players === 0 ? [] : { key, players, levels: levels.filter((level) => level.players > 0) },
    );
  }
}

/** Follows a player's attempts at a level until their first completion. A failure of the same instant comes before it. */
function addToHistory(cell: Cell, player: number, mask: number, time: number): void {
  const { history } = cell;
  if (history.player !== player) {
    history.player = player;
    history.failures = 0;
    history.completedAt = Infinity;
    history.completedIn = null;
  }
  if (time > history.completedAt) return;
  if (mask & FAIL) history.failures++;
  if (!(mask & COMPLETE)) return;
  history.completedAt = time;
  if (mask & MEASURED && cell.rank > (history.completedIn?.rank ?? -1)) history.completedIn = cell;
}

/** Adds the player whose events a cell has just counted to its totals. */
function addPlayer(cell: Cell): void {
  const { counts, series, history, player, completions, failures } = cell;
  counts.players++;
  if (completions > 0) counts.completedBy++;
  counts.outcomes.add(completions, failures);
  if (history.completedIn === cell) counts.attemptsToComplete.push(history.failures + 1);
  if (series.player !== player) series.players++;
  series.player = player;
}
