import { isProperty } from '../../entities/built-in-fields.js';
import type { DateRange } from '../../entities/condition.js';
import { LimitError } from '../../errors.js';
import {
  eventNames,
  hasSeveralValues,
  refuseMisspelledEventFields,
  samplePropertyNames,
  typesOfProperty,
  unknownEvents,
} from '../../store/events/catalogue.js';
import { eventFields } from '../../store/events/fields.js';
import type { ValueType } from '../../store/events/property-profile.js';
import { staleRanges } from '../../store/events/stale-days.js';
import type { Reads } from '../../store/reads/reads.js';
import { nearestNames } from '../nearest-names.js';

const MAX_EVENTS = 200;

/**
 * Checks the event and property names in a question against what the game has logged. It adds a warning for each unknown
 * name, so that a typo is never mistaken for a count of zero.
 */
export class EventNameChecker {
  /** The ranges of days whose rollups are out of date, so that their raw rows must be read. Loaded on first use. */
  private staleDays: DateRange[] | undefined;

  constructor(
    private readonly reads: Reads,
    private readonly warnings: string[],
  ) {}

  async checkEvents(names: readonly string[]): Promise<void> {
    const { db, game } = this.reads;
    if (names.length > MAX_EVENTS)
      throw new LimitError(`A question may name ${MAX_EVENTS} events, but this one has ${names.length}.`);
    const unknown = names.length > 0 ? await unknownEvents(db, game, names) : [];
    const known = unknown.length > 0 ? await eventNames(db, game) : [];
    for (const name of unknown)
      this.warn(`The game has no event ${JSON.stringify(name)}.${nearestNames(name, known)}`);
  }

  /**
   * Warns of each property among `fields` that none of `events` has, and returns the value types of every property.
   * A null `events` means all events.
   */
  async checkProperties(
    events: readonly string[] | null,
    fields: readonly string[],
  ): Promise<Map<string, ValueType[]>> {
    const { db, game } = this.reads;
    const found = new Map<string, ValueType[]>();
    for (const name of new Set(fields.filter(isProperty))) {
      const types = await typesOfProperty(
        db,
        game,
        events,
        name,
        (this.staleDays ??= await staleRanges(db, game.id, null)),
      );
      found.set(name, types);
      if (types.length > 0) continue;
      await refuseMisspelledEventFields(db, game, [name]);
      const which = events ? `${events.map((event) => JSON.stringify(event)).join(' or ')} event` : 'event';
      this.warn(
        `No ${which} has the property ${JSON.stringify(name)}.${nearestNames(name, [...(await samplePropertyNames(db, game, events)), ...(name.startsWith('$') ? Object.keys(eventFields(game).builtIn!) : [])])}`,
      );
    }
    return found;
  }

  /** Whether `fields` includes the game's revenue amount, and its revenue events carry a currency property. */
  async mayMixCurrencies(events: readonly string[] | null, fields: readonly string[]): Promise<boolean> {
    const { db, game } = this.reads;
    if (!game.revenue) return false;
    const { event, amountProperty, currencyProperty } = game.revenue;
    if (!fields.includes(amountProperty) || events?.includes(event) === false) return false;
    this.staleDays ??= await staleRanges(db, game.id, null);
    return (await typesOfProperty(db, game, [event], currencyProperty, this.staleDays)).length > 0;
  }

  /** Whether a property has more than one distinct value among these events. */
  hasSeveralValues(events: readonly string[] | null, property: string): Promise<boolean> {
    return hasSeveralValues(this.reads, events, property, this.staleDays ?? []);
  }

  private warn(warning: string): void {
    if (!this.warnings.includes(warning)) this.warnings.push(warning);
  }
}
