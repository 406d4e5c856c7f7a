import type { MigrationInterface, QueryRunner } from 'typeorm';

/** The feature store, the model registry, players' segments, and stored schedules. */
export class CreateModels1797724800003 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE feature_sets (
        id          integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        game_id     integer NOT NULL REFERENCES games ON DELETE CASCADE,
        definitions jsonb NOT NULL,
        players     integer NOT NULL DEFAULT 0,
        computed_at timestamptz(3) NOT NULL DEFAULT now()
      );

      CREATE TABLE feature_values (
        game_id        integer NOT NULL,
        feature_set_id integer NOT NULL,
        player_id      text COLLATE "C" NOT NULL,
        vector         double precision[] NOT NULL,
        PRIMARY KEY (game_id, feature_set_id, player_id)
      );

      -- What a name has handed out. It outlasts deleted versions, so that no number or key gets a second meaning.
      CREATE TABLE model_names (
        game_id      integer NOT NULL REFERENCES games ON DELETE CASCADE,
        name         text COLLATE "C" NOT NULL,
        last_version integer NOT NULL,
        last_key     integer NOT NULL,
        PRIMARY KEY (game_id, name)
      );

      CREATE TABLE models (
        id                integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        game_id           integer NOT NULL REFERENCES games ON DELETE CASCADE,
        kind              text NOT NULL,
        name              text COLLATE "C" NOT NULL,
        version           integer NOT NULL,
        is_champion       boolean NOT NULL DEFAULT false,
        promoted_at       timestamptz,
        parameters        jsonb NOT NULL,
        chosen_parameters jsonb NOT NULL,
        features          jsonb NOT NULL,
        feature_set_id    integer REFERENCES feature_sets ON DELETE SET NULL,
        metrics           jsonb NOT NULL,
        fitted            jsonb NOT NULL,
        weights           text,
        details           jsonb NOT NULL,
        warnings          text[] NOT NULL,
        data_from         date,
        data_to           date,
        applied_version   bigint NOT NULL DEFAULT 0,
        job_id            uuid UNIQUE REFERENCES jobs ON DELETE SET NULL,
        created_at        timestamptz(3) NOT NULL DEFAULT now(),
        UNIQUE (game_id, name, version)
      );
      CREATE UNIQUE INDEX models_champion ON models (game_id, name) WHERE is_champion;

      CREATE TABLE segments (
        model_id   integer NOT NULL REFERENCES models ON DELETE CASCADE,
        cluster    integer NOT NULL,
        key        text NOT NULL,
        name       text NOT NULL,
        is_renamed boolean NOT NULL,
        size       integer NOT NULL,
        PRIMARY KEY (model_id, cluster),
        UNIQUE (model_id, key)
      );

      -- Each model's labels are a generation of their own, and models.is_champion is the pointer to one.
      CREATE TABLE segment_labels (
        game_id   integer NOT NULL,
        model_id  integer NOT NULL,
        cluster   integer NOT NULL,
        player_id text COLLATE "C" NOT NULL,
        PRIMARY KEY (game_id, model_id, player_id)
      );

      CREATE TABLE schedules (
        id          uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        game_id     integer NOT NULL REFERENCES games ON DELETE CASCADE,
        job         text NOT NULL,
        name        text COLLATE "C" NOT NULL,
        cron        text NOT NULL,
        parameters  jsonb NOT NULL,
        next_run_at timestamptz(3) NOT NULL,
        UNIQUE (game_id, job, name)
      );

      CREATE VIEW player_segments AS
        SELECT games.slug AS game, models.name AS segmentation, labels.player_id,
               segments.key AS segment_key, segments.name AS segment_name
        FROM games
        JOIN models ON models.game_id = games.id AND models.is_champion
        JOIN segment_labels labels ON labels.game_id = games.id AND labels.model_id = models.id
        JOIN segments ON segments.model_id = models.id AND segments.cluster = labels.cluster;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP VIEW player_segments;
      DROP TABLE schedules, segment_labels, segments, models, model_names, feature_values, feature_sets;
    `);
  }
}
