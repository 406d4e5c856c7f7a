import { log } from '../../log.js';

let statements = 0;

/**
 * For a statement that calls JavaScript. An exiting process waits for DuckDB's threads, which would wait for that call
 * for good. So a process that crashes meanwhile is killed, and its supervisor can start another.
 */
export async function guardExit<Result>(statement: Promise<Result>): Promise<Result> {
  if (statements++ === 0) process.on('uncaughtExceptionMonitor', report).on('exit', kill);
  try {
    return await statement;
  } finally {
    if (--statements === 0) process.off('uncaughtExceptionMonitor', report).off('exit', kill);
  }
}

/** Node would print the error only after the exit's listeners. */
function report(error: Error): void {
  log.error({ err: error }, 'The server has crashed.');
}

function kill(): void {
  process.kill(process.pid, 'SIGKILL');
}
