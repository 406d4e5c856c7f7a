import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../errors.js';
import type { RawFile } from './raw-file.js';

const INPUT_BYTES = 1 << 14;
/** Only the end of a frame gives no output and needs no more input, and no frame is shorter than 8 bytes. */
const MAX_IDLE_STEPS = INPUT_BYTES / 8 + 2;

/**
 * Streams the content of a Zstandard file, and returns whether its last frame was complete. The decoder is the
 * reference one in WebAssembly, since Node 20 has none, and it verifies each frame's checksum.
 */
export async function* readZstd(
  file: RawFile,
  onProgress?: (bytes: number) => void,
): AsyncGenerator<Buffer, boolean> {
  const decoder = new (await import('zstddec/stream')).ZSTDDecoder();
  await decoder.init();
  const state = { position: 0, idleSteps: 0, isAbandoned: false, isInputOver: false };

  function* input(): Generator<Uint8Array> {
    while (!state.isAbandoned && state.position < file.size) {
      const chunk = file.read(state.position, state.position + INPUT_BYTES);
      state.idleSteps = 0;
      state.position += chunk.length;
      yield chunk;
    }
    state.isInputOver = true;
  }

  const steps = decoder.decodeStreaming(input());
  /** Returns the next output, or at the end whether the data was complete. */
  function step(): Uint8Array | boolean {
    try {
      const next = steps.next();
      if (next.done) return true;
      // The library doesn't report the decoder's errors, but repeats the failed step for ever.
      if (next.value.length > 0 || ++state.idleSteps <= MAX_IDLE_STEPS) return next.value;
    } catch (error) {
      if (state.isInputOver) return false;
      throw error;
    }
    throw new InputError(
      "The Zstandard data is damaged, or needs a dictionary or a window over 128 MB. Check it with 'zstd --test'.",
    );
  }

  let output = step();
  try {
    for (; typeof output !== 'boolean'; output = step()) {
      if (output.length === 0) continue;
      onProgress?.(state.position);
      yield Buffer.from(output.buffer, output.byteOffset, output.length);
      await setImmediate();
    }
    return output;
  } finally {
    // The library frees its window only when its input ends, so a reader that stops early must still get it there.
    state.isAbandoned = true;
    while (typeof output !== 'boolean') output = step();
  }
}
