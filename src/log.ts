import { destination, pino } from 'pino';
import { codeOf, messageOf } from './errors.js';

/** Only these parts of an error are logged. A database's error also holds the statement's values. */
function describeError(error: unknown): object {
  const { stack, cause } = error instanceof Error ? error : ({} as Partial<Error>);
  return {
    message: messageOf(error),
    code: codeOf(error),
    stack,
    cause: cause === undefined ? undefined : describeError(cause),
  };
}

/** JSON lines on standard error, which leaves standard output to a command's result. */
export const log = pino(
  {
    level: 'warn',
    base: null,
    serializers: { err: describeError },
    formatters: { level: (level) => ({ level }) },
  },
  destination({ dest: 2, sync: true }),
);
