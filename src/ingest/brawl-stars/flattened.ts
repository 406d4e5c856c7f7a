import type { Json } from '../../entities/json.js';
import { isObject } from '../files/parse-json.js';
import { looseName } from '../records.js';
import type { Conventions } from '../values/conventions.js';
import { MISSING } from '../values/missing.js';
import { readWholeNumbers } from '../values/numbers.js';
import { parsePythonLiteral } from '../values/python-literal.js';

/** A `small` number never reaches a thousand, so `107.000` is 107. For an `integer` the file has to show it. */
type CellKind = 'text' | 'small' | 'integer' | 'literal';
type Key = string | number;
type Container = Record<Key, Json>;

const BRAWLER: Record<string, CellKind> = {
  id: 'integer',
  name: 'text',
  power: 'small',
  trophies: 'integer',
  trophyChange: 'small',
};

const PATHS: Record<string, CellKind> = {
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
    Object.entries(BRAWLER).map(([field, kind]) => [`battle.bigBrawler.brawler.${field}`, kind]),
  ),
};

/** A participant's own column, in lower-case words: `battle.team1.player2.tag`, `battle_teams_0_1_tag` or `players[3].brawler.name`. */
const PARTICIPANT =
  /^(?:battle )?(?:teams? (?<team>\d\d?) (?:players? )?|players? )(?<seat>\d\d?) (?:(?<own>tag|name)|brawlers? ?(?:(?<pick>\d) )?(?<field>[a-z ]*))$/;

interface Column {
  index: number;
  /** Where its cell goes in a log's entry. A number is a position in a list. */
  keys: Key[];
  kind: CellKind;
}

/** Whether these are the columns of a battle with its participants. */
export function isFlattened(columns: readonly string[]): boolean {
  return columns.some(
    (name) => /^battle[._](teams|players)$/i.test(name) || participantColumn(name, 0).length > 0,
  );
}

/** Returns the function that undoes pandas' `json_normalize`, or a flattening down to each participant, whatever its separator. */
export function unflattener(
  names: readonly string[],
  conventions: Conventions,
): (cells: readonly string[]) => Record<string, Json> {
  const loose = names.map(looseName);
  const ofParticipants = names.flatMap(participantColumn);
  const ofBattle = Object.entries(PATHS).flatMap(([path, kind]): Column[] => {
    // A table that someone has flattened by hand may have `mode` for `battle.mode`.
    const short = ofParticipants.length > 0 && kind !== 'literal' && /^\w+\.(?!id)(\w+)$/.exec(path)?.[1];
    const index = [path, short || path].map((name) => loose.indexOf(looseName(name))).find((at) => at >= 0);
    return index === undefined ? [] : [{ index, keys: path.split('.'), kind }];
  });
  const integers = [...ofBattle, ...ofParticipants].flatMap(({ index, kind }) =>
    kind === 'integer' ? names[index]! : [],
  );

  /** What isn't a whole number goes on as text, for validation to name. */
  function read({ index, kind }: Column, cell: string): Json {
    if (kind === 'text') return cell;
    if (kind === 'literal') return parsePythonLiteral(cell);
    const whole =
      kind === 'small' ? readWholeNumbers(cell)[0] : conventions.wholeNumber(names[index]!, cell, integers);
    return whole ?? cell;
  }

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
    const entry = fill({}, ofBattle, cells);
    const hasLists = isObject(entry.battle) && (entry.battle.teams ?? entry.battle.players) != null;
    return hasLists ? entry : (withoutGaps(fill(entry, ofParticipants, cells)) as Container);
  };
}

const isPosition = (key: Key): boolean => typeof key === 'number';

function participantColumn(name: string, index: number): Column[] {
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
  const key = Object.keys(BRAWLER).find((each) => looseName(each) === looseName(field || 'name'));
  const brawler = pick === undefined ? ['brawler'] : ['brawlers', Number(pick)];
  return key === undefined ? [] : [{ index, keys: [...participant, ...brawler, key], kind: BRAWLER[key]! }];
}

/** Closes the holes in lists that were numbered from 1, or whose columns were empty. */
function withoutGaps(value: Json): Json {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return Object.values(value).map(withoutGaps);
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, withoutGaps(inner)]));
}
