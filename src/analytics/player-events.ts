/** One player's events: the rows from `start` up to `end` of some columns. */
export interface PlayerEvents {
  /** Given if the scan was of listed players. */
  playerId: string | undefined;
  /** In milliseconds since 1970. */
  times: Float64Array;
  /** NaN where an event has no value. */
  columns: Float64Array[];
  start: number;
  end: number;
}

/** Insertion gives way to merging once it has moved rows this far on average. */
const MAX_MEAN_MOVE = 8;

/**
 * Sorts players' events by time, in place and stably. They mostly come nearly in order, which suits an insertion sort.
 * Otherwise they are some runs that are each in order, which suits a natural merge sort.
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

  private merge(times: Float64Array, first: number, middle: number, last: number): void {
    const { order, merged } = this;
    let [left, right, next] = [first, middle, first];
    while (left < middle && right < last)
      merged[next++] = times[order[right]!]! < times[order[left]!]! ? order[right++]! : order[left++]!;
    while (left < middle) merged[next++] = order[left++]!;
    while (right < last) merged[next++] = order[right++]!;
  }

  private permute(column: Float64Array, start: number, length: number): void {
    const { order, values } = this;
    for (let index = 0; index < length; index++) values[index] = column[order[index]!]!;
    for (let index = 0; index < length; index++) column[start + index] = values[index]!;
  }
}

function moveBack(column: Float64Array, from: number, to: number): void {
  const value = column[from]!;
  for (let row = from; row > to; row--) column[row] = column[row - 1]!;
  column[to] = value;
}
