import { dateOf } from '../../analytics/calendar.js';
import { firstIneligibleStart } from '../../analytics/retention/curve.js';
import { DriverCounter, type Driver } from '../../analytics/retention/drivers.js';
import type { RetentionKind } from '../../analytics/retention/retention-counter.js';
import type { DateRange, PlayerFilter } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import { activitySource } from '../../store/summaries/activity-source.js';
import { readActivityKinds } from '../../store/summaries/read-state.js';
import { modelWarning } from '../outcome-grouping.js';
import { eachBlock, type PlayerCache } from '../player-cache.js';
import { createSeriesAssigner } from '../series.js';
import { throughDay } from '../through-day.js';
import { checkQuestion, dayRangeOf, RETENTION_DEFAULTS } from './question.js';

/**
 * A driver rests on few players if one side of its threshold has fewer than `side`, or if chance alone would put fewer than
 * `expected` in a cell of its table, which is Cochran's rule for a 2 × 2 table.
 */
const FEW_PLAYERS = { side: 30, expected: 5 };
const MAX_NAMED_DRIVERS = 10;

const CORRELATION_WARNING =
  'These are correlations, not causes: keen players both do more and come back more. Run an experiment before you steer players towards a driver.';

export interface DriversQuestion {
  toDay: number;
  offset: number;
  kind: RetentionKind;
  started?: DateRange | null;
  through?: string | null;
  where?: PlayerFilter | null;
}

export interface DriversReport {
  through: string | null;
  players: number;
  retained: number;
  drivers: Driver[];
  warnings: string[];
}

/**
 * Reports which events, done how often by `toDay`, go with being retained at `offset`. Player summaries count each event by
 * day, so it reads no raw rows, and also covers expired days.
 */
export async function driversReport(
  db: Db,
  cache: PlayerCache,
  game: Game,
  question: DriversQuestion,
): Promise<DriversReport> {
  const { toDay, offset, kind, started } = question;
  checkQuestion({ ...RETENTION_DEFAULTS, offsets: [offset], started });
  if (toDay < 0) throw new InputError(`toDay must be 0 or more, but is ${toDay}.`);
  if (offset <= toDay)
    throw new InputError(
      `offset must be after toDay, or a behaviour would be its own outcome, but offset is ${offset} and toDay is ${toDay}.`,
    );

  return cache.read(db, game, async (view) => {
    const warnings = [CORRELATION_WARNING];
    const assigner = await createSeriesAssigner(
      view,
      question,
      warnings,
      { fromDay: offset, started },
      started?.from,
    );
    warnings.push(...new Set(assigner.models.flatMap((model) => modelWarning(model, offset))));
    const through = throughDay(view.state, question.through, warnings);
    const { from, to } = dayRangeOf(started);
    const counter = new DriverCounter({
      toDay,
      returned: { from: offset, to: kind === 'BOUNDED' ? offset : Infinity },
      started: { from, to: Math.min(to, firstIneligibleStart({ unit: 'DAY', through }, offset) - 1) },
      eventOfKind: new Map((await readActivityKinds(view.db, game.id)).map(({ id, event }) => [id, event])),
    });
    const activityOf = await view.open(activitySource);
    await eachBlock(view, async (block) => {
      counter.add(await activityOf(block), await assigner.assign(block));
    });

    const drivers = counter.drivers();
    if (counter.total.players === 0) warnings.push(`No player has had the time to reach day ${offset}.`);
    warnings.push(...fewPlayersWarning(drivers));
    return { through: through === null ? null : dateOf(through), ...counter.total, drivers, warnings };
  });
}

function fewPlayersWarning(drivers: readonly Driver[]): string[] {
  const weak = drivers.filter(({ players, retained, otherPlayers, otherRetained, correlation }) => {
    const [all, allRetained] = [players + otherPlayers, retained + otherRetained];
    const side = Math.min(players, otherPlayers);
    const expected = (side * Math.min(allRetained, all - allRetained)) / all;
    return correlation !== null && (side < FEW_PLAYERS.side || expected < FEW_PLAYERS.expected);
  });
  if (weak.length === 0) return [];
  const names = weak.slice(0, MAX_NAMED_DRIVERS).map(({ event }) => JSON.stringify(event));
  const others = weak.length > names.length ? `, and ${weak.length - names.length} more` : '';
  return [`These drivers rest on few players, so they may be chance: ${names.join(', ')}${others}.`];
}
