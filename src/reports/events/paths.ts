import { laterDate } from '../../analytics/calendar.js';
import { pathOf, type PathAnchor, type PathPlan } from '../../analytics/paths.js';
import type { Condition, DateRange, PlayerFilter } from '../../entities/condition.js';
import { InputError } from '../../errors.js';
import { checkRange } from '../../store/days.js';
import { NEEDS_RANGE, requireRawRows } from '../../store/expiry/require-raw-rows.js';
import { lookUpFields } from '../../store/player-fields.js';
import { earliestStartOf } from '../../store/player-sets/player-set.js';
import type { PlayerSet } from '../../store/player-sets/resolved.js';
import { countPlayers } from '../../store/players.js';
import { groupsOf, type Reads } from '../../store/reads/reads.js';
import type { EventSelection } from '../../store/reads/selection.js';
import { compileAudience } from '../audience.js';
import { EventNameChecker } from './event-name-checker.js';
import { checkInactiveDays } from './inactive-days.js';

const MAX_LENGTH = 10;

export interface PathsQuestion {
  anchor: PathAnchor;
  event?: string | null;
  length: number;
  inactiveDays: number;
  exceptEvents?: string[] | null;
  collapseRepeats: boolean;
  /** The days on which the anchor must be. No earlier event is read. */
  during?: DateRange | null;
  where?: PlayerFilter | null;
}

export interface Path {
  events: string[];
  players: number;
}

export interface PathsReport {
  players: number;
  /** Every path, the commonest first. */
  paths: Path[];
  warnings: string[];
}

/** Counts the players who took each sequence of events after or before an event, or before they left. */
export async function pathsReport(reads: Reads, question: PathsQuestion): Promise<PathsReport> {
  const { db, game } = reads;
  checkQuestion(question);
  const { anchor, event, during } = question;
  const anchorNames = event == null ? [] : [event];
  const warnings: string[] = [];
  const { players: audience } = await compileAudience(reads, question, warnings);
  await new EventNameChecker(reads, warnings).checkEvents([...anchorNames, ...(question.exceptEvents ?? [])]);
  await requireRawRows(db, game.id, laterDate(during?.from, earliestStartOf(audience)), NEEDS_RANGE);

  const players = anchor === 'BEFORE_LEAVING' ? await whoLeft(reads, question, audience) : audience;
  const selection: EventSelection = {
    rows: 'events',
    exceptEvents: question.exceptEvents?.filter((name) => name !== event),
    days: [anchor === 'AFTER' ? { from: during?.from } : (during ?? {})],
  };
  const names = [...anchorNames, ...(await eventNamesIn(reads, selection)).filter((name) => name !== event)];
  const plan: PathPlan = {
    ...question,
    skipsAnchorEvent: question.exceptEvents?.some((name) => name === event) ?? false,
  };
  // Each key is a path's codes, joined by commas.
  const counts = new Map<string, number>();
  const around: EventSelection['around'] =
    event == null
      ? undefined
      : { anchor: { events: [event], days: [during ?? {}] }, keep: anchor === 'AFTER' ? 'from' : 'until' };
  await reads.scan({ ...selection, players, around }, [{ index: '$event', among: names }], (events) => {
    const key = pathOf(events, plan).join();
    counts.set(key, (counts.get(key) ?? 0) + 1);
  });
  const scanned = [...counts.values()].reduce((sum, count) => sum + count, 0);
  const total = anchor === 'BEFORE_LEAVING' ? await countPlayers(reads, players) : scanned;
  // A player who left, and has only excepted events, is not scanned.
  if (total > scanned) counts.set('', total - scanned);

  const paths = [...counts].map(([key, count]) => ({
    events: key === '' ? [] : key.split(',').map((code) => names[Number(code) - 1]!),
    players: count,
  }));
  const text = ({ events }: Path): string => events.join('\0');
  return {
    players: total,
    paths: paths.sort((a, b) => b.players - a.players || (text(a) < text(b) ? -1 : 1)),
    warnings,
  };
}

/** Narrows a set to the players who have been inactive for long enough, and whose last active day is in `during`. */
async function whoLeft(
  { db, game }: Reads,
  { inactiveDays, during }: PathsQuestion,
  players: PlayerSet | null,
): Promise<PlayerSet> {
  const conditions: Condition[] = [{ field: '$daysInactive', op: 'GTE', value: inactiveDays }];
  if (during?.from) conditions.push({ field: '$lastActiveDay', op: 'GTE', value: during.from });
  if (during?.to) conditions.push({ field: '$lastActiveDay', op: 'LTE', value: during.to });
  const left = { conditions, lookups: await lookUpFields(db, game, ['$daysInactive']) };
  return players ? { allOf: [players, left] } : left;
}

/** Lists the names of the selected events, in order. */
async function eventNamesIn(reads: Reads, selection: EventSelection): Promise<string[]> {
  const groups = await groupsOf(reads, {
    selection,
    keys: [{ text: '$event' }],
    measures: [],
    order: [{ key: 0 }],
  });
  return groups.map(({ key }) => key[0] as string);
}

function checkQuestion({ anchor, event, length, inactiveDays, during }: PathsQuestion): void {
  if (anchor === 'BEFORE_LEAVING' && event != null)
    throw new InputError('Paths BEFORE_LEAVING take no event.');
  if (anchor !== 'BEFORE_LEAVING' && event == null)
    throw new InputError(`Paths ${anchor} an event need its name, in event.`);
  if (length < 1 || length > MAX_LENGTH)
    throw new InputError(`A path's length must be from 1 to ${MAX_LENGTH}, but is ${length}.`);
  checkInactiveDays(inactiveDays);
  checkRange('during', during);
}
