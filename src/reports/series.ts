import { LEFT_OUT, type SeriesColumn } from '../analytics/retention/start-day-table.js';
import type { Game } from '../entities/game.js';
import { isInSet, playerKey } from '../store/player-filter.js';
import { POSTGRES_SCHEMA } from '../store/reads/postgres.js';
import { BLOCK_SIZE } from '../store/summaries/blocks.js';
import { columnSource, type ColumnBlock } from '../store/summaries/column-source.js';
import { compileAudience, tooManyValuesError, type Audience, type AudienceQuestion } from './audience.js';
import { changingFieldsWarning } from './outcome-grouping.js';
import type { PlayerView } from './player-cache.js';

/**
 * The limit on a breakdown's distinct values. It is higher than the limit on series, because values are numbered before it
 * is known which of them have players in the report's date range.
 */
const MAX_VALUES = 20_000;

/** Assigns a game's players to a report's series (one for each value of the breakdown), and applies the filter. */
export interface SeriesAssigner extends Pick<Audience, 'nameOf' | 'models'> {
  /** Each series' key, by the series' number. The list grows as `assign` meets new values. */
  keys: (string | null)[];
  /** Returns the series of each player in one block of the player cache. */
  assign(block: number): Promise<SeriesColumn>;
}

/** Resolves a question's filter and breakdown, and opens their values for each player in the player cache. */
export async function createSeriesAssigner(
  view: PlayerView,
  game: Game,
  question: AudienceQuestion,
  warnings: string[],
): Promise<SeriesAssigner> {
  const { players, breakdown, nameOf, models, changingFields } = await compileAudience(
    view.db,
    game,
    question,
    warnings,
  );
  warnings.push(...changingFieldsWarning(changingFields));
  const filterResults = players && (await view.open(columnSource(isInSet(POSTGRES_SCHEMA, game, players))));
  const values =
    breakdown && (await view.open(columnSource(playerKey(POSTGRES_SCHEMA, game, breakdown).sql)));
  const keys: (string | null)[] = [null];
  const numbers = new Map<string | null, number>([[null, 0]]);
  const everyone: ColumnBlock = { values: [null], codes: new Uint16Array(BLOCK_SIZE) };

  function seriesNumberOf(value: string | null): number {
    if (!numbers.has(value)) numbers.set(value, keys.push(value) - 1);
    if (keys.length > MAX_VALUES) throw tooManyValuesError(question);
    return numbers.get(value)!;
  }

  return {
    keys,
    nameOf,
    models,
    async assign(block) {
      const column = values ? await values(block) : everyone;
      if (filterResults) return assignFiltered(column, await filterResults(block), seriesNumberOf);
      return { codes: column.codes, seriesByCode: column.values.map(seriesNumberOf) };
    },
  };
}

/**
 * Assigns series to the players of a block who pass the filter, and `LEFT_OUT` to the others. A breakdown value becomes a
 * series only if a player who passes has it.
 */
function assignFiltered(
  column: ColumnBlock,
  filterResults: ColumnBlock,
  seriesNumberOf: (key: string | null) => number,
): SeriesColumn {
  const passingCode = filterResults.values.indexOf('true');
  const leftOutCode = column.values.length;
  const isUsed = new Uint8Array(leftOutCode + 1);
  const codes = column.codes.slice();
  for (let player = 0; player < codes.length; player++) {
    if (filterResults.codes[player] !== passingCode) codes[player] = leftOutCode;
    isUsed[codes[player]!] = 1;
  }
  return {
    codes,
    seriesByCode: [
      ...column.values.map((value, code) => (isUsed[code] ? seriesNumberOf(value) : LEFT_OUT)),
      LEFT_OUT,
    ],
  };
}
