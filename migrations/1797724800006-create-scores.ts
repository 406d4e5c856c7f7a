import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Propensity scores. Each scoring is a generation of its own, and `is_current` is the pointer to one. */
export class CreateScores1797724800006 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE score_sets (
        id              integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        game_id         integer NOT NULL REFERENCES games ON DELETE CASCADE,
        model_id        integer NOT NULL REFERENCES models ON DELETE CASCADE,
        name            text COLLATE "C" NOT NULL,
        as_of           timestamptz(3) NOT NULL,
        horizon_ends_at timestamptz(3) NOT NULL,
        published_at    timestamptz(3),
        is_current      boolean NOT NULL DEFAULT false,
        players         integer NOT NULL DEFAULT 0,
        quantiles       real[] NOT NULL DEFAULT '{}',
        judged_at       timestamptz(3),
        outcome         jsonb
      );
      CREATE UNIQUE INDEX score_sets_current ON score_sets (game_id, name) WHERE is_current;

      CREATE TABLE scores (
        game_id      integer NOT NULL,
        score_set_id integer NOT NULL,
        probability  real NOT NULL,
        player_id    text COLLATE "C" NOT NULL,
        PRIMARY KEY (game_id, score_set_id, player_id)
      );

      CREATE VIEW player_scores AS
        SELECT games.slug AS game, sets.name AS model, scores.player_id, scores.probability,
               width_bucket(scores.probability, sets.quantiles) / 10.0::double precision AS percentile, sets.as_of
        FROM games
        JOIN score_sets sets ON sets.game_id = games.id AND sets.is_current
        JOIN scores ON scores.game_id = games.id AND scores.score_set_id = sets.id;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP VIEW player_scores; DROP TABLE scores, score_sets');
  }
}
