import sql from 'sql-template-tag';

/**
 * The properties that a battle has when it is read as an event, each as SQL on the row `e` of `battles`. Reading a column is
 * many times quicker than reading the view `activity`, which packs the same values into JSON. A new property also needs a
 * migration of that view, and a test compares the two.
 */
export const BATTLE_PROPERTIES = new Map(
  Object.entries({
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
    brawler: sql`(jsonb_path_query_first(e.teams -> e.team_index, '$.members[*] ? (@.isOwner == true).brawlers[0].name') #>> '{}')`,
  }),
);
