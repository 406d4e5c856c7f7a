import { periodTable, type Period } from '../calendar.js';
import { ANY_KIND, NO_START, runsOf, type ActivityBlock } from './activity-block.js';
import { StartDayTable, type SeriesColumn, type StartDayCounts } from './start-day-table.js';
import { groupWindows, type Span, type WindowGroup } from './windows.js';

export const RETENTION_KINDS = ['BOUNDED', 'UNBOUNDED'] as const;
export type RetentionKind = (typeof RETENTION_KINDS)[number];

export interface TallyPlan {
  kind: RetentionKind;
  unit: Period;
  /** Distinct and ascending. */
  offsets: readonly number[];
  brackets: readonly Span[];
  /** Players who started outside these days are passed over. Both ends are finite. */
  started: Span;
  /** By kind id, 1 where such an activity starts a player. Null keeps the block's own starts. */
  startedBy: Uint8Array | null;
  /** `startedBy` takes only battles. */
  startsWithBattle: boolean;
  /** By kind id, 1 where such an activity counts as a return. Null counts all. */
  returnedBy: Uint8Array | null;
  /** Actions take a pass over every entry. Without it they are left at 0. */
  countsActions: boolean;
}

/** Counts every kind of retention, a block of players at a time. */
export class RetentionTally {
  private readonly table: StartDayTable;
  private readonly periods: Uint16Array;
  private readonly points: WindowGroup[];
  private readonly brackets: WindowGroup[];
  private readonly returnKinds: Uint8Array;

  /** Of the current block. */
  private returnRuns: number[] = [];
  /** By player of the current block. */
  private readonly startOf: Uint16Array;
  private readonly windowsHit: Int32Array;
  private actionsByWindow = new Float64Array(0);

  constructor(
    private readonly plan: TallyPlan,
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

  /** Counts a block in steps of up to 32 windows, each a pass over its activity. The caller runs the steps. */
  *add(block: ActivityBlock, series: SeriesColumn): Generator<void> {
    const { table, startOf } = this;
    if (this.plan.startedBy) this.findFirstDays(block, runsOf(block, this.plan.startedBy));
    else startOf.set(block.start);
    this.returnRuns = runsOf(block, this.returnKinds);
    table.place(series, startOf, this.plan.startsWithBattle ? block.firstLogWasFull : block.startIsUncertain);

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

  /** A series' counts, in day order. */
  counts(series: number): StartDayCounts[] {
    return this.table.counts(series);
  }

  private findFirstDays({ start, age, firstEntry, player }: ActivityBlock, runs: number[]): void {
    const startOf = this.startOf.fill(NO_START);
    for (const run of runs) {
      for (let entry = firstEntry[run]!, end = firstEntry[run + 1]!; entry < end; entry++) {
        const who = player[entry]!;
        const day = start[who]! + age[run]!;
        if (startOf[who] === NO_START || day < startOf[who]!) startOf[who] = day;
      }
    }
  }

  /** Counts a player into a window the first time that they are seen in it, which `windowsHit` remembers. */
  private countReturns(
    { start, age, firstEntry, player }: ActivityBlock,
    { bitsAt }: WindowGroup,
    firstCell: number,
  ): void {
    const { periods, startOf } = this;
    const { cells, rowOf } = this.table;
    const windowsHit = this.windowsHit.fill(0);
    const ageIsOffset = this.plan.unit === 'DAY' && this.plan.startedBy === null;
    const farthest = bitsAt.length - 1;

    for (const run of this.returnRuns) {
      const days = age[run]!;
      let bits = bitsAt[Math.min(days, farthest)]!;
      if (ageIsOffset && bits === 0) continue;

      for (let entry = firstEntry[run]!, end = firstEntry[run + 1]!; entry < end; entry++) {
        const who = player[entry]!;
        if (!ageIsOffset) {
          const offset = periods[start[who]! + days]! - periods[startOf[who]!]!;
          bits = offset < 0 ? 0 : bitsAt[Math.min(offset, farthest)]!;
        }
        const hit = windowsHit[who]!;
        windowsHit[who] = hit | bits;
        for (let fresh = bits & ~hit; fresh !== 0; fresh &= fresh - 1) {
          cells[(rowOf[who]! + firstCell + 31 - Math.clz32(fresh & -fresh)) | 0]!++;
        }
      }
    }
  }

  /** Adds each player's running total of actions to the points at which they were retained. */
  private countActions(block: ActivityBlock, group: WindowGroup, firstCell: number): void {
    const { cells, rowOf } = this.table;
    const { windowsHit } = this;
    const actions = this.sumActions(block, group);
    const stride = group.windows.length + 1;
    for (let who = 0; who < rowOf.length; who++) {
      let soFar = 0;
      for (let point = 0, bits = windowsHit[who]!; bits !== 0; point++, bits >>>= 1) {
        soFar += actions[who * stride + point]!;
        cells[rowOf[who]! + firstCell + point]! += (bits & 1) * soFar;
      }
    }
  }

  /** For each player, their actions up to each point since the one before, and then those after the last. */
  private sumActions(
    { start, age, firstEntry, player, count }: ActivityBlock,
    { windows, nextAt }: WindowGroup,
  ): Float64Array {
    const { periods, startOf } = this;
    const stride = windows.length + 1;
    const farthest = nextAt.length - 1;
    const length = start.length * stride;
    if (this.actionsByWindow.length < length) this.actionsByWindow = new Float64Array(length);
    const actions = this.actionsByWindow.fill(0, 0, length);

    for (const run of this.returnRuns) {
      for (let entry = firstEntry[run]!, end = firstEntry[run + 1]!, days = age[run]!; entry < end; entry++) {
        const who = player[entry]!;
        const offset = periods[start[who]! + days]! - periods[startOf[who]!]!;
        if (offset >= 0) actions[who * stride + nextAt[Math.min(offset, farthest)]!]! += count[entry]!;
      }
    }
    return actions;
  }
}
