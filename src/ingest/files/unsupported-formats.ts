import { InputError } from '../../errors.js';
import { PARQUET_START } from './parquet.js';

const UNPACK_ADVICE = 'Unpack it, and import its files or their folder';
const REPACK_ADVICE = 'Unpack it, or use gzip';
const CONVERT_ADVICE = 'Save its table as CSV or Parquet';

/** A tar header with the signature `ustar` at byte 257. It must also have a NUL somewhere, which text doesn't. */
const USTAR_HEADER = /^(?=[^]*\0)[^]{257}ustar[\0 ]/;
/** The oldest tar header, which has no signature: a file name padded with NULs, then octal numbers such as `0000644`. */
const OLD_TAR_HEADER = /^(?=[^]{1,99}\0)[^\0][^]{99}[0-7 ]{6}[0-7 \0]{42}[0-7 ]{6}[0-7 \0]{2}/;

/** A test of each unsupported format's first bytes (as Latin-1), and the words that complete "The file is". The first match is used. */
const FORMATS: readonly [matches: (firstBytes: string) => boolean, description: string][] = [
  [
    (firstBytes) => USTAR_HEADER.test(firstBytes) || OLD_TAR_HEADER.test(firstBytes),
    `a tar archive. ${UNPACK_ADVICE}`,
  ],
  [
    // A workbook is a zip archive with entries such as `[Content_Types].xml` or `xl/workbook.xml`.
    (firstBytes) =>
      begins('PK\x03\x04')(firstBytes) &&
      /\[Content_Types\]|xl\/|docProps\/|_rels\/|opendocument/.test(firstBytes),
    'a workbook, such as .xlsx or .ods, or another office document. Save its table as CSV',
  ],
  [begins('PK\x03\x04', 'PK\x05\x06', 'PK\x07\x08'), `a zip archive. ${UNPACK_ADVICE}`],
  [begins('7z\xbc\xaf\x27\x1c'), `a 7z archive. ${UNPACK_ADVICE}`],
  [begins('Rar!\x1a\x07'), `a RAR archive. ${UNPACK_ADVICE}`],
  [
    begins('\xd0\xcf\x11\xe0'),
    'an Excel workbook, or another Microsoft Office document. Save its table as CSV',
  ],
  // Plain Parquet never gets here, and one layer of gzip has already been removed.
  [begins(PARQUET_START), 'Parquet inside gzip. Unzip it'],
  [begins('\x1f\x8b'), 'gzip inside gzip. Unzip it once'],
  [begins('\x28\xb5\x2f\xfd'), `compressed with zstd. ${REPACK_ADVICE}`],
  [begins('\xfd7zXZ'), `compressed with xz. ${REPACK_ADVICE}`],
  // A bzip2 file begins with its block size and a magic number, as in `BZh91AY`.
  [(firstBytes) => /^BZh\d1AY/.test(firstBytes), `compressed with bzip2. ${REPACK_ADVICE}`],
  [begins('\x04\x22\x4d\x18'), `compressed with LZ4. ${REPACK_ADVICE}`],
  [begins('\xff\x06\0\0sNaPpY'), `compressed with Snappy. ${REPACK_ADVICE}`],
  [begins('SQLite format 3\0'), `an SQLite database. ${CONVERT_ADVICE}`],
  [begins('ARROW1\0'), `in Arrow's format, or Feather. ${CONVERT_ADVICE}`],
  [begins('Obj\x01'), `in Avro's format. ${CONVERT_ADVICE}`],
  [begins('%PDF-'), `a PDF document. ${CONVERT_ADVICE}`],
];

function begins(...signatures: string[]): (firstBytes: string) => boolean {
  return (firstBytes) => signatures.some((signature) => firstBytes.startsWith(signature));
}

/** Throws if a file begins like an unsupported format, which would otherwise be read as a table with odd headers. */
export function refuseUnsupportedFormat(firstBytes: string): void {
  const format = FORMATS.find(([matches]) => matches(firstBytes));
  if (format) throw new InputError(`The file is ${format[1]}.`);
}
