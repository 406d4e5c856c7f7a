import sql from 'sql-template-tag';
import type { Game, RevenueSetting } from '../entities/game.js';
import { InputError } from '../errors.js';
import { query, type Db } from './database.js';
import { expiredMessage } from './expiry/require-raw-rows.js';

export const MAX_REVENUE_EVENTS = 20;

/** Changes to a game's revenue events. At most one may be given. */
export interface RevenueChanges {
  /** Becomes the first revenue event, in place of the one of its name, or else of the first. Null removes them all. */
  revenue?: RevenueSetting | null;
  /** Replaces them all. */
  revenueSettings?: readonly RevenueSetting[] | null;
}

/** Returns a game's revenue settings after some changes, with defaults filled in, or undefined if no change is asked for. */
export async function changedRevenueSettings(
  db: Db,
  game: Game,
  { revenue, revenueSettings }: RevenueChanges,
): Promise<readonly RevenueSetting[] | undefined> {
  if (revenue !== undefined && revenueSettings != null)
    throw new InputError('Give revenueSetting or revenueSettings, not both.');
  const replaced = Math.max(0, eventsOf(game.revenueSettings).indexOf(revenue?.event ?? ''));
  const others = game.revenueSettings.toSpliced(replaced, 1);
  const settings = revenue ? [revenue, ...others] : revenue === null ? [] : (revenueSettings ?? undefined);
  if (!settings) return undefined;

  if (settings.length > MAX_REVENUE_EVENTS)
    throw new InputError(
      `A game may have ${MAX_REVENUE_EVENTS} revenue events, but this is ${settings.length}.`,
    );
  settings.forEach(({ event, amountProperty, currencyProperty, orderIdProperty }, index) => {
    if ([event, amountProperty, currencyProperty, orderIdProperty].includes(''))
      throw new InputError('The revenue setting needs the names of an event and of its properties.');
    if (settings.findIndex((other) => other.event === event) < index)
      throw new InputError(`The event ${JSON.stringify(event)} has two revenue settings. Give it one.`);
  });
  await refuseChangeOfExpiredEvents(db, game, settings);
  return settings.map((setting) => ({
    ...setting,
    unit: setting.unit ?? 'MAJOR',
    kind: setting.kind ?? 'PURCHASE',
  }));
}

/**
 * Refuses to add or remove a revenue event that has expired rows. Expiry keeps the properties of revenue events alone, so
 * an added one would lack its past, and a removed one could never be added again.
 */
async function refuseChangeOfExpiredEvents(
  db: Db,
  game: Game,
  settings: readonly RevenueSetting[],
): Promise<void> {
  const [before, after] = [eventsOf(game.revenueSettings), eventsOf(settings)];
  const changed = [...before, ...after].filter((event) => before.includes(event) !== after.includes(event));
  const [expired] = await expiredEventsAmong(db, game, changed);
  if (expired !== undefined)
    throw new InputError(
      `${expiredMessage(game)}, so ${JSON.stringify(expired)} can't be added to its revenue events, or taken from them.`,
    );
}

/** Returns those of some event names that the game logged on a day that has since expired. */
export async function expiredEventsAmong(db: Db, game: Game, events: readonly string[]): Promise<string[]> {
  if (game.firstKeptDay === null) return [];
  const rows = await query<{ name: string }>(
    db,
    sql`SELECT DISTINCT name FROM event_rollups
        WHERE game_id = ${game.id} AND day < ${game.firstKeptDay} AND name = ANY(${events}) ORDER BY name`,
  );
  return rows.map(({ name }) => name);
}

export function eventsOf(settings: readonly RevenueSetting[]): string[] {
  return settings.map(({ event }) => event);
}
