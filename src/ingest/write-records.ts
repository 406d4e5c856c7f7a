import { withConnection, type Db } from '../store/database.js';
import { Staging } from '../store/write/staging.js';
import type { Writer } from '../store/write/writer.js';

/** Stores records that need no reading, and returns how many were new. */
export function writeRecords<Row>(
  pool: Db,
  gameId: number,
  writer: Writer<Row>,
  records: Iterable<Row>,
): Promise<number> {
  return withConnection(pool, (db) =>
    Staging.use(db, writer, async (staging) => {
      await staging.add(records);
      return staging.store(gameId);
    }),
  );
}
