import { DEFAULT_MAX_EVENT_NAMES } from '../config.js';
import type { Db } from '../store/database.js';
import { summarisedEventNames } from '../store/summaries/event-names.js';
import { EXPOSURE_EVENTS } from '../store/write/exposure-writer.js';
import { quoted } from './records.js';

/**
 * Limits how many distinct event names a game has, since each name adds rows to the player summaries and to every day's
 * rollups. A writer sees other writers' new names only after the refresh job has run, so until then several writers
 * can together exceed the limit.
 */
export class EventNames {
  private readonly names = new Set<string>();

  constructor(private readonly limit = DEFAULT_MAX_EVENT_NAMES) {}

  /** Adds the names that the game's player summaries already hold. */
  async loadStoredNames(db: Db, gameId: number): Promise<void> {
    for (const name of await summarisedEventNames(db, gameId)) this.names.add(name);
  }

  /** Whether a name is already allowed. Exposures are stored apart from events, so their names don't count. */
  knows(name: string): boolean {
    return this.names.has(name) || EXPOSURE_EVENTS.includes(name);
  }

  /** Registers a new name if the limit allows it, and returns whether the name may be used. */
  admit(name: string): boolean {
    if (this.names.size < this.limit && !this.knows(name)) this.names.add(name);
    return this.knows(name);
  }

  rejectionReason(name: string): string {
    return (
      `A game may have ${this.limit} event names, and ${quoted(name)} would be one more. ` +
      'Put ids in properties, or raise COMEBACK_MAX_EVENT_NAMES.'
    );
  }
}
