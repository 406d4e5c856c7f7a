import sql, { raw } from 'sql-template-tag';
import { CLAN_COLUMNS, type ClanColumn } from '../../entities/clan.js';
import type { Fields } from '../conditions.js';
import { snakeCase } from '../database.js';

const COLUMNS = Object.keys(CLAN_COLUMNS) as ClanColumn[];

export const CLAN_NUMBERS = COLUMNS.filter((name) => !['text', 'boolean'].includes(CLAN_COLUMNS[name]));

/** The fields of `clans c`. */
export const CLAN_FIELDS: Fields = {
  properties: sql`c.properties`,
  builtIn: Object.fromEntries(['tag', ...COLUMNS].map((name) => [name, raw(`c.${snakeCase(name)}`)])),
  numbers: new Set(CLAN_NUMBERS),
  clanTag: 'tag',
};
