import sql from 'sql-template-tag';
import { query, type Db } from '../database.js';
import { idPattern } from './id-pattern.js';

/**
 * Tests whether a rejection's content may have been truncated. Tracking and Kafka keep the first 32,768 characters of what they
 * reject. Blanking a credential can then make the content shorter, so the reason is looked at too.
 */
const MAY_BE_TRUNCATED = sql`
  (source = 'tracking' OR source LIKE 'kafka:%') AND (octet_length(content) > 30000 OR reason LIKE 'The message is over %')`;

/** Matches a long message that was stored with its ids first, where truncation can't have cut them off. */
const BEGINS_WITH_IDS = String.raw`^\{"userId":(null|\d+|"([^"\\]|\\.)*"),"anonymousId":`;

/**
 * Deletes the rejections (stored bad rows and messages) that may belong to erased players. A rejection has no player column, so
 * this deletes each one in which an id stands as a whole word, and each one whose ids may have been cut off.
 */
export async function eraseFromRejections(db: Db, gameId: number, playerIds: string[]): Promise<void> {
  await query(
    db,
    sql`DELETE FROM rejections WHERE game_id = ${gameId} AND ${MAY_BE_TRUNCATED} AND content !~ ${BEGINS_WITH_IDS}`,
  );
  for (const id of playerIds) {
    await query(
      db,
      sql`DELETE FROM rejections WHERE game_id = ${gameId} AND concat_ws(' ', source, reason, content) ~ ${idPattern(id)}`,
    );
  }
}
