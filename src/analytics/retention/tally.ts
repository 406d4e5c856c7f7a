import { DAY_LIMIT, periodTable, type Day, type Period } from '../calendar.js';
import { ANY_KIND, NO_START, type ActivityBlock } from './activity-block.js';
import { groupWindows, type Span, type WindowGroup } from './windows.js';

export const RETENTION_KINDS = ['BOUNDED', 'UNBOUNDED'] as const;
export type RetentionKind = (typeof RETENTION_KINDS)[number];

export interface TallyPlan {
  kind: RetentionKind;
  unit: Period;
  /** Distinct and ascending. */
  offsets: readonly number[];
  brackets: readonly Span[];
  /** Players who started outside these days are passed over. */
  started: Span;
  /** By kind id, 1 where such an activity starts a player. Null keeps the block's own starts. */
  startedBy: Uint8Array | null;
  /** By kind id, 1 where such an activity counts as a return. Null counts all. */
  returnedBy: Uint8Array | null;
  /** Actions take a pass over every entry. Without it they are left at 0. */
  countsActions: boolean;
}

/**
 * The counts for the players of one series who started on one day. They are all eligible at an offset or
 * none is, so any cohort, ratio or `through` is a sum over some of these.
 */
export interface StartDayCounts {
  day: Day;
  size: number;
  /** How many of them have a start that is only a first sighting. */
  uncertainStarts: number;
  /** These two follow the plan's `offsets`. */
  retained: Float64Array;
  actions: Float64Array;
  /** Follows the plan's `brackets`. */
  bracketed: Float64Array;
}

/** The series of a player whom a filter leaves out. */
export const LEFT_OUT = -1;

/** Where things are in a row of cells. The points come next, then their actions, then the brackets. */
const SIZE = 0;
const UNCERTAIN_STARTS = 1;
const POINTS = 2;

/** Counts every kind of retention, a block of players at a time. */
export class RetentionTally {
  /** For each series and start day, where its row of `cells` begins; 0 until it has a player. */
  private readonly rows: Uint32Array[] = [];
  private cells: Float64Array;
  private cellsUsed: number;
  private readonly width: number;
  private readonly periods: Uint16Array;
  private readonly points: WindowGroup[];
  private readonly brackets: WindowGroup[];
  private readonly returnKinds: Uint8Array;

  /** By player of the current block. Those who aren't counted have row 0, which nobody reads. */
  private readonly rowOf: Uint32Array;
  private readonly startOf: Uint16Array;
  private readonly windowsHit: Int32Array;
  private actionsByWindow = new Float64Array(0);

  constructor(
    private readonly plan: TallyPlan,
    blockSize: number,
  ) {
    const { kind, offsets, brackets } = plan;
    this.width = this.cellsUsed = POINTS + 2 * offsets.length + brackets.length;
    this.cells = new Float64Array(256 * this.width);
    this.periods = periodTable(plan.unit);
    this.points = groupWindows(offsets.map((from) => ({ from, to: kind === 'BOUNDED' ? from : Infinity })));
    this.brackets = groupWindows(brackets);
    this.returnKinds = plan.returnedBy ?? new Uint8Array(ANY_KIND + 1).fill(1, ANY_KIND);
    this.rowOf = new Uint32Array(blockSize);
    this.startOf = new Uint16Array(blockSize);
    this.windowsHit = new Int32Array(blockSize);
  }

  get bytes(): number {
    return this.cellsUsed * Float64Array.BYTES_PER_ELEMENT;
  }

  /** `seriesOf` gives each of the block's players a series number, or `LEFT_OUT`. */
  add(block: ActivityBlock, seriesOf: Int32Array): void {
    const { offsets, startedBy, countsActions } = this.plan;
    if (startedBy) this.findFirstDays(block, startedBy);
    else this.startOf.set(block.start);
    this.placePlayers(block, seriesOf);

    for (const group of this.points) {
      this.markWindows(block, group);
      this.countHits(POINTS + group.first);
      if (countsActions) this.countActions(block, group, POINTS + offsets.length + group.first);
    }
    for (const group of this.brackets) {
      this.markWindows(block, group);
      this.countHits(POINTS + 2 * offsets.length + group.first);
    }
  }

  /** A series' counts, in day order. */
  counts(series: number): StartDayCounts[] {
    const counts: StartDayCounts[] = [];
    const offsets = this.plan.offsets.length;
    const rows = this.rows[series] ?? new Uint32Array(0);
    for (let day = 0; day < rows.length; day++) {
      const row = rows[day]!;
      if (row === 0) continue;
      counts.push({
        day,
        size: this.cells[row + SIZE]!,
        uncertainStarts: this.cells[row + UNCERTAIN_STARTS]!,
        retained: this.cells.subarray(row + POINTS, row + POINTS + offsets),
        actions: this.cells.subarray(row + POINTS + offsets, row + POINTS + 2 * offsets),
        bracketed: this.cells.subarray(row + POINTS + 2 * offsets, row + this.width),
      });
    }
    return counts;
  }

  private findFirstDays({ start, kind, age, firstEntry, player }: ActivityBlock, kinds: Uint8Array): void {
    const startOf = this.startOf.fill(NO_START);
    for (let run = 0; run < kind.length; run++) {
      if (!isAmong(kinds, kind[run]!)) continue;
      for (let entry = firstEntry[run]!, end = firstEntry[run + 1]!; entry < end; entry++) {
        const who = player[entry]!;
        const day = start[who]! + age[run]!;
        if (startOf[who] === NO_START || day < startOf[who]!) startOf[who] = day;
      }
    }
  }

  private placePlayers({ startIsUncertain }: ActivityBlock, seriesOf: Int32Array): void {
    const { rowOf, startOf, rows } = this;
    const first = Math.max(this.plan.started.from, NO_START + 1) | 0;
    const last = Math.min(this.plan.started.to, DAY_LIMIT) | 0;
    for (let who = 0; who < rowOf.length; who++) {
      const series = seriesOf[who]!;
      const start = startOf[who]!;
      const isCounted = series !== LEFT_OUT && start >= first && start <= last;
      const row = (rowOf[who] = isCounted ? rows[series]?.[start] || this.addRow(series, start) : 0);
      this.cells[row + SIZE]!++;
      if (startIsUncertain[who] === 1) this.cells[row + UNCERTAIN_STARTS]!++;
    }
  }

  /** Gives each player the bits of the windows in which they returned. */
  private markWindows(
    { start, kind, age, firstEntry, player }: ActivityBlock,
    { bitsAt }: WindowGroup,
  ): void {
    const { periods, startOf, returnKinds } = this;
    const windowsHit = this.windowsHit.fill(0);
    const ageIsOffset = this.plan.unit === 'DAY' && this.plan.startedBy === null;
    const farthest = bitsAt.length - 1;

    for (let run = 0; run < kind.length; run++) {
      if (!isAmong(returnKinds, kind[run]!)) continue;
      const days = age[run]!;
      const end = firstEntry[run + 1]!;
      if (ageIsOffset) {
        const bits = bitsAt[Math.min(days, farthest)]!;
        if (bits !== 0)
          for (let entry = firstEntry[run]!; entry < end; entry++) windowsHit[player[entry]!]! |= bits;
        continue;
      }
      for (let entry = firstEntry[run]!; entry < end; entry++) {
        const who = player[entry]!;
        const offset = periods[start[who]! + days]! - periods[startOf[who]!]!;
        if (offset >= 0) windowsHit[who]! |= bitsAt[Math.min(offset, farthest)]!;
      }
    }
  }

  private countHits(firstCell: number): void {
    const { cells, rowOf, windowsHit } = this;
    for (let who = 0; who < rowOf.length; who++) {
      const lastCell = rowOf[who]! + firstCell + 31;
      for (let bits = windowsHit[who]!; bits !== 0; bits &= bits - 1)
        cells[lastCell - Math.clz32(bits & -bits)]!++;
    }
  }

  /** Sums each player's actions between one point and the next, then adds the running total where they were retained. */
  private countActions(
    { start, kind, age, firstEntry, player, count }: ActivityBlock,
    group: WindowGroup,
    firstCell: number,
  ): void {
    const { cells, rowOf, windowsHit, periods, startOf, returnKinds } = this;
    const { nextAt } = group;
    const points = group.windows.length;
    const length = rowOf.length * (points + 1);
    if (this.actionsByWindow.length < length) this.actionsByWindow = new Float64Array(length);
    const actions = this.actionsByWindow.fill(0, 0, length);

    for (let run = 0; run < kind.length; run++) {
      if (!isAmong(returnKinds, kind[run]!)) continue;
      for (let entry = firstEntry[run]!, end = firstEntry[run + 1]!, days = age[run]!; entry < end; entry++) {
        const who = player[entry]!;
        const offset = periods[start[who]! + days]! - periods[startOf[who]!]!;
        if (offset >= 0)
          actions[who * (points + 1) + nextAt[Math.min(offset, nextAt.length - 1)]!]! += count[entry]!;
      }
    }
    for (let who = 0; who < rowOf.length; who++) {
      let soFar = 0;
      for (let point = 0, bits = windowsHit[who]!; bits !== 0; point++, bits >>>= 1) {
        soFar += actions[who * (points + 1) + point]!;
        cells[rowOf[who]! + firstCell + point]! += (bits & 1) * soFar;
      }
    }
  }

  private addRow(series: number, start: Day): number {
    const row = this.cellsUsed;
    this.cellsUsed += this.width;
    if (this.cellsUsed > this.cells.length) {
      const larger = new Float64Array(2 * this.cellsUsed);
      larger.set(this.cells);
      this.cells = larger;
    }
    (this.rows[series] ??= new Uint32Array(DAY_LIMIT))[start] = row;
    return row;
  }
}

function isAmong(kinds: Uint8Array, kind: number): boolean {
  return kind < kinds.length && kinds[kind] === 1;
}
