import sql, { raw, type Sql } from 'sql-template-tag';
import { SESSION_WORDS, type SessionBlock } from '../../analytics/kpis/sessions.js';
import { SESSION_GAP_MINUTES } from '../../analytics/session-gap.js';
import type { Game } from '../../entities/game.js';
import { query } from '../database.js';
import { localDay } from '../days.js';
import { dayBytes, ENTRY_BYTES, dataViewOf } from './activity-source.js';
import { BLOCK_SIZE, isInSelection, type BlockSource } from './blocks.js';

const SESSION_GAP = raw(`interval '${SESSION_GAP_MINUTES} minutes'`);

/** An event's session span: from its time until `SESSION_GAP` later. Spans that touch form one session. */
export const SESSION_SPAN = sql`tstzrange(occurred_at, occurred_at + ${SESSION_GAP})`;

/** Selects the `sessions` that new session `spans` may extend or join, as a multirange like both. NULL if none. */
export function sessionsTouching(sessions: Sql, spans: Sql): Sql {
  return sql`(
    SELECT range_agg(session) FROM LATERAL unnest(${sessions}) session
    WHERE tstzrange(lower(session) - interval '1 ms', upper(session), '[]') && ${spans}
  )`;
}

/**
 * Packs the sessions in the multirange `ranges` for a player summary, as 10-byte big-endian entries: the day since 1970 on
 * which they began (2 bytes), their number (4) and their total length in milliseconds (4).
 *
 * A session is closed if it ended too early for an event of the day `openFrom` to join it, in any time zone, and otherwise
 * open. The query selects the entries as `closed` and `open`, and the sessions as `closed_ranges` and `open_ranges`.
 *
 * `reopened` holds closed sessions that late events have touched. They are packed again, and negative entries cancel their
 * old ones.
 */
export function packSessions(ranges: Sql, reopened: Sql | null, openFrom: Sql, { timezone }: Game): Sql {
  const signed = reopened
    ? sql`SELECT 1 AS sign, unnest(${ranges} + coalesce(${reopened}, '{}')) AS session UNION ALL SELECT -1, unnest(${reopened})`
    : sql`SELECT 1 AS sign, unnest(${ranges}) AS session`;
  return sql`
    SELECT coalesce(string_agg(entry, '' ORDER BY entry) FILTER (WHERE NOT is_open), '') AS closed,
           coalesce(string_agg(entry, '' ORDER BY entry) FILTER (WHERE is_open), '') AS open,
           range_agg(ranges) FILTER (WHERE NOT is_open AND sign = 1) AS closed_ranges, range_agg(ranges) FILTER (WHERE is_open) AS open_ranges
    FROM (
      SELECT is_open, sign, range_agg(session) AS ranges,
             ${dayBytes(sql`day`)} || int4send(sign * count(*)::integer) ||
               int4send(sign * least(1000 * date_part('epoch', sum(upper(session) - lower(session) - ${SESSION_GAP})), 2147483647)::integer) AS entry
      FROM (
        SELECT sign, session, ${localDay(sql`lower(session)`, timezone)} AS day,
               sign = 1 AND upper(session) >= (${openFrom} - 1)::timestamp AT TIME ZONE 'UTC' AS is_open
        FROM (${signed}) signed
      ) sessions
      GROUP BY day, is_open, sign
    ) days`;
}

/** In a block as read, a player's entries follow their index in the block (4 bytes) and the entries' length (4). */
const HEADER_BYTES = 8;

/** Loads the number and length of every player's sessions, by day, into the player cache. */
export const sessionSource: BlockSource<SessionBlock, DataView> = {
  key: 'sessions',

  async read(db, selection) {
    const rows = await query<{ block: number; packed: Buffer }>(
      db,
      sql`SELECT ordinal / ${BLOCK_SIZE} AS block,
                 string_agg(int4send(ordinal % ${BLOCK_SIZE}) || int4send(length(sessions) + length(open_sessions)) || sessions || open_sessions, '') AS packed
          FROM player_summaries s WHERE ${isInSelection(selection)} GROUP BY 1`,
    );
    return new Map(rows.map(({ block, packed }) => [block, dataViewOf(packed)]));
  },

  merge(packed = new DataView(new ArrayBuffer(0)), earlier = new Int32Array(0)) {
    const block = new Int32Array(earlier.length + SESSION_WORDS * Math.ceil(packed.byteLength / ENTRY_BYTES));
    const isReplaced = new Uint8Array(BLOCK_SIZE);
    let length = 0;
    for (let at = 0; at < packed.byteLength;) {
      const [player, end] = [packed.getInt32(at), at + HEADER_BYTES + packed.getInt32(at + 4)];
      isReplaced[player] = 1;
      for (at += HEADER_BYTES; at < end; at += ENTRY_BYTES) {
        // A `SessionBlock` has three words for an entry: the player and day in 16 bits each, the sessions, and their length.
        block[length++] = (player << 16) | packed.getUint16(at);
        block[length++] = packed.getInt32(at + 2);
        block[length++] = packed.getInt32(at + 6);
      }
    }
    // The players who are not in the update keep their earlier entries.
    for (let at = 0; at < earlier.length; at += SESSION_WORDS) {
      if (isReplaced[earlier[at]! >> 16] === 1) continue;
      for (let word = 0; word < SESSION_WORDS; word++) block[length++] = earlier[at + word]!;
    }
    return block.slice(0, length);
  },

  bytes: (block) => block.byteLength,
};
