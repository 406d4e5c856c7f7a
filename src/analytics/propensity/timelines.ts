import { MS_PER_DAY } from '../calendar.js';
import type { PlayerEvents } from '../player-events.js';
import type { Stream } from './descriptor.js';

/**
 * The event names, categorical properties and numeric properties (`measures`) that a set of features reads. It fixes
 * the columns of a timeline row: the age, the event name, each category, and then each measure.
 */
export interface Layout {
  events: string[];
  categories: { property: string; values: string[] }[];
  measures: string[];
}

/** The offsets of the age and of the event name within a timeline row. */
export const AGE = 0;
export const EVENT = 1;

/** Some players' events before their cut-offs (the times of prediction), packed by player with the oldest event first. */
export interface Timelines {
  /**
   * One row of `widthOf(layout)` numbers for each event. The age is in whole seconds before the cut-off. An event name or
   * a category's value is its 1-based index in the layout, or 0 if it isn't listed. A missing measure is NaN.
   */
  rows: Float32Array;
  /** Player `p` has the rows from `firstRow[p]` up to `firstRow[p + 1]`. */
  firstRow: Uint32Array;
  /** For each player, the days from their first activity ever to the cut-off. */
  tenure: Float32Array;
}

/** Collects the distinct event names, property values and measures that the streams refer to. */
export function layoutOf(streams: readonly Stream[]): Layout {
  const distinct = (values: (string | null | undefined)[]): string[] => [
    ...new Set(values.filter((value) => value != null)),
  ];
  return {
    events: distinct(streams.map(({ event }) => event)),
    categories: distinct(streams.map(({ having }) => having?.property)).map((property) => ({
      property,
      values: distinct(streams.map(({ having }) => (having?.property === property ? having.value : null))),
    })),
    measures: distinct(streams.map(({ measure }) => measure)),
  };
}

/** Returns how many numbers a timeline row has. */
export function widthOf({ categories, measures }: Layout): number {
  return 2 + categories.length + measures.length;
}

/**
 * Packs a player's events of the `historyDays` before a cut-off into timeline rows. `columns` must be the layout's
 * columns in order, without the age.
 */
export function historyRows(
  { times, columns, start, end }: PlayerEvents,
  cutOff: number,
  historyDays: number,
): Float32Array {
  const indexes: number[] = [];
  for (let row = start; row < end && times[row]! < cutOff; row++)
    if (times[row]! >= cutOff - historyDays * MS_PER_DAY) indexes.push(row);
  // Simultaneous events are ordered by their values' bits, so that no feature depends on the order they were read in.
  indexes.sort((a, b) => times[a]! - times[b]! || compareCells(columns, a, b));

  const rows = new Float32Array(indexes.length * (1 + columns.length));
  let next = 0;
  for (const row of indexes) {
    rows[next++] = Math.min(Math.floor((cutOff - times[row]!) / 1000), historyDays * 86_400 - 1);
    for (const column of columns) rows[next++] = column[row]!;
  }
  return rows;
}

const PAIR = new Float32Array(2);
const PAIR_BITS = new Uint32Array(PAIR.buffer);

/** Orders two events by the float32 bit patterns of their values. The order is arbitrary, but always the same. */
function compareCells(columns: Float64Array[], a: number, b: number): number {
  for (const column of columns) {
    PAIR[0] = Number.isNaN(column[a]) ? Infinity : column[a]!;
    PAIR[1] = Number.isNaN(column[b]) ? Infinity : column[b]!;
    if (PAIR_BITS[0] !== PAIR_BITS[1]) return PAIR_BITS[0]! - PAIR_BITS[1]!;
  }
  return 0;
}

/** Concatenates the `historyRows` of several players into one `Timelines`. */
export function joinTimelines(
  histories: readonly Float32Array[],
  width: number,
  tenure: Float32Array,
): Timelines {
  const firstRow = new Uint32Array(histories.length + 1);
  histories.forEach(({ length }, player) => (firstRow[player + 1] = firstRow[player]! + length / width));
  const rows = new Float32Array(firstRow.at(-1)! * width);
  histories.forEach((history, player) => {
    rows.set(history, firstRow[player]! * width);
  });
  return { rows, firstRow, tenure };
}
