import { SaxesParser } from 'saxes';
import { InputError, messageOf } from '../../../errors.js';

/** The most XML that one element, such as a row, may take. It is held in memory whole. */
const MAX_ELEMENT_CHARS = 16 << 20;

export interface XmlElement {
  /** The name without its namespace prefix, which some writers add, as in `x:row`. */
  name: string;
  attributes: Record<string, string | undefined>;
  children: XmlElement[];
  text: string;
}

/** Streams the elements of an XML document that have one of `names`, with all that is in them, in batches. */
export async function* readElements(
  chunks: AsyncIterable<Buffer>,
  ...names: string[]
): AsyncGenerator<XmlElement[]> {
  const parser = new SaxesParser({ xmlns: false, position: false });
  const open: XmlElement[] = [];
  let batch: XmlElement[] = [];
  let heldChars = 0;

  parser.on('opentag', (tag) => {
    const name = tag.name.slice(tag.name.indexOf(':') + 1);
    if (open.length === 0 && !names.includes(name)) return;
    const element = { name, attributes: tag.attributes, children: [], text: '' };
    open.at(-1)?.children.push(element);
    open.push(element);
  });
  parser.on('closetag', () => {
    const element = open.pop();
    if (open.length > 0) return;
    if (element) batch.push(element);
    heldChars = 0;
  });
  const addText = (text: string): void => {
    if (open.length > 0) open.at(-1)!.text += text;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('error', (cause) => {
    throw damagedWorkbook(`its XML is not valid (${messageOf(cause).replace(/\.$/, '')})`);
  });

  const decoder = new TextDecoder();
  for await (const chunk of chunks) {
    if ((heldChars += chunk.length) > MAX_ELEMENT_CHARS)
      throw new InputError(
        `The workbook has a row or a cell of over ${MAX_ELEMENT_CHARS >> 20} MB. Save its table as CSV.`,
      );
    parser.write(decoder.decode(chunk, { stream: true }));
    if (batch.length > 0) yield batch;
    batch = [];
  }
  parser.close();
}

export function childOf(element: XmlElement, name: string): XmlElement | undefined {
  return element.children.find((child) => child.name === name);
}

/** Joins a string's runs of formatting, and leaves out its phonetic hints (`rPh`). */
export function richText(string: XmlElement): string {
  return string.children
    .map((child) => (child.name === 't' ? child.text : child.name === 'r' ? richText(child) : ''))
    .join('');
}

export function damagedWorkbook(detail: string): InputError {
  return new InputError(`The workbook is damaged: ${detail}. Open it in a spreadsheet, and save it again.`);
}
