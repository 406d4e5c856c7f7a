import type { MigrationInterface, QueryRunner } from 'typeorm';

export class CreateSavedBlocks1797724800009 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE saved_blocks (
        game_id  integer NOT NULL REFERENCES games ON DELETE CASCADE,
        number   integer NOT NULL,
        version  bigint NOT NULL,
        saved_at timestamptz(3) NOT NULL DEFAULT now(),
        copy     text COLLATE "C" NOT NULL,
        content  bytea NOT NULL,
        PRIMARY KEY (game_id, copy, number)
      );
      -- It comes compressed.
      ALTER TABLE saved_blocks ALTER content SET STORAGE EXTERNAL;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE saved_blocks');
  }
}
