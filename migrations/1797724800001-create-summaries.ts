import type { MigrationInterface, QueryRunner } from 'typeorm';

/** What the refresh job derives from raw rows. docs/sql.md describes the two views. */
export class CreateSummaries1797724800001 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      -- No unique key: a writer never waits for another's mark, and no mark can be absorbed by one that a
      -- running refresh is about to delete.
      CREATE TABLE player_changes (
        game_id   integer NOT NULL,
        player_id text COLLATE "C" NOT NULL
      );
      CREATE INDEX player_changes_by_player ON player_changes (game_id, player_id);

      CREATE TABLE day_changes (
        game_id integer NOT NULL,
        day     date NOT NULL
      );
      CREATE INDEX day_changes_by_day ON day_changes (game_id, day);

      CREATE TABLE day_versions (
        game_id           integer NOT NULL REFERENCES games ON DELETE CASCADE,
        day               date NOT NULL,
        version           bigint NOT NULL,
        rolled_up_version bigint NOT NULL DEFAULT 0,
        PRIMARY KEY (game_id, day)
      );

      -- A row without a property counts all of its day's events of one name. The others split those by a value.
      CREATE TABLE event_rollups (
        game_id  integer NOT NULL,
        day      date NOT NULL,
        events   bigint NOT NULL,
        name     text COLLATE "C" NOT NULL,
        property text COLLATE "C",
        value    jsonb,
        figures  jsonb
      );
      CREATE INDEX event_rollups_by_property ON event_rollups (game_id, property, name, day);
      CREATE INDEX event_rollups_by_day ON event_rollups (game_id, day);

      CREATE TABLE event_properties (
        game_id    integer NOT NULL,
        day        date NOT NULL,
        name       text COLLATE "C" NOT NULL,
        property   text COLLATE "C" NOT NULL,
        types      jsonb NOT NULL,
        top_values jsonb NOT NULL,
        is_split   boolean NOT NULL,
        is_summed  boolean NOT NULL,
        PRIMARY KEY (game_id, property, name, day)
      );
      CREATE INDEX event_properties_by_day ON event_properties (game_id, day);

      -- While a game has a row here, its clans' rollups are out of date.
      CREATE TABLE clan_changes (
        game_id integer NOT NULL REFERENCES games ON DELETE CASCADE
      );

      CREATE TABLE clan_rollups (
        game_id    integer NOT NULL REFERENCES games ON DELETE CASCADE,
        clans      bigint NOT NULL,
        dimensions text COLLATE "C" NOT NULL,
        keys       jsonb NOT NULL,
        figures    jsonb NOT NULL
      );
      CREATE INDEX clan_rollups_by_dimensions ON clan_rollups (game_id, dimensions);

      CREATE TABLE activity_kinds (
        id      integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        game_id integer NOT NULL REFERENCES games ON DELETE CASCADE,
        event   text COLLATE "C" NOT NULL,
        mode    text COLLATE "C" NOT NULL,
        format  text COLLATE "C" NOT NULL,
        UNIQUE (game_id, event, mode, format)
      );

      CREATE TABLE player_summaries (
        game_id            integer NOT NULL,
        ordinal            integer NOT NULL,
        version            bigint NOT NULL,
        start_day          date,
        start_is_uncertain boolean NOT NULL,
        first_log_was_full boolean NOT NULL,
        player_id          text COLLATE "C" NOT NULL,
        preferred_mode     text COLLATE "C",
        active_days        date[] NOT NULL,
        activity           bytea NOT NULL,
        sessions           bytea NOT NULL,
        payments           jsonb,
        PRIMARY KEY (game_id, player_id)
      );
      CREATE INDEX player_summaries_by_ordinal ON player_summaries (game_id, ordinal);
      CREATE INDEX player_summaries_by_version ON player_summaries (game_id, version);

      CREATE TABLE game_summaries (
        game_id         integer PRIMARY KEY REFERENCES games ON DELETE CASCADE,
        version         bigint NOT NULL DEFAULT 0,
        ordinals        integer NOT NULL DEFAULT 0,
        last_active_day date,
        refreshed_at    timestamptz(3)
      );

      CREATE TABLE cohort_sizes (
        game_id          integer NOT NULL REFERENCES games ON DELETE CASCADE,
        cohort_day       date NOT NULL,
        players          integer NOT NULL,
        uncertain_starts integer NOT NULL,
        PRIMARY KEY (game_id, cohort_day)
      );

      CREATE TABLE retention_counts (
        game_id    integer NOT NULL REFERENCES games ON DELETE CASCADE,
        cohort_day date NOT NULL,
        day_offset integer NOT NULL,
        players    integer NOT NULL,
        PRIMARY KEY (game_id, day_offset, cohort_day)
      );

      CREATE VIEW daily_retention AS
        SELECT games.slug AS game, cohort.cohort_day, day_offset, cohort.players AS eligible,
               coalesce(counts.players, 0) AS retained,
               coalesce(counts.players, 0)::double precision / cohort.players AS rate
        FROM games
        JOIN game_summaries summary ON summary.game_id = games.id AND summary.last_active_day IS NOT NULL
        JOIN cohort_sizes cohort ON cohort.game_id = games.id AND cohort.players > 0
        CROSS JOIN generate_series(
          0, least(summary.last_active_day, (now() AT TIME ZONE games.timezone)::date) - 1 - cohort.cohort_day
        ) AS offsets (day_offset)
        LEFT JOIN LATERAL (
          SELECT players FROM retention_counts
          WHERE (game_id, cohort_day, day_offset) = (games.id, cohort.cohort_day, offsets.day_offset)
        ) counts ON true;

      CREATE VIEW player_days AS
        SELECT games.slug AS game, summary.player_id, summary.start_day, day
        FROM games
        JOIN player_summaries summary ON summary.game_id = games.id
        CROSS JOIN unnest(summary.active_days) AS day;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP VIEW player_days, daily_retention;
      DROP TABLE retention_counts, cohort_sizes, game_summaries, player_summaries, activity_kinds;
      DROP TABLE clan_rollups, clan_changes, event_properties, event_rollups, day_versions, day_changes, player_changes;
    `);
  }
}
