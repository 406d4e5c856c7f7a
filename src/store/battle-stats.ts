import sql, { empty, type Sql } from 'sql-template-tag';
import type { BattleFormat } from '../entities/battle.js';
import type { DateRange } from '../entities/condition.js';
import type { Game } from '../entities/game.js';
import { during } from './conditions.js';
import { query, type Db } from './database.js';
import { NEEDS_RANGE, requireRawRows } from './expiry/refusal.js';
import { pager, type Order, type Page, type PageRequest } from './paging.js';

export interface BattleFilter {
  during?: DateRange | null;
  modes?: string[] | null;
  maps?: string[] | null;
  formats?: BattleFormat[] | null;
  types?: string[] | null;
}

interface Outcomes {
  /** Distinct matches. */
  battles: number;
  wins: number;
  /** The sides whose outcome is known, which is what `winRate` divides by. */
  decided: number;
  winRate: number | null;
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

export type StatsQuestion<Row> = (
  db: Db,
  game: Game,
  filter: BattleFilter,
  page: PageRequest,
) => Promise<Page<Row>>;

const OUTCOMES = sql`
  count(DISTINCT match_id) AS battles,
  count(*) FILTER (WHERE won) AS wins,
  count(won) AS decided,
  avg(won::integer)::double precision AS "winRate"`;

/**
 * Across all participants every mode's win rate would be about a half, so this one is of the sides that the
 * logs' owners were on. Team-mates who both have logs are one side.
 */
function placeStats(place: Sql): Sql {
  return sql`
    sides AS (
      SELECT DISTINCT ON (match_id, side) match_id, mode, map, won, duration,
             side = min(side) OVER (PARTITION BY match_id) AS stands_for_match
      FROM logged, LATERAL (
        SELECT min(member ->> 'tag') AS side FROM jsonb_array_elements(teams -> team_index -> 'members') member
      ) own_team
      ORDER BY match_id, side, player_id
    ),
    stats AS (
      SELECT ${place}, ${OUTCOMES},
             avg(duration) FILTER (WHERE stands_for_match)::double precision AS "meanDuration",
             count(DISTINCT match_id)::double precision / (SELECT count(DISTINCT match_id) FROM sides) AS "pickRate"
      FROM sides GROUP BY ${place}
    )`;
}

/** Every participant's picks, from one log of each match. */
const PICKS = sql`
  matches AS (
    SELECT DISTINCT ON (match_id) match_id, teams FROM logged ORDER BY match_id, player_id
  ),
  picks AS (
    SELECT match_id, team_number, member_number, (team -> 'won')::boolean AS won,
           (brawler ->> 'name') COLLATE "C" AS brawler
    FROM matches,
         jsonb_array_elements(teams) WITH ORDINALITY AS teams (team, team_number),
         jsonb_array_elements(team -> 'members') WITH ORDINALITY AS members (member, member_number),
         jsonb_array_elements(member -> 'brawlers') AS brawler
  )`;

const PICK_FIGURES = sql`${OUTCOMES}, count(*) AS picks, count(*)::double precision / sum(count(*)) OVER () AS "pickRate"`;

export const modeStats = question<ModeStats>(placeStats(sql`mode`), { mode: (row) => row.mode });

export const mapStats = question<MapStats>(placeStats(sql`mode, map`), {
  mode: (row) => row.mode,
  "coalesce(map, '')": (row) => row.map ?? '',
});

export const brawlerStats = question<BrawlerStats>(
  sql`${PICKS}, stats AS (SELECT brawler, ${PICK_FIGURES} FROM picks GROUP BY brawler)`,
  { brawler: (row) => row.brawler },
);

export const brawlerPairStats = question<BrawlerPairStats>(
  sql`${PICKS},
      pairs AS (
        SELECT match_id, a.won, ARRAY[least(a.brawler, b.brawler), greatest(a.brawler, b.brawler)] AS brawlers
        FROM picks a JOIN picks b USING (match_id, team_number)
        WHERE a.member_number < b.member_number
      ),
      stats AS (SELECT brawlers, ${PICK_FIGURES} FROM pairs GROUP BY brawlers)`,
  { 'brawlers[1]': (row) => row.brawlers[0], 'brawlers[2]': (row) => row.brawlers[1] },
);

/** Pages the CTE `stats`, built from the CTE `logged`, with the most battles first and ties by `names`. */
function question<Row extends Outcomes>(
  steps: Sql,
  names: Record<string, (row: Row) => string>,
): StatsQuestion<Row> {
  const order: Order<Row> = {
    direction: 'ASC',
    keys: [
      { column: '-battles', type: 'bigint', of: (row) => -row.battles },
      ...Object.entries(names).map(([column, of]) => ({ column, type: 'text' as const, of })),
    ],
  };
  const among = (column: Sql, values: string[] | null | undefined): Sql =>
    values?.length ? sql`AND ${column} = ANY(${values})` : empty;

  return async (db, game, filter, page) => {
    const paging = pager(order, page);
    await requireRawRows(db, game.id, filter.during?.from, NEEDS_RANGE);
    const rows = await query<Row>(
      db,
      sql`WITH logged AS (
            SELECT * FROM battles
            WHERE game_id = ${game.id} AND ${during(sql`played_at`, filter.during, game.timezone)}
              ${among(sql`mode`, filter.modes)} ${among(sql`map`, filter.maps)}
              ${among(sql`format`, filter.formats)} ${among(sql`type`, filter.types)}
          ),
          ${steps}
          SELECT * FROM stats WHERE ${paging.after} ${paging.orderAndLimit}`,
    );
    return paging.toPage(rows);
  };
}
