import sql, { raw, type Sql } from 'sql-template-tag';
import {
  ActivityBlockBuilder,
  NO_START,
  type ActivityBlock,
} from '../../analytics/retention/activity-block.js';
import { query } from '../database.js';
import { BLOCK_SIZE, selected, type BlockSource } from './blocks.js';

/** Before a player's entries come their place in the block (4), start day (4), two doubts (1 each), and length (4). */
const HEADER_BYTES = 14;
export const ENTRY_BYTES = 10;

/** An entry begins with these two bytes, of its day since 1970, so entries sort by day. Two integers follow, of four bytes each. */
export function dayBytes(day: Sql): Sql {
  return sql`substr(int4send(${day} - DATE '1970-01-01'), 3)`;
}

export function activityEntry(day: Sql, kind: Sql, actions: Sql): Sql {
  return sql`${dayBytes(day)} || int4send(${kind}) || int4send(${actions})`;
}

/** Adds up the `packed` entries of each day and kind, and selects them packed again, split at a day, as `closed` and `open`. */
export function repackActivity(packed: Sql, openFrom: Sql): Sql {
  const byte = (index: number): Sql => sql`get_byte(${packed}, at + ${raw(String(index))})`;
  return sql`
    SELECT coalesce(string_agg(entry, '' ORDER BY entry) FILTER (WHERE NOT is_open), '') AS closed,
           coalesce(string_agg(entry, '' ORDER BY entry) FILTER (WHERE is_open), '') AS open
    FROM (
      SELECT key || int4send(sum(actions)::integer) AS entry, key >= ${dayBytes(openFrom)} AS is_open
      FROM (
        SELECT substr(${packed}, at + 1, 6) AS key, (${byte(6)} << 24) | (${byte(7)} << 16) | (${byte(8)} << 8) | ${byte(9)} AS actions
        FROM LATERAL generate_series(0, length(${packed}) - 1, ${raw(String(ENTRY_BYTES))}) at
      ) entries
      GROUP BY key
    ) summed`;
}

/** A summary's header and entries. */
const PACKED_PLAYER = sql`
  int4send(ordinal % ${BLOCK_SIZE}) || int4send(coalesce(start_day - DATE '1970-01-01', ${NO_START})) ||
  boolsend(start_is_uncertain) || boolsend(first_log_was_full) ||
  int4send(length(activity) + length(open_activity)) || activity || open_activity`;

export function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Every player's days. A block travels as one value, since the driver's cost is by the row. */
export const activitySource: BlockSource<ActivityBlock, DataView> = {
  key: 'activity',

  async read(db, selection) {
    const rows = await query<{ block: number; packed: Buffer }>(
      db,
      sql`SELECT ordinal / ${BLOCK_SIZE} AS block,
                 string_agg(${PACKED_PLAYER}, '') AS packed
          FROM player_summaries s WHERE ${selected(selection)} GROUP BY 1`,
    );
    return new Map(rows.map(({ block, packed }) => [block, viewOf(packed)]));
  },

  merge(packed = new DataView(new ArrayBuffer(0)), earlier) {
    const builder = new ActivityBlockBuilder(
      BLOCK_SIZE,
      Math.floor(packed.byteLength / ENTRY_BYTES),
      earlier,
    );
    for (let at = 0; at < packed.byteLength;) {
      const player = packed.getInt32(at);
      const end = at + HEADER_BYTES + packed.getInt32(at + 10);
      builder.beginPlayer(
        player,
        packed.getInt32(at + 4),
        packed.getInt8(at + 8) === 1,
        packed.getInt8(at + 9) === 1,
      );
      for (at += HEADER_BYTES; at < end; at += ENTRY_BYTES) {
        builder.addActivity(player, packed.getUint16(at), packed.getInt32(at + 2), packed.getInt32(at + 6));
      }
    }
    return builder.build();
  },

  bytes: (block) =>
    (Object.values(block) as ArrayBufferView[]).reduce((sum, array) => sum + array.byteLength, 0),
};
