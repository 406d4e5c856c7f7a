import sql, { type Sql } from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { eventSpellings, localDay, periodFields, type Fields } from '../conditions.js';

/** The fields of `events` or of the view `activity`, as `e`. */
export function eventFields(game: Game): Fields {
  return {
    properties: sql`e.properties`,
    spellingsOf: eventSpellings,
    builtIn: {
      $event: sql`e.name`,
      $player: sql`e.player_id`,
      ...periodFields(localDay(sql`e.occurred_at`, game.timezone)),
    },
  };
}

/** What the view `activity` builds a battle's properties from. Reading a column is many times quicker. */
const BATTLE_PROPERTIES: Record<string, Sql> = {
  mode: sql`e.mode`,
  format: sql`e.format`,
  map: sql`e.map`,
  type: sql`e.type`,
  result: sql`e.result`,
  rank: sql`e.rank`,
  won: sql`e.won`,
  duration: sql`e.duration`,
  trophyChange: sql`e.trophy_change`,
  level: sql`e.level`,
  isStarPlayer: sql`e.is_star_player`,
  brawler: sql`jsonb_path_query_first(e.teams -> e.team_index, '$.members[*] ? (@.isOwner == true).brawlers[0].name') #>> '{}'`,
};

interface ActivityTable {
  table: Sql;
  fields: Fields;
}

/**
 * The two tables that hold activity, each as `e` with a `name` and an `occurred_at`. Citus runs a union of them on the
 * workers only if `player_id` has the same place in both subqueries.
 */
export function activityTables(game: Game): [events: ActivityTable, battles: ActivityTable] {
  const fields = eventFields(game);
  return [
    { table: sql`(SELECT * FROM events) e`, fields },
    {
      table: sql`(SELECT *, 'battle'::text COLLATE "C" AS name, played_at AS occurred_at FROM battles) e`,
      fields: { properties: sql`'{}'::jsonb`, builtIn: { ...fields.builtIn, ...BATTLE_PROPERTIES } },
    },
  ];
}
