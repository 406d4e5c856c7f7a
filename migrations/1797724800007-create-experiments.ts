import type { MigrationInterface, QueryRunner } from 'typeorm';

export class CreateExperiments1797724800007 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE experiments (
        game_id          integer NOT NULL REFERENCES games ON DELETE CASCADE,
        key              text COLLATE "C" NOT NULL,
        description      text,
        seed             text NOT NULL,
        variants         jsonb NOT NULL,
        coverage         double precision NOT NULL,
        audience         jsonb,
        variant_property text,
        metrics          jsonb NOT NULL,
        created_at       timestamptz(3) NOT NULL DEFAULT now(),
        started_at       timestamptz(3),
        stopped_at       timestamptz(3),
        PRIMARY KEY (game_id, key)
      );

      CREATE TABLE exposures (
        exposed_at timestamptz(3) NOT NULL,
        game_id    integer NOT NULL,
        experiment text COLLATE "C" NOT NULL,
        player_id  text COLLATE "C" NOT NULL,
        variant    text COLLATE "C" NOT NULL,
        segments   jsonb,
        PRIMARY KEY (game_id, experiment, player_id, variant)
      );
      CREATE INDEX exposures_by_player ON exposures (game_id, player_id);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE exposures, experiments');
  }
}
