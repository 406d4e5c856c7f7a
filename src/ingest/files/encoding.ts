import { isAscii, isUtf8 } from 'node:buffer';
import { analyse } from 'chardet';
import iconv from 'iconv-lite';
import { InputError } from '../../errors.js';
import { quoted } from '../records.js';
import { readBytes, untilTruncated, type Content } from './bytes.js';
import { refuseUnsupportedFormat } from './unsupported-formats.js';

export interface Encoding {
  name: string;
  /** Set if the file is UTF-8 with a few invalid bytes. The rows that hold them are rejected. */
  isDamaged?: boolean;
  /** Set if the encoding is a guessed code page. It tells the user the guess, and how to override it. */
  warning?: string;
}

const BYTE_ORDER_MARKS: [bytes: string, encoding: string][] = [
  ['\xff\xfe\0\0', 'utf-32le'],
  ['\0\0\xfe\xff', 'utf-32be'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
];

/** Detection stops once it has this many lines that aren't UTF-8. */
const SAMPLE_LINES = 200;

/**
 * Detects a file's encoding. `declared` is the user's `--encoding`, which a byte-order mark overrides. It may read the
 * whole file, since the first byte that isn't UTF-8 can be in the last line.
 */
export async function detectEncoding(content: Content, declared: string | undefined): Promise<Encoding> {
  let start: string | undefined;
  let unfinished: Buffer = Buffer.alloc(0);
  let utf8Lines = 0;
  const otherLines: Buffer[] = [];

  function inspect(bytes: Buffer): void {
    if (isAscii(bytes) || (utf8Lines > SAMPLE_LINES && isUtf8(bytes))) return;
    for (const text of bytes.toString('latin1').split(/[\r\n]/)) {
      const line = Buffer.from(text, 'latin1');
      if (!isUtf8(line)) otherLines.push(line);
      else if (!isAscii(line)) utf8Lines++;
    }
  }

  for await (const chunk of untilTruncated(readBytes(content))) {
    if (start === undefined) {
      start = chunk.toString('latin1', 0, 512);
      refuseUnsupportedFormat(start);
      const marked = markedEncoding(start) ?? declared;
      if (marked !== undefined && !/^utf-?8$/i.test(marked)) return { name: marked };
    }
    // Cutting after an ASCII byte never splits a UTF-8 character.
    const bytes = Buffer.concat([unfinished, chunk]);
    const cut = bytes.lastIndexOf('\n') + 1 || bytes.findLastIndex((byte) => byte < 0x80) + 1 || bytes.length;
    inspect(bytes.subarray(0, cut));
    unfinished = bytes.subarray(cut);
    if (otherLines.length >= SAMPLE_LINES) break;
  }
  if (otherLines.length < SAMPLE_LINES) inspect(unfinished);

  if (otherLines.length === 0) return { name: 'utf-8' };
  const isUtf8Anyway =
    declared !== undefined || start?.startsWith('\xef\xbb\xbf') || utf8Lines >= otherLines.length;
  return isUtf8Anyway ? { name: 'utf-8', isDamaged: true } : guessCodePage(otherLines);
}

/** Returns the encoding that a file's first bytes show, by a byte-order mark or by UTF-16's zero bytes. */
function markedEncoding(start: string): string | undefined {
  if (start.startsWith('\xef\xbb\xbf')) return 'utf-8';
  const signed = BYTE_ORDER_MARKS.find(([bytes]) => start.startsWith(bytes));
  if (signed) return signed[1];
  // In UTF-16 each ASCII letter of a header has a zero byte: `u\0s\0e\0r\0` if little-endian, `\0u\0s\0e\0r` if big.
  if (/^(?:[^\0]\0){4}/.test(start)) return 'utf-16le';
  return /^(?:\0[^\0]){4}/.test(start) ? 'utf-16be' : undefined;
}

/** Maps a standard that the detector names to the extension of it that Windows actually writes. */
const WINDOWS_NAMES: Record<string, string> = {
  Shift_JIS: 'cp932',
  'EUC-KR': 'cp949',
  GB18030: 'gb18030',
  Big5: 'cp950',
};
/** The confidence, from 0 to 100, that the detector needs for its guess to be used. */
const MIN_CONFIDENCE = 80;

/** Guesses the legacy code page of lines that aren't UTF-8. Throws if no guess is confident. */
function guessCodePage(lines: Buffer[]): Encoding {
  // Extracts the cells that have a non-ASCII byte, such as `Jos\xe9` from `7,Jos\xe9,12`.
  const words = lines.flatMap(
    (line) => line.toString('latin1').match(/[^,;\t"]*[\x80-\xff][^,;\t"]*/g) ?? [],
  );
  const [best, second] = analyse(Buffer.from(words.join(' '), 'latin1'));

  // Western text has an accent here and there, while other scripts come as runs of high bytes. The pattern matches
  // three in a row, such as `\xc8\xe2\xe0`, or a byte that windows-1252 doesn't use, such as `\x81`.
  const isWestern =
    words.filter((word) => /[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]/.test(word)).length <= words.length / 50;
  const isConfident =
    best && best.confidence >= MIN_CONFIDENCE && best.confidence > (second?.confidence ?? 0);
  const name = isWestern ? 'windows-1252' : isConfident && (WINDOWS_NAMES[best.name] ?? best.name);

  const choices = 'windows-1250, windows-1251, windows-1252, cp932, gbk or cp949';
  if (!name || !iconv.encodingExists(name)) {
    throw new InputError(
      `The file is not UTF-8, and its code page is unclear. Name it with --encoding, such as ${choices}.`,
    );
  }
  const example = quoted(iconv.decode(Buffer.from(words[0] ?? '', 'latin1'), name));
  return {
    name,
    warning: `Not UTF-8, so read as ${name}. If ${example} looks wrong, name the code page with --encoding.`,
  };
}
