/** A quote that is still open after this many characters is taken as never closed, since no real row is so long. */
const MAX_ROW_CHARS = 1 << 21;
/** The longest line that is read. A line is held in memory whole, so this limit bounds memory use. */
export const MAX_LINE_CHARS = 2 * MAX_ROW_CHARS;

/** Matches a cell as Spark quotes it, with a backslash before each inner quote: `"say \"hi\""`. */
const BACKSLASHED = /^"[^"\\]*(?:\\.[^"\\]*)*"/;

export interface DelimitedRow {
  /** The number of the line on which the row begins, from 1. */
  line: number;
  text: string;
  /** The row's cells, trimmed. Null when a quote is left open. */
  cells: string[] | null;
  /** The file ends here without a line break, as it would if it had been cut. */
  isUnterminated: boolean;
  /** Set if the line is longer than `MAX_LINE_CHARS`. The row then has neither text nor cells. */
  isTooLong?: boolean;
}

/** The result of `scanQuoted`: a row's cells and end index, a request for more input, or an unclosed quote. */
type ScanResult = { cells: string[]; end: number } | 'needs more' | 'open quote';

/**
 * Splits CSV and its relatives into rows. Unlike a strict parser it gives up on one line at a time: a stray
 * quote costs its own row, not the rows that follow it.
 */
export class DelimitedSplitter {
  /** The header's number of cells, once known. A quoted line break is accepted only in a row with this many cells. */
  width: number | undefined;

  private pending = '';
  private line = 1;
  private isInLongLine = false;

  constructor(private readonly delimiter: string) {}

  /** Returns the rows that `chunk` completes. */
  push(chunk: string, isLast = false): DelimitedRow[] {
    const text = this.pending + chunk;
    const rows: DelimitedRow[] = [];
    let start = 0;
    if (this.isInLongLine) {
      start = text.indexOf('\n') + 1;
      if (start === 0) return rows;
      this.isInLongLine = false;
    }

    while (start < text.length) {
      let end = text.indexOf('\n', start);
      if (end < 0 && !isLast) break;
      if (end < 0) end = text.length;

      let row = text.slice(start, end);
      let cells: string[] | null = null;
      let lines = 1;
      if (!row.includes('"')) {
        cells = row.split(this.delimiter);
      } else {
        const scan = this.scanQuoted(text, start, end, isLast || text.length - start > MAX_ROW_CHARS);
        if (scan === 'needs more') break;
        if (
          scan !== 'open quote' &&
          (scan.end === end || this.isOneRow(text.slice(start, scan.end), scan.cells))
        ) {
          ({ cells, end } = scan);
          row = text.slice(start, end);
          lines = row.split('\n').length;
        }
      }
      if (cells) for (let index = 0; index < cells.length; index++) cells[index] = cells[index]!.trim();

      rows.push({ line: this.line, text: row, cells, isUnterminated: end === text.length });
      this.line += lines;
      start = end + 1;
    }

    this.pending = text.slice(start);
    if (this.pending.length > MAX_LINE_CHARS) {
      rows.push({ line: this.line++, text: '', cells: null, isUnterminated: false, isTooLong: true });
      [this.pending, this.isInLongLine] = ['', true];
    }
    return rows;
  }

  /** Whether lines that a quote joins are one row, and not whole rows between two stray quotes. */
  private isOneRow(text: string, cells: string[]): boolean {
    const { width = cells.length } = this;
    const lines = text.split('\n');
    return (
      cells.length === width &&
      !(width > 2 && lines.length > 2 && lines.every((line) => line.split(this.delimiter).length === width))
    );
  }

  /**
   * Splits the row that begins at `start` and contains quotes, following quoted cells across line breaks. With
   * `isFinal`, it doesn't wait for more input to close a quote.
   */
  private scanQuoted(text: string, start: number, firstLineEnd: number, isFinal: boolean): ScanResult {
    const cells: string[] = [];
    let lineEnd = firstLineEnd;

    for (let at = start; ; at++) {
      const opening = skipSpaces(text, at);
      let cell: string | undefined;

      if (text[opening] === '"') {
        let closing = text.indexOf('"', opening + 1);
        while (closing >= 0 && text[closing + 1] === '"') closing = text.indexOf('"', closing + 2);
        if (closing < 0) return isFinal ? 'open quote' : 'needs more';

        const spansLines = closing > lineEnd;
        if (spansLines) lineEnd = text.indexOf('\n', closing);
        if (lineEnd < 0 && !isFinal) return 'needs more';
        if (lineEnd < 0) lineEnd = text.length;

        const after = skipSpaces(text, closing + 1);
        if (after === lineEnd || text[after] === this.delimiter) {
          cell = text.slice(opening + 1, closing).replaceAll('""', '"');
          at = after;
        } else if (spansLines) {
          return 'open quote';
        } else {
          const escaped = BACKSLASHED.exec(text.slice(opening, lineEnd))?.[0] ?? '';
          const end = opening + escaped.length;
          // The replacement undoes the escapes: `\"` becomes `"`, and `\\` becomes `\`.
          if (end === lineEnd || text[end] === this.delimiter)
            [cell, at] = [escaped.slice(1, -1).replace(/\\(["\\])/g, '$1'), end];
        }
      }

      // Quotes that don't enclose the whole cell, as in `"Ace" Jones`, are part of its text.
      if (cell === undefined) {
        const next = text.indexOf(this.delimiter, at);
        const end = next < 0 || next > lineEnd ? lineEnd : next;
        cell = text.slice(at, end);
        at = end;
      }
      cells.push(cell);
      if (at === lineEnd) return { cells, end: lineEnd };
    }
  }
}

function skipSpaces(text: string, from: number): number {
  let at = from;
  while (text[at] === ' ') at++;
  return at;
}
