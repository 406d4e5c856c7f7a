import type { MigrationInterface, QueryRunner } from 'typeorm';

/**
 * The rows that users bring. Large tables are keyed by game and player (clans by tag), so that they can be
 * distributed, and have no foreign keys, which would cost a lookup for each row written. Ids sort by byte,
 * which is faster than any locale and the same on every server.
 */
export class CreateRawTables1797724800000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE games (
        id           integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        slug         text COLLATE "C" NOT NULL UNIQUE,
        name         text NOT NULL,
        timezone     text NOT NULL,
        mode_formats jsonb NOT NULL DEFAULT '{}',
        revenue      jsonb,
        created_at   timestamptz(3) NOT NULL DEFAULT now()
      );

      CREATE TABLE players (
        game_id      integer NOT NULL,
        player_id    text COLLATE "C" NOT NULL,
        name         text,
        installed_at timestamptz(3),
        clan_tag     text COLLATE "C",
        properties   jsonb NOT NULL DEFAULT '{}',
        PRIMARY KEY (game_id, player_id)
      );
      CREATE INDEX players_by_clan ON players (game_id, clan_tag) WHERE clan_tag IS NOT NULL;

      CREATE TABLE events (
        occurred_at timestamptz(3) NOT NULL,
        game_id     integer NOT NULL,
        player_id   text COLLATE "C" NOT NULL,
        event_id    text COLLATE "C" NOT NULL,
        name        text COLLATE "C" NOT NULL,
        properties  jsonb NOT NULL,
        PRIMARY KEY (game_id, player_id, event_id)
      );
      CREATE INDEX events_by_time ON events (game_id, occurred_at);
      CREATE INDEX events_by_name ON events (game_id, name, occurred_at);

      CREATE TABLE battles (
        played_at       timestamptz(3) NOT NULL,
        game_id         integer NOT NULL,
        player_id       text COLLATE "C" NOT NULL,
        match_id        text COLLATE "C" NOT NULL,
        mode            text COLLATE "C" NOT NULL,
        format          text COLLATE "C" NOT NULL,
        detected_format text COLLATE "C" NOT NULL,
        map             text,
        map_id          integer,
        type            text,
        result          text,
        rank            integer,
        won             boolean,
        duration        integer,
        trophy_change   integer,
        level           text,
        is_star_player  boolean NOT NULL,
        team_index      integer NOT NULL,
        teams           jsonb NOT NULL,
        in_full_log     boolean,
        PRIMARY KEY (game_id, player_id, match_id)
      );
      CREATE INDEX battles_by_time ON battles (game_id, played_at);

      CREATE TABLE clans (
        game_id                        integer NOT NULL,
        tag                            text COLLATE "C" NOT NULL,
        name                           text,
        type                           text,
        description                    text,
        location                       text,
        is_family_friendly             boolean,
        badge_url                      text,
        level                          integer,
        points                         integer,
        builder_base_points            integer,
        versus_points                  integer,
        required_trophies              integer,
        required_builder_base_trophies integer,
        required_versus_trophies       integer,
        required_townhall_level        integer,
        war_frequency                  text,
        war_win_streak                 integer,
        war_wins                       integer,
        war_ties                       integer,
        war_losses                     integer,
        war_league                     text,
        capital_hall_level             integer,
        capital_points                 integer,
        capital_league                 text,
        member_count                   integer,
        mean_member_level              double precision,
        mean_member_trophies           double precision,
        properties                     jsonb NOT NULL DEFAULT '{}',
        PRIMARY KEY (game_id, tag)
      );
      CREATE INDEX clans_by_location ON clans (game_id, location, points DESC NULLS LAST) WHERE location IS NOT NULL;

      CREATE TABLE cohorts (
        id           uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        game_id      integer NOT NULL REFERENCES games ON DELETE CASCADE,
        name         text COLLATE "C" NOT NULL,
        started_from date,
        started_to   date,
        conditions   jsonb NOT NULL,
        UNIQUE (game_id, name)
      );

      CREATE TABLE rejections (
        id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        game_id     integer NOT NULL REFERENCES games ON DELETE CASCADE,
        digest      text COLLATE "C" NOT NULL,
        source      text NOT NULL,
        line        bigint,
        reason      text NOT NULL,
        content     text NOT NULL,
        rejected_at timestamptz(3) NOT NULL DEFAULT now(),
        UNIQUE (game_id, digest)
      );
      CREATE INDEX rejections_by_game ON rejections (game_id, id);

      -- Everything that players did, with each battle as an event named battle. A query that doesn't
      -- ask for properties doesn't pay for building them.
      CREATE VIEW activity AS
        SELECT game_id, player_id, event_id, name, occurred_at, properties,
               (properties ->> 'mode') COLLATE "C" AS mode,
               (properties ->> 'format') COLLATE "C" AS format,
               CASE WHEN properties ->> 'won' IN ('true', 'false') THEN properties ->> 'won' = 'true'
                    WHEN properties ->> 'result' IN ('victory', 'win') THEN true
                    WHEN properties ->> 'result' IN ('defeat', 'loss', 'draw') THEN false
               END AS won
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
        FROM battles;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP VIEW activity;
      DROP TABLE rejections, cohorts, clans, battles, events, players, games;
    `);
  }
}
