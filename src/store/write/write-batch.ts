import sql, { raw } from 'sql-template-tag';
import { snakeCase, type Db } from '../database.js';
import { storableJson } from './copy-text.js';
import type { WriteTarget } from './target.js';
import type { Writer } from './writer.js';

/**
 * Writes records that are few enough to send as one JSON parameter, without the temporary tables of a `Staging`, and returns
 * how many changed anything. `game` must come from `beginWrites` in the same transaction.
 */
export async function writeBatch<Row>(
  db: Db,
  game: WriteTarget,
  writer: Writer<Row>,
  records: readonly Row[],
): Promise<number> {
  if (records.length === 0) return 0;
  const fields = Object.entries(writer.fields) as [string, string][];
  const types = fields.map(([field, type]) => `"${field}" ${type === 'text' ? 'text COLLATE "C"' : type}`);
  const columns = fields.map(([field]) => snakeCase(field));
  return writer.write(
    db,
    game,
    sql`(
      WITH incoming AS (
        SELECT 0 AS file, *
        FROM ROWS FROM (jsonb_to_recordset(${storableJson(records)}) AS (${raw(types.join(', '))}))
          WITH ORDINALITY AS records (${raw(columns.join(', '))}, position)
      )
      ${writer.arrange}
    )`,
  );
}
