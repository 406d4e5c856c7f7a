import type { DateRange } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import type { Db } from '../../store/database.js';
import { checkRange } from '../../store/days.js';
import {
  catalogueProperties,
  pageCatalogue,
  type CataloguedEvent,
  type CataloguedProperty,
} from '../../store/events/catalogue.js';
import type { ValueType } from '../../store/events/property-profile.js';
import { readStaleDays } from '../../store/events/stale-days.js';
import type { Page, PageRequest } from '../../store/paging.js';

/** The type that the API shows for each stored type of value. A numeral is a number that was sent as text. */
const TYPES = {
  number: 'NUMBER',
  numeral: 'TEXT',
  string: 'TEXT',
  boolean: 'BOOLEAN',
  array: 'LIST',
  object: 'OBJECT',
} as const;
export type PropertyType = (typeof TYPES)[ValueType];

export interface CatalogueEntry extends CataloguedEvent {
  propertyCount: number;
  properties: (Omit<CataloguedProperty, 'types'> & { types: PropertyType[] })[];
}

export interface CatalogueQuestion extends PageRequest {
  during?: DateRange | null;
  /** Set when the caller won't read the events' properties, which take longer to list than the names. */
  skipsProperties: boolean;
}

/** Returns one page of the event names that a game has logged, each with its properties. */
export async function eventCatalogue(
  pool: Db,
  game: Game,
  question: CatalogueQuestion,
): Promise<Page<CatalogueEntry>> {
  const { during } = question;
  checkRange('during', during);
  return pool.transaction('REPEATABLE READ', async (db) => {
    const days = { during, ...(await readStaleDays(db, game.id, during)) };
    const { nodes, pageInfo } = await pageCatalogue(db, game, days, question);
    const all = question.skipsProperties
      ? []
      : await catalogueProperties(
          db,
          game,
          days,
          nodes.map(({ name }) => name),
        );
    const entries = nodes.map((event) => {
      const properties = all
        .filter((property) => property.event === event.name)
        .map((property) => ({ ...property, types: [...new Set(property.types.map((type) => TYPES[type]))] }));
      return { ...event, propertyCount: properties[0]?.propertyCount ?? 0, properties };
    });
    return { nodes: entries, pageInfo };
  });
}
