import { MS_PER_DAY } from '../calendar.js';
import type { PlayerEvents } from '../player-events.js';
import type { Stream } from './descriptor.js';

/** What some features need of each event. A row is its age, its event, each category and each measure. */
export interface Layout {
  events: string[];
  categories: { property: string; values: string[] }[];
  measures: string[];
}

export const AGE = 0;
export const EVENT = 1;

/** Some players' events before their cut-offs, the oldest first. */
export interface Timelines {
  /**
   * Row by row. An age is in whole seconds before the cut-off. An event or a category is its place in the layout from 1,
   * or 0 for any other. A measure is NaN where an event has none.
   */
  rows: Float32Array;
  /** Player `p` has the rows from `firstRow[p]` up to `firstRow[p + 1]`. */
  firstRow: Uint32Array;
  /** By player: the days from their first activity ever to the cut-off. */
  tenure: Float32Array;
}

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

export function widthOf({ categories, measures }: Layout): number {
  return 2 + categories.length + measures.length;
}

/** The rows of a player's events in the days before a cut-off. The columns of `events` are a layout's, after the age. */
export function historyRows(
  { times, columns, start, end }: PlayerEvents,
  cutOff: number,
  historyDays: number,
): Float32Array {
  const indexes: number[] = [];
  for (let row = start; row < end && times[row]! < cutOff; row++)
    if (times[row]! >= cutOff - historyDays * MS_PER_DAY) indexes.push(row);
  // Events of one instant go in the order of their bytes, so that no feature depends on how they were read.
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

function compareCells(columns: Float64Array[], a: number, b: number): number {
  for (const column of columns) {
    PAIR[0] = Number.isNaN(column[a]) ? Infinity : column[a]!;
    PAIR[1] = Number.isNaN(column[b]) ? Infinity : column[b]!;
    if (PAIR_BITS[0] !== PAIR_BITS[1]) return PAIR_BITS[0]! - PAIR_BITS[1]!;
  }
  return 0;
}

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
