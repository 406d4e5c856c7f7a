import { once } from 'node:events';
import pg from 'pg';
import type { Sql } from 'sql-template-tag';
import { withLiterals, type Db } from '../database.js';

const HEADER_BYTES = 19;
const TRAILER_BYTES = 2;
/** Reading pauses after about this many bytes, which take a millisecond to decode. */
const BYTES_PER_STEP = 1 << 18;

/**
 * Runs a query with Postgres's binary COPY, and calls `onRow` with each row's bytes, which are valid only during that
 * call. After every `BYTES_PER_STEP` it stops reading until `onPause` resolves. `db` must be bound to one connection.
 *
 * Postgres sends each row as one protocol message, and this handles the messages directly. A stream would copy the
 * bytes four times, and keep the garbage collector as busy as the decoder.
 */
export async function eachBinaryRow(
  db: Db,
  select: Sql,
  onRow: (row: Buffer) => void,
  onPause: () => Promise<void>,
): Promise<void> {
  const client = (await db.queryRunner!.connect()) as pg.PoolClient & pg.Client;
  const socket = client.connection.stream;
  const copy = new pg.Query(`COPY (${withLiterals(select)}) TO STDOUT (FORMAT binary)`);
  const failures: unknown[] = [];
  // A failure closes the connection, because a COPY that is left unread would hold it for ever.
  function fail(error: unknown): void {
    failures.push(error);
    void client.end().catch(() => undefined);
  }

  let [isFirst, bytes] = [true, 0];
  let step: Promise<void> | undefined;
  function handleCopyData({ chunk }: { chunk: Buffer }): void {
    const row = isFirst ? chunk.subarray(HEADER_BYTES) : chunk;
    isFirst = false;
    if (failures.length > 0 || row.length === TRAILER_BYTES) return;
    try {
      onRow(row);
    } catch (error) {
      fail(error);
    }
    if ((bytes += row.length) < BYTES_PER_STEP || step) return;
    socket.pause();
    step = onPause()
      .catch(fail)
      .then(() => {
        [step, bytes] = [undefined, 0];
        socket.resume();
      });
  }

  await once(client.query(Object.assign(copy, { handleCopyData })), 'end').catch((error: unknown) =>
    failures.push(error),
  );
  await step;
  if (failures.length > 0) throw failures[0];
}
