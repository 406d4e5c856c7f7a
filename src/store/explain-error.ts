import { codeOf, ComebackError, InputError, messageOf, TimeLimitError, UnavailableError } from '../errors.js';

/** Node's network error codes, and Postgres's for a failed connection (08), a shutdown (57P) and too many clients (53300). */
const LOST_CONNECTION = /^(ECONN|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|08|57P|53300)/;
/** The messages of the connection errors from node-postgres and TypeORM, which have no code. */
const LOST_CONNECTION_TEXT =
  /^(Connection terminated|timeout exceeded when trying|Query runner already released)|not queryable/;

/**
 * Turns a database error into one that a user may see, free of SQL. Returns null for an unexpected error, which is a bug
 * in Comeback, and should be logged and masked.
 */
export function explainError(cause: unknown): ComebackError | null {
  if (cause instanceof ComebackError) return cause;
  const code = codeOf(cause) ?? '';
  if (code === '57014') return new TimeLimitError({ cause });
  if (code === '22021' || code === '22P05') {
    return new InputError('Text may not contain the character U+0000.', { cause });
  }
  if (code === '53100') return new UnavailableError("The database's disk is full.", { cause });
  if (isLostConnection(cause)) {
    return new UnavailableError("The database can't be reached. Try again shortly.", { cause });
  }
  return null;
}

export function isLostConnection(error: unknown): boolean {
  return (
    !(error instanceof ComebackError) &&
    (LOST_CONNECTION.test(codeOf(error) ?? '') || LOST_CONNECTION_TEXT.test(messageOf(error)))
  );
}
