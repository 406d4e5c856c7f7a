import { currencyPropertyOf } from '../../analytics/currencies.js';
import { looksLikeVersion } from '../../analytics/versions.js';
import { isProperty } from '../../entities/built-in-fields.js';
import type { Behaviour, Condition, DateRange, Funnel } from '../../entities/condition.js';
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
import { eventSpellings } from '../../store/fields.js';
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
  /** The value types of each property that has been checked, by the events and the property's name. */
  private readonly types = new Map<string, ValueType[]>();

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
      const key = JSON.stringify([events, name]);
      const isChecked = this.types.has(key);
      this.staleDays ??= await staleRanges(db, game.id, null);
      if (!isChecked) this.types.set(key, await typesOfProperty(db, game, events, name, this.staleDays));
      found.set(name, this.types.get(key)!);
      if (isChecked || found.get(name)!.length > 0) continue;
      await refuseMisspelledEventFields(db, game, [name]);
      const which = events ? `${events.map((event) => JSON.stringify(event)).join(' or ')} event` : 'event';
      this.warn(
        `No ${which} has the property ${JSON.stringify(name)}.${nearestNames(name, [...(await samplePropertyNames(db, game, events)), ...(name.startsWith('$') ? Object.keys(eventFields(game).builtIn!) : [])])}`,
      );
    }
    return found;
  }

  async checkBehaviour({ event, conditions, sumOf }: Behaviour): Promise<void> {
    const events = event == null ? null : [event];
    await this.checkEvents(events ?? []);
    await this.checkConditions(events, conditions);
    if (sumOf == null) return;
    const types = (await this.checkProperties(events, [sumOf])).get(sumOf);
    if (types?.some((type) => type === 'string' || type === 'array'))
      this.warn(`Values of ${JSON.stringify(sumOf)} that are not numbers are left out of its sums.`);
    const currencyProperties = [
      ...(await this.revenueCurrencyProperties(events, [sumOf])),
      currencyPropertyOf(sumOf),
    ].filter(
      (name) => !conditions?.some(({ field, op }) => op === 'EQ' && eventSpellings(name).includes(field)),
    );
    for (const name of currencyProperties)
      if (await this.hasSeveralValues(events, name))
        this.warn(
          `The sum of ${JSON.stringify(sumOf)} mixes currencies. Add a condition on ${JSON.stringify(name)}.`,
        );
  }

  async checkFunnel({ steps, exclusions, holding }: Funnel): Promise<void> {
    await this.checkEvents([...steps, ...(exclusions ?? [])].map(({ event }) => event));
    for (const { event } of steps) await this.checkProperties([event], holding ?? []);
    for (const { event, conditions } of [...steps, ...(exclusions ?? [])])
      await this.checkConditions([event], conditions);
  }

  /** Checks the properties, event names and comparisons in conditions on some events. A null `events` means all events. */
  async checkConditions(
    events: readonly string[] | null,
    conditions: readonly Condition[] | null | undefined,
  ): Promise<void> {
    if (!conditions) return;
    await this.checkEvents(conditions.flatMap(eventsNamedBy));
    await this.checkProperties(
      events,
      conditions.map(({ field }) => field),
    );
    this.checkComparisons(conditions);
  }

  /** Warns of each condition that compares what looks like a version as a number or as text. */
  checkComparisons(conditions: readonly Condition[]): void {
    for (const { field, op, value } of conditions) {
      if (
        !['LT', 'LTE', 'GT', 'GTE'].includes(op) ||
        (typeof value !== 'string' && typeof value !== 'number')
      )
        continue;
      if (looksLikeVersion(field, String(value)))
        this.warn(
          `${op} on ${JSON.stringify(field)} puts version 1.10 before 1.9. Use VERSION_GTE or VERSION_LT to compare versions.`,
        );
    }
  }

  /** Returns the currency properties that the game's revenue events carry, for those whose amount is among `fields`. */
  async revenueCurrencyProperties(
    events: readonly string[] | null,
    fields: readonly string[],
  ): Promise<string[]> {
    const { db, game } = this.reads;
    const found = new Set<string>();
    for (const { event, amountProperty, currencyProperty } of game.revenueSettings) {
      if (!fields.includes(amountProperty) || events?.includes(event) === false) continue;
      this.staleDays ??= await staleRanges(db, game.id, null);
      if ((await typesOfProperty(db, game, [event], currencyProperty, this.staleDays)).length > 0)
        found.add(currencyProperty);
    }
    return [...found];
  }

  /** Whether a property has more than one distinct value among these events. */
  hasSeveralValues(events: readonly string[] | null, property: string): Promise<boolean> {
    return hasSeveralValues(this.reads, events, property, this.staleDays ?? []);
  }

  private warn(warning: string): void {
    if (!this.warnings.includes(warning)) this.warnings.push(warning);
  }
}

/** Returns the event names that a condition on `$event` asks for, so that their spelling can be checked. */
function eventsNamedBy({ field, op, value }: Condition): string[] {
  return field === '$event' && (op === 'EQ' || op === 'IN')
    ? [value].flat().filter((name) => typeof name === 'string')
    : [];
}
