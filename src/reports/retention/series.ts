import { LEFT_OUT, type SeriesColumn } from '../../analytics/retention/start-day-table.js';
import type { PlayerFilter } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { InputError, LimitError } from '../../errors.js';
import { playerFieldText } from '../../store/player-fields.js';
import { compilePlayerFilter } from '../../store/player-filter.js';
import { anyPlayerHas, samplePropertyNames } from '../../store/players.js';
import { BLOCK_SIZE } from '../../store/summaries/blocks.js';
import { columnSource, type ColumnBlock } from '../../store/summaries/column-source.js';
import { nearestNames } from '../nearest-names.js';
import type { PlayerView } from '../player-cache.js';

const MAX_SERIES = 500;

export const DIMENSIONS = ['PROPERTY', 'PREFERRED_MODE'] as const;

export interface Breakdown {
  by: (typeof DIMENSIONS)[number];
  name?: string | null;
}

/** Sorts a game's players into series, by a breakdown and a filter. */
export interface SeriesSorter {
  /** Each series' key by its number. The list grows as blocks are sorted. */
  keys: (string | null)[];
  sort(block: number): Promise<SeriesColumn>;
}

export async function seriesSorter(
  view: PlayerView,
  game: Game,
  { where, breakdown }: { where?: PlayerFilter | null; breakdown?: Breakdown | null },
  warnings: string[],
): Promise<SeriesSorter> {
  const filter = await compilePlayerFilter(view.db, game, where);
  const field = breakdown ? fieldOf(breakdown) : null;
  for (const name of new Set([...filter.fields, ...(field === null ? [] : [field])])) {
    if (name.startsWith('$') || (await anyPlayerHas(view.db, game, name))) continue;
    const others = nearestNames(name, await samplePropertyNames(view.db, game));
    warnings.push(`No player has the property ${JSON.stringify(name)}.${others}`);
  }

  const verdicts = filter.test && (await view.open(columnSource(filter.test)));
  const values = field === null ? null : await view.open(columnSource(playerFieldText(game, field)));
  const keys: (string | null)[] = [null];
  const numbers = new Map<string | null, number>([[null, 0]]);
  const everyone: ColumnBlock = { values: [null], codes: new Uint16Array(BLOCK_SIZE) };

  function numberOf(key: string | null): number {
    if (!numbers.has(key)) numbers.set(key, keys.push(key) - 1);
    if (keys.length > MAX_SERIES + 1) {
      throw new LimitError(
        `${JSON.stringify(field)} has over ${MAX_SERIES} values. Break down by something coarser, or narrow where.`,
      );
    }
    return numbers.get(key)!;
  }

  return {
    keys,
    async sort(block) {
      const column = values ? await values(block) : everyone;
      if (verdicts) return amongPassing(column, await verdicts(block), numberOf);
      return { codes: column.codes, seriesByCode: column.values.map(numberOf) };
    },
  };
}

/** Only the values of players who pass the filter become series. The others get a code of their own. */
function amongPassing(
  column: ColumnBlock,
  verdicts: ColumnBlock,
  numberOf: (key: string | null) => number,
): SeriesColumn {
  const passes = verdicts.values.indexOf('true');
  const leftOut = column.values.length;
  const isUsed = new Uint8Array(leftOut + 1);
  const codes = column.codes.slice();
  for (let player = 0; player < codes.length; player++) {
    if (verdicts.codes[player] !== passes) codes[player] = leftOut;
    isUsed[codes[player]!] = 1;
  }
  return {
    codes,
    seriesByCode: [
      ...column.values.map((value, code) => (isUsed[code] ? numberOf(value) : LEFT_OUT)),
      LEFT_OUT,
    ],
  };
}

function fieldOf({ by, name }: Breakdown): string {
  if (by === 'PREFERRED_MODE') return '$preferredMode';
  if (!name) throw new InputError('A breakdown by PROPERTY needs the name of the property.');
  return name;
}
