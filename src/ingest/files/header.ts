import { DelimitedSplitter } from './delimited.js';

const DELIMITERS = [',', ';', '\t', '|'];
const ROWS_SEARCHED = 50;

export interface Header {
  delimiter: string;
  line: number;
  cells: string[];
}

/**
 * Finds the header, and with it the delimiter, under any title or export details: it is the row that names
 * the most of the fields that the importer looks for, then the one with the most words, then the first.
 */
export function findHeader(start: string, countKnownFields: (names: string[]) => number): Header | undefined {
  const candidates = DELIMITERS.flatMap((delimiter) =>
    new DelimitedSplitter(delimiter)
      .push(start, true)
      .slice(0, ROWS_SEARCHED)
      .flatMap(({ line, cells }) => {
        if (!cells?.some(Boolean)) return [];
        const words = cells.filter((cell) => /\p{L}/u.test(cell)).length;
        return [{ delimiter, line, cells, known: countKnownFields(cells), words }];
      }),
  );
  return candidates.sort((a, b) => b.known - a.known || b.words - a.words || a.line - b.line)[0];
}

/** Empty for the index that pandas writes first. Any other column gets a name of its own. */
export function columnNames(cells: readonly string[]): string[] {
  const taken = new Set<string>();
  return cells.map((cell, index) => {
    const isUnnamed = cell === '' || /^Unnamed: \d+$/.test(cell);
    if (isUnnamed && index === 0) return '';
    const base = isUnnamed ? `column ${index + 1}` : cell.replace(/\s+/g, ' ');
    let name = base;
    for (let copy = 2; taken.has(name); copy++) name = `${base} ${copy}`;
    taken.add(name);
    return name;
  });
}
