import { LEFT_OUT, type SeriesColumn } from '../analytics/retention/start-day-table.js';
import { playerKey } from '../store/player-sets/breakdown.js';
import { isInSet, readsEvents } from '../store/player-sets/player-set.js';
import { PlayerTable } from '../store/player-sets/player-table.js';
import { POSTGRES_SCHEMA } from '../store/reads/postgres.js';
import { groupsOf, type Reads } from '../store/reads/reads.js';
import { BLOCK_SIZE } from '../store/summaries/blocks.js';
import { columnSource, type ColumnBlock } from '../store/summaries/column-source.js';
import {
  compileAudience,
  fixedSeriesKeys,
  tooManyValuesError,
  type Audience,
  type AudienceQuestion,
} from './audience.js';
import { outcomeWarnings, type MeasuredPlay } from './outcome-grouping.js';
import type { PlayerView } from './player-cache.js';

/**
 * The limit on a breakdown's distinct values. It is higher than the limit on series, because values are numbered before it
 * is known which of them have players in the report's date range.
 */
const MAX_VALUES = 20_000;

/** Assigns a game's players to a report's series (one for each value of the breakdown), and applies the filter. */
export interface SeriesAssigner extends Pick<Audience, 'nameOf' | 'models' | 'tests'> {
  /** Each series' key, by the series' number. The list grows as `assign` meets new values. */
  keys: (string | null)[];
  /** Whether the question has a filter, which may leave players out. */
  isFiltered: boolean;
  /** Returns the series of each player in one block of the player cache. */
  assign(block: number): Promise<SeriesColumn>;
}

/** Gives the number of the series with a key, and adds that series if it is new. */
type SeriesNumberOf = (key: string | null) => number;

/**
 * Resolves a question's filter and breakdown, and finds their values for each player in the player cache. `measured` says
 * what play the report counts, or is null if the series aren't compared. `startedFrom` is the earliest start of the players whom it counts, if it limits that.
 */
export async function createSeriesAssigner(
  view: PlayerView,
  question: AudienceQuestion,
  warnings: string[],
  measured: MeasuredPlay | null,
  startedFrom: string | null | undefined = null,
): Promise<SeriesAssigner> {
  const { audience, found, groups } = await view.read(async (reads) => {
    const found: string[] = [];
    const audience = await compileAudience(reads, question, found, startedFrom);
    return {
      audience,
      found,
      groups: audience.tests.some(readsEvents) ? await readGroups(reads, audience) : null,
    };
  });
  warnings.push(...found, ...(measured ? outcomeWarnings(audience, measured) : []));

  const keys = [...new Set([null, ...fixedSeriesKeys(question)])];
  const numbers = new Map(keys.map((key, number) => [key, number]));
  const seriesNumberOf: SeriesNumberOf = (key) => {
    if (!numbers.has(key)) numbers.set(key, keys.push(key) - 1);
    if (keys.length > MAX_VALUES) throw tooManyValuesError(question);
    return numbers.get(key)!;
  };
  const assign = groups
    ? assignGroups(view, groups, seriesNumberOf)
    : await assignFromCache(view, audience, seriesNumberOf);
  return {
    keys,
    nameOf: audience.nameOf,
    models: audience.models,
    tests: audience.tests,
    isFiltered: audience.players !== null,
    assign,
  };
}

/** The players of one series, as their comma-separated ordinals. */
interface PlayerGroup {
  key: string | null;
  ordinals: string;
}

/** Reads the players of each series. It is for an audience that needs raw events, which the columnar copy reads quickest. */
async function readGroups(reads: Reads, { players, breakdown }: Audience): Promise<PlayerGroup[]> {
  const groups = await groupsOf(reads, {
    selection: { rows: 'players', players, breakdown },
    keys: [{ text: { own: 'series' } }],
    measures: [{ aggregate: 'LIST', of: { exact: { own: 'ordinal' } } }],
    order: [{ key: 0 }],
    slice: { offset: 0, limit: MAX_VALUES + 1 },
  });
  return groups.map(({ key, values }) => ({ key: key[0] as string | null, ordinals: values[0] as string }));
}

function assignGroups(
  { blockCount }: PlayerView,
  groups: readonly PlayerGroup[],
  seriesNumberOf: SeriesNumberOf,
): SeriesAssigner['assign'] {
  const blocks = Array.from({ length: blockCount }, () => ({
    codes: new Uint16Array(BLOCK_SIZE),
    seriesByCode: [LEFT_OUT],
  }));
  for (const { key, ordinals } of groups) {
    const series = seriesNumberOf(key);
    for (const ordinal of JSON.parse(`[${ordinals}]`) as number[]) {
      // The columnar copy may have players whom the cache's refresh hadn't seen.
      const block = blocks[Math.floor(ordinal / BLOCK_SIZE)];
      if (!block) continue;
      if (block.seriesByCode.at(-1) !== series) block.seriesByCode.push(series);
      block.codes[ordinal % BLOCK_SIZE] = block.seriesByCode.length - 1;
    }
  }
  return (block) => Promise.resolve(blocks[block]!);
}

/** Opens a filter's results and a breakdown's values as columns of the player cache. */
async function assignFromCache(
  view: PlayerView,
  { players, breakdown }: Audience,
  seriesNumberOf: SeriesNumberOf,
): Promise<SeriesAssigner['assign']> {
  const table = new PlayerTable(POSTGRES_SCHEMA, view.game);
  const filterResults = players && (await view.open(columnSource(isInSet(table, players))));
  const values = breakdown && (await view.open(columnSource(playerKey(table, breakdown).sql)));
  const everyone: ColumnBlock = { values: [null], codes: new Uint16Array(BLOCK_SIZE) };
  return async (block) => {
    const column = values ? await values(block) : everyone;
    if (filterResults) return assignFiltered(column, await filterResults(block), seriesNumberOf);
    return { codes: column.codes, seriesByCode: column.values.map(seriesNumberOf) };
  };
}

/**
 * Assigns series to the players of a block who pass the filter, and `LEFT_OUT` to the others. A breakdown value becomes a
 * series only if a player who passes has it.
 */
function assignFiltered(
  column: ColumnBlock,
  filterResults: ColumnBlock,
  seriesNumberOf: SeriesNumberOf,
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
