import type { Period } from '../../analytics/calendar.js';
import { ELAPSED_DAYS } from '../../analytics/retention/elapsed.js';
import type { Model } from '../../entities/model.js';
import { modelWarning } from '../outcome-grouping.js';
import type { RetentionQuestion } from './question.js';

/** For each unit, the fewest days after a player's start that can fall in the calendar period at an offset. */
const EARLIEST_DAY: Record<Period, (offset: number) => number> = {
  DAY: (offset) => offset,
  WEEK: (offset) => 7 * offset - 6,
  MONTH: (offset) => 28 * offset - 27,
};

/**
 * Warns if a model that groups the players was computed from days whose retention the question measures, which makes the
 * comparison circular. Offset 0 is ignored, because it is not a return.
 */
export function circularityWarning(model: Model, question: RetentionQuestion): string[] {
  const { offsets, ratios, brackets, unit, dayBoundary } = question;
  const points = [...offsets, ...ratios.flatMap(({ offset, baseOffset }) => [offset, baseOffset])];
  const firstOffset = Math.min(
    ...points.filter((offset) => offset > 0),
    ...(brackets ?? []).map(({ from }) => from),
  );
  return modelWarning(
    model,
    dayBoundary === 'ELAPSED' ? firstOffset * ELAPSED_DAYS[unit] : EARLIEST_DAY[unit](firstOffset),
  );
}
