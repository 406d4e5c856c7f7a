import { periodTable, type Period } from '../calendar.js';
import { ANY_KIND, NO_START, runsOf, type ActivityBlock } from './activity-block.js';
import { StartDayTable, type SeriesColumn, type StartDayCounts } from './start-day-table.js';
import { groupWindows, type Span, type WindowGroup } from './windows.js';

/** Bounded retention counts players who were active at exactly an offset, and unbounded at that offset or later. */
export const RETENTION_KINDS = ['BOUNDED', 'UNBOUNDED'] as const;
export type RetentionKind = (typeof RETENTION_KINDS)[number];

/**
 * What a `RetentionCounter` counts. An offset is a number of `unit`s since a player's start, and a bracket is a range
 * of offsets. An activity kind is a combination of event name, mode and format.
 */
export interface RetentionCounterPlan {
  kind: RetentionKind;
  unit: Period;
  /** The offsets must be distinct and in ascending order. */
  offsets: readonly number[];
  brackets: readonly Span[];
  /** Players who started outside this range of days are skipped. Both ends must be finite. */
  started: Span;
  /** Has a 1 at the id of each activity kind that can be a player's start. If null, the block's own starts are used. */
  startedBy: Uint8Array | null;
  /** Whether `startedBy` selects only battles. */
  startsWithBattle: boolean;
  /** Has a 1 at the id of each activity kind that counts as a return. If null, all activity counts. */
  returnedBy: Uint8Array | null;
  /** Whether to count the retained players' actions, which takes a pass over all their activity. If not, they stay 0. */
  countsActions: boolean;
}

/**
 * Counts bounded, unbounded and bracket retention by series (a group of a breakdown) and start day, one block of players
 * at a time. Each offset or bracket is a window of offsets, and a player is retained in it if they were active in it.
 */
export class RetentionCounter {
  private readonly table: StartDayTable;
  private readonly periods: Uint16Array;
  private readonly points: WindowGroup[];
  private readonly brackets: WindowGroup[];
  private readonly returnKinds: Uint8Array;

  /** The runs of the current block whose activity counts as a return. */
  private returnRuns: number[] = [];
  /** The start day of each player of the current block. */
  private readonly startOf: Uint16Array;
  /** For each player of the current block, a bit mask of the current group's windows in which they were active. */
  private readonly windowsHit: Int32Array;
  private actionsByWindow = new Float64Array(0);

  constructor(
    private readonly plan: RetentionCounterPlan,
    blockSize: number,
  ) {
    const { kind, offsets, brackets } = plan;
    this.table = new StartDayTable(
      { days: plan.started, points: offsets.length, brackets: brackets.length },
      blockSize,
    );
    this.periods = periodTable(plan.unit);
    this.points = groupWindows(offsets.map((from) => ({ from, to: kind === 'BOUNDED' ? from : Infinity })));
    this.brackets = groupWindows(brackets);
    this.returnKinds = plan.returnedBy ?? new Uint8Array(ANY_KIND + 1).fill(1, ANY_KIND);
    this.startOf = new Uint16Array(blockSize);
    this.windowsHit = new Int32Array(blockSize);
  }

  get bytes(): number {
    return this.table.bytes;
  }

  /**
   * Counts one block of players. It makes a pass over the block for each group of up to 32 windows, and yields after
   * each so that the caller can let other work run. The caller must run the generator to its end.
   */
  *add(block: ActivityBlock, series: SeriesColumn): Generator<void> {
    const { table, startOf } = this;
    if (this.plan.startedBy) this.findFirstDays(block, runsOf(block, this.plan.startedBy));
    else startOf.set(block.start);
    this.returnRuns = runsOf(block, this.returnKinds);
    table.beginBlock(
      series,
      startOf,
      this.plan.startsWithBattle ? block.firstLogWasFull : block.startIsUncertain,
    );

    for (const group of this.points) {
      this.countReturns(block, group, table.layout.points + group.first);
      if (this.plan.countsActions) this.countActions(block, group, table.layout.actions + group.first);
      yield;
    }
    for (const group of this.brackets) {
      this.countReturns(block, group, table.layout.brackets + group.first);
      yield;
    }
  }

  /** Returns a series' counts for each start day that has players, in day order. */
  counts(series: number): StartDayCounts[] {
    return this.table.counts(series);
  }

  /** Sets each player's start to the first day on which they appear in `runs`, or to `NO_START` if they never do. */
  private findFirstDays({ start, age, firstEntry, player }: ActivityBlock, runs: number[]): void {
    const startOf = this.startOf.fill(NO_START);
    for (const run of runs) {
      for (let entry = firstEntry[run]!, end = firstEntry[run + 1]!; entry < end; entry++) {
        const playerIndex = player[entry]!;
        const day = start[playerIndex]! + age[run]!;
        if (startOf[playerIndex] === NO_START || day < startOf[playerIndex]!) startOf[playerIndex] = day;
      }
    }
  }

  /** Counts each player once in each window in which they were active. `windowsHit` keeps them from counting twice. */
  private countReturns(
    { start, age, firstEntry, player }: ActivityBlock,
    { bitsAt }: WindowGroup,
    firstCell: number,
  ): void {
    const { periods, startOf } = this;
    const { cells, rowOf } = this.table;
    const windowsHit = this.windowsHit.fill(0);
    const ageIsOffset = this.plan.unit === 'DAY' && this.plan.startedBy === null;
    const lastOffset = bitsAt.length - 1;

    for (const run of this.returnRuns) {
      const days = age[run]!;
      let bits = bitsAt[Math.min(days, lastOffset)]!;
      if (ageIsOffset && bits === 0) continue;

      for (let entry = firstEntry[run]!, end = firstEntry[run + 1]!; entry < end; entry++) {
        const playerIndex = player[entry]!;
        if (!ageIsOffset) {
          const offset = periods[start[playerIndex]! + days]! - periods[startOf[playerIndex]!]!;
          bits = offset < 0 ? 0 : bitsAt[Math.min(offset, lastOffset)]!;
        }
        const hit = windowsHit[playerIndex]!;
        windowsHit[playerIndex] = hit | bits;
        // Visit each newly set bit, the lowest first. A bit's position is the index of its window.
        for (let newBits = bits & ~hit; newBits !== 0; newBits &= newBits - 1) {
          cells[(rowOf[playerIndex]! + firstCell + 31 - Math.clz32(newBits & -newBits)) | 0]!++;
        }
      }
    }
  }

  /** At each offset where a player was retained, adds the number of their actions up to and including that offset. */
  private countActions(block: ActivityBlock, group: WindowGroup, firstCell: number): void {
    const { cells, rowOf } = this.table;
    const { windowsHit } = this;
    const actions = this.sumActions(block, group);
    const stride = group.windows.length + 1;
    for (let playerIndex = 0; playerIndex < rowOf.length; playerIndex++) {
      let soFar = 0;
      for (let point = 0, bits = windowsHit[playerIndex]!; bits !== 0; point++, bits >>>= 1) {
        soFar += actions[playerIndex * stride + point]!;
        cells[rowOf[playerIndex]! + firstCell + point]! += (bits & 1) * soFar;
      }
    }
  }

  /**
   * Sums each player's actions between consecutive offsets. A player gets `windows.length + 1` sums: for each offset,
   * the actions after the previous offset and up to this one, and lastly those after the final offset.
   */
  private sumActions(
    { start, age, firstEntry, player, count }: ActivityBlock,
    { windows, nextAt }: WindowGroup,
  ): Float64Array {
    const { periods, startOf } = this;
    const stride = windows.length + 1;
    const lastOffset = nextAt.length - 1;
    const length = start.length * stride;
    if (this.actionsByWindow.length < length) this.actionsByWindow = new Float64Array(length);
    const actions = this.actionsByWindow.fill(0, 0, length);

    for (const run of this.returnRuns) {
      for (let entry = firstEntry[run]!, end = firstEntry[run + 1]!, days = age[run]!; entry < end; entry++) {
        const playerIndex = player[entry]!;
        const offset = periods[start[playerIndex]! + days]! - periods[startOf[playerIndex]!]!;
        if (offset >= 0)
          actions[playerIndex * stride + nextAt[Math.min(offset, lastOffset)]!]! += count[entry]!;
      }
    }
    return actions;
  }
}
