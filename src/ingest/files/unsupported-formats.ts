import { InputError } from '../../errors.js';
import { begins } from './signatures.js';

const UNPACK_ADVICE = 'Unpack it, and import its files or their folder';
const REPACK_ADVICE = 'Unpack it, or use gzip or Zstandard';
const CONVERT_ADVICE = 'Save its table as CSV or Parquet';

/** A test of each unsupported format's first bytes (as Latin-1), and the words that complete "The file is". The first match is used. */
const FORMATS: readonly [matches: (firstBytes: string) => boolean, description: string][] = [
  [begins('7z\xbc\xaf\x27\x1c'), `a 7z archive. ${UNPACK_ADVICE}`],
  [begins('Rar!\x1a\x07'), `a RAR archive. ${UNPACK_ADVICE}`],
  [
    begins('\xd0\xcf\x11\xe0'),
    'an .xls workbook, a workbook with a password, or another Office document. Save it as .xlsx without a password, or as CSV',
  ],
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

/** Throws if a file begins like an unsupported format, which would otherwise be read as a table with odd headers. */
export function refuseUnsupportedFormat(firstBytes: string): void {
  const format = FORMATS.find(([matches]) => matches(firstBytes));
  if (format) throw new InputError(`The file is ${format[1]}.`);
}
