import { looseName } from '../../analytics/words.js';
import type { FunnelStep } from '../../entities/condition.js';
import { eventNames, samplePropertyNames } from '../../store/events/catalogue.js';
import { groupsOf, type Reads } from '../../store/reads/reads.js';
import type { Filter } from '../../store/reads/selection.js';
import { EventNameChecker } from './event-name-checker.js';

/** A property that says what an event is, such as a level's `result`, has few values. Only the commonest are read. */
const MAX_VALUES = 50;
const MAX_LISTED_NAMES = 10;

/** Looks up the events and properties that a game logs, for a report that finds them by their usual names. */
export class UsualEvents {
  readonly checker: EventNameChecker;
  private readonly properties = new Map<string, string[]>();

  constructor(
    private readonly reads: Reads,
    readonly warnings: string[],
  ) {
    this.checker = new EventNameChecker(reads, warnings);
  }

  /** Lists the game's event names, always in the same order. */
  async names(): Promise<string[]> {
    return (await eventNames(this.reads.db, this.reads.game)).sort();
  }

  /** Warns of the unknown events and properties in steps that a user has named. */
  async checkSteps(steps: readonly FunnelStep[]): Promise<void> {
    await this.checker.checkEvents(steps.map(({ event }) => event));
    for (const { event, conditions } of steps) await this.checker.checkConditions([event], conditions);
  }

  async propertiesOf(event: string): Promise<string[]> {
    const { db, game } = this.reads;
    if (!this.properties.has(event))
      this.properties.set(event, (await samplePropertyNames(db, game, [event])).sort());
    return this.properties.get(event)!;
  }

  /** Lists the event's properties that are spellings of the `usual` names, in the order of those. */
  async propertiesLike(event: string, usual: readonly string[]): Promise<string[]> {
    const properties = await this.propertiesOf(event);
    return usual.flatMap((name) => properties.filter((property) => looseName(property) === name));
  }

  /**
   * Divides an event by the values of a property, such as `level_end` into completions and failures by `success`. Returns
   * a step for each role that some value has, and a warning if there are values with none.
   */
  async divide<Role>(
    event: string,
    property: string,
    roleOf: (value: string) => Role | undefined,
  ): Promise<{ steps: Map<Role, FunnelStep>; warnings: string[] }> {
    const groups = await groupsOf(this.reads, {
      selection: { rows: 'events', events: [event] },
      keys: [{ text: property }],
      measures: [{ aggregate: 'COUNT' }],
      order: [{ measure: 0, ascending: false }, { key: 0 }],
      slice: { offset: 0, limit: MAX_VALUES },
    });
    const values = groups.map(({ key }) => key[0] as string | null);
    const roles = values.map((value) => (value === null ? undefined : roleOf(value)));
    const steps = new Map<Role, FunnelStep>();
    for (const role of new Set(roles)) {
      const value = values.filter((_, index) => roles[index] === role).sort();
      if (role !== undefined) steps.set(role, { event, conditions: [{ field: property, op: 'IN', value }] });
    }
    const unknown = values.filter((_, index) => roles[index] === undefined);
    const warning = `${quoteAll([event])} events are left out where ${quoteAll([property])} is ${quoteAll(unknown)}.`;
    return { steps, warnings: unknown.length > 0 ? [warning] : [] };
  }
}

/** The filter of the events that match a step. */
export function filterOfStep({ event, conditions }: FunnelStep): Filter {
  return { events: [event], conditions };
}

/** The filter of the events that match any of some steps. */
export function filterOfSteps(steps: readonly FunnelStep[]): Filter & { events: string[] } {
  const hasConditions = steps.some(({ conditions }) => conditions?.length);
  return {
    events: [...new Set(steps.map(({ event }) => event))],
    ...(hasConditions && { anyOf: steps.map(filterOfStep) }),
  };
}

/** Lists the fields that some steps' conditions test. */
export function fieldsOfSteps(steps: readonly FunnelStep[]): string[] {
  return steps.flatMap(({ conditions }) => (conditions ?? []).map(({ field }) => field));
}

/** Lists the first few of some names for a message, each in quotes. */
export function quoteAll(names: readonly (string | null)[]): string {
  const quoted = names
    .slice(0, MAX_LISTED_NAMES)
    .map((name) => (name === null ? 'not set' : JSON.stringify(name)));
  return [...quoted, ...(names.length > MAX_LISTED_NAMES ? ['…'] : [])].join(', ');
}

/** Words a number of events as the subject of a sentence: `1 level event has`, or `2 level events have`. */
export function eventsHave(count: number, kind: string): string {
  return count === 1 ? `1 ${kind} event has` : `${count} ${kind} events have`;
}
