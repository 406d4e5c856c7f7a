import { dateText, type DateSystem, type NumberFormat } from './number-formats.js';
import type { SharedStrings } from './shared-strings.js';
import { childOf, damagedWorkbook, richText, type XmlElement } from './xml.js';

/** A spreadsheet keeps this many digits of a number that is typed or pasted, and makes the others zeros. */
const KEPT_DIGITS = 15;
const MAX_COLUMNS = 16_384;

/** A cell as text, or as a number if it is a fraction, whose decimal mark is yet to be chosen. */
export type Cell = string | number;

export interface SheetRow {
  /** The row's number in the sheet, from 1. */
  line: number;
  /** The cells up to the last one that has a value. */
  cells: Cell[];
}

/** What the cells of all of a workbook's sheets refer to. */
export interface CellContext {
  strings: SharedStrings;
  formats: NumberFormat[];
  dateSystem: DateSystem;
}

/** Turns the rows of one sheet into the cells that its table would have in CSV. */
export class CellReader {
  private line = 0;
  /** For each column with numbers of over 15 digits, whether all of those end in zeros, as rounded ones do. */
  private readonly looksRounded = new Map<number, boolean>();
  private uncalculated: string | undefined;

  constructor(private readonly context: CellContext) {}

  /** A row or a cell that doesn't state its position follows the one before. */
  row({ attributes, children }: XmlElement): SheetRow {
    this.line = Number(attributes.r) || this.line + 1;
    const cells: Cell[] = [];
    let column = -1;
    for (const element of children) {
      if (element.name !== 'c') continue;
      column = element.attributes.r === undefined ? column + 1 : columnIndex(element.attributes.r);
      if (column < 0 || column >= MAX_COLUMNS)
        throw damagedWorkbook(`row ${this.line} has a cell outside the sheet`);
      const cell = this.cell(element, column);
      if (cell === '') continue;
      while (cells.length < column) cells.push('');
      cells[column] = cell;
    }
    return { line: this.line, cells };
  }

  /** Returns the warnings about the rows that have been read. */
  warnings(): string[] {
    const warnings = [...this.looksRounded]
      .filter(([, isRounded]) => isRounded)
      .map(
        ([column]) =>
          `Column ${columnLetters(column)} has numbers of over ${KEPT_DIGITS} digits, which a spreadsheet rounds. If they are ids, import the original file, or fill the column again as text.`,
      );
    if (this.uncalculated === undefined) return warnings;
    return [
      ...warnings,
      `Formulas such as the one in ${this.uncalculated} have no saved result, so they are read as empty. Open the workbook in a spreadsheet, and save it again.`,
    ];
  }

  private cell(element: XmlElement, column: number): Cell {
    const { t: type = 'n', s: style = 0 } = element.attributes;
    const inline = childOf(element, 'is');
    if (inline) return tidy(richText(inline));
    const value = childOf(element, 'v')?.text.trim() ?? '';
    if (value === '') {
      if (type !== 'str' && childOf(element, 'f'))
        this.uncalculated ??= `${columnLetters(column)}${this.line}`;
      return '';
    }
    if (type === 's') return tidy(this.context.strings.get(Number(value)));
    if (type === 'b') return value === '1' || value === 'true' ? 'TRUE' : 'FALSE';
    // The other types are text already: a formula's result, an error such as `#N/A`, or an ISO date.
    return type === 'n' ? this.number(value, this.context.formats[Number(style)], column) : tidy(value);
  }

  private number(written: string, format: NumberFormat, column: number): Cell {
    const number = Number(written);
    if (!Number.isFinite(number)) return written;
    const date = typeof format === 'string' ? dateText(number, format, this.context.dateSystem) : undefined;
    if (date !== undefined) return date;
    if (!Number.isInteger(number)) return number;
    if (Math.abs(number) >= 10 ** KEPT_DIGITS) return this.longInteger(written, number, column);
    return String(number).padStart(typeof format === 'object' && number >= 0 ? format.digits : 0, '0');
  }

  /**
   * Keeps every digit that the file has, as a program may have written more than a spreadsheet would. If the last digits
   * are lost, the number stays in scientific notation, which is rejected as an id.
   */
  private longInteger(written: string, number: number, column: number): string {
    const digits = /^-?\d+$/.test(written)
      ? written
      : Number.isSafeInteger(number)
        ? String(number)
        : undefined;
    const isRounded = digits === undefined || /^0+$/.test(digits.replace('-', '').slice(KEPT_DIGITS));
    this.looksRounded.set(column, isRounded && (this.looksRounded.get(column) ?? true));
    return digits ?? number.toExponential(KEPT_DIGITS + 1).toUpperCase();
  }
}

/** Undoes escapes such as `_x000D_`, and gives text the normal form that it has when read from CSV. */
function tidy(text: string): string {
  return text
    .replace(/_x([\dA-Fa-f]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
    .replace(/\r\n?/g, '\n')
    .normalize()
    .trim();
}

/** Returns 0 for `A7`, and 26 for `AA7`. */
function columnIndex(reference: string): number {
  let number = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++)
    number = number * 26 + (reference.charCodeAt(at) % 32);
  return number - 1;
}

function columnLetters(index: number): string {
  return (
    (index >= 26 ? columnLetters(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26))
  );
}
