import { dateOf, dayOf, laterDate, MS_PER_DAY } from '../analytics/calendar.js';
import { FunnelSearch, type FunnelResult } from '../analytics/funnels/search.js';
import type { PlayerEvents } from '../analytics/player-events.js';
import type { Condition, DateRange, Funnel, FunnelStep } from '../entities/condition.js';
import { InputError, LimitError } from '../errors.js';
import { checkRange } from './days.js';
import { NEEDS_RANGE, requireRawRows } from './expiry/require-raw-rows.js';
import { segmentationOf } from './events/segment-field.js';
import type { Reads } from './reads/reads.js';
import type { EventSelection, Filter, NumberColumn } from './reads/selection.js';

/** Steps and exclusions are limited because each scanned event carries a bit mask of those that it matches. */
const MAX_LENGTHS = { steps: 20, exclusions: 10, holding: 5 };
const MAX_HOURS = 24 * 36_500;

/** Lists the event fields that a funnel reads for one of its steps. */
function fieldsOfStep({ holding }: Pick<Funnel, 'holding'>, { conditions }: FunnelStep): string[] {
  return [...(holding ?? []), ...(conditions ?? []).map(({ field }) => field)];
}

/**
 * Validates a funnel, refuses one that needs expired rows, and returns a selection to pass to `scanFunnel`. `startedFrom`
 * is the earliest start of the players who are asked about, if that is limited.
 */
export async function prepareFunnel(
  { db, game }: Reads,
  funnel: Funnel,
  startedFrom: string | null,
): Promise<EventSelection> {
  checkFunnel(funnel);
  await requireRawRows(db, game.id, laterDate(funnel.during?.from, startedFrom), NEEDS_RANGE);
  const fields = [...funnel.steps, ...(funnel.exclusions ?? [])].flatMap((step) =>
    fieldsOfStep(funnel, step),
  );
  return { rows: 'events', segmented: await segmentationOf(db, game, funnel.where, fields) };
}

function checkFunnel(funnel: Funnel): void {
  const { steps, withinHours, during, exclusions, holding } = funnel;
  if (steps.length === 0) throw new InputError('A funnel needs at least one step.');
  for (const list of ['steps', 'exclusions'] as const) {
    const length = funnel[list]?.length ?? 0;
    if (length > MAX_LENGTHS[list])
      throw new LimitError(`A funnel may have ${MAX_LENGTHS[list]} ${list}, but this one has ${length}.`);
  }
  if (holding && holding.length > MAX_LENGTHS.holding)
    throw new LimitError(`holding may have ${MAX_LENGTHS.holding} entries, but has ${holding.length}.`);
  if (withinHours <= 0 || withinHours > MAX_HOURS)
    throw new InputError(`withinHours must be above 0 and at most ${MAX_HOURS}, but is ${withinHours}.`);
  checkRange('during', during);
  for (const { event, afterStep, beforeStep } of exclusions ?? []) {
    const before = beforeStep ?? steps.length;
    if (afterStep < 1 || before <= afterStep || before > steps.length)
      throw new InputError(
        `The exclusion ${JSON.stringify(event)} must lie between two of the steps 1 to ${steps.length}, but is after step ${afterStep} and before step ${before}.`,
      );
  }
}

function filterOf({ event, conditions }: FunnelStep): Filter {
  return { events: [event], conditions };
}

/** The filter of the events that can be each step. Such an event has all of the held properties. */
function stepFilters({ steps, holding }: Funnel): Filter[] {
  const conditions = (holding ?? []).map((field): Condition => ({ field, op: 'IS_SET' }));
  return steps.map((step) => ({
    ...filterOf(step),
    ...(conditions.length > 0 && { anyOf: [{ conditions }] }),
  }));
}

/** The filter of the events that begin an attempt. */
export function entryFilter(funnel: Funnel): Filter {
  const [filters, days] = [stepFilters(funnel), [funnel.during ?? {}]];
  return funnel.order === 'ANY'
    ? { events: namesOf(funnel.steps), anyOf: filters, days }
    : { ...filters[0], days };
}

function namesOf(steps: readonly FunnelStep[]): string[] {
  return [...new Set(steps.map(({ event }) => event))];
}

/**
 * Scans the events of the players in `base`, and calls `onPlayer` with how far each got. A player who didn't enter may be
 * passed too, with no steps. `extraColumns` come last among the events' columns.
 */
export async function scanFunnel(
  reads: Reads,
  funnel: Funnel,
  base: EventSelection,
  extraColumns: readonly NumberColumn[],
  onPlayer: (result: FunnelResult, events: PlayerEvents) => void,
): Promise<void> {
  const { steps, order } = funnel;
  const [holding, exclusions, during] = [funnel.holding ?? [], funnel.exclusions ?? [], funnel.during ?? {}];
  const windowMs = Math.round(funnel.withinHours * 3_600_000);
  const entry = entryFilter(funnel);
  const filters = [...stepFilters(funnel), ...exclusions.map(filterOf)];
  const hasConditions = filters.some(({ conditions, anyOf }) => conditions?.length || anyOf);
  const selection: EventSelection = {
    ...base,
    ...scanRange(during, windowMs),
    after: { entry, windowMs },
    // Any event at all can break a strict order.
    ...(order !== 'STRICT' && {
      events: namesOf([...steps, ...exclusions]),
      ...(hasConditions && { anyOf: filters }),
    }),
  };

  const search = new FunnelSearch({
    order,
    stepCount: steps.length,
    windowMs,
    isHolding: holding.length > 0,
    exclusions: exclusions.map(({ afterStep, beforeStep }) => ({
      afterStep,
      beforeStep: beforeStep ?? steps.length,
    })),
    now: Date.now(),
  });
  const passes = order === 'ANY' ? [...filters, { days: [during] }] : [entry, ...filters.slice(1)];
  const columns = [{ passes }, ...(holding.length > 0 ? [{ hash: holding }] : []), ...extraColumns];
  await reads.scan(selection, columns, (events) => {
    onPlayer(search.resultOf(events), events);
  });
}

/**
 * Returns a filter for the events that can be part of an attempt that begins in a date range. It bounds both the day,
 * which is quicker to test, and the instant, which is tighter.
 */
function scanRange({ from, to }: DateRange, windowMs: number): Filter {
  if (!to || to >= '2100') return { days: [{ from }] };
  const lastDay = dateOf(dayOf(to) + Math.ceil(windowMs / MS_PER_DAY) + 1);
  // In every time zone, a day is over by noon of the next in UTC.
  return { days: [{ from, to: lastDay }], instants: { before: (dayOf(to) + 1.5) * MS_PER_DAY + windowMs } };
}
