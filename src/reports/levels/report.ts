import { median } from '../../analytics/distribution.js';
import type { LevelCounts, SeriesCounts } from '../../analytics/levels/counter.js';
import { compareNaturally } from '../../analytics/levels/natural-order.js';
import { findWalls } from '../../analytics/levels/walls.js';
import { ratioOrNull } from '../../analytics/ratio-or-null.js';
import type { Interval } from '../../analytics/wilson.js';
import type { DateRange } from '../../entities/condition.js';
import type { LevelSetting } from '../../entities/level-setting.js';
import { InputError } from '../../errors.js';
import { hasRawRows } from '../../store/expiry/require-raw-rows.js';
import { checkLevelSetting, overrideLevelSetting } from '../../store/gameplay-settings.js';
import { earliestStartOf } from '../../store/player-sets/player-set.js';
import type { Reads } from '../../store/reads/reads.js';
import { SERIES, type EventSelection } from '../../store/reads/selection.js';
import { checkSeriesCount, fixedSeriesKeys, sortSeries, type AudienceQuestion } from '../audience.js';
import { selectAudienceEvents } from '../events/event-audience.js';
import { checkInactiveDays } from '../events/inactive-days.js';
import { eventsHave, fieldsOfSteps, filterOfSteps, quoteAll, UsualEvents } from '../events/usual-events.js';
import { countLevels } from './count.js';
import { findLevelEvents, stepsOf, type LevelEvents } from './find-events.js';

export interface ProgressionQuestion extends LevelSetting, AudienceQuestion {
  inactiveDays: number;
  during?: DateRange | null;
  /** A field of the level events whose values are the series, in place of a breakdown of players. */
  splitBy?: string | null;
}

export interface Level {
  level: string;
  players: number;
  completedBy: number;
  starts: number;
  completions: number;
  failures: number;
  attempts: number;
  winRate: number | null;
  winRateInterval: Interval | null;
  medianAttempts: number | null;
  leftHere: number;
  leftAfterCompleting: number;
  leaveRate: number;
  isWall: boolean;
}

export interface ProgressionReport {
  events: LevelEvents;
  series: { key: string | null; name: string | null; players: number; levels: Level[] }[];
  warnings: string[];
}

/** Reports, for each series and level, how many players tried it, how they fared, and how many left the game there. */
export async function progressionReport(
  reads: Reads,
  question: ProgressionQuestion,
): Promise<ProgressionReport> {
  const { splitBy, breakdown } = question;
  checkLevelSetting(question);
  checkInactiveDays(question.inactiveDays);
  if (splitBy != null && breakdown)
    throw new InputError('Give either splitBy, which divides events, or breakdown, which divides players.');
  const named = overrideLevelSetting(reads.game.levelSetting, question);
  const warnings: string[] = [];
  const fields = [...fieldsOfSteps(stepsOf(named)), splitBy ?? ''];
  const { audience, selection } = await selectAudienceEvents(reads, question, fields, warnings);
  const usual = new UsualEvents(reads, warnings);
  const events = await findLevelEvents(usual, named);

  const counted = await countSeries(reads, question, { usual, events, selection });
  const keys = counted.map(({ key }) => key);
  checkSeriesCount(splitBy == null ? question : { breakdown: { by: 'PROPERTY', name: splitBy } }, keys);
  if (splitBy == null)
    for (const key of fixedSeriesKeys(question))
      if (!keys.includes(key)) counted.push({ key, players: 0, levels: [] });

  const all = counted.flatMap(({ levels }) => levels);
  const unordered = [...new Set(all.filter((level) => !isNumbered(level)).map(({ level }) => level))];
  if (unordered.length > 0)
    warnings.push(
      `Levels without a number have no known neighbours, so are never walls: ${quoteAll(unordered)}.`,
    );
  const series = counted.map(({ key, players, levels }) => {
    const walls = wallsAmong(levels.filter(isNumbered), all.length, events);
    return { key, name: audience.nameOf(key), players, levels: levels.map((each) => levelOf(each, walls)) };
  });
  return {
    events,
    series:
      splitBy == null
        ? sortSeries(question, series, ({ players }) => players)
        : series.sort((a, b) => compareNaturally(a.key, b.key)),
    warnings,
  };
}

/** Counts the levels of each series that has any, and warns of the events that could not be counted as they should. */
async function countSeries(
  reads: Reads,
  { splitBy, breakdown, during, inactiveDays }: ProgressionQuestion,
  { usual, events, selection }: { usual: UsualEvents; events: LevelEvents; selection: EventSelection },
): Promise<SeriesCounts[]> {
  const { levelProperty } = events;
  if (levelProperty === null) return [];
  const filter = filterOfSteps(stepsOf(events));
  if (splitBy != null) await usual.checker.checkProperties(filter.events, [splitBy]);
  const counter = await countLevels(reads, {
    selection: { ...selection, ...filter },
    events,
    series: splitBy ?? (breakdown ? SERIES : null),
    during: during ?? {},
    inactiveDays,
  });

  const { warnings } = usual;
  const { withoutLevel, contradictory } = counter.faults;
  if (withoutLevel > 0)
    warnings.push(
      `${eventsHave(withoutLevel, 'level')} no ${quoteAll([levelProperty])}. Such events are left out.`,
    );
  if (contradictory > 0)
    warnings.push(
      `${eventsHave(contradictory, 'level')} been counted as both a completion and a failure. Give complete and fail ` +
        'conditions that tell them apart.',
    );
  if (!(await hasRawRows(reads.db, reads.game.id, earliestStartOf(selection.players ?? null))))
    warnings.push('Attempts on expired days are unknown, so medianAttempts counts only the later ones.');
  return counter.results();
}

function isNumbered({ level }: LevelCounts): boolean {
  return /\d/.test(level);
}

/** Those who leave after completing the last level have run out of content, so only the others can make it a wall. */
function wallsAmong(levels: LevelCounts[], tests: number, { complete }: LevelEvents): Set<LevelCounts> {
  const leavers = levels.map(({ players, leftHere, leftAfterCompleting }, index) => {
    const stuck = complete ? leftHere - leftAfterCompleting : 0;
    return { players, left: index === levels.length - 1 ? stuck : leftHere };
  });
  const isWall = findWalls(leavers, tests);
  return new Set(levels.filter((_, index) => isWall[index]));
}

function levelOf(counts: LevelCounts, walls: Set<LevelCounts>): Level {
  const { level, players, completedBy, starts, leftHere, leftAfterCompleting, outcomes, attemptsToComplete } =
    counts;
  const { wins, attempts } = outcomes;
  return {
    ...{ level, players, completedBy, starts, completions: wins, failures: attempts - wins, attempts },
    winRate: ratioOrNull(wins, attempts),
    winRateInterval: outcomes.interval(),
    medianAttempts: attemptsToComplete.length > 0 ? median(attemptsToComplete) : null,
    ...{ leftHere, leftAfterCompleting, leaveRate: leftHere / players, isWall: walls.has(counts) },
  };
}
