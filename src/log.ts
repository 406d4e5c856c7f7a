import { destination, pino } from 'pino';
import { codeOf, messageOf } from './errors.js';

/** Picks the parts of an error that are safe to log. A whole database error also holds its statement's values. */
function describeError(error: unknown): object {
  const { stack, cause } = error instanceof Error ? error : ({} as Partial<Error>);
  return {
    message: messageOf(error),
    code: codeOf(error),
    stack,
    cause: cause === undefined ? undefined : describeError(cause),
  };
}

/** The process's logger. It writes JSON lines to standard error, leaving standard output for a command's result. */
export const log = pino(
  {
    level: 'warn',
    base: null,
    serializers: { err: describeError },
    formatters: { level: (level) => ({ level }) },
  },
  destination({ dest: 2, sync: true }),
);
