import { crc32, deflateRawSync } from 'node:zlib';

/** Joins little-endian numbers, each given as its width in bytes and its value. */
function numbers(...fields) {
  return Buffer.concat(
    fields.map(([width, value]) => {
      const bytes = Buffer.alloc(width);
      bytes.writeUIntLE(value, 0, width);
      return bytes;
    }),
  );
}

/** Zips contents by name. The options, which apply to every file, can make the archive lie about them. */
export function zip(files, { method = 8, size = undefined, mode = 0o100644 } = {}) {
  const [bodies, index] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(files)) {
    const [name, data] = [Buffer.from(path), Buffer.from(content)];
    const packed = method === 8 ? deflateRawSync(data) : data;
    const common = Buffer.concat([
      numbers([2, 20], [2, 0x800], [2, method], [4, 0], [4, crc32(data)]),
      numbers([4, packed.length], [4, size ?? data.length], [2, name.length], [2, 0]),
    ]);
    bodies.push(Buffer.concat([Buffer.from('PK\x03\x04'), common, name, packed]));
    index.push(
      Buffer.from('PK\x01\x02\x14\x03'),
      common,
      numbers([6, 0], [2, 0], [2, mode], [4, offset]),
      name,
    );
    offset += bodies.at(-1).length;
  }
  const directory = Buffer.concat(index);
  const end = numbers(
    [4, 0],
    [2, bodies.length],
    [2, bodies.length],
    [4, directory.length],
    [4, offset],
    [2, 0],
  );
  return Buffer.concat([...bodies, directory, Buffer.from('PK\x05\x06'), end]);
}

/** Makes a tar archive of contents by name. With an empty signature it has the oldest format. */
export function tar(files, signature = 'ustar\x0000') {
  const blocks = Object.entries(files).flatMap(([name, content]) => {
    const [header, data] = [Buffer.alloc(512), Buffer.from(content)];
    const size = data.length.toString(8).padStart(11, '0');
    header.write(name);
    header.write(['0000644', '0000000', '0000000', size, '00000000000', '        0'].join('\0'), 100);
    header.write(signature, 257);
    header.write(
      `${header
        .reduce((sum, byte) => sum + byte)
        .toString(8)
        .padStart(6, '0')}\0`,
      148,
    );
    return [header, data, Buffer.alloc(-data.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

/**
 * Makes a workbook from the XML of each sheet's rows, by the sheet's name. Style 0 is plain, and the next ones have
 * `formats`, each a built-in format's id or a format code. `strings` are the XML of the shared strings.
 */
export function workbook(sheets, { formats = [], strings = [] } = {}) {
  const names = Object.keys(sheets);
  const link = (id, type, target) =>
    `<Relationship Id="${id}" Type="relationships/${type}" Target="${target}"/>`;
  const codes = formats.map((code, n) =>
    typeof code === 'string' ? `<numFmt numFmtId="${164 + n}" formatCode='${code}'/>` : '',
  );
  const styles = formats.map((code, n) => `<xf numFmtId="${typeof code === 'string' ? 164 + n : code}"/>`);
  return zip({
    '[Content_Types].xml': '<Types/>',
    'xl/workbook.xml': `<workbook><sheets>${names.map((name, n) => `<sheet name="${name}" r:id="s${n}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${[
      ...names.map((_, n) => link(`s${n}`, 'worksheet', `worksheets/${n}.xml`)),
      link('a', 'styles', 'styles.xml'),
      link('b', 'sharedStrings', '/xl/sharedStrings.xml'),
    ].join('')}</Relationships>`,
    'xl/styles.xml': `<styleSheet><numFmts>${codes.join('')}</numFmts><cellXfs><xf numFmtId="0"/>${styles.join('')}</cellXfs></styleSheet>`,
    'xl/sharedStrings.xml': `<sst>${strings.map((string) => `<si>${string}</si>`).join('')}</sst>`,
    ...Object.fromEntries(
      names.map((name, n) => [
        `xl/worksheets/${n}.xml`,
        `<worksheet><sheetData>${sheets[name]}</sheetData></worksheet>`,
      ]),
    ),
  });
}

/** The XML of a sheet's row. A number is a numeric cell, and a string is a text cell unless it is XML already. */
export function row(...cells) {
  const xml = (cell) =>
    typeof cell === 'number'
      ? `<c><v>${cell}</v></c>`
      : cell.startsWith('<')
        ? cell
        : `<c t="inlineStr"><is><t>${cell}</t></is></c>`;
  return `<row>${cells.map(xml).join('')}</row>`;
}
