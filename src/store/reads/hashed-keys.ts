import type { Reads } from './reads.js';
import type { EventSelection, Field } from './selection.js';

/**
 * A scan returns only numbers, so it identifies text by its hash. This maps each value that the column `{ hash: fields }`
 * has among some events to the fields' texts. It returns at most `limit` of them.
 */
export async function keysByHash(
  reads: Reads,
  selection: EventSelection,
  fields: readonly Field[],
  limit: number,
): Promise<Map<number, (string | null)[]>> {
  const keys = new Map<number, (string | null)[]>();
  await reads.aggregate(
    {
      selection,
      keys: [{ hash: fields }, ...fields.map((text) => ({ text }))],
      measures: [{ aggregate: 'COUNT' }],
      // With a limit and no order, Postgres expects to stop early, and looks up one player after another.
      order: [{ measure: 0, ascending: false }],
      slice: { offset: 0, limit },
    },
    ({ key: [hash, ...texts] }) => keys.set(hash as number, texts as (string | null)[]),
  );
  return keys;
}
