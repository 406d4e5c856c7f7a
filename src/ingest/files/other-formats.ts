import { InputError } from '../../errors.js';

const UNPACK = 'Unpack it, and import its files or their folder';
const REPACK = 'Unpack it, or use gzip';
const CONVERT = 'Save its table as CSV or Parquet';

/** The oldest tar has no signature, only a name padded with NULs and then numbers in octal. Text has no NUL. */
const TAR =
  /^(?=[^]{1,99}\0)[^\0][^]{99}[0-7 ]{6}[0-7 \0]{42}[0-7 ]{6}[0-7 \0]{2}|^(?=[^]*\0)[^]{257}ustar[\0 ]/;

/** How each format begins, as Latin-1 text, with what to do about it. The first that fits is taken. */
const FORMATS: readonly [isIt: (start: string) => boolean, what: string][] = [
  [(start) => TAR.test(start), `a tar archive. ${UNPACK}`],
  [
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

/** Names a format that can't be read, which would otherwise pass for a table with odd headers. */
export function refuseOtherFormats(start: string): void {
  const format = FORMATS.find(([isIt]) => isIt(start));
  if (format) throw new InputError(`The file is ${format[1]}.`);
}
