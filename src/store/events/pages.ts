import sql from 'sql-template-tag';
import type { Condition, DateRange } from '../../entities/condition.js';
import type { Event } from '../../entities/event.js';
import type { Game } from '../../entities/game.js';
import { EVENTS, pageActivity } from '../activity-pages.js';
import { compileConditions } from '../conditions.js';
import type { Db } from '../database.js';
import { during } from '../days.js';
import { NEEDS_RANGE, requireRawRows } from '../expiry/require-raw-rows.js';
import type { Page, PageRequest } from '../paging.js';
import { refuseMisspelledEventFields } from './catalogue.js';
import { eventFields } from './fields.js';

export interface EventFilter {
  conditions?: Condition[] | null;
  during?: DateRange | null;
}

/** Returns a page of the game's events that pass a filter. Battles are included, as events named `battle`. */
export async function pageEvents(
  db: Db,
  game: Game,
  filter: EventFilter,
  request: PageRequest,
): Promise<Page<Event>> {
  await refuseMisspelledEventFields(db, game, filter.conditions?.map(({ field }) => field) ?? []);
  if (filter.during?.from ?? filter.during?.to)
    await requireRawRows(db, game.id, filter.during.from, NEEDS_RANGE);
  const isInRange = during(sql`e.occurred_at`, filter.during, game.timezone);
  return pageActivity(
    db,
    EVENTS,
    game.id,
    request,
    sql`${isInRange} AND ${compileConditions(eventFields(game), filter.conditions)}`,
  );
}
