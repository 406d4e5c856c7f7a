import { DEFAULT_MAX_EVENT_NAMES } from '../config.js';
import type { Db } from '../store/database.js';
import { summarisedEventNames } from '../store/summaries/event-names.js';
import { EXPOSURE_EVENTS } from '../store/write/exposure-writer.js';
import { quoted } from './records.js';

/**
 * Bounds the distinct names of a game's events, each of which has rows in the summaries and in every day's rollups.
 * Writers learn of each other's names only from a refresh, so together they can pass the limit until the next one.
 */
export class EventNames {
  private readonly names = new Set<string>();

  constructor(private readonly limit = DEFAULT_MAX_EVENT_NAMES) {}

  async catchUp(db: Db, gameId: number): Promise<void> {
    for (const name of await summarisedEventNames(db, gameId)) this.names.add(name);
  }

  /** An exposure is stored apart from events, so its name takes no room. */
  knows(name: string): boolean {
    return this.names.has(name) || EXPOSURE_EVENTS.includes(name);
  }

  /** Takes a new name if there is room for it, and returns whether the name may be used. */
  admit(name: string): boolean {
    if (this.names.size < this.limit && !this.knows(name)) this.names.add(name);
    return this.knows(name);
  }

  reasonAgainst(name: string): string {
    return (
      `A game may have ${this.limit} event names, and ${quoted(name)} would be one more. ` +
      'Put ids in properties, or raise COMEBACK_MAX_EVENT_NAMES.'
    );
  }
}
