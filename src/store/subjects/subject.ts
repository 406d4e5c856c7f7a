import sql, { join, type Sql } from 'sql-template-tag';
import { CLAN_COLUMNS, type ClanColumn } from '../../entities/clan.js';
import type { Condition } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import type { SubjectColumn, SubjectKind } from '../../entities/subject.js';
import { CLAN_FIELDS } from '../clans/fields.js';
import { matchingClans } from '../clans/lists.js';
import {
  BUILT_IN,
  fieldNumber,
  fieldText,
  figureIn,
  numberIn,
  ordinary,
  squarable,
  type Fields,
} from '../conditions.js';
import { query, type Db } from '../database.js';
import { playerFields } from '../player-fields.js';
import { matchingPlayers } from '../players.js';

export const MAX_PROPERTY_COLUMNS = 200;
/** A property is a number, or a boolean, if this share of its values are. Digits with a leading zero are a code. */
const TYPED_SHARE = 0.9;

/** Some players or clans, as a table. */
export interface Subject {
  noun: 'player' | 'clan';
  key: Sql;
  fields: Fields;
  builtIn: SubjectColumn[];
  /** What follows `FROM`. It ends in a `WHERE` that more can be added to. */
  rows: Sql;
}

const PLAYER_COLUMNS: SubjectColumn[] = [
  { name: '$activeDays', type: 'NUMBER' },
  { name: '$preferredMode', type: 'TEXT' },
  { name: '$clanMembership', type: 'TEXT' },
];

export async function subjectOf(
  db: Db,
  game: Game,
  kind: SubjectKind,
  conditions?: Condition[] | null,
): Promise<Subject> {
  if (kind === 'PLAYERS') {
    const rows = await matchingPlayers(db, game, { conditions });
    return {
      noun: 'player',
      key: sql`p.player_id`,
      fields: playerFields(game),
      builtIn: PLAYER_COLUMNS,
      rows,
    };
  }
  const builtIn = Object.entries({ tag: 'text', ...CLAN_COLUMNS }).map(([name, type]): SubjectColumn => ({
    name,
    type: type === 'text' ? 'TEXT' : type === 'boolean' ? 'BOOLEAN' : 'NUMBER',
  }));
  return {
    noun: 'clan',
    key: sql`c.tag`,
    fields: CLAN_FIELDS,
    builtIn,
    rows: matchingClans(game.id, conditions),
  };
}

/** A number as a double, and anything else as text. Among numbers true is 1; any other value of the wrong type is missing. */
export function columnValue({ fields }: Subject, { name, type }: SubjectColumn): Sql {
  const text = fieldText(fields, name);
  if (type === 'BOOLEAN') return sql`CASE WHEN ${text} IN ('true', 'false') THEN ${text} END`;
  if (type === 'TEXT') return text;
  const number = fieldNumber(fields, name, figureIn);
  if (!Object.hasOwn(fields.builtIn, name)) return squarable(ordinary(number));
  return CLAN_COLUMNS[name as ClanColumn] === 'double precision'
    ? squarable(ordinary(number))
    : sql`${number}::double precision`;
}

export function columnValues(subject: Subject, columns: readonly SubjectColumn[]): Sql {
  return join(columns.map((column) => columnValue(subject, column)));
}

/** The properties that hold single values, the commonest first: those named, or else all. It reads every row. */
export function propertyColumns(
  db: Db,
  { fields, rows }: Subject,
  names?: readonly string[],
): Promise<SubjectColumn[]> {
  const values = names
    ? sql`(SELECT key, properties -> key AS value FROM unnest(${names}::text[]) key) named`
    : sql`jsonb_each(properties)`;
  const mostly = (test: Sql): Sql =>
    sql`count(*) FILTER (WHERE ${test}) >= ${TYPED_SHARE}::numeric * count(*)`;
  return query<SubjectColumn>(
    db,
    sql`SELECT key AS name, CASE WHEN ${mostly(sql`value #>> '{}' IN ('true', 'false')`)} THEN 'BOOLEAN'
                                 WHEN ${mostly(sql`(${numberIn(sql`value`)} IS NOT NULL OR value IN ('true', 'false')) AND value #>> '{}' !~ '^0[0-9]'`)} THEN 'NUMBER' ELSE 'TEXT' END AS type
        FROM (SELECT ${fields.properties} AS properties FROM ${rows} AND ${fields.properties} <> '{}') subjects, LATERAL ${values}
        WHERE jsonb_typeof(value) IN ('number', 'string', 'boolean') AND key <> ALL(${Object.keys(fields.builtIn)}::text[]) AND key !~ ${BUILT_IN.source}
        GROUP BY key ORDER BY count(*) DESC, key COLLATE "C" LIMIT ${MAX_PROPERTY_COLUMNS + 1}`,
  );
}
