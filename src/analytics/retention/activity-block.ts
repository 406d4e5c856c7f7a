import type { Day } from '../calendar.js';

/** The `start` of a player who has neither installed nor played. */
export const NO_START = 0;

/** The kind under which a player's activity of all kinds is listed again, summed by day. */
export const ANY_KIND = 0;

/**
 * The activity of some players, inverted: a run lists who did one kind of thing at one age, the days since their
 * own start. A question reads only the runs of its kinds, and the usual question only those of its offsets.
 */
export interface ActivityBlock {
  /** By player: the earlier of the install and the first activity. */
  start: Uint16Array;
  /** By player: 1 where the start is only the oldest battle of a full log. */
  startIsUncertain: Uint8Array;
  /** By player: 1 where the first battle is that, whatever came before it. */
  firstLogWasFull: Uint8Array;
  /** The kinds that occur. Kind `k` of them has the runs from `firstRun[k]` up to `firstRun[k + 1]`. */
  kinds: Int32Array;
  firstRun: Int32Array;
  /** By run. Run `r` has the entries from `firstEntry[r]` up to `firstEntry[r + 1]`. */
  age: Uint16Array;
  firstEntry: Int32Array;
  /** By entry. */
  player: Uint16Array;
  count: Int32Array;
}

/** The runs of the kinds that have a 1 in `isWanted`, which is by kind id. */
export function runsOf({ kinds, firstRun }: ActivityBlock, isWanted: Uint8Array): number[] {
  const runs: number[] = [];
  kinds.forEach((kind, index) => {
    if (isWanted[kind] === 1)
      for (let run = firstRun[index]!; run < firstRun[index + 1]!; run++) runs.push(run);
  });
  return runs;
}

const AGES = 0x10000;

/** Makes a block from some players' histories, and from an earlier block for everyone else. */
export class ActivityBlockBuilder {
  private readonly start: Uint16Array;
  private readonly startIsUncertain: Uint8Array;
  private readonly firstLogWasFull: Uint8Array;
  private readonly isReplaced: Uint8Array;
  /** By kind and age, the number of a run that has new entries. Sparse arrays take a third of the time of a map. */
  private readonly runAt: number[][] = [];
  /** By run. Run 0 stays empty. */
  private readonly runs = { key: [-1], length: [0], lastEntry: [0] };
  /** The new entries, as they came. */
  private readonly added: { run: Int32Array; player: Uint16Array; count: Int32Array };
  private entries = 0;

  /** `activities` is the most times that `addActivity` will be called. */
  constructor(
    players: number,
    activities: number,
    private readonly earlier?: ActivityBlock,
  ) {
    this.start = earlier?.start.slice() ?? new Uint16Array(players);
    this.startIsUncertain = earlier?.startIsUncertain.slice() ?? new Uint8Array(players);
    this.firstLogWasFull = earlier?.firstLogWasFull.slice() ?? new Uint8Array(players);
    this.isReplaced = new Uint8Array(players);
    const most = 2 * activities;
    this.added = { run: new Int32Array(most), player: new Uint16Array(most), count: new Int32Array(most) };
  }

  /** Forgets the player's history. `addActivity` then gives all of it, before the next player is begun. */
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

  build(): ActivityBlock {
    const { earlier, runs, isReplaced, start, startIsUncertain, firstLogWasFull } = this;
    const earlierRuns = new Map<number, number>();
    earlier?.kinds.forEach((kind, index) => {
      for (let run = earlier.firstRun[index]!; run < earlier.firstRun[index + 1]!; run++) {
        earlierRuns.set(kind * AGES + earlier.age[run]!, run);
      }
    });
    const newRuns = new Map(runs.key.map((key, run) => [key, run] as const).slice(1));
    const nextPlace = new Int32Array(runs.key.length);
    const player = new Uint16Array(this.entries + (earlier?.player.length ?? 0));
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
      const newRun = newRuns.get(key) ?? 0;
      nextPlace[newRun] = length;
      length += runs.length[newRun]!;
      if (length === firstEntry.at(-1)) continue;
      keys.push(key);
      firstEntry.push(length);
    }
    this.placeAdded(nextPlace, player, count);

    const kindOf = (run: number): number => Math.floor(keys[run]! / AGES);
    const firstRuns = [...keys.keys()].filter((run) => run === 0 || kindOf(run) !== kindOf(run - 1));
    return {
      start,
      startIsUncertain,
      firstLogWasFull,
      kinds: Int32Array.from(firstRuns, kindOf),
      firstRun: Int32Array.from([...firstRuns, keys.length]),
      age: Uint16Array.from(keys, (key) => key % AGES),
      firstEntry: Int32Array.from(firstEntry),
      player: length === player.length ? player : player.slice(0, length),
      count: length === count.length ? count : count.slice(0, length),
    };
  }

  private addEntry(kind: number, age: number, player: number, count: number): void {
    const { runs, added } = this;
    const run = this.runAt[kind]?.[age] ?? this.addRun(kind, age);
    const last = runs.lastEntry[run]!;
    if (last >= 0 && added.player[last] === player) {
      added.count[last]! += count;
      return;
    }
    const entry = (runs.lastEntry[run] = this.entries++);
    runs.length[run]!++;
    added.run[entry] = run;
    added.player[entry] = player;
    added.count[entry] = count;
  }

  private addRun(kind: number, age: number): number {
    const { key, length, lastEntry } = this.runs;
    length.push(0);
    lastEntry.push(-1);
    return ((this.runAt[kind] ??= [])[age] = key.push(kind * AGES + age) - 1);
  }

  private placeAdded(nextPlace: Int32Array, player: Uint16Array, count: Int32Array): void {
    const { added, entries } = this;
    for (let entry = 0; entry < entries; entry++) {
      const place = nextPlace[added.run[entry]!]!++;
      player[place] = added.player[entry]!;
      count[place] = added.count[entry]!;
    }
  }
}
