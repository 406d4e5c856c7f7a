import sql from 'sql-template-tag';
import { query } from '../../store/database.js';
import { lockTraits } from '../../store/identities/trait-times.js';
import { countEventsOf } from '../../store/imports/added.js';
import { rejectionWriter } from '../../store/write/rejection-writer.js';
import { writeBatch } from '../../store/write/write-batch.js';
import type { Writer } from '../../store/write/writer.js';
import type { Message, Traits } from '../tracking/message.js';
import { writeDelivery } from '../tracking/store-delivery.js';
import { applyTraits } from '../tracking/traits.js';

/* These writers store the links and profiles of a vendor's export, through the code that stores tracked messages. */

const ORIGIN = { source: 'import', line: null };

/** A merge passes its players' rows through memory, so it moves about this many at a time. */
const MERGED_ROWS_AT_ONCE = 10_000;

/** When a device, an account, or the two together were first seen. */
export type LinkRecord = Pick<Message, 'userId' | 'anonymousId' | 'at'>;

/** Links devices to accounts, and counts the merges. */
export const linkWriter: Writer<LinkRecord> = {
  table: 'anonymous_ids',
  bytesPerCommit: 256 << 10,
  fields: { userId: 'text', anonymousId: 'text', at: 'timestamptz' },

  // Links go in order of time, so a shared device gets its first account whatever the order of the files. An id that is an
  // account's anywhere in the import is never merged. A device that will be linked needs no row of its own before that.
  arrange: sql`
    SELECT user_id, anonymous_id, min(at) AS at
    FROM (
      SELECT CASE WHEN is_known THEN coalesce(user_id, id) ELSE user_id END AS user_id,
             CASE WHEN NOT is_known THEN id END AS anonymous_id, at, is_linked
      FROM (
        SELECT *, bool_or(is_account) OVER same_id AS is_known, count(user_id) OVER same_id > 0 AS is_linked
        FROM (
          SELECT anonymous_id AS id, false AS is_account, user_id, at FROM incoming WHERE anonymous_id IS NOT NULL
          UNION ALL
          SELECT user_id, true, user_id, at FROM incoming WHERE user_id IS NOT NULL
        ) ids
        WINDOW same_id AS (PARTITION BY id)
      ) judged
    ) links
    WHERE user_id IS NOT NULL OR NOT is_linked
    GROUP BY 1, 2 ORDER BY 3, 1, 2`,

  async write(db, game, rows) {
    const links = await query<LinkRecord>(
      db,
      sql`SELECT user_id AS "userId", anonymous_id AS "anonymousId", at FROM ${rows} arranged ORDER BY 3, 1, 2`,
    );
    const devices = links.flatMap(({ userId, anonymousId }) => (userId !== null && anonymousId) || []);
    const storedEvents = await countEventsOf(db, game.id, devices);

    let merges = 0;
    let [messages, moved]: [Message[], number] = [[], 0];
    for (const [index, link] of links.entries()) {
      messages.push({ origin: ORIGIN, ...link });
      moved += storedEvents.get(link.anonymousId ?? '') ?? 0;
      if (moved < MERGED_ROWS_AT_ONCE && index < links.length - 1) continue;
      merges += (await writeDelivery(db, game, messages)).merges;
      [messages, moved] = [[], 0];
    }
    return merges;
  },
};

/** Some of a player's traits, as they were at one time. */
export interface TraitsRecord extends Traits {
  playerId: string;
  at: Date;
}

/** Gives each player the newest value of each trait, and their earliest install time. It counts the records. */
export const traitsWriter: Writer<TraitsRecord> = {
  table: 'trait_times',
  bytesPerCommit: 1 << 20,
  fields: {
    playerId: 'text',
    at: 'timestamptz',
    name: 'text',
    installedAt: 'timestamptz',
    properties: 'jsonb',
  },

  arrange: sql`
    SELECT player_id, max(at) AS at, max(position) AS position, name, min(installed_at) AS installed_at, properties
    FROM incoming GROUP BY player_id, name, properties ORDER BY player_id, 3`,

  async write(db, game, rows) {
    const records = await query<TraitsRecord>(
      db,
      sql`SELECT player_id AS "playerId", at, name, installed_at AS "installedAt", properties FROM ${rows} arranged ORDER BY position`,
    );
    await lockTraits(db, game, [...new Set(records.map(({ playerId }) => playerId))]);
    const rejections = await applyTraits(
      db,
      game,
      records.map(({ at, ...traits }) => ({
        origin: ORIGIN,
        record: { ...traits, clanTag: null },
        timeOf: () => at.getTime(),
      })),
    );
    await writeBatch(db, game, rejectionWriter, [...rejections.values()]);
    return records.length;
  },
};
