import iconv from 'iconv-lite';
import { readBytes } from './bytes.js';

/** More than any letter with its accents, so that a chunk's end never separates them. */
const HELD_BACK = 16;

/** A file's text in one form, however it was saved: no byte-order mark, `\n` line ends, composed accents. */
export async function* readText(
  path: string,
  encoding: string,
  onProgress?: (bytes: number) => void,
): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding);
  let held = '';
  try {
    for await (const bytes of readBytes(path, onProgress)) {
      const text = (held + decoder.write(bytes)).replace(/\r\n|\r(?=[^])/g, '\n').normalize();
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
