import { LEFT_OUT, type SeriesColumn } from '../../analytics/retention/start-day-table.js';
import type { Game } from '../../entities/game.js';
import { InputError, LimitError } from '../../errors.js';
import { compilePlayerFilter, compilePlayerKey } from '../../store/player-filter.js';
import { anyPlayerHas, samplePropertyNames } from '../../store/players.js';
import { BLOCK_SIZE } from '../../store/summaries/blocks.js';
import { columnSource, type ColumnBlock } from '../../store/summaries/column-source.js';
import { nearestNames } from '../nearest-names.js';
import type { PlayerView } from '../player-cache.js';
import { circularityWarning } from './circularity.js';
import type { Breakdown, RetentionQuestion } from './question.js';

/** Values are numbered before it is known whose starts are in range, so there may be more of them than series. */
const MAX_VALUES = 20_000;
const MAX_SERIES = 500;

/** Sorts a game's players into series, by a breakdown and a filter. */
export interface SeriesSorter {
  /** Each series' key by its number. The list grows as blocks are sorted. */
  keys: (string | null)[];
  /** A key for people: a segment's name, or else the key itself. */
  nameOf(key: string | null): string | null;
  sort(block: number): Promise<SeriesColumn>;
}

export async function seriesSorter(
  view: PlayerView,
  game: Game,
  question: RetentionQuestion,
  warnings: string[],
): Promise<SeriesSorter> {
  const { where, breakdown } = question;
  const filter = await compilePlayerFilter(view.db, game, where);
  const field = breakdown && fieldOf(breakdown);
  const segmentation = (breakdown?.by === 'SEGMENT' && breakdown.name) || undefined;
  const key = field ? await compilePlayerKey(view.db, game, field, segmentation) : null;

  const models = [...filter.segmentations, ...(key?.segmentations ?? [])].map(({ model }) => model);
  warnings.push(...new Set(models.flatMap((model) => circularityWarning(model, question))));
  for (const name of new Set([...filter.fields, ...(key?.fields ?? [])])) {
    if (name.startsWith('$') || (await anyPlayerHas(view.db, game, name))) continue;
    const others = nearestNames(name, await samplePropertyNames(view.db, game));
    warnings.push(`No player has the property ${JSON.stringify(name)}.${others}`);
  }

  const verdicts = filter.sql && (await view.open(columnSource(filter.sql)));
  const values = key && (await view.open(columnSource(key.sql)));
  const keys: (string | null)[] = [null];
  const numbers = new Map<string | null, number>([[null, 0]]);
  const everyone: ColumnBlock = { values: [null], codes: new Uint16Array(BLOCK_SIZE) };

  function numberOf(value: string | null): number {
    if (!numbers.has(value)) numbers.set(value, keys.push(value) - 1);
    if (keys.length > MAX_VALUES) throw tooManyValues(question);
    return numbers.get(value)!;
  }

  return {
    keys,
    nameOf: (value) =>
      key?.segmentations[0]?.segments.find((segment) => segment.key === value)?.name ?? value,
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

export function checkSeriesCount(question: RetentionQuestion, keys: readonly (string | null)[]): void {
  if (keys.filter((key) => key !== null).length > MAX_SERIES) throw tooManyValues(question);
}

function tooManyValues({ breakdown }: RetentionQuestion): LimitError {
  const field = JSON.stringify(breakdown && fieldOf(breakdown));
  return new LimitError(
    `${field} has over ${MAX_SERIES} values. Break down by something coarser, or narrow where.`,
  );
}

function fieldOf({ by, name }: Breakdown): string {
  if (by === 'SEGMENT') return '$segment';
  if (by === 'PREFERRED_MODE') return '$preferredMode';
  if (!name) throw new InputError('A breakdown by PROPERTY needs the name of the property.');
  return name;
}
