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

/**
 * Sorts players' events by time, in place. They come as a few runs that are each in order, one for each event name and
 * batch of loading, so this is a natural merge sort.
 */
export class TimeSorter {
  private order = new Int32Array(0);
  private merged = new Int32Array(0);
  private values = new Float64Array(0);

  sort({ times, columns, start, end }: PlayerEvents): void {
    let row = start + 1;
    while (row < end && times[row - 1]! <= times[row]!) row++;
    if (row >= end) return;

    const length = end - start;
    if (this.order.length < length) {
      this.order = new Int32Array(2 * length);
      this.merged = new Int32Array(2 * length);
      this.values = new Float64Array(2 * length);
    }
    const runEnds = [row - start];
    for (row++; row < end; row++) if (times[row - 1]! > times[row]!) runEnds.push(row - start);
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
