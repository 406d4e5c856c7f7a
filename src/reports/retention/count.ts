import { dateOf, dayOf, firstDayOf, periodOf, type Day } from '../../analytics/calendar.js';
import { offsetsToCount } from '../../analytics/retention/curve.js';
import { joinLags, splitByLag } from '../../analytics/retention/elapsed.js';
import type { StartDayCounts } from '../../analytics/retention/start-day-table.js';
import { RetentionCounter, type RetentionCounterPlan } from '../../analytics/retention/retention-counter.js';
import type { Span } from '../../analytics/retention/windows.js';
import type { DateRange } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import type { Db } from '../../store/database.js';
import { endOfDay } from '../../store/days.js';
import { requireRawRows } from '../../store/expiry/require-raw-rows.js';
import { restrictsPlayers } from '../../store/player-sets/resolve.js';
import { activitySource } from '../../store/summaries/activity-source.js';
import { BLOCK_SIZE } from '../../store/summaries/blocks.js';
import { elapsedSource } from '../../store/summaries/elapsed-source.js';
import { readRetentionTable } from '../../store/summaries/read-retention-table.js';
import type { SummaryState } from '../../store/summaries/read-state.js';
import { runInSlices } from '../../time-slices.js';
import { isFiltering } from '../activity-filter.js';
import { selectActivity, type ActivitySelection } from '../activity-selection.js';
import { modelWarning } from '../outcome-grouping.js';
import { checkCountsSize, eachBlock, type PlayerCache, type PlayerView } from '../player-cache.js';
import { createSeriesAssigner, type SeriesAssigner } from '../series.js';
import { throughDay } from '../through-day.js';
import { dayRangeOf, firstMeasuredDay, type RetentionQuestion } from './question.js';

const TOO_MANY_CELLS_ADVICE = 'Ask for fewer offsets or series, or a shorter range of starts.';

/** A retention question's counts for each series and start day, from which its cohorts and curves are summed. */
export interface RetentionCounts {
  state: SummaryState;
  /** The last day that counts as complete. */
  through: Day | null;
  counts: { key: string | null; name: string | null; days: StartDayCounts[] }[];
}

type CountsOf = (series: number) => StartDayCounts[];

/**
 * Counts a question's players, and those retained, by series and start day. It reads the materialized retention table if
 * that has the answer, and otherwise goes through every player in the player cache.
 */
export async function countStartDays(
  db: Db,
  cache: PlayerCache,
  game: Game,
  question: RetentionQuestion,
  warnings: string[],
): Promise<RetentionCounts> {
  if (isMaterialized(question)) {
    const { state, days } = await readRetentionTable(db, game, offsetsToCount(question));
    const { from, to } = dayRangeOf(question.started);
    return {
      state,
      through: throughDay(state, question.through, warnings),
      counts: [{ key: null, name: null, days: days.filter(({ day }) => from <= day && day <= to) }],
    };
  }
  return cache.read(db, game, async (view) => {
    const { started, startedBy } = question;
    const fromDay = firstMeasuredDay(question);
    // With startedBy, `started` says nothing of how early a player's other events may be.
    const startedFrom = isFiltering(startedBy) ? null : started?.from;
    const assigner = await createSeriesAssigner(view, question, warnings, { fromDay, started }, startedFrom);
    warnings.push(...new Set(assigner.models.flatMap((model) => modelWarning(model, fromDay))));
    const { plan, selections } = await planCounting(view, question, warnings);
    const through = throughDay(view.state, question.through, warnings);
    const countsOf = await (question.dayBoundary === 'ELAPSED'
      ? countByElapsedTime(view, assigner, plan, { game, question, through: through ?? 0 })
      : countByCalendar(view, assigner, plan, selections));
    return {
      state: view.state,
      through,
      counts: assigner.keys.map((key, series) => ({
        key,
        name: assigner.nameOf(key),
        days: countsOf(series),
      })),
    };
  });
}

/** Whether the materialized table can answer: it holds only bounded retention of all players, by calendar day. */
function isMaterialized(question: RetentionQuestion): boolean {
  const { kind, unit, dayBoundary, brackets, startedBy, returnedBy, where, breakdown, skipsActions } =
    question;
  const isOfEveryone =
    !breakdown && !restrictsPlayers(where) && !isFiltering(startedBy) && !isFiltering(returnedBy);
  const isDaily = kind === 'BOUNDED' && unit === 'DAY' && dayBoundary !== 'ELAPSED';
  return isOfEveryone && isDaily && !brackets?.length && skipsActions === true;
}

/** Translates a question into what the counting pass needs, with its activity filters as masks of activity kinds. */
async function planCounting(
  view: PlayerView,
  question: RetentionQuestion,
  warnings: string[],
): Promise<{ plan: RetentionCounterPlan; selections: ActivitySelection[] }> {
  const { kind, unit, started, startedBy, returnedBy } = question;
  const isElapsed = question.dayBoundary === 'ELAPSED';
  const from = started?.from && dateOf(firstDayOf(unit, periodOf(unit, dayOf(started.from))));
  const starts = await selectActivity(view, 'startedBy', startedBy, isElapsed ? null : {}, warnings);
  const returns = await selectActivity(
    view,
    'returnedBy',
    returnedBy,
    isElapsed ? null : { from: isFiltering(startedBy) ? from : started?.from },
    warnings,
  );
  const plan = {
    kind,
    unit,
    offsets: offsetsToCount(question),
    brackets: question.brackets ?? [],
    started: startDays(view.state, started),
    startedBy: starts.mask,
    startsWithBattle: starts.isOnlyBattles,
    returnedBy: returns.mask,
    countsActions: !question.skipsActions,
  };
  return { plan, selections: [starts, returns] };
}

/** Counts retention by calendar days, weeks or months, from the cached player summaries. */
async function countByCalendar(
  view: PlayerView,
  assigner: SeriesAssigner,
  plan: RetentionCounterPlan,
  selections: readonly ActivitySelection[],
): Promise<CountsOf> {
  const counter = new RetentionCounter(plan, BLOCK_SIZE);
  const activity = await view.open(activitySource);
  await eachBlock(view, async (number) => {
    const block = selections.reduce((each, { complete }) => complete(each, number), await activity(number));
    await runInSlices(counter.add(block, await assigner.assign(number)));
    checkCountsSize(counter.bytes, TOO_MANY_CELLS_ADVICE);
  });
  return (series) => counter.counts(series);
}

/** Counts retention by multiples of 24 hours since each player's start. That needs events' times, so it reads raw rows. */
async function countByElapsedTime(
  view: PlayerView,
  assigner: SeriesAssigner,
  plan: RetentionCounterPlan,
  { game, question, through }: { game: Game; question: RetentionQuestion; through: Day },
): Promise<CountsOf> {
  await requireRawRows(
    view.db,
    game.id,
    isFiltering(question.startedBy) ? null : question.started?.from,
    'elapsed days need their times. Count calendar days, or set started.from to that day or a later one, with no startedBy.',
  );
  // `elapsedSource` has already applied `startedBy` and turned times into whole units since each start, so the counter
  // treats those units as days.
  const counter = new RetentionCounter({ ...plan, unit: 'DAY', startedBy: null }, BLOCK_SIZE);
  const activity = await view.open(
    elapsedSource(game, view.read, {
      unit: plan.unit,
      startedBy: isFiltering(question.startedBy) ? question.startedBy : null,
      conditions: question.returnedBy?.conditions ?? [],
    }),
  );
  const end = await endOfDay(view.db, Math.max(0, through), game.timezone);
  await eachBlock(view, async (number) => {
    const block = await activity(number);
    await runInSlices(
      counter.add(block, splitByLag(await assigner.assign(number), block, Math.max(0, through), end)),
    );
    checkCountsSize(counter.bytes, TOO_MANY_CELLS_ADVICE);
  });
  return (series) => joinLags((part) => counter.counts(part), series);
}

/** Returns the requested range of start days, clipped to the days that the game has data for. */
export function startDays(
  { firstDay, lastDay, today }: SummaryState,
  started: DateRange | null | undefined,
): Span {
  const { from, to } = dayRangeOf(started);
  return { from: Math.max(from, dayOf(firstDay ?? today)), to: Math.min(to, dayOf(lastDay ?? today)) };
}
