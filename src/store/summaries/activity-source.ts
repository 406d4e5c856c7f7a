import sql, { raw, type Sql } from 'sql-template-tag';
import {
  ActivityBlockBuilder,
  NO_START,
  type ActivityBlock,
} from '../../analytics/retention/activity-block.js';
import { query } from '../database.js';
import { BLOCK_SIZE, isInSelection, type BlockSource } from './blocks.js';

/*
 * A player summary (a row of `player_summaries`) packs its activity into entries. For reading, each player's entries are
 * put after a header, and all players of a block are concatenated. Integers are big-endian, and sizes are in bytes.
 *
 *   header: index in the block (4), start day since 1970 (4), `start_is_uncertain` (1), `first_log_was_full` (1),
 *           length of the entries that follow (4)
 *   entry:  day since 1970 (2), id of the activity kind (4), count (4)
 */

const HEADER_BYTES = 14;
export const ENTRY_BYTES = 10;

/** Encodes a date as the first two bytes of an activity or session entry, so that entries sort by day. */
export function dayBytes(day: Sql): Sql {
  return sql`substr(int4send(${day} - DATE '1970-01-01'), 3)`;
}

/** Encodes one entry: a player did the activity kind with this id `actions` times on a day. */
export function activityEntry(day: Sql, kind: Sql, actions: Sql): Sql {
  return sql`${dayBytes(day)} || int4send(${kind}) || int4send(${actions})`;
}

/** Selects `packed` entries as rows of `day`, `kind` and `actions`. A day and kind may have several rows. */
export function activityEntryRows(packed: Sql): Sql {
  const byte = (index: number): Sql => sql`get_byte(bytes, at + ${raw(String(index))})`;
  const integer = (from: number): Sql =>
    sql`(${byte(from)} << 24) | (${byte(from + 1)} << 16) | (${byte(from + 2)} << 8) | ${byte(from + 3)}`;
  // The `unnest` makes Postgres compute `packed` once, and not for every byte.
  return sql`
    SELECT DATE '1970-01-01' + ((${byte(0)} << 8) | ${byte(1)}) AS day, ${integer(2)} AS kind, ${integer(6)} AS actions
    FROM LATERAL unnest(ARRAY[${packed}]) bytes, LATERAL generate_series(0, length(bytes) - 1, ${raw(String(ENTRY_BYTES))}) at`;
}

/**
 * Selects `packed` entries again, with those of the same day and kind added up. The entries of days before `openFrom`
 * come as the column `closed`, and the rest as `open`.
 */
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

/** One player's header and entries, from a row of `player_summaries`. */
const PACKED_PLAYER = sql`
  int4send(ordinal % ${BLOCK_SIZE}) || int4send(coalesce(start_day - DATE '1970-01-01', ${NO_START})) ||
  boolsend(start_is_uncertain) || boolsend(first_log_was_full) ||
  int4send(length(activity) + length(open_activity)) || activity || open_activity`;

export function dataViewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/**
 * Loads every player's start and daily activity into the player cache. A block is read as one packed value, since the
 * driver's cost is per row.
 */
export const activitySource: BlockSource<ActivityBlock, DataView> = {
  key: 'activity',

  async read(db, selection) {
    const rows = await query<{ block: number; packed: Buffer }>(
      db,
      sql`SELECT ordinal / ${BLOCK_SIZE} AS block,
                 string_agg(${PACKED_PLAYER}, '') AS packed
          FROM player_summaries s WHERE ${isInSelection(selection)} GROUP BY 1`,
    );
    return new Map(rows.map(({ block, packed }) => [block, dataViewOf(packed)]));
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
