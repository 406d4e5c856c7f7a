import { BOOLEAN_WORDS } from '../../analytics/boolean-words.js';
import { CLAN_COLUMNS, type ClanColumn, type ClanValues } from '../../entities/clan.js';
import type { Json } from '../../entities/json.js';
import { canonicalIfTag } from '../../entities/tag.js';
import { clanWriter } from '../../store/write/clan-writer.js';
import { FieldMapping, type FieldSpec } from '../field-mapping.js';
import { isObject } from '../files/parse-json.js';
import { checkId, isNoId, looseName, quoted, RecordError, type ClanRecord } from '../records.js';
import { BOOLEAN } from '../values/column-profile.js';
import { MISSING } from '../values/missing.js';
import { readWholeNumbers } from '../values/numbers.js';
import { innerField, parsePythonLiteral } from '../values/python-literal.js';
import { flatReader, type FlatRecord } from './flat-records.js';
import type { FileLayout, Importer, ReadOptions } from './importer.js';
import { flatValues } from './json-records.js';
import { refuseOtherKind } from './record-kinds.js';

type Field = 'tag' | 'memberList' | ClanColumn;
type Member = NonNullable<ClanRecord['members']>[number];

/** Further headers for some clan columns. Every column also matches its own name, with or without `clan` in front. */
const OTHER_SPELLINGS: Partial<Record<ClanColumn, string[]>> = {
  name: ['clubname guildname'],
  location: ['locationname', 'country'],
  badgeUrl: ['badgeurlslarge'],
  points: ['trophies'],
  warLeague: ['warleaguename'],
  capitalHallLevel: ['clancapitalcapitalhalllevel'],
  capitalLeague: ['capitalleaguename'],
  memberCount: ['nummembers', 'members'],
};

/** The API gives these columns as objects, of which only the `name` is stored. */
const OBJECT_COLUMNS: ClanColumn[] = ['location', 'warLeague', 'capitalLeague'];

const COLUMNS = Object.keys(CLAN_COLUMNS) as ClanColumn[];
const INTEGER_COLUMNS = COLUMNS.filter((column) => CLAN_COLUMNS[column] === 'integer');

const FIELDS = {
  tag: { isRequired: true, spellings: ['clantag clubtag', 'tag', 'clanid clubid guildid', 'id'] },
  memberList: { spellings: ['memberlist'] },
  ...Object.fromEntries(
    COLUMNS.map((column) => [
      column,
      { spellings: [`clan${looseName(column)}`, looseName(column), ...(OTHER_SPELLINGS[column] ?? [])] },
    ]),
  ),
} as unknown as Record<Field, FieldSpec>;

/** Makes the importer of Clash of Clans responses, Brawl Stars clubs, and any table with a row for each clan. */
export function clanImporter(options: ReadOptions): Importer<ClanRecord, Field> {
  const mapping = new FieldMapping(FIELDS, options.columns ?? {});
  return {
    writer: clanWriter,
    mapping,
    namedValues: (value) => flatValues(value, mapping.hasKey),
    reader(layout, outcomes) {
      if (options.columns?.tag === undefined) refuseOtherKind('clans', layout);
      return flatReader(layout, mapping, outcomes, (record) => clanRecord(record, layout));
    },
  };
}

function clanRecord(record: FlatRecord<Field>, layout: FileLayout<Field>): ClanRecord {
  const tag = canonicalIfTag(checkId("clan's tag", record.field('tag')));
  record.refuseTotal(tag, 'clan');
  // `members` is a count in Clash of Clans, and the list itself in Brawl Stars.
  const listedAsCount = listIn(record.field('memberCount'));
  const members = (listedAsCount ?? listIn(record.field('memberList')))?.map(memberOf) ?? null;

  const values: Record<string, Json> = {};
  for (const column of COLUMNS) {
    const given = column === 'memberCount' && listedAsCount ? undefined : record.field(column);
    const value = OBJECT_COLUMNS.includes(column) ? innerField(given ?? null, 'name') : given;
    values[column] = value == null ? null : valueOf(column, value, layout);
  }
  const clan = Object.assign(values as ClanValues, { tag, members, properties: record.properties() });
  if (members) {
    clan.memberCount ??= members.length;
    clan.meanMemberLevel ??= meanOf(members, 'expLevel');
    clan.meanMemberTrophies ??= meanOf(members, 'trophies');
  }
  return clan;
}

/** Parses a value as its clan column's type. Returns null for a missing value, and throws for one of another type. */
function valueOf(
  column: ClanColumn,
  given: Json,
  { columns, conventions, conversions }: FileLayout<Field>,
): Json {
  const type = CLAN_COLUMNS[column];
  // A clan may call itself anything, and `NA` may be North America.
  if (type === 'text' && typeof given !== 'object')
    return column !== 'name' && given !== 'NA' && isNoId(given) ? null : String(given);
  const cell = typeof given === 'string' ? given : undefined;

  if (type === 'integer') {
    const siblings = (): string[] => INTEGER_COLUMNS.flatMap((each) => columns[each] ?? []);
    const whole =
      cell === undefined
        ? given
        : /^\d+$/.test(cell)
          ? Number(cell)
          : conventions.wholeNumber(columns[column]!, cell, siblings());
    if (typeof whole === 'number' && whole === (whole | 0)) return whole;
  } else if (type === 'double precision') {
    const header = columns[column]!;
    const number =
      cell === undefined
        ? given
        : (conversions?.get(header)?.(cell)?.value ?? conventions.number(header, cell));
    if (typeof number === 'number') return number;
  } else if (type === 'boolean' && typeof given !== 'object') {
    const word = BOOLEAN.exec(String(given).replace(/^1$/, 'true').replace(/^0$/, 'false'));
    const value = word ? word[1] !== undefined : BOOLEAN_WORDS.get(String(given));
    if (value !== undefined) return value;
  }
  if (cell !== undefined && MISSING.test(cell)) return null;
  const expected = {
    text: 'text',
    integer: 'a whole number',
    'double precision': 'a number',
    boolean: 'true or false',
  };
  throw new RecordError(`${quoted(columns[column])} is not ${expected[type]}: ${quoted(given)}.`);
}

/** Returns a value as a list, or undefined if it isn't one. pandas writes a list into a cell as a Python literal. */
function listIn(value: Json | undefined): Json[] | undefined {
  const list = typeof value === 'string' && value.startsWith('[') ? parsePythonLiteral(value) : value;
  return Array.isArray(list) ? list : undefined;
}

/** Converts one item of a clan's member list. Nested objects, such as icons, house and leagues, are left out. */
function memberOf(value: Json): Member {
  if (!isObject(value)) throw new RecordError(`A member is not an object: ${quoted(value)}.`);
  const { tag, name, ...others } = value;
  return {
    playerId: canonicalIfTag(checkId("member's tag", tag)),
    name: typeof name === 'string' ? name : null,
    properties: Object.fromEntries(Object.entries(others).filter(([, each]) => typeof each !== 'object')),
  };
}

/** Returns the mean of a property over the members who have a number for it, or null if none has. */
function meanOf(members: Member[], property: string): number | null {
  const values = members
    .map(({ properties }) => properties[property])
    .map((value) => (typeof value === 'string' ? readWholeNumbers(value).at(-1) : value))
    .filter((value) => typeof value === 'number');
  return values.length > 0 ? values.reduce((sum, value) => sum + value) / values.length : null;
}
