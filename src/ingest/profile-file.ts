import type { Json } from '../entities/json.js';
import { untilTruncated } from './files/bytes.js';
import type { InputFile } from './files/input-file.js';
import type { Importer, NamedValues } from './importers/importer.js';
import type { Conventions } from './values/conventions.js';

/** Limits the columns that are profiled, since JSON that uses ids as keys can have any number of them. */
const MAX_PROFILED_COLUMNS = 5_000;

/**
 * Passes the text cells of a file's first `limit` records to `conventions`, which infers types and formats from them.
 * Returns the first non-empty value of each column, by column name.
 */
export async function profileFile<Row>(
  file: InputFile,
  importer: Importer<Row>,
  conventions: Conventions,
  limit: number,
): Promise<Map<string, Json | undefined>> {
  const firstValues = new Map<string, Json | undefined>(file.table?.columns.map((name) => [name, undefined]));
  const recordsOf = (value: Json): NamedValues[] =>
    file.table ? [{ names: file.table.columns, values: value as string[] }] : importer.namedValues(value);

  let records = 0;
  for await (const entries of untilTruncated(file.entries())) {
    for (const { names, values } of entries.flatMap(({ value }) =>
      value === undefined ? [] : recordsOf(value),
    )) {
      if (records++ >= limit) break;
      names.forEach((name, index) => {
        if (firstValues.size >= MAX_PROFILED_COLUMNS && !firstValues.has(name)) return;
        const value = values[index];
        if (!firstValues.get(name)) firstValues.set(name, value);
        if (typeof value === 'string') conventions.observe(name, value);
      });
    }
    if (records >= limit) break;
  }
  return firstValues;
}
