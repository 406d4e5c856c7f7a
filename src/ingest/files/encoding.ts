import { isAscii, isUtf8 } from 'node:buffer';
import { analyse } from 'chardet';
import iconv from 'iconv-lite';
import { InputError } from '../../errors.js';
import { quoted } from '../records.js';
import { readBytes, untilTruncated } from './bytes.js';
import { refuseOtherFormats } from './other-formats.js';

export interface Encoding {
  name: string;
  /** UTF-8 with a few bytes that aren't. The rows that hold them are rejected. */
  isDamaged?: boolean;
  /** Set for a code page, which a file never declares: what was taken, and how to say otherwise. */
  warning?: string;
}

const SIGNATURES: [bytes: string, encoding: string][] = [
  ['\xff\xfe\0\0', 'utf-32le'],
  ['\0\0\xfe\xff', 'utf-32be'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
];

/** How many lines that aren't UTF-8 are enough to judge by. */
const SAMPLE_LINES = 200;

/** Reads on until the file shows what it is: a code page may first appear in its last line. */
export async function detectEncoding(path: string, declared: string | undefined): Promise<Encoding> {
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

  for await (const chunk of untilTruncated(readBytes(path))) {
    if (start === undefined) {
      start = chunk.toString('latin1', 0, 512);
      refuseOtherFormats(start);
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

function markedEncoding(start: string): string | undefined {
  if (start.startsWith('\xef\xbb\xbf')) return 'utf-8';
  const signed = SIGNATURES.find(([bytes]) => start.startsWith(bytes));
  if (signed) return signed[1];
  // UTF-16 without a mark shows in a header's ASCII letters, each of which has a zero byte.
  if (/^(?:[^\0]\0){4}/.test(start)) return 'utf-16le';
  return /^(?:\0[^\0]){4}/.test(start) ? 'utf-16be' : undefined;
}

/** What Windows writes where the detector names the standard that it extends. */
const WINDOWS_NAMES: Record<string, string> = {
  Shift_JIS: 'cp932',
  'EUC-KR': 'cp949',
  GB18030: 'gb18030',
  Big5: 'cp950',
};
const SURE = 80;

function guessCodePage(lines: Buffer[]): Encoding {
  const words = lines.flatMap(
    (line) => line.toString('latin1').match(/[^,;\t"]*[\x80-\xff][^,;\t"]*/g) ?? [],
  );
  const [best, second] = analyse(Buffer.from(words.join(' '), 'latin1'));

  // Western text has an accent here and there. Other scripts come as runs of high bytes.
  const isWestern =
    words.filter((word) => /[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]/.test(word)).length <= words.length / 50;
  const sure = best && best.confidence >= SURE && best.confidence > (second?.confidence ?? 0);
  const name = isWestern ? 'windows-1252' : sure && (WINDOWS_NAMES[best.name] ?? best.name);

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
