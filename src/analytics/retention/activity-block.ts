import type { Day } from '../calendar.js';

/** The `start` of a player who has neither installed nor played. */
export const NO_START = 0;

/** The `kind` of an `ActivityBlock` under which all of a player's activity is listed a second time, summed by day. */
export const ANY_KIND = 0;

/**
 * An inverted index of the activity of a block of players, who are identified by their index within the block.
 *
 * A "kind" is the id of an event name with, for a battle, its game mode and team format. An "age" is the days since a
 * player's own start. A "run" is a posting list: the players who did one kind at one age, as "entries" of a player and a count.
 * Runs are sorted by kind and then by age, and are located by offset arrays, as in a compressed sparse row matrix.
 * A report reads only the runs of the kinds that it asks about, and usually only those of the ages that it asks about.
 */
export interface ActivityBlock {
  /** For each player, their start day: that of their install or first activity, whichever is earlier. */
  start: Uint16Array;
  /** For each player, 1 if their first battle log was at its size limit, so that older battles may be missing. */
  firstLogWasFull: Uint8Array;
  /** For each player, 1 if their start is known only from such a log, so they may have begun earlier. */
  startIsUncertain: Uint8Array;
  /** The kinds that occur, in ascending order. `kinds[k]` has the runs from `firstRun[k]` to just before `firstRun[k + 1]`. */
  kinds: Int32Array;
  firstRun: Int32Array;
  /** Each run's age. */
  age: Uint16Array;
  /** Run `r` has the entries from `firstEntry[r]` to just before `firstEntry[r + 1]`. */
  firstEntry: Int32Array;
  /** Each entry's player. */
  player: Uint16Array;
  /** For each entry, how many times the player did the run's kind of activity at the run's age. */
  count: Int32Array;
}

/** Returns the indexes of the runs of some kinds. `isWanted` has a 1 at the id of each of those kinds. */
export function runsOf({ kinds, firstRun }: ActivityBlock, isWanted: Uint8Array): number[] {
  const runs: number[] = [];
  kinds.forEach((kind, index) => {
    if (isWanted[kind] === 1)
      for (let run = firstRun[index]!; run < firstRun[index + 1]!; run++) runs.push(run);
  });
  return runs;
}

/** Exceeds every age, so that `kind * AGE_LIMIT + age` is a run's unique sort key. */
const AGE_LIMIT = 0x10000;

/** Builds an `ActivityBlock` from some players' whole histories. All other players are copied from an earlier block. */
export class ActivityBlockBuilder {
  private readonly start: Uint16Array;
  private readonly startIsUncertain: Uint8Array;
  private readonly firstLogWasFull: Uint8Array;
  private readonly isReplaced: Uint8Array;
  /** `runAt[kind][age]` is an index into `runs`. Sparse arrays are three times as fast here as a `Map`. */
  private readonly runAt: number[][] = [];
  /** The sort key, entry count and latest entry of each run that has new entries. Run 0 is empty, for keys with none. */
  private readonly runs = { key: [-1], length: [0], lastEntry: [0] };
  /** The new entries, in the order that they were added. */
  private readonly added: { run: Int32Array; player: Uint16Array; count: Int32Array };
  private entryCount = 0;

  /** `maxActivities` is an upper bound on the number of calls to `addActivity`. */
  constructor(
    playerCount: number,
    maxActivities: number,
    private readonly earlier?: ActivityBlock,
  ) {
    this.start = earlier?.start.slice() ?? new Uint16Array(playerCount);
    this.startIsUncertain = earlier?.startIsUncertain.slice() ?? new Uint8Array(playerCount);
    this.firstLogWasFull = earlier?.firstLogWasFull.slice() ?? new Uint8Array(playerCount);
    this.isReplaced = new Uint8Array(playerCount);
    // Each activity makes an entry for its own kind, and one for `ANY_KIND`.
    const maxEntries = 2 * maxActivities;
    this.added = {
      run: new Int32Array(maxEntries),
      player: new Uint16Array(maxEntries),
      count: new Int32Array(maxEntries),
    };
  }

  /** Starts to replace a player's history. Pass all of that history to `addActivity` before beginning another player. */
  beginPlayer(player: number, start: Day, isUncertain: boolean, firstLogWasFull: boolean): void {
    this.start[player] = start;
    this.startIsUncertain[player] = Number(isUncertain);
    this.firstLogWasFull[player] = Number(firstLogWasFull);
    this.isReplaced[player] = 1;
  }

  addActivity(player: number, day: Day, kind: number, count: number): void {
    const age = day - this.start[player]!;
    this.addEntry(kind, age, player, count);
    this.addEntry(ANY_KIND, age, player, count);
  }

  /** Merges the new entries with the earlier block's entries of the players who were not replaced. */
  build(): ActivityBlock {
    const { earlier, runs, isReplaced, start, startIsUncertain, firstLogWasFull } = this;
    const earlierRuns = new Map<number, number>();
    earlier?.kinds.forEach((kind, index) => {
      for (let run = earlier.firstRun[index]!; run < earlier.firstRun[index + 1]!; run++) {
        earlierRuns.set(kind * AGE_LIMIT + earlier.age[run]!, run);
      }
    });
    const newRuns = new Map(runs.key.map((key, run) => [key, run] as const).slice(1));
    const nextIndex = new Int32Array(runs.key.length);
    const player = new Uint16Array(this.entryCount + (earlier?.player.length ?? 0));
    const count = new Int32Array(player.length);
    const keys: number[] = [];
    const firstEntry = [0];

    let length = 0;
    for (const key of Float64Array.from(new Set([...earlierRuns.keys(), ...newRuns.keys()])).sort()) {
      const run = earlierRuns.get(key);
      if (earlier && run !== undefined) {
        for (let entry = earlier.firstEntry[run]!, end = earlier.firstEntry[run + 1]!; entry < end; entry++) {
          if (isReplaced[earlier.player[entry]!] === 1) continue;
          player[length] = earlier.player[entry]!;
          count[length++] = earlier.count[entry]!;
        }
      }
      // Leave room for the run's new entries, and drop a run that has become empty.
      const newRun = newRuns.get(key) ?? 0;
      nextIndex[newRun] = length;
      length += runs.length[newRun]!;
      if (length === firstEntry.at(-1)) continue;
      keys.push(key);
      firstEntry.push(length);
    }
    this.copyAddedEntries(nextIndex, player, count);

    const kindOf = (run: number): number => Math.floor(keys[run]! / AGE_LIMIT);
    const firstRuns = [...keys.keys()].filter((run) => run === 0 || kindOf(run) !== kindOf(run - 1));
    return {
      start,
      startIsUncertain,
      firstLogWasFull,
      kinds: Int32Array.from(firstRuns, kindOf),
      firstRun: Int32Array.from([...firstRuns, keys.length]),
      age: Uint16Array.from(keys, (key) => key % AGE_LIMIT),
      firstEntry: Int32Array.from(firstEntry),
      player: length === player.length ? player : player.slice(0, length),
      count: length === count.length ? count : count.slice(0, length),
    };
  }

  /** Adds an entry to a run, or raises the count of the run's latest entry if that is the same player's. */
  addEntry(kind: number, age: number, player: number, count: number): void {
    const { runs, added } = this;
    const run = this.runAt[kind]?.[age] ?? this.addRun(kind, age);
    const last = runs.lastEntry[run]!;
    if (last >= 0 && added.player[last] === player) {
      added.count[last]! += count;
      return;
    }
    const entry = (runs.lastEntry[run] = this.entryCount++);
    runs.length[run]!++;
    added.run[entry] = run;
    added.player[entry] = player;
    added.count[entry] = count;
  }

  /** Adds an empty run, and returns its index. */
  private addRun(kind: number, age: number): number {
    const { key, length, lastEntry } = this.runs;
    const run = key.length;
    key.push(kind * AGE_LIMIT + age);
    length.push(0);
    lastEntry.push(-1);
    (this.runAt[kind] ??= [])[age] = run;
    return run;
  }

  /** Copies the new entries into the block's arrays. `nextIndex` has the next free index of each run. */
  private copyAddedEntries(nextIndex: Int32Array, player: Uint16Array, count: Int32Array): void {
    const { added, entryCount } = this;
    for (let entry = 0; entry < entryCount; entry++) {
      const index = nextIndex[added.run[entry]!]!++;
      player[index] = added.player[entry]!;
      count[index] = added.count[entry]!;
    }
  }
}
