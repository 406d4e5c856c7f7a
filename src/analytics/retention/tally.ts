import { DAY_LIMIT, periodTable, type Day, type Period } from '../calendar.js';
import { NO_START, type ActivityBlock } from './activity-block.js';

export const RETENTION_KINDS = ['BOUNDED', 'UNBOUNDED'] as const;
export type RetentionKind = (typeof RETENTION_KINDS)[number];

/** A range of offsets or days, with both ends included. */
export interface Span {
  from: number;
  to: number;
}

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

/** Counts every kind of retention in one pass over each player's days, a block of players at a time. */
export class RetentionTally {
  /** For each series and start day, where its row of `cells` begins; 0 until it has a player. */
  private readonly rows: Uint32Array[] = [];
  /** A row is the size and the uncertain starts, then retained and actions for each offset, then retained for each bracket. */
  private cells = new Float64Array(1 << 12);
  private cellsUsed = 1;
  private readonly width: number;
  /** The plan's offsets, then one that no activity reaches. */
  private readonly offsets: Int32Array;

  constructor(private readonly plan: TallyPlan) {
    this.width = 2 + 2 * plan.offsets.length + plan.brackets.length;
    this.offsets = Int32Array.from([...plan.offsets, 2 * DAY_LIMIT]);
  }

  get bytes(): number {
    return this.cellsUsed * Float64Array.BYTES_PER_ELEMENT;
  }

  /** `seriesOf` gives each of the block's players a series number, or `LEFT_OUT`. */
  add(block: ActivityBlock, seriesOf: Int32Array): void {
    const { started, startedBy, brackets } = this.plan;
    const periods = periodTable(this.plan.unit);

    for (let player = 0; player < block.start.length; player++) {
      const series = seriesOf[player]!;
      if (series === LEFT_OUT) continue;
      const start = startedBy ? firstDayWith(startedBy, block, player) : block.start[player]!;
      if (start === NO_START || start < started.from || start > started.to) continue;

      const row = this.rows[series]?.[start] || this.addRow(series, start);
      this.cells[row]!++;
      this.cells[row + 1]! += block.startIsUncertain[player]!;
      this.countOffsets(block, player, periods, periods[start]!, row + 2);
      if (brackets.length > 0) {
        this.countBrackets(block, player, periods, periods[start]!, row + this.width - brackets.length);
      }
    }
  }

  /** A series' counts, in day order. */
  counts(series: number): StartDayCounts[] {
    const counts: StartDayCounts[] = [];
    const offsets = this.plan.offsets.length;
    const rows = this.rows[series] ?? [];
    for (let day = 0; day < rows.length; day++) {
      const row = rows[day]!;
      if (row === 0) continue;
      counts.push({
        day,
        size: this.cells[row]!,
        uncertainStarts: this.cells[row + 1]!,
        retained: this.cells.subarray(row + 2, row + 2 + offsets),
        actions: this.cells.subarray(row + 2 + offsets, row + 2 + 2 * offsets),
        bracketed: this.cells.subarray(row + 2 + 2 * offsets, row + this.width),
      });
    }
    return counts;
  }

  /** Walks the player's days and the plan's offsets together. An offset is judged once a later day is seen. */
  private countOffsets(
    block: ActivityBlock,
    player: number,
    periods: Uint16Array,
    start: number,
    retained: number,
  ): void {
    const { day, kind, count, firstEntry } = block;
    const { cells, offsets } = this;
    const { returnedBy } = this.plan;
    const unbounded = this.plan.kind === 'UNBOUNDED';
    const actions = retained + offsets.length - 1;

    let slot = 0;
    let lastActive = -1;
    let actionsSoFar = 0;
    for (let entry = firstEntry[player]!, end = firstEntry[player + 1]!; entry < end; entry++) {
      if (returnedBy !== null && returnedBy[kind[entry]!] !== 1) continue;
      const offset = periods[day[entry]!]! - start;
      if (offset < 0) continue;
      for (; offsets[slot]! < offset; slot++) {
        if (unbounded || offsets[slot] === lastActive) {
          cells[retained + slot]!++;
          cells[actions + slot]! += actionsSoFar;
        }
      }
      lastActive = offset;
      actionsSoFar += count[entry]!;
    }
    if (offsets[slot] === lastActive) {
      cells[retained + slot]!++;
      cells[actions + slot]! += actionsSoFar;
    }
  }

  private countBrackets(
    block: ActivityBlock,
    player: number,
    periods: Uint16Array,
    start: number,
    bracketed: number,
  ): void {
    const { day, kind, firstEntry } = block;
    const { returnedBy, brackets } = this.plan;

    let lastActive = -1;
    for (let entry = firstEntry[player]!, end = firstEntry[player + 1]!; entry < end; entry++) {
      if (returnedBy !== null && returnedBy[kind[entry]!] !== 1) continue;
      const offset = periods[day[entry]!]! - start;
      if (offset <= lastActive) continue;
      for (let index = 0; index < brackets.length; index++) {
        const { from, to } = brackets[index]!;
        if (lastActive < from && from <= offset && offset <= to) this.cells[bracketed + index]!++;
      }
      lastActive = offset;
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

function firstDayWith(kinds: Uint8Array, block: ActivityBlock, player: number): Day {
  for (let entry = block.firstEntry[player]!, end = block.firstEntry[player + 1]!; entry < end; entry++) {
    if (kinds[block.kind[entry]!] === 1) return block.day[entry]!;
  }
  return NO_START;
}
