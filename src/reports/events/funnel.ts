import { dateOf, dayOf, MS_PER_DAY } from '../../analytics/calendar.js';
import { FunnelSearch, FunnelCounter } from '../../analytics/funnel.js';
import { ratioOrNull } from '../../analytics/ratio-or-null.js';
import type { Condition, DateRange } from '../../entities/condition.js';
import { InputError, LimitError } from '../../errors.js';
import { checkRange } from '../../store/days.js';
import { NEEDS_RANGE, requireRawRows } from '../../store/expiry/require-raw-rows.js';
import type { AggregateQuery } from '../../store/reads/aggregate.js';
import type { Reads } from '../../store/reads/reads.js';
import type { EventSelection, Filter, NumberColumn } from '../../store/reads/selection.js';
import {
  checkSeriesCount,
  compileAudience,
  largestFirst,
  MAX_SERIES,
  type AudienceQuestion,
} from '../audience.js';
import { changingFieldsWarning, modelWarnings } from '../outcome-grouping.js';
import { segmentationOf } from './segment-field.js';
import { EventNameChecker } from './event-name-checker.js';

/** Steps are limited because each scanned event carries a bit mask of the steps that it matches. */
const MAX_STEPS = 20;
const MAX_HELD_PROPERTIES = 5;
const MAX_HOURS = 24 * 36_500;

export interface FunnelStep {
  event: string;
  conditions?: Condition[] | null;
}

export interface FunnelQuestion extends AudienceQuestion {
  steps: FunnelStep[];
  withinHours: number;
  during?: DateRange | null;
  /** Event properties that must have the same value in every step. */
  holding?: string[] | null;
}

export interface FunnelReport {
  series: { key: string | null; name: string | null; steps: StepResult[] }[];
  warnings: string[];
}

interface StepResult {
  event: string;
  players: number;
  /** The fraction of the first step's players who reached this step. */
  rate: number | null;
  /** The fraction of the previous step's players who reached this step. */
  stepRate: number | null;
  medianSeconds: number | null;
}

/** Counts, for each series, how many players took each of the steps in order, within `withinHours` of the first. */
export async function funnelReport(reads: Reads, question: FunnelQuestion): Promise<FunnelReport> {
  const { db, game } = reads;
  checkQuestion(question);
  const { steps } = question;
  const holding = question.holding ?? [];
  const fieldsOf = ({ conditions }: FunnelStep): string[] => [
    ...holding,
    ...(conditions ?? []).map(({ field }) => field),
  ];

  const warnings: string[] = [];
  const audience = await compileAudience(db, game, question, warnings);
  const nameChecker = new EventNameChecker(reads, warnings);
  await nameChecker.checkEvents(steps.map(({ event }) => event));
  for (const step of steps) await nameChecker.checkProperties([step.event], fieldsOf(step));

  const segmented = await segmentationOf(db, game, question.where, steps.flatMap(fieldsOf));
  warnings.push(
    ...changingFieldsWarning(audience.changingFields),
    ...modelWarnings([...audience.models, ...(segmented ? [segmented.model] : [])]),
  );
  await requireRawRows(db, game.id, question.during?.from, NEEDS_RANGE);
  const { players, breakdown } = audience;
  const counters = await countAttempts(reads, question, { rows: 'events', players, breakdown, segmented });

  const series = [...counters].map(([key, counter]) => ({
    key,
    name: audience.nameOf(key),
    steps: steps.map(({ event }, step) => stepResultOf(counter, event, step)),
  }));
  return { series: largestFirst(series, (each) => each.steps[0]!.players), warnings };
}

/** Scans the events of the players who entered the funnel, and counts each one's furthest attempt, by series key. */
async function countAttempts(
  reads: Reads,
  question: FunnelQuestion,
  baseSelection: EventSelection,
): Promise<Map<string | null, FunnelCounter>> {
  const { steps } = question;
  const [holding, during] = [question.holding ?? [], question.during ?? {}];
  const windowMs = Math.round(question.withinHours * 3_600_000);
  const filters = steps.map(({ event, conditions }): Filter => ({ events: [event], conditions }));
  const heldPropertiesAreSet = holding.map((field): Condition => ({ field, op: 'IS_SET' }));
  const entry: Filter = { ...filters[0], days: [during], anyOf: [{ conditions: heldPropertiesAreSet }] };
  const selection: EventSelection = {
    ...baseSelection,
    events: [...new Set(steps.map(({ event }) => event))],
    ...scanRange(during, windowMs),
    conditions: heldPropertiesAreSet,
    ...(steps.some(({ conditions }) => conditions?.length) && { anyOf: filters }),
    after: { entry, windowMs },
  };

  const columns: NumberColumn[] = [{ passes: [entry, ...filters.slice(1)] }];
  if (holding.length > 0) columns.push({ hash: holding });
  // A scan returns only numbers, so it identifies a series by the hash of its key. This maps each hash to its key.
  const keys = new Map<number, string | null>(baseSelection.breakdown ? [] : [[0, null]]);
  if (baseSelection.breakdown) {
    const series = { own: 'series' };
    columns.push({ hash: [series] });
    const seriesKeysQuery: AggregateQuery = {
      selection: { ...baseSelection, ...entry },
      keys: [{ hash: [series] }, { text: series }],
      measures: [{ aggregate: 'COUNT' }],
      // With a limit and no order, Postgres expects to stop early, and looks up one player after another.
      order: [{ measure: 0, ascending: false }],
      slice: { offset: 0, limit: MAX_SERIES + 2 },
    };
    await reads.aggregate(seriesKeysQuery, ({ key }) => keys.set(key[0] as number, key[1] as string | null));
    checkSeriesCount(question, [...keys.values()]);
  }

  const counters = new Map([...keys.keys()].map((hash) => [hash, new FunnelCounter(steps.length)]));
  const search = new FunnelSearch(steps.length, windowMs, holding.length > 0);
  await reads.scan(selection, columns, (events) => {
    const hash = baseSelection.breakdown ? events.columns.at(-1)![events.start]! : 0;
    counters.get(hash)?.add(search.furthestAttempt(events));
  });
  return new Map([...counters].map(([hash, counter]) => [keys.get(hash) ?? null, counter]));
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

function stepResultOf(counter: FunnelCounter, event: string, step: number): StepResult {
  const [players, waitMs] = [counter.players(step), counter.medianWaitMs(step)];
  return {
    event,
    players,
    rate: ratioOrNull(players, counter.players(0)),
    stepRate: ratioOrNull(players, counter.players(Math.max(0, step - 1))),
    medianSeconds: waitMs === null ? null : waitMs / 1000,
  };
}

function checkQuestion({ steps, withinHours, during, holding }: FunnelQuestion): void {
  if (steps.length === 0) throw new InputError('A funnel needs at least one step.');
  if (steps.length > MAX_STEPS)
    throw new LimitError(`A funnel may have ${MAX_STEPS} steps, but this one has ${steps.length}.`);
  if (holding && holding.length > MAX_HELD_PROPERTIES)
    throw new LimitError(`holding may have ${MAX_HELD_PROPERTIES} entries, but has ${holding.length}.`);
  if (withinHours <= 0 || withinHours > MAX_HOURS)
    throw new InputError(`withinHours must be above 0 and at most ${MAX_HOURS}, but is ${withinHours}.`);
  checkRange('during', during);
}
