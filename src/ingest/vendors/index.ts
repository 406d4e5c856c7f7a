import type { InputFile } from '../files/input-file.js';
import type { EntryReader, FileLayout } from '../importers/importer.js';
import type { Outcomes } from '../outcomes.js';
import type { EventRecord } from '../records.js';
import type { Vendor, VendorMessage } from './vendor.js';

export const VENDORS: readonly Vendor[] = [];

/** Returns the vendor whose export a file is, judging by its first rows. */
export function recogniseVendor(_file: InputFile): Promise<Vendor | undefined> {
  return Promise.resolve(undefined);
}

/**
 * Returns a reader of a vendor's rows. It rejects the invalid ones, skips those that concern no player, and passes the rest
 * to `onMessage`, which may throw a `RecordError`.
 */
export function vendorReader(
  _vendor: Vendor,
  _layout: FileLayout<string>,
  _outcomes: Outcomes<EventRecord>,
  _onMessage: (message: VendorMessage) => void,
): EntryReader {
  return { read: () => undefined };
}
