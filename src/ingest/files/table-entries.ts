import { InputError } from '../../errors.js';
import { MAX_LINE_CHARS, type DelimitedRow } from './delimited.js';
import type { Header } from './header.js';
import type { Entry } from './input-file.js';

/** Yields the data rows below a table's header as entries. A malformed row gets a parse error. */
export async function* tableEntries(
  batches: AsyncIterable<DelimitedRow[]>,
  header: Header,
): AsyncGenerator<Entry[]> {
  const width = header.cells.length;
  const headings = new Set(header.cells);
  const namedWidth = header.cells.findLastIndex(Boolean) + 1;

  // Files that were joined end to end repeat their header.
  const isData = ({ line, cells }: DelimitedRow): boolean =>
    line > header.line &&
    (!cells || (cells.some(Boolean) && cells.some((cell, index) => cell !== header.cells[index])));

  function toEntry({ line, text, cells, isUnterminated, isTooLong }: DelimitedRow): Entry {
    if (
      width > 1 &&
      cells?.length === width &&
      cells.every((cell) => headings.has(cell)) &&
      new Set(cells).size === headings.size
    ) {
      throw new InputError(
        `Line ${line} is the header again, with its columns in another order. Import the parts as separate files.`,
      );
    }
    let parseError: string | undefined;
    if (isTooLong) parseError = `The row is over ${MAX_LINE_CHARS >> 20} MB long.`;
    else if (!cells) parseError = 'A quote is opened and never closed.';
    else if (cells.length < namedWidth || (cells.length > width && cells.slice(width).some(Boolean))) {
      parseError = `The row has ${cells.length} ${cells.length === 1 ? 'field' : 'fields'}, but the header has ${width}.`;
    }
    return { line, text, isUnterminated, parseError, value: parseError ? undefined : cells };
  }

  for await (const rows of batches) yield rows.filter(isData).map(toEntry);
}
