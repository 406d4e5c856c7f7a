import { InputError } from '../../../errors.js';
import { quoted } from '../../records.js';
import type { DecimalMark } from '../../values/numbers.js';
import type { DelimitedRow } from '../delimited.js';
import { columnNames, findHeader, type FieldCounter } from '../header.js';
import type { InputFile } from '../input-file.js';
import { tableEntries } from '../table-entries.js';
import type { Cell, SheetRow } from './cells.js';
import type { Sheet } from './workbook.js';

/** The header and the table's width are found in this many rows. */
const SNIFFED_ROWS = 1000;

/** Matches text that may show a decimal comma, such as `12,5` or `4,99 €`. */
const COMMA_NUMBER = /^\D{0,5}\d[\d. ]*,\d+\D{0,5}$/;
/** Matches a fraction whose mark could be taken to set off thousands, such as `1.234`. */
const AMBIGUOUS = /^-?[1-9]\d{0,2}\.\d{3}$/;

/** Opens a sheet as the comma-separated table that it would be saved as, so that both give the same events and ids. */
export async function openSheet(
  sheet: Sheet,
  countKnownFields: FieldCounter,
  decimalMark: DecimalMark = '.',
): Promise<InputFile> {
  const first: SheetRow[] = [];
  for await (const rows of sheet.rows()) if (first.push(...rows) >= SNIFFED_ROWS) break;
  const width = Math.max(0, ...first.map(({ cells }) => cells.length));
  let hasCommaNumbers = false;

  /**
   * A numeric cell must never be misread. It gets the decimal mark that the user named for the text cells. If those
   * show a decimal comma unasked, 1.234 becomes `1.2340`, which can't be thousands.
   */
  function cellText(cell: Cell = ''): string {
    if (typeof cell === 'string') {
      hasCommaNumbers ||= COMMA_NUMBER.test(cell);
      return cell;
    }
    const text = String(cell);
    if (decimalMark === ',') return text.replace('.', ',');
    return hasCommaNumbers && AMBIGUOUS.test(text) ? `${text}0` : text;
  }

  function tableRow(row: SheetRow): DelimitedRow {
    const cells: string[] = [];
    for (let index = 0; index < Math.max(width, row.cells.length); index++)
      cells.push(cellText(row.cells[index]));
    const text = cells.map((cell) => (/[",\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join();
    return { line: row.line, text, cells, isUnterminated: false };
  }

  async function* tableRows(onProgress?: (bytes: number) => void): AsyncGenerator<DelimitedRow[]> {
    for await (const rows of sheet.rows(onProgress)) yield rows.map(tableRow);
  }

  const header = findHeader([[',', first.map(tableRow)]], countKnownFields);
  if (!header) throw new InputError(`The sheet ${quoted(sheet.name)} is empty.`);
  return {
    table: { columns: columnNames(header.cells), delimiter: header.delimiter },
    warning: undefined,
    entries: (onProgress) => tableEntries(tableRows(onProgress), header),
  };
}
