import type { Json } from '../../entities/json.js';
import { InputError } from '../../errors.js';
import type { EntryReader, FileLayout } from '../importers/importer.js';
import type { Outcomes } from '../outcomes.js';
import { quoted, RecordError, type EventRecord } from '../records.js';
import { UTC } from '../values/zone-clock.js';
import { isBlank } from './nested-values.js';
import { hasForm, VendorRows } from './vendor-rows.js';
import type { Vendor, VendorFile, VendorMessage } from './vendor.js';

/** A file is refused if none of this many rows at its start has the vendor's columns. */
const MAX_FOREIGN_ROWS = 100;

/**
 * Returns a reader of a vendor's rows. It rejects the invalid ones, skips those that concern no player, and passes the rest
 * to `onMessage`, which may throw a `RecordError`.
 */
export function vendorReader(
  vendor: Vendor,
  layout: FileLayout<string>,
  outcomes: Outcomes<EventRecord>,
  onMessage: (message: VendorMessage) => void,
): EntryReader {
  const rows = new VendorRows(vendor, layout.tableColumns, (header, cell) =>
    layout.conventions.typed(header, cell),
  );
  const file = vendorFile(layout, rows);
  if (layout.fileClock && !vendor.mayHaveLocalTimes)
    layout.warn(`${vendor.name} exports its times in UTC, so --file-timezone is not applied.`);
  let hasVendorsColumns = false;
  let foreignRows = 0;

  function readRecord(record: Json): void {
    const row = rows.rowOf(record);
    hasVendorsColumns ||= vendor.forms.some((form) => hasForm(row, form));
    if (!hasVendorsColumns && ++foreignRows === MAX_FOREIGN_ROWS) throw wrongFormat(vendor);
    const message = vendor.read(row, file);
    if (message) onMessage(message);
    else outcomes.skip();
  }

  return {
    read(entry) {
      for (const record of rows.recordsIn(entry.value ?? null)) {
        outcomes.attempt(
          entry,
          () => {
            readRecord(record);
          },
          record === entry.value ? undefined : record,
        );
      }
    },
    finish() {
      if (!hasVendorsColumns && foreignRows > 0) throw wrongFormat(vendor);
    },
  };
}

function wrongFormat({ name, forms }: Vendor): InputError {
  return new InputError(
    `The file is not an export of ${name}, which has the columns ${forms[0]!.columns.map(quoted).join(', ')}. ` +
      'Leave out --format, or name the right one.',
  );
}

function vendorFile({ conventions, fileClock, warn }: FileLayout<string>, rows: VendorRows): VendorFile {
  const time: VendorFile['time'] = (column, value) => conventions.time(rows.headerOf(column), value, UTC);
  return {
    clock: fileClock,
    warn,
    time,
    installTime(column, value) {
      try {
        return isBlank(value) ? null : time(column, value);
      } catch (error) {
        if (!(error instanceof RecordError)) throw error;
        warn(
          `Some install times in ${quoted(column)} can't be read. Those players start at their first event.`,
        );
        return null;
      }
    },
  };
}
