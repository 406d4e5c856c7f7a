import type { MigrationInterface, QueryRunner } from 'typeorm';

const exactly = (name: string): string => `(properties ->> '${name}')`;

/** Three lookups cost next to nothing, where a search of every key would slow each refresh. */
const inAnyCase = (name: string): string =>
  `coalesce(${[name, name.charAt(0).toUpperCase() + name.slice(1), name.toUpperCase()].map(exactly).join()})`;

const firstOf = (looseNames: string): string => `(
  SELECT left(value, 200) FROM LATERAL jsonb_each_text(properties), string_to_table('${looseNames}', ' ') WITH ORDINALITY AS wanted (name, rank)
  WHERE translate(lower(key), ' _-', '') = wanted.name AND value IS NOT NULL ORDER BY rank, key COLLATE "C" LIMIT 1
)`;

function activityView(property: (name: string) => string, won: string): string {
  return `
    CREATE OR REPLACE VIEW activity AS
      SELECT game_id, player_id, event_id, name, occurred_at, properties,
             ${property('mode')} COLLATE "C" AS mode, ${property('format')} COLLATE "C" AS format, ${won} AS won
      FROM events
      UNION ALL
      SELECT game_id, player_id, match_id, 'battle'::text COLLATE "C", played_at,
             jsonb_strip_nulls(jsonb_build_object(
               'mode', mode, 'format', format, 'map', map, 'type', type, 'result', result, 'rank', rank,
               'won', won, 'duration', duration, 'trophyChange', trophy_change, 'level', level,
               'isStarPlayer', is_star_player,
               'brawler', jsonb_path_query_first(
                 teams -> team_index, '$.members[*] ? (@.isOwner == true).brawlers[0].name'))),
             mode, format, won
      FROM battles`;
}

/** Finds `Mode` as `mode`, and has what was derived from such properties, and from "Yes" and "$4.99", made again. */
export class ReadPropertiesInAnyCase1797724800010 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    const [won, result] = [`lower(${inAnyCase('won')})`, `lower(${inAnyCase('result')})`];
    await runner.query(
      activityView(
        inAnyCase,
        `CASE WHEN ${won} IN ('true', 'yes', 'y', 't', '1') THEN true
              WHEN ${won} IN ('false', 'no', 'n', 'f', '0') THEN false
              WHEN ${result} IN ('victory', 'win') THEN true
              WHEN ${result} IN ('defeat', 'loss', 'draw') THEN false
         END`,
      ),
    );
    // What follows reads every event. The setting goes alone, since Citus sends its whole text to the workers.
    await runner.query('SET LOCAL statement_timeout = 0');
    await runner.query(`
      -- Exposures under a header such as Variant were stored as events. Those stay, and their experiments now see them.
      INSERT INTO exposures (game_id, player_id, experiment, variant, exposed_at)
      SELECT game_id, player_id, experiment, variant, min(occurred_at)
      FROM (
        SELECT game_id, player_id, occurred_at,
               ${firstOf('experiment experimentid flagkey experimentname')} AS experiment,
               ${firstOf('variant variationid variationname variantname')} AS variant
        FROM events WHERE name IN ('$exposure', 'Experiment Viewed', '$experiment_started')
      ) seen
      WHERE experiment IS NOT NULL AND variant IS NOT NULL GROUP BY 1, 2, 3, 4
      ON CONFLICT (game_id, experiment, player_id, variant) DO UPDATE SET exposed_at = excluded.exposed_at
      WHERE excluded.exposed_at < exposures.exposed_at;

      INSERT INTO player_changes (game_id, player_id)
      SELECT DISTINCT game_id, player_id FROM events
      WHERE properties ?| '{Mode,MODE,Format,FORMAT}' OR name IN ('$exposure', 'Experiment Viewed', '$experiment_started');

      INSERT INTO player_changes (game_id, player_id)
      SELECT game_id, player_id FROM player_summaries WHERE payments IS NOT NULL;

      -- A word for true or false now counts in a sum.
      UPDATE day_versions SET rolled_up_version = 0
      WHERE (game_id, day) IN (
        SELECT game_id, day FROM event_properties JOIN games ON games.id = game_id
        WHERE day >= coalesce(first_kept_day, day)
          AND top_values @? '$[*][0] ? (@ like_regex "^(true|false|yes|no|y|n|t|f|ja|nein|oui|non|sim|kyllä|ei|да|нет)$" flag "i")'
      );
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(
      activityView(
        exactly,
        `CASE WHEN properties ->> 'won' IN ('true', 'false') THEN properties ->> 'won' = 'true'
              WHEN properties ->> 'result' IN ('victory', 'win') THEN true
              WHEN properties ->> 'result' IN ('defeat', 'loss', 'draw') THEN false
         END`,
      ),
    );
  }
}
