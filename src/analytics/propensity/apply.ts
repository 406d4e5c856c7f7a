import { SESSION_GAP_MINUTES } from '../session-gap.js';
import { STATISTICS, type WindowDescriptor, type Series, type Statistic, type Stream } from './descriptor.js';
import { AGE, EVENT, layoutOf, widthOf, type Layout, type Timelines } from './timelines.js';

// An event's "age" is the number of seconds from the event to the cut-off, which is the time of the prediction.

const SECONDS_PER_DAY = 86_400;
const SESSION_GAP_SECONDS = 60 * SESSION_GAP_MINUTES;

/** Each statistic's index in the array that `computeStatistics` fills. */
const { COUNT, SHARE, SUM, MEAN, MIN, MAX, SPREAD, SKEW, TREND, FIRST, LAST, RECENCY, SPAN, TENURE } =
  Object.fromEntries(STATISTICS.map((name, index) => [name, index])) as Record<Statistic, number>;

/** A reusable buffer of values, the oldest first, each with its age in seconds. */
class TimeSeriesBuffer {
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
interface FeatureGroup {
  series: Series;
  newest: number;
  oldest: number;
  outputs: { statistic: number; column: Float32Array }[];
}

/**
 * Computes features of recent events, and returns a column for each, with a value for each player. NaN is
 * a missing value.
 */
export function applyDescriptors(
  descriptors: readonly WindowDescriptor[],
  timelines: Timelines,
): Float32Array[] {
  const layout = layoutOf(descriptors);
  const { firstRow, tenure } = timelines;
  const columns = descriptors.map(() => new Float32Array(tenure.length));
  const longest = tenure.reduce(
    (max, _, player) => Math.max(max, firstRow[player + 1]! - firstRow[player]!),
    0,
  );
  const [events, series] = [new TimeSeriesBuffer(longest), new TimeSeriesBuffer(longest)];
  const statistics = new Float64Array(STATISTICS.length);

  for (const { stream, groups } of groupByStream(descriptors, columns)) {
    const select = streamSelector(stream, layout, timelines);
    const wantsShare = groups.map(({ outputs }) => outputs.some(({ statistic }) => statistic === SHARE));
    for (let player = 0; player < tenure.length; player++) {
      select(player, events);
      statistics[TENURE] = tenure[player]!;
      for (let index = 0; index < groups.length; index++) {
        const group = groups[index]!;
        buildSeries(events, group, series);
        computeStatistics(series, group, statistics);
        if (wantsShare[index])
          statistics[SHARE] = series.length / countEventsInWindow(timelines, widthOf(layout), player, group);
        for (const { statistic, column } of group.outputs) column[player] = statistics[statistic]!;
      }
    }
  }
  return columns;
}

/** Groups features by the events that they read, and then by series and window, so that they can share work. */
function groupByStream(
  descriptors: readonly WindowDescriptor[],
  columns: Float32Array[],
): { stream: Stream; groups: FeatureGroup[] }[] {
  const streams = new Map<string, { stream: Stream; groups: FeatureGroup[] }>();
  descriptors.forEach((descriptor, index) => {
    const { event, having, measure, series, newest, oldest } = descriptor;
    const key = JSON.stringify([event, having?.property, having?.value, measure]);
    const { groups } = streams.get(key) ?? streams.set(key, { stream: descriptor, groups: [] }).get(key)!;
    let group = groups.find(
      (each) => each.series === series && each.newest === newest && each.oldest === oldest,
    );
    if (!group) groups.push((group = { series, newest, oldest, outputs: [] }));
    group.outputs.push({ statistic: STATISTICS.indexOf(descriptor.statistic), column: columns[index]! });
  });
  return [...streams.values()];
}

/** Returns a function that fills a buffer with a player's events in a stream. Each one's value is its measure, or 1. */
function streamSelector(
  { event, having, measure }: Stream,
  layout: Layout,
  { rows, firstRow }: Timelines,
): (player: number, into: TimeSeriesBuffer) => void {
  const width = widthOf(layout);
  const eventCode = event === null ? 0 : 1 + layout.events.indexOf(event);
  const category = layout.categories.findIndex(({ property }) => property === having?.property);
  const valueCode = having ? 1 + layout.categories[category]!.values.indexOf(having.value) : 0;
  const measureOffset =
    measure === null ? 0 : 2 + layout.categories.length + layout.measures.indexOf(measure);

  return (player, into) => {
    into.length = 0;
    for (let at = firstRow[player]! * width, end = firstRow[player + 1]! * width; at < end; at += width) {
      if (
        (eventCode > 0 && rows[at + EVENT] !== eventCode) ||
        (valueCode > 0 && rows[at + 2 + category] !== valueCode)
      )
        continue;
      const value = measureOffset > 0 ? rows[at + measureOffset]! : 1;
      if (!Number.isNaN(value)) into.push(rows[at + AGE]!, value);
    }
  };
}

/**
 * Turns the events in a group's window into its series: a value for each event, gap between events, day or session.
 * Days are counted in 24 hours back from the cut-off. A day without events gets no value.
 */
function buildSeries(
  { ages, values, length }: TimeSeriesBuffer,
  { series, newest, oldest }: FeatureGroup,
  into: TimeSeriesBuffer,
): void {
  into.length = 0;
  let previousAge = Infinity;
  for (let at = 0; at < length; at++) {
    const age = ages[at]!;
    if (age >= oldest * SECONDS_PER_DAY) continue;
    if (age < newest * SECONDS_PER_DAY) break;
    const gap = previousAge - age;
    if (series === 'EVENTS') into.push(age, values[at]!);
    else if (series === 'GAPS') {
      if (gap < Infinity) into.push(age, gap);
    } else if (
      series === 'DAYS'
        ? Math.floor(age / SECONDS_PER_DAY) !== Math.floor(previousAge / SECONDS_PER_DAY)
        : gap > SESSION_GAP_SECONDS
    )
      into.push(age, series === 'SESSION_LENGTHS' ? 0 : values[at]!);
    else into.values[into.length - 1]! += series === 'SESSION_LENGTHS' ? gap : values[at]!;
    previousAge = age;
  }
}

/**
 * Writes every statistic of a series, except `SHARE` and `TENURE`, into `statistics`. Spread and skew are the population
 * standard deviation and skewness. Trend is the least-squares slope per value, or for a daily series per day, with
 * empty days as 0.
 */
function computeStatistics(
  { ages, values, length }: TimeSeriesBuffer,
  { series, newest, oldest }: FeatureGroup,
  statistics: Float64Array,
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
    slope +=
      ((isDaily ? oldest - 1 - Math.floor(ages[at]! / SECONDS_PER_DAY) : at) - (steps - 1) / 2) * value;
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
  statistics[COUNT] = length;
  statistics[SUM] = sum;
  statistics[MEAN] = sum / length;
  statistics[MIN] = min;
  statistics[MAX] = max;
  statistics[SPREAD] = spread;
  statistics[SKEW] = cubes / (squares * spread);
  statistics[TREND] = (12 * slope) / (steps * (steps * steps - 1));
  statistics[FIRST] = length > 0 ? values[0]! : NaN;
  statistics[LAST] = length > 0 ? values[length - 1]! : NaN;
  // Recency is in hours. For a player with no events, it is the age of the window's oldest edge.
  statistics[RECENCY] = (length > 0 ? ages[length - 1]! : oldest * SECONDS_PER_DAY) / 3600;
  statistics[SPAN] = length > 0 ? ages[0]! - ages[length - 1]! : NaN;
}

/** Counts all of a player's events in a group's window, of any name. It is the denominator of `SHARE`. */
function countEventsInWindow(
  { rows, firstRow }: Timelines,
  width: number,
  player: number,
  { newest, oldest }: FeatureGroup,
): number {
  let count = 0;
  for (let at = firstRow[player]! * width + AGE, end = firstRow[player + 1]! * width; at < end; at += width)
    if (rows[at]! >= newest * SECONDS_PER_DAY && rows[at]! < oldest * SECONDS_PER_DAY) count++;
  return count;
}
