import { codeOf } from '../../errors.js';

/** A `catch` handler that ignores "already exists" errors, for creating a file that another process may have just created. */
export function ignoreAlreadyExists(error: unknown): void {
  if (codeOf(error) !== 'EEXIST' && codeOf(error) !== 'ENOTEMPTY') throw error;
}
