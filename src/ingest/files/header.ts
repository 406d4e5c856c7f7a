import { DelimitedSplitter, type DelimitedRow } from './delimited.js';

const DELIMITERS = [',', ';', '\t', '|'];
const ROWS_SEARCHED = 50;

export interface Header {
  delimiter: string;
  line: number;
  cells: string[];
}

/** Counts the importer's fields that a row names, which tells the header row from a title. */
export type FieldCounter = (names: string[]) => number;

/** Splits the start of a file into rows with each delimiter that it may have. */
export function splitEachWay(start: string): [delimiter: string, rows: DelimitedRow[]][] {
  return DELIMITERS.map((delimiter) => [delimiter, new DelimitedSplitter(delimiter).push(start, true)]);
}

/**
 * Finds a table's header row and delimiter among its first rows, skipping any title lines. The header is the row that
 * names the most of the importer's fields. Ties go to the row with the most cells that have letters, then to the first.
 */
export function findHeader(
  splits: [delimiter: string, rows: DelimitedRow[]][],
  countKnownFields: FieldCounter,
): Header | undefined {
  const candidates = splits.flatMap(([delimiter, rows]) =>
    rows.slice(0, ROWS_SEARCHED).flatMap(({ line, cells }) => {
      if (!cells?.some(Boolean)) return [];
      const words = cells.filter((cell) => /\p{L}/u.test(cell)).length;
      return [{ delimiter, line, cells, known: countKnownFields(cells), words }];
    }),
  );
  return candidates.sort((a, b) => b.known - a.known || b.words - a.words || a.line - b.line)[0];
}

/**
 * Gives each header cell a unique column name, numbering blank and repeated ones. An unnamed first column is the index
 * that pandas writes, and gets the empty name, which importers ignore.
 */
export function columnNames(cells: readonly string[]): string[] {
  const taken = new Set<string>();
  return cells.map((cell, index) => {
    // pandas calls a column without a header `Unnamed: 0`, `Unnamed: 1` and so on.
    const isUnnamed = cell === '' || /^Unnamed: \d+$/.test(cell);
    if (isUnnamed && index === 0) return '';
    const base = isUnnamed ? `column ${index + 1}` : cell.replace(/\s+/g, ' ');
    let name = base;
    for (let suffix = 2; taken.has(name); suffix++) name = `${base} ${suffix}`;
    taken.add(name);
    return name;
  });
}
