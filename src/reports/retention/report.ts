import { dateOf, dayOf, type Day } from '../../analytics/calendar.js';
import { groupIntoCohorts } from '../../analytics/retention/cohorts.js';
import { curvePooler, type Curve } from '../../analytics/retention/curve.js';
import { FULL_LOG_LENGTH } from '../../entities/battle.js';
import type { Game } from '../../entities/game.js';
import type { Db } from '../../store/database.js';
import type { SummaryState } from '../../store/summaries/read-state.js';
import { checkSeriesCount, fixedSeriesKeys, sortSeries } from '../audience.js';
import type { PlayerCache } from '../player-cache.js';
import { countStartDays } from './count.js';
import { checkQuestion, cohortingOf, type RetentionQuestion } from './question.js';

export interface RetentionReport {
  through: string | null;
  refreshedAt: Date | null;
  warnings: string[];
  series: RetentionSeries[];
}

export interface RetentionSeries {
  key: string | null;
  name: string | null;
  overall: Curve;
  cohortCount: number;
  /** Computes each cohort's curve. It is a function because many questions want only `overall`. */
  cohorts(): { from: string; to: string; curve: Curve }[];
}

/** Reports the retention curves of each series, overall and by cohort, with warnings of what may bias them. */
export async function retentionReport(
  db: Db,
  cache: PlayerCache,
  game: Game,
  question: RetentionQuestion,
): Promise<RetentionReport> {
  checkQuestion(question);
  const warnings: string[] = [];

  const { state, through, counts } = await countStartDays(db, cache, game, question, warnings);

  const pooledCurve = curvePooler({
    ...question,
    brackets: question.brackets ?? [],
    through,
    isElapsed: question.dayBoundary === 'ELAPSED',
  });
  const cohorting = cohortingOf(question);
  const grouped = counts.map(({ key, name, days }) => ({
    key,
    name,
    cohorts: groupIntoCohorts(days, cohorting),
  }));
  checkSeriesCount(
    question,
    grouped.flatMap(({ key, cohorts }) => (cohorts.length > 0 ? [key] : [])),
  );
  const counted = grouped.flatMap(({ cohorts }) => cohorts.flatMap(({ days }) => days));

  // An open-ended cohort range is reported as ending at the earliest or the latest start that was counted.
  const earliest = counted.reduce((day, counts) => Math.min(day, counts.day), Infinity);
  const latest = counted.reduce((day, counts) => Math.max(day, counts.day), -Infinity);
  const series = grouped
    .filter(({ key, cohorts }) => cohorts.length > 0 || fixedSeriesKeys(question).includes(key))
    .map(({ key, name, cohorts }): RetentionSeries => ({
      key,
      name,
      overall: pooledCurve(cohorts.flatMap(({ days }) => days)),
      cohortCount: cohorts.length,
      cohorts: () =>
        cohorts.map(({ from, to, days }) => ({
          from: dateOf(Number.isFinite(from) ? from : earliest),
          to: dateOf(Number.isFinite(to) ? to : latest),
          curve: pooledCurve(days),
        })),
    }));

  const uncertain = counted.reduce((sum, counts) => sum + counts.uncertainStarts, 0);
  if (uncertain > 0) {
    const players = counted.reduce((sum, counts) => sum + counts.size, 0);
    warnings.push(
      `${uncertain} of ${players} players' starts are only first sightings: the oldest battle of a full ` +
        `${FULL_LOG_LENGTH}-battle log. They probably began earlier, so this is not the retention of new players. ` +
        'Import install dates with the players to correct it.',
    );
  }
  if (question.kind === 'UNBOUNDED' && series.reduce((sum, { cohortCount }) => sum + cohortCount, 0) > 1)
    warnings.push(
      ...unequalTimeWarning(
        counted.map(({ day }) => day),
        through,
        state,
      ),
    );
  if (state.longGaps > 0)
    warnings.push(
      `Retention may be too low: polling has left gaps of over a day in players' battles (${state.longGaps}; see pollGaps).`,
    );
  return {
    through: through === null ? null : dateOf(through),
    refreshedAt: state.refreshedAt,
    warnings,
    series: sortSeries(question, series, ({ overall }) => overall.size),
  };
}

/**
 * Warns if cohorts have been observed for different lengths of time. An unbounded return may come on any later day, so
 * the longer a cohort has been observed, the better it looks.
 */
function unequalTimeWarning(
  starts: Day[],
  through: Day | null,
  { lastActiveDay, today }: SummaryState,
): string[] {
  const end = Math.min(dayOf(lastActiveDay ?? today), dayOf(today));
  const daysObserved = [...new Set(starts)]
    .filter((day) => day <= (through ?? -Infinity))
    .map((day) => Math.max(0, end - day));
  const [maxDays, minDays] = [Math.max(...daysObserved), Math.min(...daysObserved)];
  if (maxDays <= minDays) return [];
  return [
    `Later cohorts had less time to come back: the earliest players had ${maxDays} days, and the latest ${minDays}. ` +
      'That alone lowers their unbounded retention. To compare cohorts, use a bracket, which gives each the same days.',
  ];
}

/** Returns the mean length of each list in a report, by field name, from which the cost of the response is estimated. */
export function listLengths({ series }: RetentionReport): Record<string, number> {
  const { points = [], brackets = [], ratios = [] } = series[0]?.overall ?? {};
  const cohorts = series.reduce((sum, { cohortCount }) => sum + cohortCount, 0) / Math.max(1, series.length);
  return {
    series: series.length,
    cohorts,
    points: points.length,
    brackets: brackets.length,
    ratios: ratios.length,
  };
}
