import type { RevenueSetting } from '../../entities/game.js';
import type { Message } from '../tracking/message.js';

/**
 * One row of a vendor's export, as the tracking API would have been told it. It has at least one of the two ids, and with
 * both it links a device to an account. A row that is no activity has no `event`.
 */
export interface VendorMessage extends Pick<Message, 'userId' | 'anonymousId' | 'at' | 'event' | 'traits'> {
  /** Set if the event is a purchase, and the format fixes how its amount is written. */
  revenue?: RevenueSetting | undefined;
}

/** An analytics vendor, whose exports Comeback recognises. */
export interface Vendor {
  /** The value of `--format`, such as `posthog`. */
  format: string;
  /** The vendor's name in messages, such as `PostHog`. */
  name: string;
  /**
   * Columns of the export that never become properties. A stored event that has one as a property was imported from this
   * vendor's export as a plain table.
   */
  bookkeeping: readonly string[];
}
