import sql, { raw } from 'sql-template-tag';
import { CLAN_COLUMNS } from '../../entities/clan.js';
import { snakeCase } from '../database.js';
import type { BuiltInField, Fields } from '../fields.js';
import { POSTGRES_SCHEMA } from '../reads/postgres.js';

const TYPES = { text: 'text', boolean: 'boolean', integer: 'integer', 'double precision': 'double' } as const;

/** Returns the fields that conditions and groupings can name on a clan, which must be aliased as `c`. */
export function clanFields(schema = POSTGRES_SCHEMA): Fields {
  const columns = Object.entries({ tag: 'text', ...CLAN_COLUMNS } as const).map(
    ([name, type]): [string, BuiltInField] => {
      const column = raw(`c.${snakeCase(name)}`);
      if (type !== 'double precision') return [name, { sql: column, type: TYPES[type] }];
      // The columnar copy stores each double's exact decimal form in a second column, which is NULL if the number
      // doesn't fit in 38 digits. Raising an error then sends the query to Postgres.
      const stored = raw(`c.${snakeCase(name)}_exact`);
      const exact = schema.precomputed(
        sql`CASE WHEN ${stored} IS NULL AND ${column} IS NOT NULL THEN error('A number has too many digits.') ELSE ${stored} END`,
        sql`${column}::numeric`,
      );
      return [name, { sql: column, type: TYPES[type], exact }];
    },
  );
  return {
    dialect: schema,
    property: (name) => schema.clans().property([name]),
    builtIn: Object.fromEntries(columns),
    clanTag: 'tag',
  };
}
