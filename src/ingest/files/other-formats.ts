import { InputError } from '../../errors.js';

const UNPACK = 'Unpack it, and import its files or their folder';
const REPACK = 'Unpack it, or use gzip';
const CONVERT = 'Save its table as CSV or Parquet';

/**
 * Matches a tar header, such as one with `ustar` at byte 257. The oldest tar format has no signature, only a file name
 * padded with NULs and then octal numbers such as `0000644`. Both cases need a NUL, which text doesn't have.
 */
const TAR =
  /^(?=[^]{1,99}\0)[^\0][^]{99}[0-7 ]{6}[0-7 \0]{42}[0-7 ]{6}[0-7 \0]{2}|^(?=[^]*\0)[^]{257}ustar[\0 ]/;

/** A test of each unsupported format's first bytes (as Latin-1), and the advice to give. The first match is used. */
const FORMATS: readonly [matches: (start: string) => boolean, description: string][] = [
  [(start) => TAR.test(start), `a tar archive. ${UNPACK}`],
  [
    // A workbook is a zip archive with entries such as `[Content_Types].xml` or `xl/workbook.xml`.
    (start) =>
      begins('PK\x03\x04')(start) && /\[Content_Types\]|xl\/|docProps\/|_rels\/|opendocument/.test(start),
    'a workbook, such as .xlsx or .ods. Save the sheet as CSV',
  ],
  [begins('PK\x03\x04', 'PK\x05\x06', 'PK\x07\x08'), `a zip archive. ${UNPACK}`],
  [begins('7z\xbc\xaf\x27\x1c'), `a 7z archive. ${UNPACK}`],
  [begins('Rar!\x1a\x07'), `a RAR archive. ${UNPACK}`],
  [begins('\xd0\xcf\x11\xe0'), 'an Excel workbook. Save the sheet as CSV'],
  [begins('PAR1'), 'Parquet inside gzip. Unzip it'],
  [begins('\x1f\x8b'), 'gzip inside gzip. Unzip it once'],
  [begins('\x28\xb5\x2f\xfd'), `compressed with zstd. ${REPACK}`],
  [begins('\xfd7zXZ'), `compressed with xz. ${REPACK}`],
  // A bzip2 file begins with its block size and a magic number, as in `BZh91AY`.
  [(start) => /^BZh\d1AY/.test(start), `compressed with bzip2. ${REPACK}`],
  [begins('\x04\x22\x4d\x18'), `compressed with LZ4. ${REPACK}`],
  [begins('\xff\x06\0\0sNaPpY'), `compressed with Snappy. ${REPACK}`],
  [begins('SQLite format 3\0'), `an SQLite database. ${CONVERT}`],
  [begins('ARROW1\0'), `in Arrow's format, or Feather. ${CONVERT}`],
  [begins('Obj\x01'), `in Avro's format. ${CONVERT}`],
  [begins('%PDF-'), `a PDF document. ${CONVERT}`],
];

function begins(...signatures: string[]): (start: string) => boolean {
  return (start) => signatures.some((signature) => start.startsWith(signature));
}

/** Throws if a file begins like an unsupported format, which would otherwise be read as a table with odd headers. */
export function refuseOtherFormats(start: string): void {
  const format = FORMATS.find(([matches]) => matches(start));
  if (format) throw new InputError(`The file is ${format[1]}.`);
}
