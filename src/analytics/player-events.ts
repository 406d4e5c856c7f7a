/** One player's events, as the rows from `start` up to (not including) `end` of some parallel arrays. */
export interface PlayerEvents {
  /** The player's id. It is set only if the reader asked for it. */
  playerId: string | undefined;
  /** Each event's time, in milliseconds since 1970. */
  times: Float64Array;
  /** An array for each value that the reader asked for. It holds NaN where an event lacks the value. */
  columns: Float64Array[];
  start: number;
  end: number;
}

/** The insertion sort hands over to the merge sort once it has moved rows by this many positions on average. */
const MAX_MEAN_MOVE = 8;

/**
 * Sorts a player's events by time, stably and in place. Events usually arrive nearly in order, which suits an insertion
 * sort. Otherwise they are a few sorted runs, which suits a natural merge sort. Buffers are reused between players.
 */
export class TimeSorter {
  private order = new Int32Array(0);
  private merged = new Int32Array(0);
  private values = new Float64Array(0);

  sort({ times, columns, start, end }: PlayerEvents): void {
    const length = end - start;
    let row = start + 1;
    for (let moves = MAX_MEAN_MOVE * length; row < end && moves > 0; row++) {
      const time = times[row]!;
      let to = row;
      for (; to > start && times[to - 1]! > time; to--) times[to] = times[to - 1]!;
      if (to === row) continue;
      times[to] = time;
      for (let index = 0; index < columns.length; index++) moveBack(columns[index]!, row, to);
      moves -= row - to;
    }
    if (row >= end) return;

    if (this.order.length < length) {
      this.order = new Int32Array(2 * length);
      this.merged = new Int32Array(2 * length);
      this.values = new Float64Array(2 * length);
    }
    // The insertion sort gave up. Find the sorted runs, merge their row indexes in pairs, and then move the rows once.
    const runEnds: number[] = [];
    for (; row < end; row++) if (times[row - 1]! > times[row]!) runEnds.push(row - start);
    runEnds.push(length);
    for (let index = 0; index < length; index++) this.order[index] = start + index;

    for (let runs = runEnds.length; runs > 1; runs = (runs + 1) >> 1) {
      for (let run = 0, first = 0; run < runs; run += 2) {
        const last = runEnds[Math.min(run + 1, runs - 1)]!;
        this.merge(times, first, runEnds[run]!, last);
        runEnds[run >> 1] = first = last;
      }
      [this.order, this.merged] = [this.merged, this.order];
    }
    this.permute(times, start, length);
    for (const column of columns) this.permute(column, start, length);
  }

  /** Merges the two adjacent runs of `order` that meet at `middle` into `merged`. */
  private merge(times: Float64Array, first: number, middle: number, last: number): void {
    const { order, merged } = this;
    let [left, right, next] = [first, middle, first];
    while (left < middle && right < last)
      merged[next++] = times[order[right]!]! < times[order[left]!]! ? order[right++]! : order[left++]!;
    while (left < middle) merged[next++] = order[left++]!;
    while (right < last) merged[next++] = order[right++]!;
  }

  /** Rearranges a column's rows into the sequence that `order` lists. */
  private permute(column: Float64Array, start: number, length: number): void {
    const { order, values } = this;
    for (let index = 0; index < length; index++) values[index] = column[order[index]!]!;
    for (let index = 0; index < length; index++) column[start + index] = values[index]!;
  }
}

/** Moves the value at `from` to the earlier index `to`, shifting the values in between up by one. */
function moveBack(column: Float64Array, from: number, to: number): void {
  const value = column[from]!;
  for (let row = from; row > to; row--) column[row] = column[row - 1]!;
  column[to] = value;
}
