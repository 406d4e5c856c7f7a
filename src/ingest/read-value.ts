import type { Json } from '../entities/json.js';
import type { Importer } from './importers/importer.js';
import { Outcomes, type RecordBatch } from './outcomes.js';
import { InputError } from '../errors.js';
import { Conventions } from './values/conventions.js';
import { UTC } from './values/zone-clock.js';

/** Reads one API response into records, as an import would read a file that held the same JSON. */
export function readValue<Row>(source: string, importer: Importer<Row>, value: Json): RecordBatch<Row> {
  const warn = (): undefined => undefined;
  const outcomes = new Outcomes<Row>(source, warn);
  const entry = { line: 1, text: JSON.stringify(value), value };
  try {
    const columns = importer.mapping.resolve(
      [...new Set(importer.namedValues(value).flatMap(({ names }) => names))],
      warn,
    );
    const conventions = new Conventions({ clock: UTC, isStream: true, warn });
    const reader = importer.reader(
      { tableColumns: undefined, firstValues: new Map(), columns, conventions, warn },
      outcomes,
    );
    reader.read(entry);
    reader.finish?.();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    outcomes.reject(entry, error.message);
  }
  return outcomes.take();
}
