import { dateOf, dayOf } from '../../analytics/calendar.js';
import { LevelCounter } from '../../analytics/levels/counter.js';
import type { DateRange } from '../../entities/condition.js';
import { LEVEL_ROLES } from '../../entities/level-setting.js';
import { LimitError } from '../../errors.js';
import { keysByHash } from '../../store/reads/hashed-keys.js';
import type { Reads } from '../../store/reads/reads.js';
import type { EventSelection, Field, Filter } from '../../store/reads/selection.js';
import { readLastCompleteDay } from '../../store/summaries/read-state.js';
import { filterOfStep, quoteAll } from '../events/usual-events.js';
import { levelFields, levelName, type LevelEvents } from './find-events.js';

const MAX_LEVELS = 25_000;
/** The most pairs of a level and a series. */
const MAX_CELLS = 100_000;

export interface LevelScan {
  /** The level events of all days: what came before `during` counts towards attempts, and what came after it against leaving. */
  selection: EventSelection;
  events: LevelEvents;
  /** The field that divides the events into series, if any. */
  series: Field | null;
  during: DateRange;
  inactiveDays: number;
}

/** Scans each player's level events, and counts them by series and level. */
export async function countLevels(reads: Reads, scan: LevelScan): Promise<LevelCounter> {
  const { selection, events, series, during, inactiveDays } = scan;
  const tiers = levelFields(events);
  const fields = [...tiers, ...(series === null ? [] : [series])];
  const hashes = await keysByHash(reads, selection, fields, MAX_CELLS + 1);
  const keys = [...hashes].flatMap(([hash, texts]) => {
    const level = levelName(texts.slice(0, tiers.length));
    return level === null ? [] : { hash, level, series: texts[tiers.length] ?? null };
  });
  if (new Set(keys.map(({ level }) => level)).size > MAX_LEVELS)
    throw new LimitError(
      `${quoteAll([events.levelProperty])} has over ${MAX_LEVELS} values. Name the property that holds the level in levelProperty.`,
    );
  if (hashes.size > MAX_CELLS)
    throw new LimitError(
      `The series have over ${MAX_CELLS} levels in all. Split by something coarser, or narrow the where filter.`,
    );

  const lastDay = await readLastCompleteDay(reads.db, reads.game);
  const marked = {
    conditions: [{ field: '$daysInactive', op: 'GTE' as const, value: inactiveDays }],
    lookups: { lastDay },
  };
  const hasLeft: Filter = {
    has: { column: { double: { own: 'isMarked' } } },
    // `$daysInactive` is as of the last refresh, so a player's newer event overrules it.
    days: [{ to: dateOf(dayOf(lastDay) - inactiveDays) }],
  };
  const roles = LEVEL_ROLES.map((role) => (events[role] ? filterOfStep(events[role]) : { events: [] }));
  const counter = new LevelCounter(keys);
  await reads.scan(
    { ...selection, marked },
    [{ passes: [...roles, { days: [during] }, hasLeft] }, { hash: fields }],
    (player) => {
      counter.add(player);
    },
  );
  return counter;
}
