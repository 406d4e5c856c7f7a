import type { Json } from '../../entities/json.js';
import { looseName } from '../records.js';
import { MISSING } from '../values/missing.js';
import { readWholeNumber } from '../values/numbers.js';
import { parsePythonLiteral } from '../values/python-literal.js';

const asText = (cell: string): Json => cell;
/** What isn't a whole number goes on as text, for validation to name. */
const asInteger = (cell: string): Json => readWholeNumber(cell) ?? cell;

const PATHS: [path: string, read: (cell: string) => Json][] = [
  ['event', parsePythonLiteral],
  ['event.id', asInteger],
  ['event.mode', asText],
  ['event.map', asText],
  ['battle', parsePythonLiteral],
  ['battle.mode', asText],
  ['battle.type', asText],
  ['battle.result', asText],
  ['battle.rank', asInteger],
  ['battle.duration', asInteger],
  ['battle.trophyChange', asInteger],
  ['battle.teams', parsePythonLiteral],
  ['battle.players', parsePythonLiteral],
  ['battle.level', parsePythonLiteral],
  ['battle.level.name', asText],
  ['battle.starPlayer', parsePythonLiteral],
  ['battle.starPlayer.tag', asText],
  ['battle.bigBrawler', parsePythonLiteral],
  ['battle.bigBrawler.tag', asText],
  ['battle.bigBrawler.name', asText],
  ['battle.bigBrawler.brawler.id', asInteger],
  ['battle.bigBrawler.brawler.name', asText],
  ['battle.bigBrawler.brawler.power', asInteger],
  ['battle.bigBrawler.brawler.trophies', asInteger],
];

/** Returns the function that undoes pandas' `json_normalize` for a row with these columns, whatever its separator. */
export function unflattener(columns: readonly string[]): (cells: readonly string[]) => Record<string, Json> {
  const loose = columns.map(looseName);
  const present = PATHS.map(([path, read]) => ({
    keys: path.split('.'),
    read,
    index: loose.indexOf(looseName(path)),
  }));

  return (cells) => {
    const entry: Record<string, Json> = {};
    for (const { keys, read, index } of present) {
      const cell = cells[index];
      if (!cell || (read !== asText && MISSING.test(cell))) continue;
      let parent = entry;
      for (const key of keys.slice(0, -1))
        parent = Object(parent[key] ?? (parent[key] = {})) as Record<string, Json>;
      parent[keys.at(-1)!] = read(cell);
    }
    return entry;
  };
}
