import { codeOf } from '../../errors.js';

/** For creating something that another process may have created a moment earlier. */
export function unlessRaced(error: unknown): void {
  if (codeOf(error) !== 'EEXIST' && codeOf(error) !== 'ENOTEMPTY') throw error;
}
