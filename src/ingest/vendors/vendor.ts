import type { RevenueSetting } from '../../entities/game.js';
import type { Json, Properties } from '../../entities/json.js';
import type { Message } from '../tracking/message.js';
import type { ZoneClock } from '../values/zone-clock.js';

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
  /** The layouts in which the vendor exports, the usual one first. */
  forms: readonly ExportForm[];
  /** The columns of ids, names and times. A table's cells in them stay as written, so that `007` is not 7. */
  textColumns: readonly string[];
  /** Set if an export's times may be local without saying so. Other vendors' are in UTC, whatever `--file-timezone` says. */
  mayHaveLocalTimes?: boolean;
  /**
   * Maps a row, or returns undefined if it says nothing about a player. Whatever the file's format, the row is an object,
   * with a dotted column nested in it. An object in it may still be text, which `objectIn` parses.
   */
  read(row: Properties, file: VendorFile): VendorMessage | undefined;
}

/** One layout of a vendor's rows. A column inside an object has a dotted name. */
export interface ExportForm {
  /** The columns without which a row can't be read. The first is never nested, and tells a row from a wrapper of rows. */
  columns: readonly [string, ...string[]];
  /** Columns that an ordinary log doesn't have beside those. A file is recognised only if it has one of them. */
  marks: readonly string[];
  /** A test of a row's values, for a form whose columns an ordinary log could have all the same. */
  confirms?(row: Properties): boolean;
}

/** What a vendor's mapping can ask of the file that a row is from. */
export interface VendorFile {
  /** Parses a column's time, which is in UTC unless it names a zone. */
  time(column: string, value: Json | undefined): Date;
  /** Parses an install time. One that is missing or unreadable gives null, since the row's event is still good. */
  installTime(column: string, value: Json | undefined): Date | null;
  /** The zone that `--file-timezone` names, if it was given. */
  clock: ZoneClock | undefined;
  warn(warning: string): void;
}
