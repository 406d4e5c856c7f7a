import iconv from 'iconv-lite';
import { readBytes, type Content } from './bytes.js';

/** How many characters are held back for the next chunk, so that a letter is never separated from its accents. */
const HELD_BACK = 16;

/** Streams a file's text in a normal form: no byte-order mark, `\n` line ends, and composed accents (NFC). */
export async function* readText(
  content: Content,
  encoding: string,
  onProgress?: (bytes: number) => void,
): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding);
  let held = '';
  try {
    for await (const bytes of readBytes(content, onProgress)) {
      const decoded = held + decoder.write(bytes);
      // Replaces `\r\n` and a lone `\r`, except a final `\r`, whose `\n` may be in the next chunk.
      const lines = decoded.includes('\r') ? decoded.replace(/\r\n|\r(?=[^])/g, '\n') : decoded;
      // ASCII, which has one byte for each character, needs no normalising.
      const text = Buffer.byteLength(lines) === lines.length ? lines : lines.normalize();
      held = text.slice(-HELD_BACK);
      yield text.slice(0, -HELD_BACK);
    }
  } catch (error) {
    yield held;
    throw error;
  }
  // DOS ended a file with Ctrl-Z, and some exporters still do.
  yield (held + (decoder.end() ?? '')).replace(/\r$/, '\n').split('\x1a').join('');
}
