import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Adds the log that servers' columnar copies follow, and drops the rollups of clans, which those copies replace. */
export class CreateChangeLog1797724800011 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE change_log (
        game_id   integer NOT NULL,
        size      integer NOT NULL DEFAULT 0,
        position  bigint,
        token     uuid,
        logged_at timestamptz(3) NOT NULL DEFAULT now(),
        since     timestamptz(3),
        subject   text NOT NULL,
        keys      text[] COLLATE "C",
        ids       text[] COLLATE "C"
      );
      CREATE INDEX change_log_by_position ON change_log (game_id, position);
      -- Ids hardly compress, and trying would slow every write.
      ALTER TABLE change_log ALTER keys SET STORAGE EXTERNAL, ALTER ids SET STORAGE EXTERNAL;

      DROP TABLE clan_rollups, clan_changes;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE change_log;

      CREATE TABLE clan_changes (
        game_id integer NOT NULL REFERENCES games ON DELETE CASCADE
      );
      INSERT INTO clan_changes SELECT id FROM games;

      CREATE TABLE clan_rollups (
        game_id    integer NOT NULL REFERENCES games ON DELETE CASCADE,
        clans      bigint NOT NULL,
        dimensions text COLLATE "C" NOT NULL,
        keys       jsonb NOT NULL,
        figures    jsonb NOT NULL
      );
      CREATE INDEX clan_rollups_by_dimensions ON clan_rollups (game_id, dimensions);
    `);
  }
}
