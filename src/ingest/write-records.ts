import { withConnection, type Db } from '../store/database.js';
import { whileImporting } from '../store/imports/records.js';
import { Staging } from '../store/write/staging.js';
import { beginWrites, inWriteTransaction } from '../store/write/target.js';
import { writeBatch } from '../store/write/write-batch.js';
import type { Writer } from '../store/write/writer.js';

/** An array of up to this many records is written directly. Any other input goes through a temporary table. */
const MAX_UNSTAGED = 1000;

/** Stores records that are already parsed and valid, and returns how many were new. */
export async function writeRecords<Row>(
  pool: Db,
  gameId: number,
  writer: Writer<Row>,
  records: Iterable<Row>,
): Promise<number> {
  if (Array.isArray(records) && records.length <= MAX_UNSTAGED) {
    if (records.length === 0) return 0;
    return inWriteTransaction(pool, async (db) =>
      writeBatch(db, await beginWrites(db, gameId), writer, records as Row[]),
    );
  }
  return withConnection(pool, (db) =>
    Staging.use(db, writer, async (staging) => {
      await staging.add(records);
      return whileImporting(db, gameId, async (game) => {
        await staging.refuseExpired(game);
        return staging.store(gameId);
      });
    }),
  );
}
