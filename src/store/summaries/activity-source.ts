import sql from 'sql-template-tag';
import { allocateBlock, NO_START, type ActivityBlock } from '../../analytics/retention/activity-block.js';
import { query } from '../database.js';
import { BLOCK_SIZE, selected, type BlockSource } from './blocks.js';

/** Before a player's entries come four integers: place in the block, start day, its uncertainty, and bytes. */
const HEADER_BYTES = 16;
const ENTRY_BYTES = 10;

/** Every player's days. A block travels as one value, since the driver's cost is by the row. */
export const activitySource: BlockSource<ActivityBlock, DataView> = {
  key: 'activity',

  async read(db, selection) {
    const rows = await query<{ block: number; packed: Buffer }>(
      db,
      sql`SELECT ordinal / ${BLOCK_SIZE} AS block,
                 string_agg(
                   int4send(ordinal % ${BLOCK_SIZE}) || int4send(coalesce(start_day - DATE '1970-01-01', ${NO_START})) ||
                   int4send(start_is_uncertain::integer) || int4send(length(activity)) || activity, ''
                 ) AS packed
          FROM player_summaries s WHERE ${selected(selection)} GROUP BY 1`,
    );
    return new Map(
      rows.map(({ block, packed }) => [block, new DataView(packed.buffer, packed.byteOffset, packed.length)]),
    );
  },

  merge(packed = new DataView(new ArrayBuffer(0)), earlier = allocateBlock(BLOCK_SIZE, 0)) {
    const headerOf = new Int32Array(BLOCK_SIZE).fill(-1);
    let entries = earlier.day.length;
    for (let at = 0; at < packed.byteLength; at += HEADER_BYTES + packed.getInt32(at + 12)) {
      const player = packed.getInt32(at);
      headerOf[player] = at;
      entries +=
        packed.getInt32(at + 12) / ENTRY_BYTES -
        (earlier.firstEntry[player + 1]! - earlier.firstEntry[player]!);
    }

    const block = allocateBlock(BLOCK_SIZE, entries);
    for (let player = 0; player < BLOCK_SIZE; player++) {
      const header = headerOf[player]!;
      if (header < 0) copyPlayer(earlier, block, player);
      else unpackPlayer(packed, header, block, player);
    }
    return block;
  },

  bytes: (block) =>
    (Object.values(block) as ArrayBufferView[]).reduce((sum, array) => sum + array.byteLength, 0),
};

function unpackPlayer(packed: DataView, header: number, block: ActivityBlock, player: number): void {
  block.start[player] = packed.getInt32(header + 4);
  block.startIsUncertain[player] = packed.getInt32(header + 8);
  const end = header + HEADER_BYTES + packed.getInt32(header + 12);
  let entry = block.firstEntry[player]!;
  for (let at = header + HEADER_BYTES; at < end; at += ENTRY_BYTES, entry++) {
    block.day[entry] = packed.getUint16(at);
    block.kind[entry] = packed.getUint32(at + 2);
    block.count[entry] = packed.getUint32(at + 6);
  }
  block.firstEntry[player + 1] = entry;
}

function copyPlayer(earlier: ActivityBlock, block: ActivityBlock, player: number): void {
  block.start[player] = earlier.start[player]!;
  block.startIsUncertain[player] = earlier.startIsUncertain[player]!;
  let entry = block.firstEntry[player]!;
  for (let from = earlier.firstEntry[player]!; from < earlier.firstEntry[player + 1]!; from++, entry++) {
    block.day[entry] = earlier.day[from]!;
    block.kind[entry] = earlier.kind[from]!;
    block.count[entry] = earlier.count[from]!;
  }
  block.firstEntry[player + 1] = entry;
}
