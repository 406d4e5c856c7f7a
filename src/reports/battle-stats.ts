import { ratioOrNull } from '../analytics/ratio-or-null.js';
import type { BattleFormat } from '../entities/battle.js';
import type { Condition, DateRange } from '../entities/condition.js';
import { checkRange } from '../store/days.js';
import { NEEDS_RANGE, requireRawRows } from '../store/expiry/require-raw-rows.js';
import { pageOfList, type Page, type PageRequest, type CursorKey } from '../store/paging.js';
import type { Aggregation, Group } from '../store/reads/aggregate.js';
import { groupsOf, measure, type Reads } from '../store/reads/reads.js';
import type { MatchSelection } from '../store/reads/selection.js';

export interface BattleFilter {
  during?: DateRange | null;
  modes?: string[] | null;
  maps?: string[] | null;
  formats?: BattleFormat[] | null;
  types?: string[] | null;
}

interface Outcomes {
  /** The number of distinct matches. */
  battles: number;
  wins: number;
  /** The number of sides whose outcome is known, which is what `winRate` divides by. */
  decided: number;
  winRate: number | null;
  /** For a mode or a map, its fraction of all matches. For a brawler or a pair, its fraction of all picks. */
  pickRate: number;
}

export interface ModeStats extends Outcomes {
  mode: string;
  meanDuration: number | null;
}

export interface MapStats extends ModeStats {
  map: string | null;
}

export interface BrawlerStats extends Outcomes {
  brawler: string;
  picks: number;
}

export interface BrawlerPairStats extends Outcomes {
  brawlers: [string, string];
  picks: number;
}

/** The measures for `battles`, `wins` and `decided`. `outcomesOf` expects them to be a query's last measures. */
const OUTCOMES: Aggregation[] = [
  { aggregate: 'DISTINCT', of: { text: 'match' } },
  { aggregate: 'SUM', of: { double: 'won' } },
  { aggregate: 'COUNT', of: { text: 'won' } },
];

export async function modeStats(
  reads: Reads,
  filter: BattleFilter,
  page: PageRequest,
): Promise<Page<ModeStats>> {
  const groups = await sideStats(reads, filter, ['mode']);
  return mostBattlesFirst(
    groups.map(({ key, ...stats }) => ({ ...stats, mode: key[0]! })),
    [(row) => row.mode],
    page,
  );
}

export async function mapStats(
  reads: Reads,
  filter: BattleFilter,
  page: PageRequest,
): Promise<Page<MapStats>> {
  const groups = await sideStats(reads, filter, ['mode', 'map']);
  const rows = groups.map(({ key, ...stats }) => ({ ...stats, mode: key[0]!, map: key[1] ?? null }));
  return mostBattlesFirst(rows, [(row) => row.mode, (row) => row.map ?? ''], page);
}

export async function brawlerStats(
  reads: Reads,
  filter: BattleFilter,
  page: PageRequest,
): Promise<Page<BrawlerStats>> {
  const groups = await pickStats(reads, filter, 'picks', ['brawler']);
  return mostBattlesFirst(
    groups.map(({ key, ...stats }) => ({ ...stats, brawler: key[0]! })),
    [(row) => row.brawler],
    page,
  );
}

export async function brawlerPairStats(
  reads: Reads,
  filter: BattleFilter,
  page: PageRequest,
): Promise<Page<BrawlerPairStats>> {
  const groups = await pickStats(reads, filter, 'pairs', ['brawler', 'partner']);
  const rows = groups.map(({ key, ...stats }) => ({ ...stats, brawlers: key as [string, string] }));
  return mostBattlesFirst(rows, [(row) => row.brawlers[0], (row) => row.brawlers[1]], page);
}

type Keyed<Stats> = Stats & { key: (string | null)[] };

/**
 * Groups matches by `fields`. Wins are counted only for the sides that a log's owner (the player whose battle log it is)
 * was on, because across all participants every mode's win rate would be about a half.
 */
async function sideStats(
  reads: Reads,
  filter: BattleFilter,
  fields: string[],
): Promise<Keyed<Omit<ModeStats, 'mode'>>[]> {
  const selection = await selectMatches(reads, filter, 'sides');
  const [matches] = (await measure(reads, selection, OUTCOMES[0]!)) as [number];
  const groups = await groupsOf(reads, {
    selection,
    keys: fields.map((text) => ({ text })),
    measures: [{ aggregate: 'MEAN', of: { double: 'duration' } }, ...OUTCOMES],
  });
  return groups.map((group) => {
    const outcomes = outcomesOf(group);
    return {
      ...outcomes,
      meanDuration: group.values[0] as number | null,
      pickRate: outcomes.battles / matches,
    };
  });
}

/** Counts the picks and outcomes of single brawlers, or of pairs of team-mates, grouped by `fields`. */
async function pickStats(
  reads: Reads,
  filter: BattleFilter,
  rows: 'picks' | 'pairs',
  fields: string[],
): Promise<Keyed<Omit<BrawlerStats, 'brawler'>>[]> {
  const groups = await groupsOf(reads, {
    selection: await selectMatches(reads, filter, rows),
    keys: fields.map((text) => ({ text })),
    measures: [{ aggregate: 'COUNT' }, ...OUTCOMES],
  });
  const picksOf = ({ values }: Group): number => values[0] as number;
  const totalPicks = groups.reduce((sum, group) => sum + picksOf(group), 0);
  return groups.map((group) => ({
    ...outcomesOf(group),
    picks: picksOf(group),
    pickRate: picksOf(group) / totalPicks,
  }));
}

function outcomesOf({ key, values }: Group): Keyed<Omit<Outcomes, 'pickRate'>> {
  const [battles, wins, decided] = values.slice(-OUTCOMES.length).map(Number) as [number, number, number];
  return { key: key as (string | null)[], battles, wins, decided, winRate: ratioOrNull(wins, decided) };
}

/** Turns a filter into a selection of matches. Throws if its date range is invalid or includes expired days. */
async function selectMatches(
  { db, game }: Reads,
  filter: BattleFilter,
  rows: MatchSelection['rows'],
): Promise<MatchSelection> {
  checkRange('during', filter.during);
  await requireRawRows(db, game.id, filter.during?.from, NEEDS_RANGE);
  const lists = { mode: filter.modes, map: filter.maps, format: filter.formats, type: filter.types };
  const conditions = Object.entries(lists).flatMap(([field, value]): Condition[] =>
    value?.length ? [{ field, op: 'IN', value }] : [],
  );
  return { rows, logs: { days: [filter.during ?? {}], conditions } };
}

/** Returns one page of the rows, sorted by most battles and then by `tieBreakers`. */
function mostBattlesFirst<Row extends Outcomes>(
  rows: Row[],
  tieBreakers: ((row: Row) => string)[],
  page: PageRequest,
): Page<Row> {
  const keys: CursorKey<Row>[] = [
    { type: 'bigint', of: (row) => -row.battles },
    ...tieBreakers.map((of) => ({ type: 'text' as const, of })),
  ];
  return pageOfList(rows, keys, page);
}
