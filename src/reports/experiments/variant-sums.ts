import { dateOf, MS_PER_DAY, type Day } from '../../analytics/calendar.js';
import { sumMetric, type MetricValues, type PlayerGroups } from '../../analytics/experiments/metric-sums.js';
import type { Sums } from '../../analytics/experiments/sums.js';
import type { ExperimentMetric } from '../../entities/experiment.js';
import { exposuresOf } from '../../store/experiments/variants.js';
import { analyseIfUnderestimated } from '../../store/planner.js';
import type { AggregateQuery } from '../../store/reads/aggregate.js';
import type { Reads } from '../../store/reads/reads.js';
import type { Filter, NumberColumn, ParticipantSelection, TextColumn } from '../../store/reads/selection.js';
import { yieldIfDue } from '../../time-slices.js';

/**
 * The limit on cells (combinations of variant and segment), of which the largest are kept. A `variantProperty` that names
 * the wrong property may have any number of values.
 */
const MAX_CELLS = 5000;

/** Where the game's data ends. A metric's window that goes further is still open, so its player isn't counted yet. */
export interface DataEnd {
  lastInstant: Date | null;
  /** The last day that is over. */
  through: Day | null;
}

export interface SumsPlan extends DataEnd, Omit<ParticipantSelection, 'rows'> {
  /** The metrics whose raw rows have expired. They count no players. */
  expired: readonly ExperimentMetric[];
}

/** The sums over the players of one variant in one segment, from which the variants are compared. */
export interface VariantSums {
  /** Null for the players who saw more than one variant. */
  variant: string | null;
  segment: string | null;
  players: number;
  /** How many of the players have no start, because they have neither an install nor any activity. */
  unstarted: number;
  /** The sums of each metric, in the experiment's order. */
  sums: Sums[];
}

/** What a metric reads of each player. */
interface MetricColumns {
  /** The test that a player must pass to be counted in the metric. */
  inclusionFilter: Filter;
  value: NumberColumn | null;
  /** A ratio's denominator, or the value from before exposure that CUPED uses. Null if the metric has neither. */
  second: NumberColumn | null;
}

const NOBODY: Filter = { anyOf: [] };

/**
 * Sums each of an experiment's metrics by variant and segment. The query groups together the players whose values are all
 * equal, so a million players seldom come to more than a few thousand rows.
 */
export async function sumVariants(reads: Reads, plan: SumsPlan): Promise<VariantSums[]> {
  const { experiment, players, segmentation } = plan;
  if (experiment.variantProperty === null)
    await analyseIfUnderestimated(reads.db, 'exposures', exposuresOf(experiment));
  const metricColumns = experiment.metrics.map((metric) => columnsFor(metric, plan));
  const keys: (TextColumn | NumberColumn)[] = [
    { text: { own: 'variant' } },
    { text: { own: 'segment' } },
    { passes: metricColumns.map(({ inclusionFilter }) => inclusionFilter) },
  ];
  const addKey = (column: NumberColumn | null): number | null => column && keys.push(column) - 1;
  const indexes = metricColumns.map(({ value, second }) => ({
    value: addKey(value),
    second: addKey(second),
  }));
  const metrics = experiment.metrics.map(({ ratio, capPercentile = null }, index): MetricValues => ({
    values: [],
    secondValues: metricColumns[index]!.second && [],
    isRatio: ratio != null,
    capPercentile,
  }));

  const cells: VariantSums[] = [];
  const groups: PlayerGroups = { sizes: [], cells: [], setsCaps: [] };
  const query: AggregateQuery = {
    selection: { rows: 'participants', experiment, players, segmentation },
    keys,
    measures: [{ aggregate: 'COUNT' }, { aggregate: 'COUNT', of: { text: { own: 'startDay' } } }],
    // A fixed order makes the floating-point sums the same every time, and keeps the rows of each cell together.
    order: keys.map((_, key) => ({ key })),
  };
  await reads.aggregate(query, ({ key, values }) => {
    const [variant, segment, includedMetricBits] = key as [string | null, string | null, number];
    const [size, started] = values as [number, number];
    if (cells.at(-1)?.variant !== variant || cells.at(-1)?.segment !== segment) {
      cells.push({ variant, segment, players: 0, unstarted: 0, sums: [] });
      groups.setsCaps.push(experiment.variants.some((each) => each.key === variant));
    }
    cells.at(-1)!.players += size;
    cells.at(-1)!.unstarted += size - started;
    groups.sizes.push(size);
    groups.cells.push(cells.length - 1);
    indexes.forEach(({ value, second }, metric) => {
      const found = ((includedMetricBits >> metric) & 1 ? (key[value!] as number | null) : null) ?? NaN;
      metrics[metric]!.values.push(
        experiment.metrics[metric]!.convertedBy == null ? found : Math.min(found, 1),
      );
      metrics[metric]!.secondValues?.push(key[second!] as number);
    });
  });

  for (const metric of metrics) {
    sumMetric(groups, metric).forEach((sums, cell) => cells[cell]!.sums.push(sums));
    await yieldIfDue();
  }
  return cells.sort((a, b) => b.players - a.players).slice(0, MAX_CELLS);
}

/** Translates a metric's definition into the columns that the query reads for it. */
function columnsFor(metric: ExperimentMetric, { expired, lastInstant, through }: SumsPlan): MetricColumns {
  const { property, retentionDay, convertedBy, windowDays = null, cupedDays, ratio } = metric;
  if (expired.includes(metric)) return { inclusionFilter: NOBODY, value: null, second: null };
  if (property != null) return { inclusionFilter: {}, value: { double: property }, second: null };
  if (retentionDay != null)
    return {
      inclusionFilter: through === null ? NOBODY : { days: [{ to: dateOf(through - retentionDay) }] },
      value: { activeDays: { from: retentionDay, to: retentionDay } },
      second: cupedDays == null ? null : { activeDays: { from: -cupedDays, to: -1 } },
    };

  const total = ratio?.numerator ?? metric.sum ?? { event: convertedBy ?? metric.count! };
  const windowHasClosed = (days: number): Filter =>
    lastInstant ? { instants: { before: lastInstant.getTime() - days * MS_PER_DAY + 1 } } : NOBODY;
  const before = cupedDays == null ? null : { total, from: -cupedDays, to: 0 };
  return {
    inclusionFilter: windowDays === null ? {} : windowHasClosed(windowDays),
    value: { total, from: 0, to: windowDays },
    second: ratio ? { total: ratio.denominator, from: 0, to: windowDays } : before,
  };
}
