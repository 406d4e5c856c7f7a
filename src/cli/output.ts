import { csvLine } from '../reports/csv.js';

/** Control characters in users' text are shown, never obeyed by the terminal. */
function harmless(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** A command's result, on standard output. */
export function print(text: string): void {
  process.stdout.write(`${harmless(text)}\n`);
}

/** Anything else, on standard error, so that the result can be piped. */
export function printNote(text: string): void {
  process.stderr.write(`${harmless(text)}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value)}\n`);
}

export function printCsv(rows: readonly (readonly (string | number | null)[])[]): void {
  process.stdout.write(rows.map(csvLine).join(''));
}

/** Lines up rows in columns: the first `textColumns` on the left, and the rest, which are figures, on the right. */
export function formatTable(rows: readonly (readonly string[])[], textColumns = 1): string {
  const widths = (rows[0] ?? []).map((_, column) =>
    rows.reduce((width, row) => Math.max(width, row[column]!.length), 0),
  );
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column]!) : cell.padStart(widths[column]!);
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}
