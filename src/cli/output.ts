import { csvLine } from '../reports/csv.js';

/** Escapes control characters other than newlines, so that text from users' data can't send terminal commands. */
function escapeControlCharacters(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** Prints a command's result on standard output. */
export function print(text: string): void {
  process.stdout.write(`${escapeControlCharacters(text)}\n`);
}

/** Prints a warning, error or remark on standard error, so that it stays out of a piped result. */
export function printNote(text: string): void {
  process.stderr.write(`${escapeControlCharacters(text)}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value)}\n`);
}

export type CsvRows = readonly (readonly (string | number | null)[])[];

export function printCsv(rows: CsvRows): void {
  process.stdout.write(rows.map(csvLine).join(''));
}

/** Lays rows out in columns. The first `textColumns` are aligned left, and the rest, which hold numbers, right. */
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
