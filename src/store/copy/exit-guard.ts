import { log } from '../../log.js';

let runningStatements = 0;

/**
 * Awaits a DuckDB statement, and kills the process outright if it starts to exit meanwhile, as in a crash. At exit Node
 * waits for DuckDB's threads. One that is calling into JavaScript would wait for ever, so the server would hang
 * instead of being restarted.
 */
export async function guardExit<Result>(statement: Promise<Result>): Promise<Result> {
  if (runningStatements++ === 0) process.on('uncaughtExceptionMonitor', logCrash).on('exit', kill);
  try {
    return await statement;
  } finally {
    if (--runningStatements === 0) process.off('uncaughtExceptionMonitor', logCrash).off('exit', kill);
  }
}

/** Logs the crash now. Node prints the error only after the `exit` listeners, and by then the process has been killed. */
function logCrash(error: Error): void {
  log.error({ err: error }, 'The server has crashed.');
}

function kill(): void {
  process.kill(process.pid, 'SIGKILL');
}
