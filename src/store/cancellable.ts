import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UnavailableError } from '../errors.js';
import { log } from '../log.js';
import type { Connection } from './connection.js';
import { withConnection, type Db } from './database.js';

const CANCEL_INTERVAL_MS = 50;

/** Runs `work` on one connection, and cancels its statements in Postgres once `signal` aborts. */
export function cancellable<Result>(
  pool: Db,
  signal: AbortSignal,
  work: (db: Db) => Promise<Result>,
): Promise<Result> {
  return withConnection(pool, async (db) => {
    const client = (await db.queryRunner!.connect()) as Connection;
    if (signal.aborted) throw new UnavailableError('The client has left.');
    let isWorking = true;
    let cancelling: Promise<void> | undefined;

    // A cancel request that arrives between two statements does nothing, so requests repeat until the work has ended.
    async function cancel(): Promise<void> {
      try {
        while (isWorking) {
          await client.cancelStatement();
          await sleep(CANCEL_INTERVAL_MS);
        }
      } catch (error) {
        log.warn(`A query could not be cancelled: ${messageOf(error)}`);
      }
    }
    const onAbort = (): void => void (cancelling = cancel());

    signal.addEventListener('abort', onAbort);
    try {
      return await work(db);
    } finally {
      isWorking = false;
      signal.removeEventListener('abort', onAbort);
      // Before the connection is reused, wait for any cancel request in flight, which could hit the next user's statement.
      // The work's own ROLLBACK may have been cancelled too, so it is sent again.
      await cancelling;
      if (cancelling) await client.query('ROLLBACK');
    }
  });
}
