import type { Period } from '../../analytics/calendar.js';
import type { Model } from '../../entities/model.js';
import type { RetentionQuestion } from './question.js';

/** The earliest day since a start that can be in the period so many after the start's own. */
const EARLIEST_DAY: Record<Period, (offset: number) => number> = {
  DAY: (offset) => offset,
  WEEK: (offset) => 7 * offset - 6,
  MONTH: (offset) => 28 * offset - 27,
};

/** Segments that were drawn from the play that a report measures will always seem to explain it. */
export function circularityWarning({ name, features }: Model, question: RetentionQuestion): string[] {
  const segmentation = `The segmentation ${JSON.stringify(name)}`;
  const lifelong = features.filter(({ firstDays }) => firstDays === null).map((feature) => feature.name);
  if (lifelong.length > 0) {
    return [
      `${segmentation} uses lifetime figures (${lifelong.join(', ')}), which grow as a player stays, so its segments ` +
        'explain retention in a circle. To see which kinds of newcomer stay, train one with firstDays.',
    ];
  }
  const days = Math.max(...features.map(({ firstDays }) => firstDays ?? 0));
  const points = [
    ...question.offsets,
    ...question.ratios.flatMap(({ offset, baseOffset }) => [offset, baseOffset]),
  ];
  const offsets = [
    ...points.filter((offset) => offset > 0),
    ...(question.brackets ?? []).map(({ from }) => from),
  ];
  if (!offsets.some((offset) => EARLIEST_DAY[question.unit](offset) < days)) return [];
  return [
    `${segmentation} uses each player's first ${days} days, so its retention before day ${days} is circular. Later offsets are not.`,
  ];
}
