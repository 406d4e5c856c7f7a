import type { Json } from '../../entities/json.js';
import { isObject } from '../files/parse-json.js';
import { looseName } from '../records.js';
import type { Conventions } from '../values/conventions.js';
import { MISSING } from '../values/missing.js';
import { readWholeNumbers } from '../values/numbers.js';
import { parsePythonLiteral } from '../values/python-literal.js';

/**
 * How a cell is parsed. A `small` number never reaches a thousand, so `107.000` is 107. An `integer` may, so the file's
 * decimal mark decides. A `literal` is a Python or JSON list or object.
 */
type CellKind = 'text' | 'small' | 'integer' | 'literal';
type Key = string | number;
type Container = Record<Key, Json>;

/** The kind of each field of a brawler (the character that a participant played). */
const BRAWLER_CELL_KINDS: Record<string, CellKind> = {
  id: 'integer',
  name: 'text',
  power: 'small',
  trophies: 'integer',
  trophyChange: 'small',
};

/** The kind of each battle-level column, by its dotted path in a log entry. */
const BATTLE_CELL_KINDS: Record<string, CellKind> = {
  event: 'literal',
  'event.id': 'integer',
  'event.mode': 'text',
  'event.map': 'text',
  battle: 'literal',
  'battle.mode': 'text',
  'battle.type': 'text',
  'battle.result': 'text',
  'battle.rank': 'small',
  'battle.duration': 'small',
  'battle.trophyChange': 'small',
  'battle.teams': 'literal',
  'battle.players': 'literal',
  'battle.level': 'literal',
  'battle.level.name': 'text',
  'battle.starPlayer': 'literal',
  'battle.starPlayer.tag': 'text',
  'battle.bigBrawler': 'literal',
  'battle.bigBrawler.tag': 'text',
  'battle.bigBrawler.name': 'text',
  ...Object.fromEntries(
    Object.entries(BRAWLER_CELL_KINDS).map(([field, kind]) => [`battle.bigBrawler.brawler.${field}`, kind]),
  ),
};

/**
 * Matches the name of a participant's column, once it is split into lower-case words. For example,
 * `battle.team1.player2.tag` is matched as `battle team 1 player 2 tag`, and `players[3].brawler.name` as
 * `players 3 brawler name`. `seat` is the player's index in the team or list, and `pick` is the brawler's index.
 */
const PARTICIPANT =
  /^(?:battle )?(?:teams? (?<team>\d\d?) (?:players? )?|players? )(?<seat>\d\d?) (?:(?<own>tag|name)|brawlers? ?(?:(?<pick>\d) )?(?<field>[a-z ]*))$/;

interface Column {
  index: number;
  /** The path of the column's value in a log entry. A number is an index into a list. */
  keys: Key[];
  kind: CellKind;
}

/** Whether these are the columns of a flattened battle, such as `battle.teams` or `battle_teams_0_1_tag`. */
export function isFlattened(columns: readonly string[]): boolean {
  return columns.some(
    (name) => /^battle[._](teams|players)$/i.test(name) || participantColumn(name, 0).length > 0,
  );
}

/**
 * Returns a function that rebuilds a nested battle log entry from a table's row. It undoes pandas' `json_normalize`, or
 * a flattening that gives each participant their own columns, whatever the separator in the names.
 */
export function unflattener(
  names: readonly string[],
  conventions: Conventions,
): (cells: readonly string[]) => Record<string, Json> {
  const loose = names.map(looseName);
  const participantColumns = names.flatMap(participantColumn);
  const battleColumns = Object.entries(BATTLE_CELL_KINDS).flatMap(([path, kind]): Column[] => {
    // A table that someone has flattened by hand may have `mode` for `battle.mode`.
    // The pattern captures the second part of a two-part path: `map` in `event.map`, but not `id` in `event.id`.
    const short = participantColumns.length > 0 && kind !== 'literal' && /^\w+\.(?!id)(\w+)$/.exec(path)?.[1];
    const index = [path, short || path].map((name) => loose.indexOf(looseName(name))).find((at) => at >= 0);
    return index === undefined ? [] : [{ index, keys: path.split('.'), kind }];
  });
  const integers = [...battleColumns, ...participantColumns].flatMap(({ index, kind }) =>
    kind === 'integer' ? names[index]! : [],
  );

  /** Parses a cell. A numeric cell that isn't a whole number stays text, so that validation reports it. */
  function read({ index, kind }: Column, cell: string): Json {
    if (kind === 'text') return cell;
    if (kind === 'literal') return parsePythonLiteral(cell);
    const whole =
      kind === 'small' ? readWholeNumbers(cell)[0] : conventions.wholeNumber(names[index]!, cell, integers);
    return whole ?? cell;
  }

  /** Sets each non-empty cell at its column's path in `entry`, creating the objects and lists on the way. */
  function fill(entry: Container, columns: readonly Column[], cells: readonly string[]): Container {
    for (const column of columns) {
      const { index, keys, kind } = column;
      const cell = cells[index];
      if (!cell || ((kind !== 'text' || keys.some(isPosition)) && MISSING.test(cell))) continue;
      let parent = entry;
      keys.slice(0, -1).forEach((key, depth) => {
        parent = Object((parent[key] ??= isPosition(keys[depth + 1]!) ? [] : {})) as Container;
      });
      parent[keys.at(-1)!] = read(column, cell);
    }
    return entry;
  }

  return (cells) => {
    const entry = fill({}, battleColumns, cells);
    const hasLists = isObject(entry.battle) && (entry.battle.teams ?? entry.battle.players) != null;
    return hasLists ? entry : (withoutGaps(fill(entry, participantColumns, cells)) as Container);
  };
}

const isPosition = (key: Key): boolean => typeof key === 'number';

/** Parses a column's name as a field of one participant. Returns that one column, or none for any other name. */
function participantColumn(name: string, index: number): Column[] {
  // Splits the name into runs of letters and of digits: `team1.player2` gives `team 1 player 2`.
  const words =
    name
      .toLowerCase()
      .match(/[a-z]+|\d+/g)
      ?.join(' ') ?? '';
  const { team, seat, own, pick, field = '' } = PARTICIPANT.exec(words)?.groups ?? {};
  if (seat === undefined) return [];
  const participant = [
    'battle',
    ...(team === undefined ? ['players'] : ['teams', Number(team)]),
    Number(seat),
  ];
  if (own !== undefined) return [{ index, keys: [...participant, own], kind: 'text' }];
  const key = Object.keys(BRAWLER_CELL_KINDS).find((each) => looseName(each) === looseName(field || 'name'));
  const brawler = pick === undefined ? ['brawler'] : ['brawlers', Number(pick)];
  return key === undefined
    ? []
    : [{ index, keys: [...participant, ...brawler, key], kind: BRAWLER_CELL_KINDS[key]! }];
}

/** Closes the holes in lists that were numbered from 1, or whose columns were empty. */
function withoutGaps(value: Json): Json {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return Object.values(value).map(withoutGaps);
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, withoutGaps(inner)]));
}
