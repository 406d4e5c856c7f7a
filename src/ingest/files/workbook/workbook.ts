import { posix } from 'node:path';
import { InputError } from '../../../errors.js';
import { quoted } from '../../records.js';
import type { Zip, ZipMember } from '../archives/zip.js';
import type { RawFile } from '../raw-file.js';
import { CellReader, type CellContext, type SheetRow } from './cells.js';
import { formatsOfStyles } from './number-formats.js';
import { SharedStrings } from './shared-strings.js';
import { damagedWorkbook, readElements, type XmlElement } from './xml.js';

export interface Sheet {
  name: string;
  /** The size of the sheet's XML, in which `onProgress` gives a position. */
  size: number;
  /** Streams the rows that have a value, from the first, as often as it is called. */
  rows(onProgress?: (bytes: number) => void): AsyncIterable<SheetRow[]>;
}

/** Whether a zip is a document of Microsoft Office or LibreOffice, and not an archive of files. */
export function isOfficeDocument({ members }: Zip): boolean {
  const has = (name: string): boolean => members.some((member) => member.name === name);
  return has('[Content_Types].xml') || (has('mimetype') && has('content.xml'));
}

/**
 * Opens the sheet of a workbook that the user named, or else the only one that isn't empty. `scratch` is a temporary
 * file, which must stay open while the sheet is read.
 */
export async function chooseSheet(
  zip: Zip,
  name: string | undefined,
  scratch: RawFile,
  warn: (warning: string) => void,
): Promise<Sheet> {
  const sheets = await readSheets(zip, scratch, warn);
  const list = (some: Sheet[]): string => some.map((sheet) => quoted(sheet.name)).join(', ');
  if (name !== undefined) {
    // No two sheets' names differ only in case.
    const key = (text: string): string => text.normalize().toLowerCase();
    const named = sheets.find((sheet) => key(sheet.name) === key(name));
    if (named) return named;
    throw new InputError(
      `The workbook has no sheet ${quoted(name)}. Choose one of ${list(sheets)} with --sheet <name>.`,
    );
  }
  const filled: Sheet[] = [];
  for (const sheet of sheets) if (await hasRows(sheet)) filled.push(sheet);
  if (filled.length > 1)
    throw new InputError(`The workbook has several sheets: ${list(filled)}. Choose one with --sheet <name>.`);
  if (filled[0]) return filled[0];
  throw new InputError('The workbook is empty.');
}

async function hasRows(sheet: Sheet): Promise<boolean> {
  for await (const rows of sheet.rows()) if (rows.length > 0) return true;
  return false;
}

async function readSheets(zip: Zip, scratch: RawFile, warn: (warning: string) => void): Promise<Sheet[]> {
  const main = zip.members.find(({ name }) => /^xl\/workbook\d*\.xml$/i.test(name));
  if (!main) {
    throw new InputError(
      'The file is an .ods or .xlsb workbook, or another office document. Save its table as .xlsx or CSV.',
    );
  }
  const part = (path: string): ZipMember => {
    const member = zip.members.find(({ name }) => name.toLowerCase() === path.toLowerCase());
    if (!member) throw damagedWorkbook(`its part ${path} is missing`);
    if (member.refusal !== undefined) throw new InputError(member.refusal);
    return member;
  };
  const links = await allElements(part(`xl/_rels/${posix.basename(main.name)}.rels`), 'Relationship');
  /** Returns the part that the workbook links to as a `type`, such as its styles. */
  const linked = (type: string, id?: string): ZipMember | undefined => {
    const link = links.find(
      ({ attributes }) => attributes.Type?.endsWith(`/${type}`) && (id ?? attributes.Id) === attributes.Id,
    );
    return link && part(posix.resolve('/xl', link.attributes.Target ?? '').slice(1));
  };

  const settings = await allElements(main, 'workbookPr', 'sheet');
  const [styles, strings] = [linked('styles'), linked('sharedStrings')];
  const context: CellContext = {
    strings: new SharedStrings(scratch),
    formats: styles ? formatsOfStyles(await allElements(styles, 'numFmts', 'cellXfs')) : [],
    dateSystem: settings.some(({ attributes }) => /^(1|true)$/.test(attributes.date1904 ?? '')) ? 1904 : 1900,
  };
  if (strings) await context.strings.load(strings.content());

  return settings.flatMap(({ attributes }): Sheet[] => {
    // The link is `r:id`, under any prefix. A chart's sheet has no cells, and another type of link.
    const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
    const xml = id === undefined ? undefined : linked('worksheet', id);
    if (!xml) return [];
    async function* rows(onProgress?: (bytes: number) => void): AsyncGenerator<SheetRow[]> {
      const reader = new CellReader(context);
      for await (const elements of readElements(xml!.content(onProgress), 'row'))
        yield elements.map((element) => reader.row(element)).filter(({ cells }) => cells.length > 0);
      for (const warning of reader.warnings()) warn(warning);
    }
    return [{ name: attributes.name ?? '', size: xml.size, rows }];
  });
}

async function allElements(part: ZipMember, ...names: string[]): Promise<XmlElement[]> {
  const elements: XmlElement[] = [];
  for await (const batch of readElements(part.content(), ...names)) elements.push(...batch);
  return elements;
}
