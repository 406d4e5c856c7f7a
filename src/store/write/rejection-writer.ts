import sql from 'sql-template-tag';
import type { Rejection } from '../../entities/rejection.js';
import { query } from '../database.js';
import type { Writer } from './writer.js';

export type RejectionRecord = Pick<Rejection, 'source' | 'line' | 'reason' | 'content'>;

/** Stores rejected rows and messages with their reasons. A digest of each keeps a replay from adding it again. */
export const rejectionWriter: Writer<RejectionRecord> = {
  table: 'rejections',
  fields: { source: 'text', line: 'bigint', reason: 'text', content: 'text' },

  arrange: sql`SELECT * FROM incoming ORDER BY position`,

  async write(db, { id: gameId }, rows) {
    const stored = await query(
      db,
      sql`INSERT INTO rejections (game_id, digest, source, line, reason, content)
          SELECT ${gameId}, encode(sha256(convert_to(concat_ws(' ', source, line, reason, content), 'UTF8')), 'base64'),
                 source, line, reason, content
          FROM ${rows} arranged
          ON CONFLICT DO NOTHING RETURNING id`,
    );
    return stored.length;
  },
};
