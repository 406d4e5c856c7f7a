import {
  HISTORY_DAYS,
  MIN_HISTORY_DAYS,
  usualRange,
  type DailyValue,
} from '../../analytics/alerts/usual-range.js';
import { dateOf, dayOf } from '../../analytics/calendar.js';
import type { MetricRule } from '../../entities/alert-rule.js';
import type { AlertEvaluation } from '../../entities/alert.js';
import type { Game } from '../../entities/game.js';
import { checkMetricRule, RATE_METRICS } from '../../store/alerts/check-rule.js';
import type { DayReadiness } from '../../store/alerts/signals.js';
import type { Db } from '../../store/database.js';
import type { PlayerCache } from '../player-cache.js';
import { readDailyValues } from './daily-values.js';

/** The result of testing a value. `clause` follows the value in a sentence. */
type Verdict = Pick<AlertEvaluation, 'outcome' | 'low' | 'high'> & { clause: string };
type History = (DailyValue | null)[];
type Format = (value: number) => string;

const BASELINES = {
  PREVIOUS_DAY: { days: 1, words: 'the day before' },
  PREVIOUS_WEEK: { days: 7, words: 'a week before' },
};
/** Keeps a fall of exactly the threshold, such as from 10 to 9 with 0.1, from being lost to rounding. */
const TOLERANCE = 1e-9;

const numberFormat = new Intl.NumberFormat('en', {
  maximumFractionDigits: 2,
  maximumSignificantDigits: 3,
  roundingPriority: 'morePrecision',
});
const percentFormat = new Intl.NumberFormat('en', { style: 'percent', maximumSignificantDigits: 3 });
const weekdayFormat = new Intl.DateTimeFormat('en', { weekday: 'long', timeZone: 'UTC' });

/** Tests a KPI or a retention rate on one day that is over. */
export async function evaluateMetric(
  db: Db,
  cache: PlayerCache,
  game: Game,
  rule: MetricRule,
  { day, firstDay }: DayReadiness,
): Promise<AlertEvaluation> {
  checkMetricRule(game, rule);
  const { condition, retentionDay } = rule;
  const isChange = condition === 'RISES' || condition === 'FALLS';
  const lookback = condition === 'UNUSUAL' ? HISTORY_DAYS : isChange ? BASELINES[rule.baseline].days : 0;
  const days = { from: dayOf(day) - lookback, to: dayOf(day) };
  const { label, values, currency, warnings } = await readDailyValues(db, cache, game, rule, days);

  const weekday = weekdayFormat.format(new Date(day));
  const cohort = retentionDay == null ? '' : ` (players who started on ${dateOf(days.to - retentionDay)})`;
  const subject = `${label}${rule.where ? ' with the filter' : ''} on ${weekday} ${day}${cohort}`;
  const current = values.at(-1);
  // A game whose first player came today did not have a bad day yesterday.
  if (!current || firstDay === null || day < firstDay)
    return { outcome: 'NO_DATA', day, warnings, summary: `${subject}: no players to measure it on.` };

  // An empty day counts as 0, but the days before the game's first player are no part of its history.
  const history = values
    .slice(0, -1)
    .map((value, index) => (days.from + index >= dayOf(firstDay) ? value : null));
  const isRate = RATE_METRICS.includes(rule.metric);
  const format: Format = (value) =>
    isRate
      ? percentFormat.format(value)
      : `${numberFormat.format(value)}${currency === null ? '' : ` ${currency}`}`;
  const { clause, ...verdict } =
    condition === 'UNUSUAL'
      ? testUsualRange(current, history, { weekday, max: isRate ? 1 : Infinity }, format)
      : isChange
        ? testChange(current.value, history[0]?.value, rule, format)
        : testThreshold(current.value, rule, format);
  const summary = `${subject}: ${format(current.value)}${clause}.`;
  return { ...verdict, day, value: current.value, warnings, summary };
}

function testThreshold(value: number, { condition, threshold }: MetricRule, format: Format): Verdict {
  const isAbove = condition === 'ABOVE';
  const isBreached = isAbove ? value > threshold! : value < threshold!;
  return {
    outcome: isBreached ? 'BREACHED' : 'OK',
    [isAbove ? 'high' : 'low']: threshold,
    clause: `, which is ${isBreached ? '' : 'not '}${isAbove ? 'above' : 'below'} ${format(threshold!)}`,
  };
}

function testChange(value: number, before: number | undefined, rule: MetricRule, format: Format): Verdict {
  const { words } = BASELINES[rule.baseline];
  const direction = rule.condition === 'RISES' ? 1 : -1;
  if (before === undefined) return { outcome: 'NO_DATA', clause: `, with no value ${words} to compare with` };
  // A change from 0 has no percentage. A metric that fell to 0 and stays there must not count as recovered.
  if (before === 0)
    return { outcome: direction * value < 0 ? 'OK' : 'NO_DATA', clause: `, against ${format(0)} ${words}` };

  const change = (value - before) / Math.abs(before);
  const movement =
    change === 0 ? 'unchanged' : `${change > 0 ? 'up' : 'down'} ${percentFormat.format(Math.abs(change))}`;
  return {
    outcome: direction * change >= rule.threshold! - TOLERANCE ? 'BREACHED' : 'OK',
    [direction > 0 ? 'high' : 'low']: before + direction * rule.threshold! * Math.abs(before),
    clause: `, ${movement} from ${format(before)} ${words}`,
  };
}

function testUsualRange(
  current: DailyValue,
  history: History,
  { weekday, max }: { weekday: string; max: number },
  format: Format,
): Verdict {
  const range = usualRange(history, current.dispersion);
  if (!range) {
    const known = history.filter((day) => day !== null).length;
    return {
      outcome: 'NO_DATA',
      clause: `. The history is too short for a usual range, which takes ${MIN_HISTORY_DAYS} earlier days in a row with a value. So far there are ${known} in all`,
    };
  }
  range.high = Math.min(range.high, max);
  const side = current.value < range.low ? 'below' : current.value > range.high ? 'above' : 'within';
  // A count's range is written as the whole numbers in it.
  const isCount = [current, ...history].every((day) => !day || day.dispersion === 1);
  const [low, high] = isCount ? [Math.ceil(range.low), Math.floor(range.high)] : [range.low, range.high];
  return {
    outcome: side === 'within' ? 'OK' : 'BREACHED',
    ...range,
    clause: `, ${side} the usual range for a ${weekday}, ${format(low)} to ${format(high)}`,
  };
}
