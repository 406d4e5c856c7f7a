import sql, { type Sql } from 'sql-template-tag';
import { query } from '../database.js';
import { BLOCK_SIZE, isInSelection, type BlockSource } from './blocks.js';

/** One dictionary-encoded value for each player of a block: the player at index `p` has `values[codes[p]]`. Code 0 is null. */
export interface ColumnBlock {
  values: (string | null)[];
  codes: Uint16Array;
}

/** New values for some players, who are given by their index in the block. */
interface ColumnUpdate {
  players: number[];
  values: (string | null)[];
}

/**
 * Loads the value of an SQL expression for every player, as text, into the player cache. The expression may refer to
 * `players p` and `player_summaries s`. It is whether a player matches a filter, or their key in a breakdown.
 */
export function columnSource(expression: Sql): BlockSource<ColumnBlock, ColumnUpdate> {
  return {
    key: JSON.stringify([expression.text, expression.values]),

    async read(db, selection) {
      const rows = await query<ColumnUpdate & { block: number }>(
        db,
        sql`SELECT s.ordinal / ${BLOCK_SIZE} AS block,
                   json_agg(s.ordinal % ${BLOCK_SIZE}) AS players, json_agg((${expression})::text) AS values
            FROM player_summaries s LEFT JOIN players p USING (game_id, player_id)
            WHERE ${isInSelection(selection)} GROUP BY 1`,
      );
      return new Map(rows.map((row) => [row.block, row]));
    },

    merge(update, earlier) {
      const byPlayer = Array.from(
        { length: BLOCK_SIZE },
        (_, player) => earlier?.values[earlier.codes[player]!] ?? null,
      );
      update?.players.forEach((player, index) => (byPlayer[player] = update.values[index]!));
      const values = [...new Set([null, ...byPlayer])];
      const codeOf = new Map(values.map((value, code) => [value, code]));
      return { values, codes: Uint16Array.from(byPlayer, (value) => codeOf.get(value)!) };
    },

    bytes: ({ values, codes }) =>
      values.reduce((sum, value) => sum + 32 + 2 * (value?.length ?? 0), codes.byteLength),
  };
}
