import sql from 'sql-template-tag';
import { query, type Db } from '../database.js';

/**
 * Tracking and Kafka keep the first 32,768 characters of what they reject. Blanking a credential can then make
 * it shorter, so the reason is looked at too.
 */
const MAY_BE_CUT = sql`
  (source = 'tracking' OR source LIKE 'kafka:%') AND (octet_length(content) > 30000 OR reason LIKE 'The message is over %')`;

/** A long message is stored with its ids first, so these are known to be whole. */
const BEGINS_WITH_IDS = String.raw`^\{"userId":(null|\d+|"([^"\\]|\\.)*"),"anonymousId":`;

/**
 * A rejected row has no known player. This deletes each one in which an id stands as a whole word, and each one
 * whose ids were cut off, since it may be theirs.
 */
export async function eraseFromRejections(db: Db, gameId: number, playerIds: string[]): Promise<void> {
  await query(
    db,
    sql`DELETE FROM rejections WHERE game_id = ${gameId} AND ${MAY_BE_CUT} AND content !~ ${BEGINS_WITH_IDS}`,
  );
  for (const id of playerIds) {
    const choices = [...new Set(spellingsOf(id))].map((text) => text.replace(/[!-/:-@[-`{-~]/g, '\\$&'));
    // Inside a JSON string, a word may also follow an escape such as \n.
    const word = String.raw`(^|[^[:alnum:]_-]|\\[nrt])(${choices.join('|')})($|[^[:alnum:]_-])`;
    await query(
      db,
      sql`DELETE FROM rejections WHERE game_id = ${gameId} AND concat_ws(' ', source, reason, content) ~ ${word}`,
    );
  }
}

/** An id as it is, in CSV, in JSON, in JSON that is kept to ASCII, and in a URL. A tag is also typed loosely. */
function spellingsOf(id: string): string[] {
  const json = JSON.stringify(id).slice(1, -1);
  const ascii = json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const loose = id.startsWith('#') && id.length > 1 ? [id.slice(1), id.slice(1).toLowerCase()] : [];
  return [id, id.replaceAll('"', '""'), json, ascii, encodeURIComponent(id.toWellFormed()), ...loose];
}
