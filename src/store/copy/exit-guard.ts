import { log } from '../../log.js';

let statements = 0;

/**
 * Kills the process if it exits, as in a crash, while a statement runs. Node waits at exit for DuckDB's threads, and one
 * that is calling JavaScript would wait for good, so the server would never be restarted.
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
