import { SESSION_GAP_MINUTES } from '../session-gap.js';
import { STATISTICS, type Descriptor, type Series, type Statistic, type Stream } from './descriptor.js';
import { AGE, EVENT, layoutOf, widthOf, type Layout, type Timelines } from './timelines.js';

// An event's "age" is the number of seconds from the event to the cut-off, which is the time of the prediction.

const DAY = 86_400;
const SESSION_GAP = 60 * SESSION_GAP_MINUTES;

/** Each statistic's index in the array that `computeStatistics` fills. */
const { COUNT, SHARE, SUM, MEAN, MIN, MAX, SPREAD, SKEW, TREND, FIRST, LAST, RECENCY, SPAN, TENURE } =
  Object.fromEntries(STATISTICS.map((name, place) => [name, place])) as Record<Statistic, number>;

/** A reusable buffer of values, the oldest first, each with its age in seconds. */
class Run {
  length = 0;
  readonly ages: Float64Array;
  readonly values: Float64Array;

  constructor(capacity: number) {
    [this.ages, this.values] = [new Float64Array(capacity), new Float64Array(capacity)];
  }

  push(age: number, value: number): void {
    this.ages[this.length] = age;
    this.values[this.length++] = value;
  }
}

/** The features of one stream that share a series and a window, so that the series is built and summarised only once. */
interface Group {
  series: Series;
  newest: number;
  oldest: number;
  outputs: { statistic: number; column: Float32Array }[];
}

/**
 * Computes the features that `descriptors` define, and returns a column for each, with a value for each player. NaN is
 * a missing value. Training and scoring both use this function.
 */
export function applyDescriptors(descriptors: readonly Descriptor[], timelines: Timelines): Float32Array[] {
  const layout = layoutOf(descriptors);
  const { firstRow, tenure } = timelines;
  const columns = descriptors.map(() => new Float32Array(tenure.length));
  const longest = tenure.reduce(
    (most, _, player) => Math.max(most, firstRow[player + 1]! - firstRow[player]!),
    0,
  );
  const [events, series] = [new Run(longest), new Run(longest)];
  const figures = new Float64Array(STATISTICS.length);

  for (const { stream, groups } of byStream(descriptors, columns)) {
    const select = selector(stream, layout, timelines);
    const wantsShare = groups.map(({ outputs }) => outputs.some(({ statistic }) => statistic === SHARE));
    for (let player = 0; player < tenure.length; player++) {
      select(player, events);
      figures[TENURE] = tenure[player]!;
      for (let place = 0; place < groups.length; place++) {
        const group = groups[place]!;
        buildSeries(events, group, series);
        summarise(series, group, figures);
        if (wantsShare[place])
          figures[SHARE] = series.length / countAll(timelines, widthOf(layout), player, group);
        for (const { statistic, column } of group.outputs) column[player] = figures[statistic]!;
      }
    }
  }
  return columns;
}

/** Groups features by the events that they read, and then by series and window, so that they can share work. */
function byStream(
  descriptors: readonly Descriptor[],
  columns: Float32Array[],
): { stream: Stream; groups: Group[] }[] {
  const streams = new Map<string, { stream: Stream; groups: Group[] }>();
  descriptors.forEach((descriptor, place) => {
    const { event, having, measure, series, newest, oldest } = descriptor;
    const key = JSON.stringify([event, having?.property, having?.value, measure]);
    const { groups } = streams.get(key) ?? streams.set(key, { stream: descriptor, groups: [] }).get(key)!;
    let group = groups.find(
      (each) => each.series === series && each.newest === newest && each.oldest === oldest,
    );
    if (!group) groups.push((group = { series, newest, oldest, outputs: [] }));
    group.outputs.push({ statistic: STATISTICS.indexOf(descriptor.statistic), column: columns[place]! });
  });
  return [...streams.values()];
}

/** Returns a function that fills a buffer with a player's events in a stream. Each one's value is its measure, or 1. */
function selector(
  { event, having, measure }: Stream,
  layout: Layout,
  { rows, firstRow }: Timelines,
): (player: number, into: Run) => void {
  const width = widthOf(layout);
  const eventCode = event === null ? 0 : 1 + layout.events.indexOf(event);
  const category = layout.categories.findIndex(({ property }) => property === having?.property);
  const valueCode = having ? 1 + layout.categories[category]!.values.indexOf(having.value) : 0;
  const measured = measure === null ? 0 : 2 + layout.categories.length + layout.measures.indexOf(measure);

  return (player, into) => {
    into.length = 0;
    for (let at = firstRow[player]! * width, end = firstRow[player + 1]! * width; at < end; at += width) {
      if (
        (eventCode > 0 && rows[at + EVENT] !== eventCode) ||
        (valueCode > 0 && rows[at + 2 + category] !== valueCode)
      )
        continue;
      const value = measured > 0 ? rows[at + measured]! : 1;
      if (!Number.isNaN(value)) into.push(rows[at + AGE]!, value);
    }
  };
}

/**
 * Turns the events in a group's window into its series: a value for each event, gap between events, day or session.
 * Days are counted in 24 hours back from the cut-off. A day without events gets no value.
 */
function buildSeries({ ages, values, length }: Run, { series, newest, oldest }: Group, into: Run): void {
  into.length = 0;
  let before = Infinity;
  for (let at = 0; at < length; at++) {
    const age = ages[at]!;
    if (age >= oldest * DAY) continue;
    if (age < newest * DAY) break;
    const gap = before - age;
    if (series === 'EVENTS') into.push(age, values[at]!);
    else if (series === 'GAPS') {
      if (gap < Infinity) into.push(age, gap);
    } else if (series === 'DAYS' ? Math.floor(age / DAY) !== Math.floor(before / DAY) : gap > SESSION_GAP)
      into.push(age, series === 'SESSION_LENGTHS' ? 0 : values[at]!);
    else into.values[into.length - 1]! += series === 'SESSION_LENGTHS' ? gap : values[at]!;
    before = age;
  }
}

/**
 * Writes every statistic of a series, except `SHARE` and `TENURE`, into `statistics`. Spread and skew are the population
 * standard deviation and skewness. Trend is the least-squares slope per value, or for a daily series per day, with
 * empty days as 0.
 */
function summarise(
  { ages, values, length }: Run,
  { series, newest, oldest }: Group,
  figures: Float64Array,
): void {
  const isDaily = series === 'DAYS';
  const steps = isDaily ? oldest - newest : length;
  let sum = 0;
  let slope = 0;
  let min = length > 0 ? Infinity : NaN;
  let max = -min;
  for (let at = 0; at < length; at++) {
    const value = values[at]!;
    sum += value;
    slope += ((isDaily ? oldest - 1 - Math.floor(ages[at]! / DAY) : at) - (steps - 1) / 2) * value;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  let squares = 0;
  let cubes = 0;
  for (let at = 0; at < length && min < max; at++) {
    const deviation = values[at]! - sum / length;
    squares += deviation * deviation;
    cubes += deviation * deviation * deviation;
  }
  const spread = Math.sqrt(squares / length);
  figures[COUNT] = length;
  figures[SUM] = sum;
  figures[MEAN] = sum / length;
  figures[MIN] = min;
  figures[MAX] = max;
  figures[SPREAD] = spread;
  figures[SKEW] = cubes / (squares * spread);
  figures[TREND] = (12 * slope) / (steps * (steps * steps - 1));
  figures[FIRST] = length > 0 ? values[0]! : NaN;
  figures[LAST] = length > 0 ? values[length - 1]! : NaN;
  // Recency is in hours. For a player with no events, it is the age of the window's oldest edge.
  figures[RECENCY] = (length > 0 ? ages[length - 1]! : oldest * DAY) / 3600;
  figures[SPAN] = length > 0 ? ages[0]! - ages[length - 1]! : NaN;
}

/** Counts all of a player's events in a group's window, of any name. It is the denominator of `SHARE`. */
function countAll(
  { rows, firstRow }: Timelines,
  width: number,
  player: number,
  { newest, oldest }: Group,
): number {
  let count = 0;
  for (let at = firstRow[player]! * width + AGE, end = firstRow[player + 1]! * width; at < end; at += width)
    if (rows[at]! >= newest * DAY && rows[at]! < oldest * DAY) count++;
  return count;
}
