import sql, { raw, type Sql } from 'sql-template-tag';
import type { Clan } from '../../entities/clan.js';
import { queryOne, snakeCase } from '../database.js';
import type { Writer } from './writer.js';

/** A clan as it was last seen, which replaces the stored one. */
export type ClanRecord = Omit<Clan, 'gameId'>;

const fields = {
  tag: 'text',
  name: 'text',
  type: 'text',
  description: 'text',
  location: 'text',
  level: 'integer',
  points: 'integer',
  memberCount: 'integer',
  meanMemberLevel: 'double precision',
  meanMemberTrophies: 'double precision',
  properties: 'jsonb',
} as const;

const columns = (prefix = ''): Sql =>
  raw(
    Object.keys(fields)
      .map((field) => prefix + snakeCase(field))
      .join(', '),
  );

export const clanWriter: Writer<ClanRecord> = {
  table: 'clans',
  fields,

  arrange: sql`SELECT DISTINCT ON (tag) * FROM incoming ORDER BY tag, position DESC`,

  async write(db, { id: gameId }, rows) {
    const { stored } = await queryOne<{ stored: number }>(
      db,
      sql`WITH changed AS (
            INSERT INTO clans (game_id, ${columns()}) SELECT ${gameId}, ${columns()} FROM ${rows} arranged
            ON CONFLICT (game_id, tag) DO UPDATE SET (${columns()}) = (${columns('excluded.')})
            WHERE (${columns('clans.')}) IS DISTINCT FROM (${columns('excluded.')})
            RETURNING tag
          )
          SELECT count(*) AS stored FROM changed`,
    );
    return stored;
  },
};
