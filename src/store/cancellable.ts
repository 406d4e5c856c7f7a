import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { messageOf, UnavailableError } from '../errors.js';
import { log } from '../log.js';
import { urlOf, withConnection, type Db } from './database.js';

const AGAIN_MS = 50;

/** Runs `work` on one connection, and cancels its statements in Postgres once `signal` aborts. */
export function cancellable<Result>(
  pool: Db,
  signal: AbortSignal,
  work: (db: Db) => Promise<Result>,
): Promise<Result> {
  return withConnection(pool, async (db) => {
    const client = (await db.queryRunner!.connect()) as pg.PoolClient & { processID: number };
    if (signal.aborted) throw new UnavailableError('The client has left.');
    let isWorking = true;
    let cancelling: Promise<void> | undefined;

    // From outside the pool, which may be full of such work. A cancel between two statements does nothing, so it repeats.
    async function cancel(): Promise<void> {
      const canceller = new pg.Client(urlOf(pool)).on('error', () => undefined);
      try {
        await canceller.connect();
        while (isWorking) {
          await canceller.query('SELECT pg_cancel_backend($1::integer)', [client.processID]);
          await sleep(AGAIN_MS);
        }
      } catch (error) {
        log.warn(`A query could not be cancelled: ${messageOf(error)}`);
      } finally {
        await canceller.end();
      }
    }
    const onAbort = (): void => void (cancelling = cancel());

    signal.addEventListener('abort', onAbort);
    try {
      return await work(db);
    } finally {
      isWorking = false;
      signal.removeEventListener('abort', onAbort);
      // The connection goes to nobody else while a cancel may still be on its way, or with its rollback cancelled.
      await cancelling;
      if (cancelling) await client.query('ROLLBACK');
    }
  });
}
