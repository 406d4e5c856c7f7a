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
